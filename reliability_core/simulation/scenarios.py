"""Load levels that are each run on outage histories of their own, and then weighted, as ERCOT runs its scenarios."""

import hashlib
from typing import NamedTuple

import numpy as np

from reliability_core.model.case import Case
from reliability_core.model.loads import season_levels
from reliability_core.model.rows import SEASONS


class Scenario(NamedTuple):
    """With no `level`, it is all the levels together on shared histories."""

    level: str | None = None
    probability: float = 1.0

    def seed(self, seed: int) -> int:
        """It depends on the level's name, so adding a scenario leaves the others' histories as they were."""
        if self.level is None:
            return seed
        return int.from_bytes(hashlib.blake2b(f"{seed}:{self.level}".encode(), digest_size=8).digest(), "little") >> 1


ALL_LEVELS = Scenario()


def scenarios_of(case: Case) -> tuple[Scenario, ...]:
    if case.settings.scenario_histories == "shared":
        return (ALL_LEVELS,)
    starts_in_summer = np.isin(case.settings.start_month, case.settings.summer_months)
    return tuple(Scenario(row.level, row.probability) for row in season_levels(case, SEASONS[not starts_in_summer]))
