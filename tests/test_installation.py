"""A wheel and a git URL, each installed in a new environment outside the checkout, run the main job."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from tests.flows.command import Command, findings

pytestmark = pytest.mark.slow

CHECKOUT = Path(__file__).resolve().parents[1]
STUDY = ("irm", "example:new-york", "--replications=100", "--seed=7", "--srm=14,14.5,15,15.5,16,17,18")


def run(*command, cwd):
    finished = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stdout + finished.stderr


@pytest.fixture
def source(tmp_path):
    """A copy to build from, as building writes beside the source."""
    unwanted = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist", "tan45-store")
    return shutil.copytree(CHECKOUT, tmp_path / "source", ignore=unwanted)


def wheel(source):
    run(sys.executable, "-m", "build", "--wheel", "--outdir", source.parent / "wheels", cwd=source)
    return next((source.parent / "wheels").glob("tan45-*.whl"))


def git_url(source):
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for step in (["init"], ["add", "."], [*author, "commit", "--message=Test"]):
        run("git", *step, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.fixture(scope="module")
def from_the_checkout(tmp_path_factory):
    return Command(tmp_path_factory.mktemp("checkout")).json(*STUDY, "--workers=0")


@pytest.mark.parametrize("package", [wheel, git_url])
def test_a_new_installation_runs_the_main_job(package, source, tmp_path, from_the_checkout, tiny, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    scripts = tmp_path / "environment" / "bin"
    run(sys.executable, "-m", "venv", scripts.parent, cwd=tmp_path)
    pinned = ["--constraint", CHECKOUT / "constraints.txt"]
    if package is git_url:
        # Both declare the same dependencies. The wheel shows that they suffice, so this one borrows them.
        (next(scripts.parent.glob("lib/*/site-packages")) / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
        pinned += ["--no-deps", "--ignore-installed"]
    run(scripts / "pip", "install", "--no-compile", *pinned, package(source), cwd=tmp_path)
    where = subprocess.check_output([scripts / "python", "-c", "import flows; print(flows.__file__)"], cwd=tmp_path)
    assert Path(os.fsdecode(where).strip()).is_relative_to(scripts.parent)
    shutil.rmtree(source)
    # The installation shares the checkout's kernels, so a tiny one shows that it can compile.
    script = "from tiny.kernels import double; assert double(2) == 4 and not double.stats.cache_misses"
    run("env", f"NUMBA_CACHE_DIR={tiny.cache.parent}", scripts / "python", "-c", script, cwd=tiny.source)

    document = Command(tmp_path, scripts / "tan45").json(*STUDY)

    assert findings(document) == findings(from_the_checkout)
    assert Path(document["files"]["plot"]).is_file()
    shutil.rmtree(scripts.parent)  # over a gigabyte, which pytest would keep
