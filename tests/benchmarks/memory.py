"""Resident memory of the real command and its workers."""

import tempfile
from pathlib import Path

from reliability_core.inputs.case_writer import write_case
from tests.benchmarks.measure import NEAR_CRITERION_MW, NEW_YORK, NEW_YORK_NAME, Figure, new_york, peak_megabytes


def worker_in_a_tan45():
    own, worker = peak_megabytes("irm", NEW_YORK, "--workers=2")
    what = f"A worker's peak memory in `tan45 irm` on {NEW_YORK_NAME}, in GB"
    return Figure(what, worker / 1000, f"the command's own is {own / 1000:.2f}", at_most=1)


def growth_with_replications():
    few, many = 4000, 80_000
    with tempfile.TemporaryDirectory() as folder:
        write_case(new_york().with_perfect_mw(NEAR_CRITERION_MW), Path(folder))
        before, after = (
            peak_megabytes("lole", folder, "--workers=2", f"--replications={count}") for count in (few, many)
        )
    detail = f"command {before[0]:.0f} to {after[0]:.0f} MB, worker {before[1]:.0f} to {after[1]:.0f} MB"
    growth = max(after[0] / before[0], after[1] / before[1])
    return Figure(f"Peak memory of `tan45 lole` on {many:,} replications, over {few:,}", growth, detail, at_most=1.1)
