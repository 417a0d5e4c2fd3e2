"""Checkpoints, lost workers and clusters. Every server here listens on loopback only."""

import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import verifier
from support import DATA, wait_for

# Borda, with a neighbour that is imported late, and a gate at which the test can catch it.
RULE = """
    import os, pathlib, time
    def rule(profile):
        import points
        halfway = ((0, 1, 2, 3), (1, 0, 2, 3), (2, 1, 0, 3), (3, 2, 1, 0))
        if profile == halfway and os.path.exists({gate!r}):
            pathlib.Path({gate!r} + f"-{{os.getpid()}}").touch()
            while os.path.exists({gate!r}):
                time.sleep(0.05)
        return min(range(4), key=lambda a: sum(points.OF[r.index(a)] for r in profile))
"""
# A stored checkpoint has the digest of this text.
OWN_BORDA = "M = 4\ndef rule(p): return min(range(M), key=lambda a: sum(r.index(a) for r in p))\n"
LINE = "check rule.py:rule -n 4 -m 4 -p pseudomonotone -p rank-factor --count --json"


@pytest.fixture
def gate(folder, tmp_path):
    folder("points.py", "OF = [0, 1, 2, 3]")
    folder("rule.py", RULE.format(gate=str(tmp_path / "gate")))
    return folder("gate", "")


def waiting_process(gate):
    wait_for(lambda: list(gate.parent.glob("gate-*")))
    return int(next(gate.parent.glob("gate-*")).name.removeprefix("gate-"))


def start(line):
    return subprocess.Popen(
        [sys.executable, "-m", "verifier", *line.split()], stdout=subprocess.PIPE, text=True
    )


def assert_is_borda(output):
    expected = verifier.check(
        "borda", 4, 4, properties=["pseudomonotone", "rank-factor"], count=True
    ).to_dict()
    for ours, theirs in zip(output["results"], expected["results"], strict=True):
        assert ours | {"method": "", "evaluated": 0} == theirs | {"method": "", "evaluated": 0}


def test_a_killed_run_resumes_and_changed_source_or_options_are_refused(cli, gate, folder):
    line = f"{LINE} --checkpoint saved"
    with start(line) as running:
        waiting_process(gate)
        assert "another run" in cli(line).err
        running.kill()
    gate.unlink()
    before = Path("saved").read_bytes()
    assert before.count(b"\n") > 10
    resumed = cli(line)
    assert_is_borda(resumed.json)
    assert Path("saved").read_bytes().startswith(before)
    assert "other options: count" in cli(line.replace("--count", "")).err
    folder("points.py", "OF = [0, 1, 2, 4]")
    assert "source has changed" in cli(line).err


@pytest.mark.parametrize(
    ("mechanism", "options"),
    [
        ("borda", {"n": 5, "m": 3, "epsilon": "1e-30"}),
        ("max-match", {"n": 4, "m": 4}),
        ("probabilistic-serial", {"n": "2..3", "m": 3, "properties": ["pareto", "anonymous"]}),
        ("veto", {"n": 3, "m": 4, "symmetry": False}),
    ],
)
def test_a_checkpoint_cut_or_damaged_anywhere_gives_the_same_result(tmp_path, mechanism, options):
    path = tmp_path / "saved"
    expected = verifier.check(mechanism, **options, count=True, checkpoint=path).to_dict()
    whole = path.read_bytes()
    start = whole.index(b"\n") + 1
    assert len(whole) > start
    middle = (start + len(whole)) // 2
    for content in (
        whole,
        whole[:start],
        whole[:middle],
        whole[:-1],
        whole[:middle] + b"#" + whole[middle + 1 :],
    ):
        path.write_bytes(content)
        assert (
            verifier.check(mechanism, **options, count=True, checkpoint=path).to_dict() == expected
        )


def test_a_changed_closure_and_a_file_that_is_no_checkpoint_are_refused(tmp_path):
    def at_position(k):
        return lambda profile: profile[0][k]

    path = tmp_path / "saved"
    for _ in range(2):
        assert verifier.check(at_position(0), 2, 3, checkpoint=path)
    with pytest.raises(verifier.InputError, match="source has changed"):
        verifier.check(at_position(1), 2, 3, checkpoint=path)
    path.write_text("my thesis")
    with pytest.raises(verifier.InputError, match="no checkpoint"):
        verifier.check("borda", 2, 3, checkpoint=path)
    assert path.read_text() == "my thesis"


