import random
import subprocess
import sys

import pytest

import verifier


def test_a_file_named_like_our_packages_may_import_its_neighbours_and_print(process, folder):
    folder("properties.py", "from small_cases import first\ndef top(r): return first(r)")
    folder("small_cases/__init__.py", "def first(r): return r[0]")
    folder(
        "mechanisms.py",
        """
        import atexit, dataclasses, os, verifier
        print("loading")
        atexit.register(print, "leaving")

        @dataclasses.dataclass
        class Note:
            text: "str"

        def rule(profile):
            import properties
            print("called")
            os.write(1, b"raw\\n")
            return properties.top(profile[0])
        """,
    )
    for source in ("mechanisms.py:rule", "mechanisms:rule"):
        done = process(f"check {source} -n 2 -m 3 -p strongly-truthful --json")
        assert done.status == 0 and done.json["results"][0]["verdict"] == "holds"
        assert {"loading", "called", "raw", "leaving"} <= set(done.err.split())


def test_importing_verifier_explains_a_shadowing_file(folder):
    folder("mechanisms.py", "")
    folder("script.py", "import verifier")
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)
    assert "mechanisms.py shadows the package 'mechanisms'" in done.stderr


def test_an_edited_file_is_read_afresh_and_folders_do_not_mix(folder):
    for place, position, verdict in (("a", 0, "holds"), ("b", 1, "refuted"), ("a", 1, "refuted")):
        folder(f"{place}/helper.py", f"POSITION = {position}")
        folder(f"{place}/rule.py", "import helper\ndef f(p): return p[0][helper.POSITION]")
        assert (
            verifier.check(f"{place}/rule.py:f", 1, 2, properties="lex-truthful").verdict == verdict
        )


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("def rulle(profile): return 0", "Did you mean 'rulle'"),
        ("rule = 3", "not a function"),
        ("def rule(a, b, c): return 0", "must take (profile)"),
        ("def rule(:", "SyntaxError"),
        ("x = 1\nimport no_such_thing", "line 2"),
        ("raise SystemExit(0)", "called exit"),
    ],
)
def test_a_broken_file_exits_2(cli, folder, source, cause):
    folder("mine.py", source)
    done = cli("check mine.py:rule -n 1 -m 2")
    assert done.status == 2 and cause in done.err


def test_a_hard_exit_cannot_pass_for_success(process, folder):
    folder("mine.py", "import os\ndef rule(profile): os._exit(0)")
    done = process("check mine.py:rule -n 1 -m 2 --workers 1")
    assert done.status == 2 and "exit" in done.err and "((0, 1),)" in done.err


def test_the_second_parameter_is_the_market_unless_it_has_a_default():
    @verifier.mechanism(setting="matching")
    def last_item_to_last_agent(profile, market):
        return [None] * (market.n - 1) + [market.m - 1]

    assert verifier.run(last_item_to_last_agent, [(0, 1, 2)] * 2).outcome == (None, 2)
    assert verifier.run(lambda profile, position=1: profile[0][position], [(0, 2, 1)]).outcome == 2


def test_a_report_is_false_unless_everything_holds():
    assert verifier.check("dictator", 2, 3) and not verifier.check("borda", 2, 3)


def test_rare_sampling_is_caught_by_check_run_and_replay():
    generator = random.Random(3)

    def rarely_random(profile):
        return generator.randrange(2) if profile == ((1, 0, 2),) * 3 + ((2, 0, 1),) else 0

    with pytest.raises(verifier.MechanismError, match="samples at random"):
        verifier.check(rarely_random, 4, 3, workers=1)
    with pytest.raises(verifier.MechanismError, match="samples at random"):
        verifier.run(lambda profile: generator.randrange(2), [(0, 1)])
    with pytest.raises(verifier.MechanismError, match="samples at random"):
        verifier.replay(verifier.check("borda", 2, 3), lambda profile: generator.randrange(2))
