"""A sweep through the study's own flows, on one worker and on two. docs/scaling.md has the method."""

import json
import tempfile
import time
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from unittest.mock import Mock

import psutil

from infra.prefect_server import prefect_server
from infra.settings import load_settings
from tasks.study.loading import load_study
from tasks.study.session import Request, open_session
from tests.benchmarks.measure import NEW_YORK, NEW_YORK_NAME, Figure

CASES, REPLICATIONS = 6, 2000
_COPIES_READ = 6
_BASE = f"""\
format = 1
name = "Benchmark"
lock_down = 2019-10-01
replications = {REPLICATIONS}
srm_percent = {[14 + step / 4 for step in range(10)]}
last_year = {{ case = {json.dumps(NEW_YORK)}, irm_percent = 15 }}
decisions.assumptions = {{ by = "Benchmark", why = "Benchmark" }}
decisions.preliminary = {{ by = "Benchmark", why = "Benchmark" }}
"""
_SWEEP = """
[[sweeps]]
name = "Outages"
axes = [
    { name = "J", kind = "scale_eford", zones = "J", vary = "factor", values = [0.97, 1.01, 1.03] },
    { name = "K", kind = "scale_eford", zones = "K", vary = "factor", values = [0.98, 1.02] },
]
"""


@dataclass
class Cost:
    """`serial_seconds` is the CPU time of this process, which holds the scheduler, and of Prefect's server."""

    wall_seconds: float = 0
    serial_seconds: float = 0
    worker_seconds: float = 0
    megabytes: float = 0


@dataclass(frozen=True)
class Sweep:
    """For one case. `split` is the base case's. `marginal` is `on_two` without the stage's opening and closing."""

    reading_seconds: float
    on_one: Cost
    on_two: Cost
    marginal: Cost
    split: Cost


def _meters():
    def children_seconds(mark):
        return sum(sum(one.cpu_times()[:2]) for one in psutil.Process().children() if mark in " ".join(one.cmdline()))

    loopback = next(nic for name, nic in psutil.net_io_counters(pernic=True).items() if name.startswith("lo"))
    serial_seconds = time.process_time() + children_seconds("_prefect_process")
    return time.monotonic(), serial_seconds, children_seconds("--multiprocessing-fork"), loopback.bytes_sent / 1e6


@contextmanager
def _metered(cost, share):
    before = _meters()
    yield
    for name, start, end in zip(asdict(cost), before, _meters(), strict=True):
        setattr(cost, name, getattr(cost, name) + (end - start) * share)


def _run(study, workers, cost, marginal, split, idle, runs):
    """On a new cluster and an empty store. The base case comes first, as in a study, so the workers have started."""
    from flows.parametric import parametric
    from flows.preliminary import preliminary
    from flows.sensitivities import sensitivities
    from flows.study_flow import using

    with tempfile.TemporaryDirectory() as store:
        request = Request(str(study), workers=workers, store=store)
        with open_session(request, Mock()) as session, using(session):
            with session.run.bench.evaluator(case := session.study.preliminary_case) as evaluator:
                evaluator.simulate(case, 100)
            with _metered(idle, 1):
                time.sleep(3)
            with _metered(split, 1 / runs):
                session.solver.tan45(case, REPLICATIONS)
            parametric(**asdict(request))
            preliminary(**asdict(request))
            with _metered(cost, 1 / runs / CASES), ExitStack() as among_cases:

                def count(done, total, _):
                    if done == 0:
                        among_cases.enter_context(_metered(marginal, 1 / runs / CASES))
                    elif done == total:
                        among_cases.close()

                session.display.count = count
                cases = sensitivities(**asdict(request))["stages"]["sensitivities"]["cases"]
    assert [case["requirement"]["method"] for case in cases] == ["tan45"] * CASES
    return cases


def _reading_seconds(study, text):
    study.write_text(text)
    started = time.process_time()
    load_study(str(study))
    return time.process_time() - started


@cache
def measured_sweep():
    """Two workers are timed before one and after it, so that a drift in the machine's speed cancels."""
    on_one, on_two, marginal, split, idle = (Cost() for _ in range(5))
    with tempfile.TemporaryDirectory() as folder, prefect_server(load_settings()):
        study = Path(folder, "study.toml")
        # Several copies, so that the noise of reading the base case is small beside them.
        copies = "".join(_SWEEP.replace("Outages", f"Copy {number}") for number in range(_COPIES_READ))
        *firsts, whole = (_reading_seconds(study, text) for text in (_BASE, _BASE, _BASE + copies))
        study.write_text(_BASE + _SWEEP)
        two = 2, on_two, marginal, split, idle, 2
        runs = two, (1, on_one, Cost(), Cost(), Cost(), 1), two
        first, *others = (_run(study, *run) for run in runs)
    assert others == [first, first], "the number of workers changed a result"
    for cost in (marginal, split):  # what they use while idle goes by the clock, and not by the number of cases
        cost.serial_seconds -= cost.wall_seconds * idle.serial_seconds / idle.wall_seconds
    return Sweep((whole - min(firsts)) / CASES / _COPIES_READ, on_one, on_two, marginal, split)


def sweep_on_two_workers_against_one():
    sweep = measured_sweep()
    one, two = (CASES * (sweep.reading_seconds + cost.wall_seconds) for cost in (sweep.on_one, sweep.on_two))
    what = f"Speed of a sweep of {CASES} Tan 45s of {NEW_YORK_NAME} on two workers, over one"
    busy = [f"{cost.worker_seconds / cost.wall_seconds:.2f}" for cost in (sweep.on_two, sweep.on_one)]
    detail = f"{two:.1f} against {one:.1f} s, with {' against '.join(busy)} cores busy in the workers"
    return Figure(what, one / two, detail, at_least=1.8)


def sweep_serial_share():
    sweep = measured_sweep()
    reading, running, work = sweep.reading_seconds, sweep.marginal.serial_seconds, sweep.on_one.wall_seconds
    detail = (
        f"a case takes {reading:.2f} s to read and {running:.2f} CPU-s to send and record, against {work:.2f} s on"
        f" a worker; split into shards, it takes {sweep.split.serial_seconds:.2f} CPU-s to steer"
    )
    return Figure(
        "The serial share of a sweep, in percent", 100 * (reading + running) / (reading + running + work), detail
    )


def sweep_bytes_moved():
    sweep = measured_sweep()
    detail = f"{sweep.split.megabytes:.1f} for a case split between two workers"
    return Figure("MB moved for each case of a sweep", sweep.marginal.megabytes, detail)
