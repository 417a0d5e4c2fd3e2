"""Outside programs, and pref_voting."""

import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import verifier
from support import ROOT, check_by, is_running, substance, wait_for

PROGRAM = """
import json, os, subprocess, sys, time
child = subprocess.Popen(["sleep", "600"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
with open("started", "a") as log:
    print(os.getpid(), child.pid, file=log)
for line in sys.stdin:
    profile = json.loads(line)["profile"]
    answer = {{"outcome": profile[0][0]}}
    if profile == [[2, 1, 0]] * len(profile):
        print("last words", file=sys.stderr, flush=True)
        {fault}
    print(json.dumps(answer), flush=True)
"""
COMMAND = f"{shlex.quote(sys.executable)} program.py"


def assert_started_once_and_gone():
    (line,) = Path("started").read_text().splitlines()
    wait_for(lambda: not any(map(is_running, line.split())))


@pytest.mark.parametrize("n", [2, 5])
@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("sys.exit(0)", "exited with status 0"),
        ("os.abort()", "crashed with signal"),
        ("time.sleep(600)", "gave no answer"),
        ("os.close(1); time.sleep(600)", "closed its output"),
        ("while True: sys.stderr.write('last words\\n' * 9999)", "flooded"),
        ("answer = 'what?'", "answered"),
        ("answer = {'outcome': 7}", "out of range"),
        ("answer = {'lottery': [[0, 0.5], [1, 0.5]]}", "float"),
        ("answer = {'lottery': [[0, '1/2']]}", "add up to 1/2"),
    ],
)
def test_a_failing_program_exits_2_and_leaves_nothing_behind(cli, folder, n, fault, cause):
    folder("program.py", PROGRAM.format(fault=fault))
    patience = 1.5 if cause == "gave no answer" else 60
    done = cli("check", "--command", COMMAND, "-n", n, "-m", 3, "--answer-timeout", patience)
    assert done.status == 2 and cause in done.err
    assert "at profile ((2, 1, 0), (2, 1, 0)" in done.err and "last words" in done.err
    assert_started_once_and_gone()


def test_an_extra_line_is_an_error(cli, folder):
    folder("program.py", PROGRAM.format(fault="print(json.dumps(answer))"))
    assert cli("check", "--command", COMMAND, "-n", 4, "-m", 3).status == 2


def test_one_process_serves_a_whole_check_however_much_it_logs(cli, folder):
    folder("program.py", PROGRAM.format(fault="sys.stderr.write('x' * 10**6)"))
    done = cli("check", "--command", COMMAND, "-n", "1..5", "-m", 3, "--workers", 2, "--json")
    assert done.status == 0
    assert_started_once_and_gone()


def test_no_shell_runs_and_a_missing_program_is_named(cli, folder):
    done = cli("check", "--command", "no-such-program; touch ran", "-n", 1, "-m", 2)
    assert (
        done.status == 2
        and "cannot start no-such-program;" in done.err
        and not Path("ran").exists()
    )


@pytest.mark.skipif(not shutil.which("node"), reason="needs Node.js")
@pytest.mark.parametrize("search", ["plain", "compiled"])
def test_the_javascript_example_is_borda(folder, search):
    program = verifier.command(["node", ROOT / "examples/borda.js"])
    report = check_by(search, program, 3, 3, count=True)
    assert substance(report) == substance(check_by(search, "borda", 3, 3, count=True))
    assert verifier.replay(report, program).refuted
    verifier.write_fixtures("borda", "f.jsonl", 2, 4)
    assert verifier.conform("f.jsonl", program)


def test_tied_winners_and_floats_can_be_adapted():
    def winners(profile):
        return sorted({ranking[0] for ranking in profile}, reverse=True)

    assert verifier.run(verifier.adapt(winners, ties="lowest"), [(1, 0), (0, 1)]).outcome == 0
    assert (
        str(verifier.run(verifier.adapt(winners, ties="lottery"), [(1, 0), (0, 1)]).marginals)
        == "(1/2, 1/2)"
    )
    with pytest.raises(verifier.MechanismError, match="add up to"):
        verifier.run(verifier.adapt(lambda p: {0: 0.3, 1: 0.3}, rationalize=10), [(0, 1)])


def test_pref_voting_methods_are_checked_as_they_are(cli):
    methods = pytest.importorskip("pref_voting.voting_methods")
    assert "--ties lowest" in cli("check pref_voting:borda -n 2 -m 3").err
    assert "Did you mean 'borda'" in cli("check pref_voting:bordda -n 2 -m 3").err
    report = verifier.check(
        verifier.adapt(methods.borda, ties="lowest"), 3, 3, count=True, workers=1
    )
    assert [each.violating_profiles for each in report][:2] == [30, 51]
    assert verifier.replay(report, "pref_voting:borda").refuted
    line = "check pref_voting:random_dictator -n 3 -m 3 --workers 1 --json"
    assert "--rationalize" in cli(line).err
    *_, factor = cli(f"{line} --rationalize 100").json["results"]
    assert factor["value"] == "9/5" and "at most 100" in factor["assumptions"][0]


@pytest.mark.slow
def test_the_table_in_the_docs_is_what_its_script_prints():
    pytest.importorskip("pref_voting")
    words = [sys.executable, ROOT / "scripts/pref_voting_table.py", "borda", "instant_runoff"]
    rows = subprocess.run(words, capture_output=True, text=True, check=True).stdout.splitlines()
    assert len(rows) == 4 and set(rows) <= set(
        (ROOT / "docs/conformance.md").read_text().splitlines()
    )
