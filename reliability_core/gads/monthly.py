"""Each unit's hours and starts by month: from its performance record where there is one, and else from its events."""

import numpy as np

from reliability_core.gads.attachment_j import Hours
from reliability_core.gads.events import SECONDS_PER_HOUR, Flags, same_as_previous
from reliability_core.gads.performance import Performance
from reliability_core.gads.timeline import FORCED, RESERVE, SERVICE, History, Timeline
from reliability_core.model.series import Floats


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
        starts = total((status == SERVICE) & (before == RESERVE) & is_real)
        failed = np.append(timeline.events.of("SF"), False)[timeline.holder] & ~same_as_previous(timeline.holder)
        self.from_events = {
            "service": total(spans * (status == SERVICE)),
            "reserve": total(spans * (status == RESERVE)),
            "forced": total(spans * forced),
            "equivalent_derated": total(spans * history.loss_pu * np.isin(status, (SERVICE, RESERVE))),
            "forced_outages": total(forced & (before != FORCED)),
            "attempted_starts": starts + total(failed),
            "successful_starts": starts,
            "other_available": np.zeros(shape),
        }
        self._carried_in = total(forced & (before == FORCED) & ~same_as_previous(timeline.month))
        reported = {
            "service": given["service_h"],
            "reserve": given["reserve_h"],
            "successful_starts": given["actual_starts"],
            "attempted_starts": np.where(
                np.isnan(given["attempted_starts"]), given["actual_starts"], given["attempted_starts"]
            ),
            "other_available": np.nansum([given["pumping_h"], given["condensing_h"]], axis=0),
        }
        merged = self.from_events | {
            name: np.where(np.isnan(values), self.from_events[name], values) for name, values in reported.items()
        }
        self._names, self._values = list(merged), np.stack(list(merged.values()), axis=1)

    def hours(self, unit: int, first: int = 0, stop: int | None = None) -> Hours:
        """Over these months. An outage that is under way as they begin is one of theirs."""
        totals = dict(zip(self._names, self._values[unit, :, first:stop].sum(axis=1).tolist(), strict=True))
        totals["forced_outages"] += float(self._carried_in[unit, first])
        return Hours(**totals)
