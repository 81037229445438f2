"""Both sides of a ratio are timed in turn, several times over, so that a machine's changing speed touches both."""

import os
import platform
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median

import psutil

from reliability_core.examples.catalog import example_case
from reliability_core.inputs.case_reader import read_case
from reliability_core.model.adjustments import resized
from reliability_core.simulation.compiling.ahead import compile_kernel, jobs_for, kernels_for
from reliability_core.simulation.compiling.compilation import Compilation
from reliability_core.simulation.compiling.kernel import KERNELS

_TAN45 = Path(sys.executable).with_name("tan45")
_NYCA = Path(__file__).resolve().parents[3] / "shared" / "cases" / "nyca-2019"
NEW_YORK = str(_NYCA) if _NYCA.is_dir() else "example:new-york"
NEW_YORK_NAME = "nyca-2019" if _NYCA.is_dir() else "the new-york example"
NEAR_CRITERION_MW = {"A": -700, "C": -1900, "D": -700, "J": -1100, "K": -550}


def new_york():
    return read_case(_NYCA) if _NYCA.is_dir() else example_case("new-york")


def reference_case(name):
    """Raises if the reference cases are not beside the checkout."""
    return read_case(_NYCA.with_name(name))


def with_three_units_derated(case):
    """A unit of about 300 MW in each of three zones, J among them, loses a tenth."""
    chosen = {
        min((unit for unit in case.units if unit.zone == zone), key=lambda unit: abs(unit.summer_mw - 300)).unit
        for zone in "CGJ"
    }
    return replace(case, units=tuple(resized(unit, 0.9) if unit.unit in chosen else unit for unit in case.units))


@dataclass(frozen=True)
class Figure:
    what: str
    value: float
    detail: str
    at_least: float | None = None
    at_most: float | None = None

    @property
    def met(self):
        return (self.at_least is None or self.value >= self.at_least) and (
            self.at_most is None or self.value <= self.at_most
        )

    def __str__(self):
        if self.at_least is None and self.at_most is None:
            return f"{self.what}\n    {self.value:,.4g}; {self.detail}"
        target = f"at least {self.at_least:g}" if self.at_most is None else f"at most {self.at_most:g}"
        return f"{self.what}\n    {self.value:.3g} ({target}: {'met' if self.met else 'MISSED'}); {self.detail}"


def machine():
    with suppress(OSError, StopIteration), open("/proc/cpuinfo") as lines:
        name = next(line.split(":")[1].strip() for line in lines if line.startswith("model name"))
        return f"{name}, {os.cpu_count()} cores, Python {platform.python_version()}"
    return f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"


def compile_kernels(case=None, for_trials=False):
    """Compiles or loads the kernels that a search of this case needs."""
    names = kernels_for(case, "trials" if for_trials else "search")
    with Compilation(jobs_for(names)) as compilation:
        compilation.wait()
    for name in names:
        compile_kernel(KERNELS[name])


def cpu_ratio(first, second, rounds):
    """The median ratio of their CPU times, and each one's median seconds."""

    def seconds(work):
        started = time.process_time()
        work()
        return time.process_time() - started

    pairs = [(seconds(first), seconds(second)) for _ in range(rounds)]
    return median(a / b for a, b in pairs), *map(median, zip(*pairs, strict=True))


def run_tan45(arguments, folder, environment):
    finished = subprocess.run([_TAN45, *arguments], cwd=folder, env=environment, capture_output=True, text=True)
    if finished.returncode:
        raise subprocess.SubprocessError(f"the run failed:\n{finished.stderr}")
    return finished


def cpu_seconds_of(arguments, folder, environment, meanwhile):
    """Runs `tan45`, and returns the CPU time of all its processes. `meanwhile` is called ten times a second."""
    seen, before = {}, os.times()
    with tempfile.TemporaryFile() as log:
        command = psutil.Popen([_TAN45, *arguments], cwd=folder, env=environment, stdout=log, stderr=log)
        while command.poll() is None:
            with suppress(psutil.Error):
                for process in (command, *command.children(recursive=True)):
                    seen[process.pid] = sum(process.cpu_times()[:2])
            meanwhile()
            time.sleep(0.1)
        log.seek(0)
        if command.returncode:
            raise subprocess.SubprocessError(f"the run failed:\n{log.read().decode()}")
    # The system's count leaves out a process that nobody waited for, and sampling each one's last moments.
    return max(sum(seen.values()), sum(os.times()[2:4]) - sum(before[2:4]))


def files_in(folder):
    return [path.name for path in folder.rglob("*") if path.is_file()]


def peak_megabytes(*arguments):
    """Runs `tan45`, and returns the highest resident memory of its own process and of any Dask worker."""
    own = worker = 0
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as log:
        command = psutil.Popen([_TAN45, *arguments], cwd=folder, stdout=log, stderr=log)
        while command.poll() is None:
            with suppress(psutil.Error):
                own = max(own, command.memory_info().rss)
                for child in command.children(recursive=True):
                    if "--multiprocessing-fork" in child.cmdline():
                        worker = max(worker, child.memory_info().rss)
            time.sleep(0.05)
        log.seek(0)
        if command.returncode or not worker:
            raise subprocess.SubprocessError(f"the run failed, or no worker was seen:\n{log.read().decode()}")
    return own / 1e6, worker / 1e6
