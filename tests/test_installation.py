"""The project as a user installs it, far from the checkout."""

import json
import shutil
import subprocess
import sys

import pytest

from support import ROOT

pytestmark = pytest.mark.slow


def call(*words, **options):
    return subprocess.run([str(word) for word in words], check=True, **options)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_checks_a_users_file(source, folder, tmp_path):
    if source == "wheel":
        call(sys.executable, "-m", "build", "--outdir", "dist", ROOT)
        (requirement,) = (tmp_path / "dist").glob("*.whl")
    elif shutil.which("git") and (ROOT / ".git").exists():
        requirement = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("this is no git checkout")
    call(sys.executable, "-m", "venv", "env")
    call("env/bin/pip", "install", "--quiet", requirement)
    folder("mechanisms.py", "def rule(profile): return profile[0][0]")
    line = "env/bin/verifier check mechanisms.py:rule -n 3 -m 4 --json"
    results = json.loads(call(*line.split(), capture_output=True).stdout)["results"]
    assert [each.get("value", each["verdict"]) for each in results] == [*["holds"] * 4, "3"]
