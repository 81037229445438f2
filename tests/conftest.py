import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

pytest_plugins = ["tests.infra.services", "tests.flows.command", "tests.reliability_core.simulation.compiling.tiny"]

SHARED = Path(__file__).resolve().parents[2] / "shared"


def pytest_configure(config):
    """No test, and no process that one starts, sees the user's settings, credentials or Prefect home."""
    scratch = TemporaryDirectory(prefix="tan45-tests-")
    config.add_cleanup(scratch.cleanup)
    home = Path(scratch.name)
    for name in [name for name in os.environ if name.startswith(("TAN45_", "PREFECT_", "DASK_", "AWS_", "FSSPEC_"))]:
        del os.environ[name]
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # hundreds of commands would each compile the source again
    os.environ.update(
        AWS_CONFIG_FILE=str(home / "aws-config"),
        AWS_EC2_METADATA_DISABLED="true",
        AWS_SHARED_CREDENTIALS_FILE=str(home / "aws-credentials"),
        DO_NOT_TRACK="1",
        HYPOTHESIS_STORAGE_DIRECTORY=str(home / "hypothesis"),
        PREFECT_HOME=str(home / "prefect"),
        PREFECT_SERVER_ANALYTICS_ENABLED="false",
        TAN45_PREFECT_HOME=str(home / "tan45-prefect"),
    )


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session):
    """Before tests run side by side, the kernels are compiled, so that no test has to wait for one."""
    if session.config.getoption("numprocesses", None):
        subprocess.run([sys.executable, "-c", "from flows.cli import main; main()", "compile", "--workers=2"])


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share servers and studies go to one process, and the longest groups start first."""
    groups = ["flows/study", "test_installation", "flows/serve", "flows", "released"]

    def group(item):
        path = item.path.relative_to(Path(__file__).parent).as_posix()
        return next(((rank, name) for rank, name in enumerate(groups) if path.startswith(name)), (len(groups), path))

    items.sort(key=group)
    for item in items:
        item.add_marker(pytest.mark.xdist_group(group(item)[1].replace("/", "-")))


@pytest.fixture(scope="session")
def shared():
    """The reference cases and data beside the checkout. CI has them, so there their absence is a failure."""
    if not SHARED.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("the reference cases in ../shared are absent")
    return SHARED
