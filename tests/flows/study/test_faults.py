"""Whatever goes wrong on the way, a study ends in the same bits as the undisturbed one."""

import json
import os
import resource
import shutil
import signal
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from threading import Thread
from urllib.parse import urlsplit

import psutil
import pytest
from distributed import Client

from infra.store import Store
from tasks.runs.history import list_runs, read_run
from tasks.runs.integrity import altered_files
from tests.flows.study.small import ASSUMPTIONS, DECISIONS, LATE, write_study
from tests.infra.services import BIN, dask_scheduler, dask_worker, free_ports, wait_until

pytestmark = pytest.mark.slow
FIRST_STAGE = "--stage=parametric"


@contextmanager
def under_way(folder, *options, text=ASSUMPTIONS + LATE + DECISIONS):
    write_study(folder, text)
    with (folder / "out.json").open("wb") as out, (folder / "err.txt").open("wb") as err:
        command = [BIN / "tan45", "study", "study.toml", "--json", *options]
        with subprocess.Popen(command, cwd=folder, stdout=out, stderr=err) as process:
            try:
                yield process
            finally:
                process.kill()


def wait_for(process, folder, condition, what):
    wait_until(lambda: process.poll() is not None or condition(), what)
    assert process.poll() is None, (folder / "err.txt").read_text()


def wait_for_words(process, folder, words):
    wait_for(process, folder, lambda: words in (folder / "err.txt").read_text(), repr(words))


def result(process, folder, status=0):
    assert process.wait(timeout=600) == status, (folder / "err.txt").read_text()
    assert "Traceback" not in (folder / "err.txt").read_text()
    return json.loads((folder / "out.json").read_text())


def assert_same_bits(document, undisturbed):
    stages = [name for name in document["stages"] if name != "report"]
    assert stages
    assert [document["stages"][name] for name in stages] == [undisturbed[1]["stages"][name] for name in stages]


def test_a_killed_worker_and_a_restarted_scheduler(tmp_path, unattended):
    (port,) = free_ports(1)
    address = f"tcp://127.0.0.1:{port}"

    def tasks_run(client):
        return client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)

    with (
        dask_scheduler(tmp_path, port) as (_, scheduler),
        dask_worker(address, tmp_path) as doomed,
        under_way(tmp_path, f"--scheduler={address}", FIRST_STAGE) as run,
    ):
        with Client(address, set_as_default=False) as client:
            wait_for(run, tmp_path, lambda: tasks_run(client) > 20, "the first search")
            doomed.kill()
            with dask_worker(address, tmp_path):
                wait_for(run, tmp_path, lambda: tasks_run(client) > 150, "searches side by side")
                run.send_signal(signal.SIGSTOP)
                client.close()
                scheduler.kill()
        run.send_signal(signal.SIGCONT)
        with dask_scheduler(tmp_path, port), dask_worker(address, tmp_path):
            document = result(run, tmp_path)
    assert_same_bits(document, unattended)
    retries = read_run(Store(str(tmp_path / "tan45-store")), document["run_id"]).of_kind("retry")
    assert "scheduler" in retries[0]["fault"]


class Relay:
    """Stands before the S3 server. While it is down, it drops every connection."""

    def __init__(self, url):
        self._target, self._open, self.is_down = ("127.0.0.1", urlsplit(url).port), [], False
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while client := self._listener.accept()[0]:
                if self.is_down:
                    client.close()
                    continue
                pair = client, socket.create_connection(self._target)
                self._open += pair
                for ends in (pair, pair[::-1]):
                    Thread(target=self._copy, args=ends, daemon=True).start()

    def _copy(self, source, sink):
        with suppress(OSError):
            while data := source.recv(65536):
                sink.sendall(data)
            sink.shutdown(socket.SHUT_WR)

    def go_down(self):
        self.is_down = True
        for connection in self._open:
            with suppress(OSError), connection:
                connection.shutdown(socket.SHUT_RDWR)

    def close(self):
        self.go_down()
        self._listener.close()


def test_s3_down_for_a_while(tmp_path, unattended, s3, monkeypatch, request):
    relay, store = Relay(s3.endpoint_url), f"s3://studies/{tmp_path.name}"
    request.addfinalizer(relay.close)
    with monkeypatch.context() as patch:
        patch.setenv("AWS_ENDPOINT_URL", relay.url)
        with under_way(tmp_path, f"--store={store}", "--workers=0") as run:
            wait_for_words(run, tmp_path, "Parametric steps")
            relay.go_down()
            wait_for_words(run, tmp_path, "Trying again in 1 s")
            relay.is_down = False
            document = result(run, tmp_path)
    assert_same_bits(document, unattended)
    record = read_run(Store(store), document["run_id"])
    assert record.of_kind("retry")
    assert altered_files(Store(store), record) == []
    written = [*s3.cat(s3.find(store)).values(), (tmp_path / "err.txt").read_bytes()]
    assert not [data for data in written if s3.secret.encode() in data]


