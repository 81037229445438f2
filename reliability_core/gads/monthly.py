"""Each unit's hours and starts by month: from its performance record where there is one, and else from its events."""

import numpy as np

from reliability_core.gads.attachment_j import Hours
from reliability_core.gads.events import SECONDS_PER_HOUR, Flags, same_as_previous
from reliability_core.gads.performance import Performance
from reliability_core.gads.timeline import FORCED, OTHER_DUTY, RESERVE, SERVICE, History, Timeline
from reliability_core.model.series import Floats


def _either(first: Floats, *others: Floats) -> Floats:
    """The first that is not NaN."""
    return np.where(np.isnan(first), _either(*others), first) if others else first


class Monthly:
    """Forced outages and derates always come from the events, as only they say which are to count."""

    def __init__(self, timeline: Timeline, history: History, performance: Performance) -> None:
        segments, status, given = timeline.segments, history.status, performance.values
        shape, spans = given["service_h"].shape, segments.seconds / SECONDS_PER_HOUR
        cell = segments.unit * shape[1] + timeline.month

        def total(amounts: Floats | Flags) -> Floats:
            return np.bincount(cell, amounts, shape[0] * shape[1]).reshape(shape).astype(float)

        # What came before each segment. A unit's first has nothing, and its last, of no length, is no event.
        before = np.where(same_as_previous(segments.unit), np.roll(status, 1), -1)
        forced, is_real = status == FORCED, segments.seconds > 0
        # Only a start from reserve shutdown is a call on the unit. A return from an outage is not.
        starts = total((status == SERVICE) & np.isin(before, (RESERVE, OTHER_DUTY)) & is_real)
        failures = timeline.events.of("SF") & timeline.starts_within
        failed = np.append(failures, False)[timeline.holder] & ~same_as_previous(timeline.holder)
        self.from_events = {
            "service": total(spans * (status == SERVICE)),
            "reserve": total(spans * (status == RESERVE)),
            "forced": total(spans * forced),
            "equivalent_derated": total(spans * history.loss_pu * np.isin(status, (SERVICE, RESERVE, OTHER_DUTY))),
            "forced_outages": total(forced & (before != FORCED)),
            "attempted_starts": starts + total(failed),
            "successful_starts": starts,
            "other_available": total(spans * (status == OTHER_DUTY)),
        }
        self._carried_in = total(forced & (before == FORCED) & ~same_as_previous(timeline.month))
        own = self.from_events
        other = _either(performance.sum_of("pumping_h", "condensing_h"), own["other_available"])
        # Where a record has no reserve hours, they are what it leaves of the hours that the events show as available.
        spare = np.maximum(own["service"] + own["reserve"] + own["other_available"] - given["service_h"] - other, 0)
        merged = own | {
            "service": _either(given["service_h"], own["service"]),
            "reserve": _either(given["reserve_h"], spare, own["reserve"]),
            "successful_starts": _either(
                given["actual_starts"], np.maximum(given["attempted_starts"] - total(failed), 0), starts
            ),
            "attempted_starts": _either(
                given["attempted_starts"], given["actual_starts"] + total(failed), own["attempted_starts"]
            ),
            "other_available": other,
        }
        self._names, self._values = list(merged), np.stack(list(merged.values()), axis=1)

    def hours(self, unit: int, first: int = 0, stop: int | None = None) -> Hours:
        """Over these months. An outage that is under way as they begin is one of theirs."""
        totals = dict(zip(self._names, self._values[unit, :, first:stop].sum(axis=1).tolist(), strict=True))
        totals["forced_outages"] += float(self._carried_in[unit, first])
        return Hours(**totals)
