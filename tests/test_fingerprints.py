"""A checkpoint must never pass for that of another mechanism."""

import os
import runpy
import sys
from pathlib import Path

import pytest

import verifier
from mechanisms.fingerprints import source_digest
from mechanisms.loading import load

# In each, K is the position in agent 0's ranking that wins.
RULES = {
    "inherited method": """
        class Base:
            def pick(self, ranking): return ranking[K]
        class Rule(Base):
            def __call__(self, profile): return self.pick(profile[0])
        rule = Rule()
    """,
    "static method": """
        class Picker:
            @staticmethod
            def pick(ranking): return ranking[K]
        def rule(profile): return Picker.pick(profile[0])
    """,
    "property": """
        class Options:
            @property
            def place(self): return K
        options = Options()
        def rule(profile): return profile[0][options.place]
    """,
    "slots": """
        class Options:
            __slots__ = ("place",)
        options = Options()
        options.place = K
        def rule(profile): return profile[0][options.place]
    """,
    "itemgetter": """
        import operator
        pick = operator.itemgetter(K)
        def rule(profile): return pick(profile[0])
    """,
    "cached helper": """
        import functools
        @functools.cache
        def pick(ranking): return ranking[K]
        def rule(profile): return pick(profile[0])
    """,
    "shared object": """
        first, second = [0], [1]
        table = [first, second, [first, second][K]]
        def rule(profile): return profile[0][table[2][0]]
    """,
    "function attribute": """
        def rule(profile): return profile[0][rule.place]
        rule.place = K
    """,
    "helper's helper": """
        import outer
        def rule(profile): return outer.pick(profile[0])
    """,
    "import on a rare branch": """
        def rule(profile):
            if len(profile) == 99:
                import inner
            return 0
    """,
    "import by name": """
        import importlib
        def rule(profile): return importlib.import_module("inner").pick(profile[0])
    """,
    "environment": """
        import os
        PLACE = int(os.environ["PLACE"])
        def rule(profile): return profile[0][PLACE]
    """,
}


def from_script():
    namespace = type(sys)("script")
    namespace.__file__ = str(Path("rule.py").absolute())
    sys.modules["script"] = namespace
    exec(compile(Path("rule.py").read_text(), namespace.__file__, "exec"), vars(namespace))
    return load(namespace.rule)


@pytest.mark.parametrize("loaded", [from_script, lambda: load("rule.py:rule")])
@pytest.mark.parametrize("name", RULES)
def test_the_digest_follows_the_source_and_nothing_else(folder, monkeypatch, name, loaded):
    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    digests = []
    for place in "001":
        monkeypatch.setenv("PLACE", place)
        folder("rule.py", RULES[name].replace("K", place))
        folder("inner.py", f"def pick(ranking): return ranking[{place}]")
        folder("outer.py", "import inner\ndef pick(ranking): return inner.pick(ranking)")
        digests.append(source_digest(loaded()))
        for each in ("script", "inner", "outer"):
            sys.modules.pop(each, None)
    assert digests[0] == digests[1] != digests[2]


def test_an_edit_elsewhere_in_a_script_changes_nothing(folder):
    digests = set()
    for ending in ("", "\nworkers = 8"):
        folder("script.py", "def rule(profile): return profile[0][0]" + ending)
        digests.add(source_digest(load(runpy.run_path("script.py")["rule"])))
    assert len(digests) == 1


def test_two_rules_of_one_file_do_not_share_a_checkpoint(cli, folder):
    folder(
        "two.py",
        """
        import verifier
        good, bad = (verifier.top_choice_rule(lambda t, k=k: t[0] - k, name="r") for k in (0, 1))
        """,
    )
    line = "check two.py:{} -n 3 -m 3 -p strongly-truthful --checkpoint saved"
    assert cli(line.format("good")).status == 0
    assert "source has changed" in cli(line.format("bad")).err


def test_compositions_of_the_same_parts_differ():
    outside = verifier.with_epsilon(verifier.mixture([("1/2", "veto"), ("1/2", "borda")]), "9/10")
    inside = verifier.mixture([("1/2", "veto"), ("1/2", verifier.with_epsilon("borda", "9/10"))])
    assert outside.name != inside.name and source_digest(outside) != source_digest(inside)


def test_a_changed_data_file_is_noticed_by_the_answers(cli, folder):
    folder("rule.py", "import pathlib\nrule = lambda p: p[0][int(pathlib.Path('k').read_text())]")
    line = "check rule.py:rule -n 2 -m 3 -p strongly-truthful --checkpoint saved"
    folder("k", "0")
    assert cli(line).status == 0
    folder("k", "1")
    assert "answers have changed" in cli(line).err


def test_lines_of_another_checkpoint_are_not_believed(cli, folder):
    line = "check {0} -n 3 -m 3 -p strongly-truthful --no-symmetry --checkpoint {0}.saved"
    assert [cli(line.format(name)).status for name in ("dictator", "borda")] == [0, 1]
    folder("borda.saved", Path("borda.saved").read_bytes() + Path("dictator.saved").read_bytes())
    assert cli(line.format("borda")).status == 1


def test_ordinary_state_does_not_stop_a_new_process_from_resuming(process, folder):
    folder(
        "rule.py",
        """
        import dataclasses, enum, logging, threading, typing, numpy
        class Mode(enum.Enum):
            ONE = 1
        @dataclasses.dataclass(frozen=True)
        class Options:
            place: int = 0
        class Pair(typing.NamedTuple):
            first: int
        log, lock, weights = logging.getLogger(__name__), threading.Lock(), numpy.arange(3)
        tags = {*"abcdef", frozenset("uvw"), frozenset("tvx"), frozenset("sy")}
        def rule(profile):
            with lock:
                log.debug("%s", (tags, weights, Mode.ONE, Pair(1)))
            return profile[0][Options().place]
        """,
    )
    line = "check rule.py:rule -n 2 -m 2 -p strongly-truthful --checkpoint saved"
    runs = [process(line, env=os.environ | {"PYTHONHASHSEED": seed}) for seed in "12"]
    assert [each.status for each in runs] == [0, 0]