def test_a_killed_flow_and_a_truncated_result(tan45, tmp_path, unattended):
    kept = tmp_path / "tan45-store" / "evaluations"
    with under_way(tmp_path, "--workers=0", FIRST_STAGE) as run:
        wait_for(run, tmp_path, lambda: len(list(kept.glob("*.json"))) >= 2, "two evaluations")
        run.send_signal(signal.SIGSTOP)
        truncated, *whole = sorted(kept.glob("*.json"))
    truncated.write_bytes(truncated.read_bytes()[:500])
    document = tan45.json("study", "study.toml", "--workers=0", FIRST_STAGE)
    assert_same_bits(document, unattended)
    store = Store(str(tmp_path / "tan45-store"))
    assert [run["outcome"] for run in list_runs(store)] == ["unfinished", "finished"]
    notes = {note["path"].split("/")[1]: note for note in read_run(store, document["run_id"]).of_kind("evaluation")}
    assert {name for name, note in notes.items() if note["how"] == "reused"} == {file.name for file in whole}
    assert notes[truncated.name]["replaced_a_damaged_file"]


def test_two_runs_writing_one_study_at_once(tan45, unattended):
    write_study(tan45.folder)
    # With most evaluations at hand, the two reach each entry of the journal closer together.
    kept = shutil.copytree(unattended[0].folder / "tan45-store/evaluations", tan45.folder / "tan45-store/evaluations")
    for file in sorted(kept.iterdir())[::4]:
        file.unlink()
    with ThreadPoolExecutor() as threads:
        documents = list(threads.map(lambda _: tan45.json("study", "study.toml", "--workers=0"), range(2)))
    store = Store(str(tan45.folder / "tan45-store"))
    for document in documents:
        assert_same_bits(document, unattended)
        assert altered_files(store, read_run(store, document["run_id"])) == []
    entries = [json.loads(file.read_bytes()) for file in tan45.folder.glob("tan45-store/studies/*/journal/*")]
    assert sorted(entry["kind"] for entry in entries) == ["approval"] * 6 + ["lock"] + ["stage"] * 7


def test_a_disk_that_takes_no_more_leaves_the_store_readable(tan45, unattended):
    shutil.copytree(unattended[0].folder, tan45.folder, dirs_exist_ok=True)
    finished = subprocess.run(
        [BIN / "tan45", "study", "study.toml", "--workers=0"],
        cwd=tan45.folder,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000)),  # the report is larger
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
    )
    assert (finished.returncode, "Traceback" in finished.stderr) == (1, False), finished.stderr
    assert "cannot be written to: File too large" in finished.stderr
    assert not list(tan45.folder.rglob(".draft-*"))
    store = Store(str(tan45.folder / "tan45-store"))
    run = list_runs(store)[-1]
    assert (run["outcome"], altered_files(store, read_run(store, run["run_id"]))) == ("failed", [])
    assert tan45.json("study", "study.toml", "--workers=0")["irm_percent"] == 20


def test_a_sweep_of_200_cases_leaves_the_clusters_memory_flat(tmp_path):
    head = ASSUMPTIONS.partition("[[changes]]")[0].replace("lock_down", "replications = 100\nlock_down")
    factors = [0.95 + n / 200 for n in range(20)]
    axes = (
        f'{{ name = "{name}", kind = "scale_{name}", vary = "factor", values = {factors[:count]} }}'
        for name, count in (("load", 20), ("eford", 10))
    )
    sweep = f'[[sweeps]]\nname = "Grid"\nmethod = "shift"\naxes = [{", ".join(axes)}]\n'
    text = (
        head + sweep + "".join(f'[decisions.{gate}]\nby = "B"\nwhy = "W"\n' for gate in ("assumptions", "preliminary"))
    )
    kept, samples = tmp_path / "tan45-store" / "evaluations", {}
    with (
        dask_scheduler(tmp_path) as (address, scheduler),
        dask_worker(address, tmp_path) as worker,
        Client(address, set_as_default=False) as client,
        under_way(tmp_path, f"--scheduler={address}", text=text) as run,
    ):
        for count in (50, 195):
            wait_for(run, tmp_path, lambda count=count: len(list(kept.glob("*.json"))) >= count, f"{count} cases")
            held = client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks))
            samples[count] = held, *(psutil.Process(one.pid).memory_info().rss for one in (scheduler, worker))
        document = result(run, tmp_path, status=3)
    assert [case["status"] for case in document["stages"]["sensitivities"]["cases"]] == ["done"] * 200
    assert samples[195][0] < 30
    assert [after / before for before, after in zip(samples[50][1:], samples[195][1:], strict=True)] == pytest.approx(
        [1, 1], abs=0.1
    )
