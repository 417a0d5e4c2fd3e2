import os
import pty
import select
import signal
import subprocess
import sys

import pytest

from support import ROOT, is_running, wait_for

HANGS = """
    import os, pathlib, time
    def rule(profile):
        pathlib.Path(f"started-{os.getpid()}").touch()
        while True:
            try:
                time.sleep(1)
            except BaseException:
                pass
"""


def test_a_counterexample_in_json(cli):
    done = cli("check borda -n 2 -m 3 -p pseudomonotone -p rank-factor --count --json")
    refuted, factor = done.json["results"]
    assert (done.status, done.json["format"], done.json["mechanism"]) == (1, 1, "borda")
    assert (refuted["violating_profiles"], refuted["profiles"], refuted["assumptions"]) == (
        10,
        36,
        [],
    )
    assert refuted["counterexample"] == {
        "profile": [[1, 0, 2], [0, 1, 2]],
        "agent": 0,
        "misreport": [1, 2, 0],
        "truthful": {"outcome": 0},
        "misreported": {"outcome": 1},
    }
    assert (factor["verdict"], factor["value"]) == ("measured", "inf")


def test_a_range_shows_a_grid_and_only_the_smallest_counterexample(cli):
    done = cli("check borda -n 1..3 -m 2..3 -p pseudomonotone")
    grid = [line.split() for line in done.out.splitlines() if line.strip()[:1].isdigit()]
    assert [row[2] for row in grid] == list("✓✓✓✓✗✗")
    assert done.out.count("is not pseudomonotone") == 1 and "(2 agents, 3 outcomes)" in done.out


def test_sizes_of_a_range_where_a_mechanism_is_undefined_are_reported(cli):
    done = cli("check top-trading-cycles -n 2..3 -m 2 --json")
    assert done.status == 0 and [(each["n"], each["m"]) for each in done.json["skipped"]] == [
        (3, 2)
    ]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("check bordda -n 2 -m 3", "Did you mean 'borda'"),
        ("check borda -n 2 -m 3 -p psuedomonotone", "Did you mean 'pseudomonotone'"),
        ("check borda -n 2 -m 3 --domain singlepeaked", "Did you mean 'single-peaked'"),
        ("check borda -n 2 -m 3 --setting matching", "is a mechanism for voting"),
        ("check borda -n 2 -m 3 --engine fast", "unknown engine"),
        ("check borda -n 2", "give the sizes"),
        ("check borda -n 0 -m 3", "at least 1"),
        ("check borda -n 5..2 -m 3", "empty"),
        ("check borda -n two -m 3", "number or a range"),
        ("check borda -n 2 -m 3 --epsilon 2", "between 0 and 1"),
        ("check borda -n 2 -m 3 --workers 0", "at least 1"),
        ("check borda -n 2 -m 3 --timeout 0", "positive"),
        ("check borda -n 2 -m 3 -p pareto --at-most 2", "rank-factor"),
        ("check random-dictator -n 2 -m 3 -p pseudomonotone", "returns a lottery"),
        ("check borda -n 2 -m 3 --epsilon 1/10 -p pseudomonotone", "returns a lottery"),
        ("check top-trading-cycles -n 2 -m 3", "as many items as agents"),
        ("check scoring:2,1 -n 2 -m 3", "one weight for each outcome"),
        ("check max-match -n 9 -m 4 --engine exhaustive", "What would fit: n ≤"),
        ("check max-match -n 1..99 -m 9 --engine exhaustive", "out of reach"),
        ("check borda -n 99999999999 -m 99999999 --engine exhaustive", "out of reach"),
        ("check random-max-match -n 2..10 -m 2", "n ≤ 9"),
        ("check dictator -n 100000 -m 1 --engine exhaustive", "at most 10,000 agents"),
        ("check missing.py:rule -n 2 -m 3", "no file missing.py"),
        ("check missing:rule -n 2 -m 3", "no module missing"),
        ("run borda missing.soc", "cannot read missing.soc"),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(cli, line, cause):
    done = cli(f"{line} --json")
    assert (done.status, done.out) == (2, "") and cause in done.err


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("d.json", '{"format": 1, "agents": [[[0,1,2], [1,0,2]], [[2,1,0]]]}'),
        ("d.json", "[[[0,1,2], [1,0,2], [1,0,2]], [[2,1,0]]]".encode("utf-16")),
        ("d.toml", "\ufeffagents = [[[0,1,2], [1,0,2]], [[2,1,0]]]\r\n"),
    ],
)
def test_a_domain_file(cli, folder, name, content):
    folder(name, content)
    done = cli(f"check borda -n 2 -m 3 --domain {name} -p pareto --json")
    assert done.json["results"][0]["profiles"] == 2
    assert "lists for 2 agents" in cli(f"check borda -n 3 -m 3 --domain {name}").err


