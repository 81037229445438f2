"""What each replication had lost in a few chosen hours."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reliability_core.model.series import Floats
from reliability_core.simulation.arrays import Integers
from reliability_core.simulation.losses import Outcomes
from reliability_core.simulation.replication import YEAR
from reliability_core.simulation.shards import Prepared


class Probes(NamedTuple):
    lost: Floats  # [replication, place in hours, column of the history]
    year: Integers  # [replication]: its weather year


def probed(ready: Prepared, seed: int, replications: range, hours: Sequence[int] | Integers) -> tuple[Outcomes, Probes]:
    system, chosen = ready.system, np.array(hours, np.int64)
    # Outside zones are otherwise drawn only where they are needed. Drawing them always changes no outcome.
    eager = replace(
        ready, system=system._replace(fleet=system.fleet._replace(first_outside_block=len(system.fleet.blocks)))
    )
    run, outcomes, lost, years = eager.follow if len(system.resources.rows) else eager.assess, [], [], []
    for replication in replications:
        outcomes.append(run(seed, range(replication, replication + 1)))
        lost.append(system.history.lost[:, chosen])
        years.append(system.hours.state[YEAR])
    joined = Outcomes(*map(np.concatenate, zip(*outcomes, strict=True)))
    return joined, Probes(np.array(lost).transpose(0, 2, 1), np.array(years, np.int64))
