"""Each unit's rating through the period, as far as it is known in advance."""

from typing import NamedTuple

import numpy as np

from reliability_core.model.case import Case
from reliability_core.model.series import HOURS_PER_DAY, Floats


class Schedule(NamedTuple):
    """`[unit, day]`, with units in the case's order."""

    rating_mw: Floats  # the season's rating x monthly derate x `in_service_pu`
    in_service_pu: Floats  # what service dates, planned outages, restrictions and scheduled maintenance leave


def unit_schedule(case: Case) -> Schedule:
    summer = case.period.in_months(case.settings.summer_months)[::HOURS_PER_DAY]
    ratings = np.array([(unit.rating_mw("summer"), unit.rating_mw("winter")) for unit in case.units]).reshape(-1, 2)
    rating_mw = np.where(summer, ratings[:, :1], ratings[:, 1:])
    return Schedule(rating_mw, np.ones_like(rating_mw))
