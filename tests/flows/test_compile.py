import os
import signal
from pathlib import Path

import httpx
import psutil
import pytest

from reliability_core.simulation.compiling.ahead import all_kernels
from tests.flows.test_stopping import is_running
from tests.infra.services import BIN, running, wait_for_server, wait_until


def test_it_leaves_every_kernel_in_the_cache(tan45):
    kernels = tan45.json("compile")["kernels"]
    assert tuple(kernels) == all_kernels()
    assert all(Path(file).is_file() for file in kernels.values())


def test_a_cache_that_cannot_be_written_is_refused(tan45, tmp_path):
    (file := tmp_path / "file").touch()
    assert "NUMBA_CACHE_DIR" in tan45.run("compile", status=1, NUMBA_CACHE_DIR=str(file)).stderr


def stopped_while_compiling(folder, arguments, number, is_time=lambda: True, **environment):
    """Returns the exit status."""
    log = folder / "log.txt"
    with running([BIN / "tan45", *arguments], folder, NUMBA_CACHE_DIR=str(folder), **environment) as command:
        wait_for_server(command, folder, lambda: "Compiling the kernel" in log.read_text() and is_time())
        (child,) = wait_until(psutil.Process(command.pid).children, "the compiler")
        os.killpg(command.pid, number)
        status = command.wait()
        wait_until(lambda: not is_running(child), "the compiler to end")
    assert "Traceback" not in log.read_text()
    assert not list(folder.glob("kernels/scan-*.kernel"))  # it would have come after the first
    return status


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)], ids=["Ctrl-C", "killed"])
def test_a_signal_ends_compiling_and_its_process(tmp_path, number, status):
    assert stopped_while_compiling(tmp_path, ["compile"], number) == status


def test_a_flow_logs_its_wait_and_can_be_terminated_in_it(tmp_path, prefect_api):
    def is_logged():
        query = {"sort": "TIMESTAMP_DESC", "limit": 20}
        logs = httpx.post(f"{prefect_api}/logs/filter", json=query, trust_env=False, timeout=60).json()
        return any("the kernel assess" in log["message"] and log["flow_run_id"] for log in logs)

    arguments = ["irm", "example:new-york", "--workers=0"]
    assert stopped_while_compiling(tmp_path, arguments, signal.SIGTERM, is_logged, PREFECT_API_URL=prefect_api) == 143
