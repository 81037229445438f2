"""`tan45 serve` as an operator runs it, and what the tests ask of its API."""

import json
import signal
from contextlib import ExitStack, suppress

import httpx
import psutil

from tests.infra.services import BIN, PATIENCE_SECONDS, running, wait_for_server, wait_until

USER, PASSWORD = "operator", "a-password-to-look-for"
CREDENTIALS = f"{USER}:{PASSWORD}"
_AT_REST = {"COMPLETED", "FAILED", "CRASHED", "CANCELLED", "PAUSED"}


class Serve:
    """It can be stopped and started again, and then keeps its port."""

    def __init__(self, folder, *arguments, **environment):
        self.folder, self.home = folder, folder / "home"
        self._arguments, self._environment = arguments, environment
        self._stack, self._port = ExitStack(), 0
        self.process = None

    def start(self):
        if self.process is None:
            log = self.folder / "log.txt"
            earlier = log.stat().st_size if log.exists() else 0
            command = [BIN / "tan45", "serve", "--json", f"--port={self._port}", f"--home={self.home}"]
            self.process = self._stack.enter_context(
                running([*command, *self._arguments], self.folder, **self._environment)
            )

            def printed():
                text = log.read_bytes()[earlier:].decode()
                return json.JSONDecoder().raw_decode(text, text.index("{"))[0]

            self.addresses = wait_for_server(self.process, self.folder, printed)
            self._port = httpx.URL(self.addresses["reports"]).port
            client = httpx.Client(base_url=self.addresses["api"], auth=(USER, PASSWORD), trust_env=False, timeout=120)
            self.api = self._stack.enter_context(client)
        return self

    def descendants(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def stop(self, how=signal.SIGTERM):
        """Returns the exit status, once every process that it started has ended without help."""
        started = self.descendants()
        with self._stack:
            process, self.process = self.process, None
            process.send_signal(how)
            process.wait(PATIENCE_SECONDS)
            wait_until(lambda: not any(map(_is_alive, started)), f"the end of {started}")
        return process.returncode

    def close(self):
        if self.process is not None:
            self.stop()

    def flow_processes(self):
        return [process for process in self.descendants() if "prefect.engine" in _command(process)]

    def find(self, kind, **filters):
        return self.api.post(f"/{kind}/filter", json=filters).raise_for_status().json()

    def deployment(self, flow):
        (found,) = self.find("deployments", flows={"name": {"any_": [flow]}})
        return found

    def submit(self, flow, **parameters):
        path = f"/deployments/{self.deployment(flow)['id']}/create_flow_run"
        return self.api.post(path, json={"parameters": parameters})

    def run(self, run_id):
        return self.api.get(f"/flow_runs/{run_id}").raise_for_status().json()

    def wait_for(self, run_id, name, after=None):
        """The run's next state of that name. Coming to rest in another fails at once."""

        def reached():
            state = self.run(run_id)["state"]
            if after and state["id"] == after["id"]:
                return None
            assert state["name"] == name or state["type"] not in _AT_REST, (state, self.logs())
            return state["name"] == name and state

        return wait_until(reached, name)

    def logs(self):
        return "".join(log.read_text() for log in [self.folder / "log.txt", *self.home.glob("*.log")])


def _is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def _command(process):
    with suppress(psutil.NoSuchProcess):
        return process.cmdline()
    return []
