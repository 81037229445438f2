"""What a whole study costs beyond its simulations, and what it costs to run again."""

import json
import os
import tempfile
import time
from functools import cache
from pathlib import Path

from reliability_core.simulation.compiling.ahead import compile_kernel
from reliability_core.simulation.follow import follow
from tests.benchmarks.floor import Floors
from tests.benchmarks.measure import Figure, cpu_seconds_of, files_in, run_tan45

_COMMAND = ["study", "example:new-york-study", "--workers=2", "--json"]


@cache
def _two_runs():
    """The second has an empty cache of kernels, so any that it needed would be compiled and left there."""
    compile_kernel(follow)
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as kernels:
        environments = os.environ, os.environ | {"NUMBA_CACHE_DIR": kernels}
        first, second = (json.loads(run_tan45(_COMMAND, folder, one).stdout) for one in environments)
        return first, second, files_in(Path(kernels) / "kernels")  # the engine's identifier is kept beside them


def first_study_in_floors():
    """What `make study` runs once it has installed, on a machine that has no kernel and no Prefect database."""
    floors = Floors()
    with tempfile.TemporaryDirectory() as folder:
        fresh = {"NUMBA_CACHE_DIR": f"{folder}/kernels", "TAN45_PREFECT_HOME": f"{folder}/prefect"}
        started = time.monotonic()
        seconds = cpu_seconds_of(["study"], folder, os.environ | fresh, lambda: floors.draw(10))
        wall_seconds = time.monotonic() - started
        assert files_in(Path(fresh["NUMBA_CACHE_DIR"]) / "kernels")
    detail = f"{seconds:.0f} CPU-s in {wall_seconds:.0f} s, with a floor of {1e6 * floors.each_seconds:.0f} µs"
    what = "`make study` with compiling, over all its processes, in thousands of floors"
    return Figure(what, seconds / floors.each_seconds / 1000, detail, at_most=900)


def second_study_repeats_nothing():
    first, second, compiled = _two_runs()
    computed, cpu_seconds = second["evaluations"]["computed"], second["simulation_cpu_seconds"]
    assert first["evaluations"]["computed"] > 0
    assert second["base_case_irm_percent"] == first["base_case_irm_percent"] is not None
    detail = (
        f"{len(compiled)} files of kernels, {computed} evaluations of {first['evaluations']['computed']},"
        f" {cpu_seconds:g} CPU-s of simulation; it takes {second['wall_seconds']['whole']:.0f} s after start-up"
    )
    what = "Kernels compiled and evaluations made by a second run of `new-york-study`"
    return Figure(what, len(compiled) + max(computed, cpu_seconds > 0), detail, at_most=0)


def study_against_its_simulations():
    document = _two_runs()[0]
    seconds = document["wall_seconds"]
    whole, simulating = seconds["whole"] - seconds["start_up"], seconds["simulating"]
    cpu_seconds = document["simulation_cpu_seconds"]
    detail = f"{whole:.0f} against {simulating:.0f} s, in which two workers used {cpu_seconds:.0f} CPU-s"
    return Figure(
        "Wall time of the example study after start-up, over its simulations'", whole / simulating, detail, at_most=1.3
    )
