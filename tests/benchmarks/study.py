"""What a whole study costs beyond its simulations."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from reliability_core.simulation.follow import follow
from reliability_core.simulation.shards import compile_kernel
from tests.benchmarks.measure import Figure


def study_against_its_simulations():
    compile_kernel(follow)
    with tempfile.TemporaryDirectory() as folder:
        command = [Path(sys.executable).with_name("tan45"), "study", "--workers=2", "--json"]
        document = json.loads(subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout)
    seconds = document["wall_seconds"]
    whole, simulating = seconds["whole"] - seconds["start_up"], seconds["simulating"]
    cpu_seconds = document["simulation_cpu_seconds"]
    detail = f"{whole:.0f} against {simulating:.0f} s, in which two workers used {cpu_seconds:.0f} CPU-s"
    return Figure(
        "Wall time of the example study after start-up, over its simulations'", whole / simulating, detail, at_most=1.3
    )