@pytest.mark.parametrize(
    ("name", "mechanism"), [("checkpoint-1.txt", "borda"), ("checkpoint-1-file.txt", "own.py:rule")]
)
def test_checkpoints_of_every_released_format_resume(folder, name, mechanism):
    folder("own.py", OWN_BORDA)
    released = DATA / "formats" / name
    path = Path(shutil.copy(released, "."))
    report = verifier.check(mechanism, 3, 4, count=True, checkpoint=path)
    assert report["pseudomonotone"].violating_profiles == 4920
    assert path.read_bytes() == released.read_bytes()


def test_a_local_worker_that_is_killed_is_replaced(gate):
    with start(f"{LINE} --workers 2") as running:
        os.kill(waiting_process(gate), signal.SIGKILL)
        gate.unlink()
        assert_is_borda(json.loads(running.communicate(timeout=150)[0]))


@pytest.fixture
def cluster(tmp_path_factory):
    """A scheduler and two workers, in a folder from which the user's files cannot be imported."""
    pytest.importorskip("distributed")
    home, processes = tmp_path_factory.mktemp("cluster"), []

    def launch(*words):
        local = [
            "--host",
            "127.0.0.1",
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
            "--scheduler-file",
            "address.json",
        ]
        processes.append(
            subprocess.Popen(
                [sys.executable, "-m", "dask", *words, *local], cwd=home, stderr=subprocess.DEVNULL
            )
        )

    try:
        launch("scheduler", "--port", "0")
        wait_for(
            lambda: (
                (home / "address.json").exists()
                and (home / "address.json").read_text().rstrip().endswith("}")
            )
        )
        for _ in range(2):
            launch("worker", "--nthreads", "1", "--no-nanny")
        yield json.loads((home / "address.json").read_text())["address"], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gets_the_users_rule_and_survives_a_killed_worker(cluster, gate):
    address, workers = cluster
    with start(f"{LINE} --scheduler {address}") as running:
        caught = waiting_process(gate)
        (victim,) = [worker for worker in workers if worker.pid == caught]
        victim.kill()
        gate.unlink()
        assert_is_borda(json.loads(running.communicate(timeout=150)[0]))
    assert (
        verifier.check("max-match", 3, 4, count=True, scheduler=address)[
            "lex-truthful"
        ].violating_profiles
        == 1152
    )
    with pytest.raises(verifier.MechanismError, match="out of range"):
        verifier.check(lambda profile: 9 * (profile[1][0] == 2), 2, 3, scheduler=address)


def test_workers_run_todays_helpers_or_refuse(cluster, folder):
    folder(
        "script.py",
        """
        import os, sys, verifier, early
        def rule(profile):
            import late
            return profile[0][early.PLACE + late.PLACE + int(os.environ.get("PLACE", 0))]
        report = verifier.check(rule, 2, 3, properties="strongly-truthful", scheduler=sys.argv[1])
        print(report.verdict)
        """,
    )

    def output(early, late, **environment):
        folder("early.py", f"PLACE = {early}")
        folder("late.py", f"PLACE = {late}")
        words = [sys.executable, "-B", "script.py", cluster[0]]
        done = subprocess.run(words, capture_output=True, text=True, env=os.environ | environment)
        return done.stdout.strip() or done.stderr

    assert [output(0, 0), output(0, 1), output(1, 0)] == ["holds", "refuted", "refuted"]
    assert "answers differently on a worker" in output(0, 0, PLACE="1")


def test_a_cluster_that_loses_every_worker_gives_unknown(cluster, monkeypatch):
    address, workers = cluster
    monkeypatch.setattr("verifier.sharding.clusters._SECONDS_WITHOUT_WORKERS", 1)
    for worker in workers:
        worker.kill()
    report = verifier.check("dictator", 3, 3, scheduler=address)
    assert {each.verdict for each in report} == {"unknown"} and "no workers" in report.results[
        0
    ].reason
