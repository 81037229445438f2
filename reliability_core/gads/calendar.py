"""The period's months, and each unit's part of it, in true time."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from reliability_core.gads.choices import Choices
from reliability_core.gads.clock import seconds_of, true_times, year_of
from reliability_core.gads.events import Events, Integers
from reliability_core.gads.units import GadsUnit


class Calendar:
    """Month m is `months[m]`, and runs from `edges[m]` to `edges[m + 1]`. The period may hold only part of it."""

    def __init__(self, choices: Choices, units: Sequence[GadsUnit]) -> None:
        self._timezone, first, stop = choices.timezone, choices.first_day, choices.end_day
        last = np.datetime64(stop, "D") - 1
        bounds = np.arange(np.datetime64(first, "M"), last.astype("datetime64[M]") + 2)
        self.months, self.edges = bounds[:-1], self._true(bounds)
        self.first, self.stop = self._days([first, stop]).tolist()
        self.begin = self._days([min(max(unit.in_service or first, first), stop) for unit in units])
        self.end = np.maximum(self._days([max(min(unit.retired or stop, stop), first) for unit in units]), self.begin)

    def _true(self, local: np.ndarray) -> Integers:
        return true_times(local.astype("datetime64[s]").astype(np.int64), self._timezone)

    def _days(self, days: Sequence[date]) -> Integers:
        return true_times(np.array([seconds_of(day) for day in days], dtype=np.int64), self._timezone)

    def new_years(self, events: Events) -> Integers:
        """From before the first event to after the last."""
        years = year_of(np.array([events.start.min(initial=self.first), events.start.max(initial=self.first)])) - 1970
        return self._true(np.arange(years[0] - 1, years[1] + 3).astype("datetime64[Y]"))

    def unit_edges(self) -> Integers:
        """`[unit, edge]`: the months' edges, moved inside the unit's own period."""
        return np.asarray(np.clip(self.edges, self.begin[:, None], self.end[:, None]))
