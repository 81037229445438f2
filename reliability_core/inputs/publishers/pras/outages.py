"""An item's failure and repair probabilities as its outage columns."""

from typing import Any

import numpy as np

from reliability_core.inputs.publishers.pras.layout import Item
from reliability_core.inputs.publishers.pras.rates import continuous
from reliability_core.inputs.publishers.whole_system import Notices, Shares
from reliability_core.model.rows import OutageMultiplier

_MOST_MULTIPLIER = 100  # of an outage curve
_SAME = "Probabilities per step become rates with the same availability, and the same chances from step to step"
_FAST = "Outages so brief that no continuous chain matches them keep their availability, and are as brief as can be"
_VARYING = (
    "Probabilities that change become a mean repair time and an hourly multiplier on the failure rate, which keep each "
    "hour's odds of an outage. The multipliers are in weather/, and the chain starts from the mean"
)
_SCHEDULED = (
    f"Odds of an outage that pass {_MOST_MULTIPLIER} times their mean, or a repair probability of 0, are cut to that. "
    "If they stand for planned outages, this misplaces them: put those in planned_outages"
)


class Failures:
    def __init__(self, step_hours: float, assumed: Notices, warnings: Notices) -> None:
        self.multipliers = Shares()
        self.curves: dict[str, list[OutageMultiplier]] = {}
        self._step_hours, self._assumed, self._warnings = step_hours, assumed, warnings

    def _at_the_mean(self, item: Item) -> dict[str, Any]:
        failure, repair = (float(item.hourly[name].mean()) for name in ("failureprobability", "repairprobability"))
        eford, mttr_h, is_exact = continuous(failure, repair, self._step_hours)
        if eford == 1:
            self._warnings.add("With a repair probability of 0 it is always out, as in PRAS", item.name)
        elif eford:
            self._assumed.add(_SAME if is_exact else _FAST, item.name)
        return {"eford": eford, "mttr_h": mttr_h}

    def of_line(self, item: Item) -> dict[str, Any]:
        if _varies(item):
            self._assumed.add("A line's probabilities that change are held at their means", item.name)
        return self._at_the_mean(item)

    def of_unit(self, item: Item) -> dict[str, Any]:
        columns = self._at_the_mean(item)
        if columns["eford"] in (None, 1) or not _varies(item):
            return columns
        failure, repair = item.hourly["failureprobability"], item.hourly["repairprobability"]
        with np.errstate(all="ignore"):
            multiplier = np.where(failure > 0, failure / failure.mean() * (repair.mean() / repair), 0.0)
        self._assumed.add(_VARYING, item.name)
        if multiplier.max() > _MOST_MULTIPLIER or not repair.all():
            self._warnings.add(_SCHEDULED, item.name)
        # PRAS's probability is of the change into its step, and a multiplier acts on the way out of its hour.
        multiplier = np.minimum(np.append(multiplier[1:], multiplier[-1]), _MOST_MULTIPLIER)
        name = self.multipliers.add(item.name, multiplier)
        # The curve passes the column through. Its top sets how many failures are drawn, so it is no higher than needed.
        ends = 0.0, max(float(np.ceil(multiplier.max())), 1.0)
        self.curves[name] = [OutageMultiplier(curve=name, temperature=end, multiplier=end) for end in ends]
        return columns | {"outage_curve": name, "weather": name}


def _varies(item: Item) -> bool:
    failure, repair = item.hourly["failureprobability"], item.hourly["repairprobability"]
    return bool(failure.any() and (np.ptp(failure) or np.ptp(repair)))
