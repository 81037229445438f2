"""However a run is stopped, it leaves no process behind."""

import os
import signal
from contextlib import suppress

import psutil
import pytest

from infra.store import Store
from tasks.runs.history import list_runs
from tests.infra.services import BIN, running, wait_for_server, wait_until


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.mark.parametrize(
    ("send", "number", "status"),
    [(os.killpg, signal.SIGINT, 130), (os.kill, signal.SIGTERM, 143), (os.kill, signal.SIGKILL, -9)],
    ids=["Ctrl-C", "terminated", "killed"],
)
def test_a_stopped_run_leaves_nothing(tmp_path, send, number, status):
    log = tmp_path / "log.txt"
    command = [BIN / "tan45", "irm", "example:new-york", "--workers=1", "--replications=20000", "--shard-size=50"]
    with running(command, tmp_path, TMPDIR=str(tmp_path)) as process:
        wait_for_server(process, tmp_path, lambda: log.read_text().partition("worker thread.\n")[2])
        children = psutil.Process(process.pid).children(recursive=True)
        assert len(children) >= 2  # the Prefect server and the worker
        listening = [c.laddr.ip for p in [psutil.Process(process.pid), *children] for c in p.net_connections()]
        assert set(listening) == {"127.0.0.1"}
        send(process.pid, number)
        assert process.wait(timeout=120) == status
        wait_until(lambda: not any(map(is_running, children)), "the children to end")
    assert not list(tmp_path.glob("tan45-prefect-*"))
    (run,) = list_runs(Store(str(tmp_path / "tan45-store")))
    assert run["outcome"] == ("unfinished" if number == signal.SIGKILL else "stopped")
    if number != signal.SIGKILL:
        assert "Traceback" not in log.read_text()
        assert "Warning" not in log.read_text()
