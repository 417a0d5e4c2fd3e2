import os
import subprocess
import sys
import textwrap
from dataclasses import dataclass
from json import loads
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("HYPOTHESIS_EXAMPLES", 30)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return loads(self.out)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty current folder. Call it to write a file there."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))

    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(
            content if isinstance(content, bytes) else textwrap.dedent(content).encode()
        )
        return path

    return write


@pytest.fixture
def cli():
    """Runs the command line within this process."""
    from verifier.cli import app

    def run(*words):
        words = words[0].split() if len(words) == 1 else [str(word) for word in words]
        result = CliRunner().invoke(app, words, catch_exceptions=False)
        assert "the verifier itself failed" not in result.stderr, result.stderr
        return Finished(result.exit_code, result.stdout, result.stderr)

    return run


@pytest.fixture
def process():
    """Runs the command line as a process of its own."""

    def run(line, **options):
        words = [sys.executable, "-m", "verifier", *line.split()]
        done = subprocess.run(words, capture_output=True, text=True, timeout=170, **options)
        return Finished(done.returncode, done.stdout, done.stderr)

    return run


@pytest.fixture
def preflib():
    if "PREFLIB_DIR" not in os.environ:
        pytest.skip("set PREFLIB_DIR to a folder of real PrefLib files")
    return Path(os.environ["PREFLIB_DIR"])
