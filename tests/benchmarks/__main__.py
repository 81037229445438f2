"""`make bench`. Arguments pick the benchmarks whose names hold them. docs/performance.md has the method."""

import sys

from reliability_core.simulation.shards import compile_kernels
from tests.benchmarks import gads, memory, speed, study
from tests.benchmarks.measure import machine

BENCHMARKS = (
    speed.rts_against_gen_adequacy,
    speed.replication_against_floor,
    speed.storage_against_none,
    speed.tan45_against_one_evaluation,
    speed.elcc_against_one_evaluation,
    gads.gads_against_pandas,
    gads.gads_growth,
    memory.worker_in_a_tan45,
    memory.growth_with_replications,
    study.study_against_its_simulations,
)

print(machine(), flush=True)
compile_kernels()
missed = 0
for benchmark in BENCHMARKS:
    if all(word in benchmark.__name__ for word in sys.argv[1:]):
        figure = benchmark()
        missed += not figure.met
        print(figure, flush=True)
sys.exit(1 if missed else 0)
