"""What the case's own dates say of each unit on each day, before any maintenance is scheduled."""

from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.case import Case
from reliability_core.model.rows import Unit
from reliability_core.model.series import Floats

Flags = NDArray[np.bool_]


class Dated(NamedTuple):
    """All but `days` are `[unit, day]`."""

    days: NDArray[np.datetime64]
    capability_mw: Floats  # the season's rating x monthly derate
    in_service: Flags
    available_pu: Floats  # what service dates, planned outages and restrictions leave
    maintenance_pu: Floats  # the share that is on dated maintenance, while in service


def is_in_service(unit: Unit, day: date) -> bool:
    return (unit.in_service or date.min) <= day < (unit.retired or date.max)


def dated_inputs(case: Case) -> Dated:
    days = case.period.dates()
    months = days.astype("datetime64[M]").astype(np.int64) % 12 + 1
    ratings = np.array([(unit.rating_mw("summer"), unit.rating_mw("winter")) for unit in case.units]).reshape(-1, 2)
    capability_mw = np.where(np.isin(months, case.settings.summer_months), ratings[:, :1], ratings[:, 1:])
    derates = {row.derate: np.ones(len(days)) for row in case.monthly_derates}
    for derate in case.monthly_derates:
        derates[derate.derate][months == derate.month] = derate.capacity_pu

    in_service = np.ones(capability_mw.shape, dtype=bool)
    for index, unit in enumerate(case.units):
        if unit.monthly_derate:
            capability_mw[index] *= derates[unit.monthly_derate]
        if unit.in_service:
            in_service[index] &= days >= np.datetime64(unit.in_service)
        if unit.retired:
            in_service[index] &= days < np.datetime64(unit.retired)

    available_pu, maintenance_pu = in_service.astype(float), np.zeros(capability_mw.shape)
    places = {unit.unit: index for index, unit in enumerate(case.units)}
    for row in case.planned_outages:
        index = places[row.unit]
        during = (
            index,
            in_service[index] & (days >= np.datetime64(row.first_day)) & (days <= np.datetime64(row.last_day)),
        )
        available_pu[during] = np.minimum(available_pu[during], row.available_pu)
        if row.kind == "maintenance":
            maintenance_pu[during] = np.maximum(maintenance_pu[during], 1 - row.available_pu)
    return Dated(days, capability_mw, in_service, available_pu, maintenance_pu)
