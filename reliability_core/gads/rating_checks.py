"""Warnings of ratings that would make derates look larger or smaller than they were."""

from collections.abc import Iterator

import numpy as np

from reliability_core.gads.events import Flags
from reliability_core.gads.ratings import NET_MAX, SOURCES, SUMMER_DMNC
from reliability_core.gads.reading import Records
from reliability_core.gads.timeline import Timeline
from reliability_core.model.changes.base import listed
from reliability_core.model.problems import Problem

_LEAST_PU, _MOST_PU = 0.5, 1.5  # of the net maximum. Weather moves no rating so far, and a slipped decimal point does


def rating_warnings(records: Records, timeline: Timeline, events_file: str) -> Iterator[Problem]:
    ratings, events = records.ratings, timeline.events
    names = np.array([unit.unit for unit in records.units], dtype=object)
    is_rated = np.array([name not in records.set_aside for name in names], dtype=bool)
    if (above := timeline.above_rating & is_rated[events.unit]).any():
        message = (
            "the derate leaves more than the unit's rating for the month, so it takes nothing while that is so"
            f" (such rows: {len(np.unique(events.row[above])):,}, of {listed(names[np.unique(events.unit[above])])})"
        )
        yield Problem(message, events_file, int(events.row[above].min()))

    share = ratings.mw / ratings.net_max_mw
    is_far: Flags = ((share < _LEAST_PU) | (share > _MOST_PU)) & timeline.has_derate & is_rated[:, None]
    if far := [(unit, int(is_far[unit].argmax())) for unit in np.flatnonzero(is_far.any(axis=1)).tolist()]:
        cells = (
            f"{names[at[0]]} ({SOURCES[ratings.source[at]]} is {ratings.mw[at]:g} in {ratings.months[at[1]]},"
            f" and net_max_mw {ratings.net_max_mw[at]:g})"
            for at in far
        )
        yield Problem(f"Derates are measured from a rating far from the net maximum: {listed(cells)}.")

    from_maximum = ((ratings.source == NET_MAX) & timeline.has_derate & ~ratings.is_summer).any(axis=1)
    summer_is_less = ((ratings.source == SUMMER_DMNC) & (share < 1)).any(axis=1)
    if (lacking := from_maximum & summer_is_less & is_rated & (not records.sized)).any():
        yield Problem(f"With no winter_dmnc_mw, winter derates are measured from net_max_mw: {listed(names[lacking])}.")
