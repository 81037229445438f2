import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from locket import lock_file
from numba import int64
from numba.core.errors import TypingError
from numba.core.registry import cpu_target

from reliability_core.simulation.compiling.watching import Watcher, watched_by
from tests.infra.services import wait_until

SCRIPT = """
from concurrent.futures import ThreadPoolExecutor
from tiny.kernels import double
print(*ThreadPoolExecutor(2).map(double, (1, 2)))
"""
COMPILING = "Compiling the kernel double"


def start(tiny, source, script=SCRIPT):
    path = os.pathsep.join([str(source), *(entry for entry in sys.path if entry != str(tiny.source))])
    environment = os.environ | {"PYTHONPATH": path, "NUMBA_CACHE_DIR": str(tiny.cache.parent)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-c", script], env=environment, text=True, **pipes)


def hold_lock(tiny, kernel):
    tiny.cache.mkdir(parents=True)
    return lock_file(str(kernel.cache.path((int64,)).with_suffix(".lock")))


def test_processes_that_start_together_by_any_path_compile_once_and_say_so(tiny, tmp_path):
    (link := tmp_path / "link").symlink_to(tiny.source)
    with hold_lock(tiny, tiny.load().double):
        processes = [start(tiny, source) for source in (tiny.source, link)]
        assert all(process.stderr.readline().startswith("Waiting for") for process in processes)
    printed, said = zip(*(process.communicate() for process in processes), strict=True)

    assert printed == ("2 4\n", "2 4\n")
    assert "".join(said).count(COMPILING) == 1
    assert [file.suffix for file in tiny.cache.iterdir()] == [".kernel"]


def test_each_kind_of_processor_has_its_own_file(tiny, monkeypatch):
    here, codegen = tiny.load().double.cache.path((int64,)), cpu_target.target_context.codegen()
    monkeypatch.setattr(codegen, "_tm_features", "+sse2")
    assert tiny.load().double.cache.path((int64,)) != here


def test_a_process_that_waits_compiles_what_it_will_need_next(tiny):
    kernels, said = tiny.load(), []

    def call():
        with watched_by(Watcher(said.append, upcoming=("double", "negative"))):
            return kernels.double(4)

    with ThreadPoolExecutor(1) as thread:
        with hold_lock(tiny, kernels.double):
            answer = thread.submit(call)
            wait_until(lambda: answer.done() or "Waiting for another process" in "".join(said), "the wait")
            assert [file.name.partition("-")[0] for file in tiny.cache.glob("*.kernel")] == ["negative"]
        assert answer.result() == 8
    assert (kernels.negative(4), sum("Compiling" in line for line in said)) == (-4, 2)


def test_a_damaged_file_or_an_edit_compiles_again(tiny, caplog):
    double = tiny.load().double
    assert double(3) == 6
    assert not double.stats.cache_misses  # the child compiled it, not this process
    assert tiny.load().double(3) == 6
    assert caplog.text.count(COMPILING) == 1

    (file,) = tiny.cache.iterdir()
    whole = file.read_bytes()
    for damaged in (b"", whole[: len(whole) // 2], whole[:2000] + bytes([whole[2000] ^ 1]) + whole[2001:]):
        file.write_bytes(damaged)
        assert double.cache.read((int64,)) is None
    assert tiny.load().double(3) == 6
    assert caplog.text.count(COMPILING) == 2

    tiny.edit("values.py", "FACTOR = 2", "FACTOR = 5")
    assert (tiny.load().double(3), double(3)) == (15, 6)


def test_source_edited_after_it_was_imported_is_not_mistaken_for_it(tiny):
    double = tiny.load().double
    tiny.edit("values.py", "FACTOR = 2", "FACTOR = 5")
    assert double(3) == 6
    assert double.cache.read((int64,))


def test_without_a_writable_cache_it_runs_and_a_mistake_in_a_kernel_is_still_named(tiny, caplog):
    tiny.cache.parent.touch()
    tiny.edit("kernels.py", "-number", "number.missing")
    kernels = tiny.load()
    assert kernels.double(3) == 6
    assert "is not writable" in caplog.text
    with pytest.raises(TypingError, match="missing"):
        kernels.negative(3)


def test_a_thread_that_outlives_the_main_one_can_load_a_kernel(tiny):
    tiny.load().double(1)
    script = """
import threading
from tiny.kernels import double
threading.Thread(target=lambda: (threading.main_thread().join(), print(double(3)))).start()
"""
    assert start(tiny, tiny.source, script).communicate() == ("6\n", "")
