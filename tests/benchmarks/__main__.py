"""`make bench`. Arguments pick the benchmarks whose names hold them. docs/performance.md has the method."""

import sys
import traceback

from tests.benchmarks import gads, growth, memory, peers, real_cases, scheduler, speed, starting, study, sweep, variance
from tests.benchmarks.measure import compile_kernels, machine

BENCHMARKS = (
    peers.rts_against_gen_adequacy,
    peers.rts_against_assetra,
    speed.replication_against_floor,
    speed.storage_against_none,
    speed.tan45_against_one_evaluation,
    speed.tan45_with_storage_against_one_evaluation,
    speed.tan45_step_against_the_first,
    speed.shift_step_against_the_first,
    speed.elcc_against_one_evaluation,
    real_cases.whole_tan45_of_2019_full,
    real_cases.whole_tan45_of_2026,
    real_cases.many_batteries_in_2019_full,
    real_cases.many_batteries_in_2026,
    real_cases.later_tan45_of_2019_full,
    real_cases.later_tan45_of_2026,
    real_cases.full_replication_against_plain,
    real_cases.accreditation_against_one_evaluation,
    variance.variance_reduction_against_plain,
    gads.gads_against_pandas,
    gads.gads_growth,
    memory.worker_in_a_tan45,
    memory.growth_with_replications,
    growth.growth_in_time_with_replications,
    growth.growth_in_time_with_units,
    growth.growth_in_time_with_tied_years,
    growth.growth_in_memory_with_units,
    growth.worker_on_a_large_system,
    starting.quick_commands_import_and_compile_nothing,
    sweep.sweep_on_two_workers_against_one,
    sweep.sweep_serial_share,
    sweep.sweep_bytes_moved,
    scheduler.scheduler_cost_per_task,
    scheduler.scheduler_saturation,
    scheduler.projected_sweep,
    study.first_study_in_floors,
    study.study_against_its_simulations,
    study.second_study_repeats_nothing,
)


def main():
    print(machine(), flush=True)
    compile_kernels()
    missed = 0
    for benchmark in BENCHMARKS:
        if all(word in benchmark.__name__ for word in sys.argv[1:]):
            try:
                figure = benchmark()
            except Exception:  # the others take too long to lose
                traceback.print_exc()
                print(f"{benchmark.__name__}\n    FAILED", flush=True)
                missed += 1
            else:
                missed += not figure.met
                print(figure, flush=True)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
