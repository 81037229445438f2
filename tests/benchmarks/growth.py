"""How time and memory grow with the size of the problem. Each round has a new seed, so that none reuses histories."""

import os
import tracemalloc
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from functools import cache
from itertools import count

import psutil

from infra.cluster import cluster_client
from infra.settings import Settings
from reliability_core.examples.catalog import example_case
from reliability_core.simulation.evaluator import Evaluator
from tasks.dask_evaluator import DaskEvaluator
from tests.benchmarks.generated import at_criterion, generated
from tests.benchmarks.measure import NEAR_CRITERION_MW, NEW_YORK_NAME, Figure, compile_kernels, cpu_ratio, new_york
from tests.benchmarks.tied_years import with_tied_years

_seeds = count(1000)


def _simulate(case, replications):
    return Evaluator(next(_seeds)).simulate(case, replications).indices()


@cache
def _with_units(units):
    return at_criterion(Evaluator(), generated(15, 24, 7, units), 60)


def growth_in_time_with_units():
    many, few, replications = _with_units(10_000), _with_units(1000), 100
    ratio, more, fewer = cpu_ratio(lambda: _simulate(many, replications), lambda: _simulate(few, replications), 3)
    detail = f"{1e3 * more / replications:.2f} against {1e3 * fewer / replications:.2f} ms a replication"
    return Figure("CPU time with 10,000 units, over 1,000", ratio, detail, at_most=12)


def growth_in_memory_with_units():
    def megabytes(units):
        """In a new thread, which has no arrays of an earlier case. Unlike resident size, this leaves out imports."""
        tracemalloc.start()
        with ThreadPoolExecutor(1) as thread:
            thread.submit(lambda: _simulate(generated(15, 24, 7, units), 20)).result()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak / 1e6

    _with_units(1000)
    fewer, more = megabytes(1000), megabytes(10_000)
    detail = f"{more:.0f} against {fewer:.0f} MB allocated at the peak"
    return Figure("Memory with 10,000 units, over 1,000", more / fewer, detail, at_most=10)


def growth_in_time_with_replications():
    case = new_york().with_perfect_mw(NEAR_CRITERION_MW)
    _simulate(case, 1)  # builds its arrays, which would flatter the ratio
    ratio, more, fewer = cpu_ratio(lambda: _simulate(case, 2000), lambda: _simulate(case, 200), rounds=3)
    what = f"CPU time of 2,000 replications of {NEW_YORK_NAME}, over 200"
    return Figure(what, ratio, f"{more:.2f} against {fewer:.2f} s", at_most=12)


def _nanoseconds_a_zone_hour(client, case, replications):
    DaskEvaluator(client).simulate(case, 1)
    evaluator = DaskEvaluator(client, next(_seeds))
    lole = evaluator.simulate(case, replications).lole_days()
    return 1e9 * evaluator.cpu_seconds / (replications * len(case.zones) * case.period.hours), lole


def _run_large_system(client, replications=100):
    case = at_criterion(DaskEvaluator(client), generated(60, 150, 30, 5000), replications)
    cost, lole = _nanoseconds_a_zone_hour(client, case, replications)
    unlimited = tuple(link.model_copy(update={"forward_mw": None, "reverse_mw": None}) for link in case.links)
    without_groups = replace(case, groups=(), group_links=())
    same, *freer = (
        DaskEvaluator(client).simulate(one, replications).lole_days().mean
        for one in (case, without_groups, replace(without_groups, links=unlimited))
    )
    assert 0.05 < lole.mean < 0.2, f"LOLE is {lole}"
    assert same > freer[0] > freer[1], f"the limits do not bind: LOLE is {same}, and {freer} without them"
    usual, _ = _nanoseconds_a_zone_hour(client, new_york().with_perfect_mw(NEAR_CRITERION_MW), 1000)
    return (
        f"{cost:.1f} ns a zone-hour against {usual:.1f} for {NEW_YORK_NAME};"
        f" LOLE {same:.3f}, {freer[0]:.3f} without groups and {freer[1]:.3f} with no limits"
    )


def worker_on_a_large_system():
    with cluster_client(Settings(workers=1)) as client, ThreadPoolExecutor(1) as thread:
        (worker,), peak = map(psutil.Process, client.run(os.getpid).values()), 0
        run = thread.submit(_run_large_system, client)
        while wait([run], 0.05).not_done:
            peak = max(peak, worker.memory_info().rss)
    what = "A worker's peak memory on 60 zones, 150 links, 30 groups and 5,000 units, in GB"
    return Figure(what, peak / 1e9, run.result(), at_most=2)


def growth_in_time_with_tied_years():
    def fresh(years):
        """A new name, so that each round pays for building its arrays."""
        case = with_tied_years(example_case("new-york-2026"), years)
        named = (case.settings.model_copy(update={"name": f"round {number}"}) for number in range(rounds))
        return [replace(case, settings=settings) for settings in named]

    rounds, replications = 3, 100
    many, few = fresh(40), fresh(4)
    compile_kernels(few[0])
    ratio, more, fewer = cpu_ratio(
        lambda: _simulate(many.pop(), replications), lambda: _simulate(few.pop(), replications), rounds
    )
    detail = f"{more:.1f} against {fewer:.1f} s for {replications} replications, with building the arrays"
    return Figure("CPU time with forty tied weather years, over four", ratio, detail, at_most=12)