def test_list_names_every_mechanism_and_property(cli):
    listed = cli("list").out.split()
    assert {"borda", "weak-not-lex", "probabilistic-serial", "non-dictatorial"} <= set(listed)


def test_run_on_the_example_file(cli):
    done = cli("run", "max-match", ROOT / "examples/lunch.soc", "--json").json
    assert done["outcome"] == [0, None, 1, 2, 3]
    assert (done["histogram"], done["maxrank"]) == (["3", "4", "4", "4"], [3, 4, 4, 4])
    assert done["rank_factor"] == "1"


def test_run_on_a_real_file(cli, preflib):
    done = cli("run", "max-match", preflib / "00012-00000001.soc")
    assert done.status == 0 and "Star Trek" in done.out and "rank factor 9/8" in done.out


def test_help_and_tiny_checks_load_no_compiler_or_solver(process):
    for line in ("--help", "check borda -n 2 -m 3"):
        imported = process(line, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).err.split()
        assert "typer" in imported and not {"numba", "z3", "sympy", "numpy"} & set(imported)


@pytest.mark.parametrize("options", ["-m 3 --workers 1", "-m 5"])
def test_a_time_out_is_unknown_even_if_the_mechanism_hangs(process, folder, options):
    folder("hangs.py", HANGS)
    done = process(f"check hangs.py:rule -n 2 {options} --timeout 1 --json")
    assert done.status == 3 and done.err == ""
    assert {(each["verdict"], each["profiles"]) for each in done.json["results"]} == {
        ("unknown", None)
    }


@pytest.mark.parametrize("workers", ["1", "2"])
def test_ctrl_c_leaves_no_traceback_and_no_worker(folder, tmp_path, workers):
    folder("hangs.py", HANGS)
    words = [
        sys.executable,
        "-m",
        "verifier",
        "check",
        "hangs.py:rule",
        "-n2",
        "-m3",
        "--workers",
        workers,
    ]
    with subprocess.Popen(
        words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as running:
        wait_for(lambda: list(tmp_path.glob("started-*")))
        running.send_signal(signal.SIGINT)
        out, err = running.communicate(timeout=60)
    assert (running.returncode, out, err) == (130, "", "Interrupted. There is no verdict.\n")
    for started in tmp_path.glob("started-*"):
        wait_for(lambda path=started: not is_running(path.name.removeprefix("started-")))


def test_the_progress_bar_goes_to_a_terminal_on_standard_error(folder):
    folder("hangs.py", HANGS)
    ours, theirs = pty.openpty()
    words = [
        sys.executable,
        "-m",
        "verifier",
        "check",
        "hangs.py:rule",
        "-n2",
        "-m3",
        "--timeout=2",
        "--json",
    ]
    done = subprocess.run(
        words, stdout=subprocess.PIPE, stderr=theirs, env=os.environ | {"TERM": "xterm"}
    )
    drawn = os.read(ours, 4096) if select.select([ours], [], [], 5)[0] else b""
    os.close(ours)
    os.close(theirs)
    assert b"hangs.py:rule, 2 agents" in drawn and done.stdout.startswith(b"{")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_output_that_cannot_be_written_is_no_refutation():
    words = [sys.executable, "-m", "verifier", "check", "dictator", "-n2", "-m2"]
    with open("/dev/full", "w") as full:
        done = subprocess.run(words, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2 and done.stderr.startswith("error: cannot write the output")


@pytest.mark.parametrize(
    "line",
    [
        "fixtures rule.py:f -n 2 -m 2 -o rule.py",
        "fixtures rule:f -n 2 -m 2 -o ./rule.py",
        "check rule.py:f -n 2 -m 2 --latex rule.py",
        "fixtures borda -n 2 -m 2 --domain domain.json -o domain.json",
        "synthesize -n 2 -m 2 --domain domain.json --dimacs domain.json",
        "run rule.py:f votes.txt --latex rule.py",
        "run borda votes.txt --latex votes.txt",
        "check borda -n 2 -m 2 --checkpoint votes.txt --latex votes.txt",
    ],
)
def test_an_output_never_replaces_an_input(cli, folder, line):
    files = {"rule.py": "f = lambda p: 0", "domain.json": "[[0, 1]]", "votes.txt": "a > b"}
    paths = [folder(name, text) for name, text in files.items()]
    assert "would be overwritten" in cli(line).err
    assert [path.read_text() for path in paths] == list(files.values())


def test_version(cli):
    assert cli("--version").out.startswith("ordinal-verifier 0.")


def test_uneven_capacities_are_shown_with_their_items(cli, folder):
    folder("a.txt", "Logic > Algebra\nLogic > Algebra")
    assert "2 for Algebra, 1 for Logic" in cli("run max-match a.txt --capacity 2,1").out
