"""What workers do for variance reduction."""

from time import thread_time
from typing import NamedTuple

import numpy as np

from reliability_core.methods.controls.design import design_controls
from reliability_core.methods.controls.values import Controls, control_values
from reliability_core.model.case import Case
from reliability_core.model.series import Floats
from reliability_core.simulation.losses import Outcomes
from reliability_core.simulation.shards import Timed, prepared, simulate_shard

_PROBED_AT_ONCE = 50  # so that the probes stay in the processor's cache


class Controlled(NamedTuple):
    outcomes: Outcomes
    deviations: Floats  # [replication, kind, cut]: of the controls from their means


def design_shard(case: Case, _: range, *, seed: int) -> Timed[Controls | None]:
    loading = simulate_shard(case, range(0), seed=seed)  # compiling is not timed
    started = thread_time()
    return Timed(design_controls(case, prepared(case), seed), loading.cpu_seconds + thread_time() - started)


def controlled_shard(case: Case, replications: range, *, seed: int, controls: Controls) -> Timed[Controlled]:
    loading = simulate_shard(case, range(0), seed=seed)
    started, ready, outcomes, values = thread_time(), prepared(case), [], []
    for start in range(0, len(replications), _PROBED_AT_ONCE):
        found, probes = ready.probed(seed, replications[start : start + _PROBED_AT_ONCE], controls.hours)
        outcomes.append(found)
        values.append(control_values(controls, probes.lost, probes.year))
    joined = Outcomes(*map(np.concatenate, zip(*outcomes, strict=True)))
    result = Controlled(joined, np.concatenate(values) - controls.means)
    return Timed(result, loading.cpu_seconds + thread_time() - started)
