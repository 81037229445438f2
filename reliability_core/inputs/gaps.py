"""Hours with no value: naming them, and filling them when that is asked for."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from reliability_core.inputs.stamps import HOUR, Integers, Stamps, time_text
from reliability_core.model.problems import InputError, Problem
from reliability_core.model.series import HOURS_PER_DAY, Floats

_LONGEST_LINE_HOURS = 3
_LONGEST_FILL_HOURS = 7 * HOURS_PER_DAY
_MOST_NAMED = 20


@dataclass(frozen=True)
class Gap:
    """A run of hours that these columns lack. `place` is the row at it, or the next one."""

    first: int
    hours: int
    columns: list[str]
    text: str
    place: Problem


def find_gaps(columns: Mapping[str, Floats], start: int, stamps: Stamps, ends: Integers) -> list[Gap]:
    """`stamps` are in order of time, and `ends` are when their readings end."""
    runs: dict[tuple[int, int], list[str]] = {}
    for name, values in columns.items():
        edges = np.flatnonzero(np.diff(np.isnan(values), prepend=False, append=False))
        for first, last in edges.reshape(-1, 2).tolist():
            runs.setdefault((first, last - first), []).append(name)
    gaps = []
    for (first, hours), names in sorted(runs.items()):
        index = min(int(np.searchsorted(ends, start + first * HOUR, side="right")), len(ends) - 1)
        text = f"{hours:,} h from {time_text(start + first * HOUR)} (hour beginning, standard time)"
        of_all = len(names) == len(columns) > 1
        place = stamps.problem(index, "", None if of_all else names[0])
        gaps.append(Gap(first, hours, names, text if of_all else f"{text} in {', '.join(names)}", place))
    return gaps


def fill(columns: Mapping[str, Floats], gaps: list[Gap], *, asked: bool) -> list[str]:
    """Fills the columns in place, from published values only, and says what was filled."""
    _refuse([gap for gap in gaps if not asked or gap.hours > _LONGEST_FILL_HOURS])
    known = {name: np.flatnonzero(~np.isnan(values)) for name, values in columns.items()}
    notes = []
    for gap in gaps:
        is_short = gap.hours <= _LONGEST_LINE_HOURS
        for name in gap.columns:
            for hour in range(gap.first, gap.first + gap.hours):
                # A line across a long gap would lose the day's peak.
                beside = known[name] if is_short else known[name][(known[name] - hour) % HOURS_PER_DAY == 0]
                if not len(beside):
                    _refuse([gap], "no other day has these hours to fill them from")
                columns[name][hour] = np.interp(hour, beside, columns[name][beside])
        source = "the hours on each side" if is_short else "the same hours of the days on each side"
        notes.append(f"Filled {gap.text}, from {source}.")
    return notes


def _refuse(gaps: list[Gap], advice: str | None = None) -> None:
    problems = []
    for gap in gaps[:_MOST_NAMED]:
        too_long = f"at most {_LONGEST_FILL_HOURS} h can be filled"
        remedy = advice or (too_long if gap.hours > _LONGEST_FILL_HOURS else "--fill-gaps fills it")
        message = f"there is a gap of {gap.text}; {remedy}"
        problems.append(Problem(message, gap.place.file, gap.place.row, gap.place.column))
    if rest := gaps[_MOST_NAMED:]:
        problems.append(Problem(f"there are {len(rest):,} more gaps", rest[0].place.file, rest[0].place.row))
    if problems:
        raise InputError(problems)
