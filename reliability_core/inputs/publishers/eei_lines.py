"""The lines of an EEI load file: MMDDYY in columns 1 to 6, the half day in 7, and twelve values in 21 to 80."""

import re
from dataclasses import dataclass
from datetime import date

import numpy as np

from reliability_core.inputs.numbers import about, parse_number
from reliability_core.inputs.publishers.result import Import
from reliability_core.inputs.source import refusal
from reliability_core.model.series import Floats

HOURS_A_LINE = 12
_FIRST, _WIDTH, _LAST = 20, 5, 80
_FIRST_YEAR_OF_TWO_DIGITS = 1970
_STAND_IN_YEARS = {False: 2001, True: 2000}  # common and leap


@dataclass(frozen=True)
class Line:
    row: int
    half_day: int  # from 1970
    load_mw: Floats


def read_areas(text: str, file: str, year: int | None, result: Import) -> dict[str, list[Line]]:
    """Each area's lines. Those before any AREA: line have the name ""."""
    areas: dict[str, dict[int, str]] = {}
    name = ""
    for row, line in enumerate(re.split(r"\r\n?|\n", text.rstrip("\x1a\r\n")), start=1):
        if match := re.fullmatch(r"(?i)\s*area\s*:\s*(.*?)\s*", line):
            if (name := match[1]).casefold() in ("", "time") or name in areas:
                raise refusal(f"the area needs a name of its own, not {name!r}", file, row)
            areas[name] = {}
        elif not areas and re.match(r"[\s#*!]*[^\W\d]", line):
            result.dropped.append(f"{file}, row {row}: a title.")
        elif line.strip():
            areas.setdefault(name, {})[row] = line.rstrip()
    if not areas or not all(areas.values()):
        raise refusal("has an area with no load" if areas else "has no lines of load", file)
    if "" in areas and len(areas) > 1:
        raise refusal("has load before its first AREA: line", file, next(iter(areas[""])))
    return {name: _lines(texts, file, year, result) for name, texts in areas.items()}


def _lines(texts: dict[int, str], file: str, year: int | None, result: Import) -> list[Line]:
    # With a year of four digits, the half day is two columns on.
    sevenths, ninths = ({text[place : place + 1] for text in texts.values()} - {" "} for place in (6, 8))
    half_at = 8 if ninths == {"1", "2"} != sevenths and all(t[4:6] in ("19", "20", "  ") for t in texts.values()) else 6
    lines: list[Line] = []
    for row, text in texts.items():
        load_mw = _values(text, file, row)
        if (half := text[half_at].strip()) not in ("", "1", "2"):
            raise refusal(about(half, "is not a half day, 1 or 2"), file, row, str(half_at + 1))
        if not text[:half_at].strip():
            if not lines:
                raise refusal("the first line of load needs its date, as MMDDYY", file, row, "1")
            half_day = lines[-1].half_day + 1
        else:
            if not (digits := text[4:half_at].strip()) and year is None:
                year = _STAND_IN_YEARS[len(texts) == 2 * 366 or any(t.startswith("0229") for t in texts.values())]
                note = f"{file}: has no year, and is dated {year}, as a case takes only month and day. --year sets it."
                result.assumed += [note] * (note not in result.assumed)
            half_day = 2 * _day(text[:4], digits, year, file, row)
            half_day += int(half) - 1 if half else bool(lines) and lines[-1].half_day == half_day
        if half and half_day % 2 != int(half) - 1:
            raise refusal(f"is marked as half day {half}, as is the line above it", file, row, str(half_at + 1))
        lines.append(Line(row, half_day, load_mw))
    return lines


def _day(month_day: str, digits: str, year: int | None, file: str, row: int) -> int:
    try:
        stated = int(digits or year or 0)
        if digits and stated < 100:
            stated = _FIRST_YEAR_OF_TWO_DIGITS + (stated - _FIRST_YEAR_OF_TWO_DIGITS) % 100
        day = date(stated, int(month_day[:2]), int(month_day[2:]))
    except (ValueError, OverflowError):
        raise refusal(about(month_day + digits, "is no day, as MMDDYY"), file, row, "1") from None
    if not 1900 <= day.year <= 2200 or day.year != (year or day.year):
        raise refusal(f"the day is in {day.year}, not in {year or '1900 to 2200'}", file, row, "1")
    return (day - date(1970, 1, 1)).days


def _values(text: str, file: str, row: int) -> Floats:
    """A value ends at its field's last column, so a line that has slipped is refused and not misread."""
    if "\t" in text or not _FIRST < len(text) <= _LAST or len(text) % _WIDTH:
        layout = f"twelve values of {_WIDTH} columns each, in columns {_FIRST + 1} to {_LAST}, and no tabs"
        raise refusal(f"ends in column {len(text)}, but a line of EEI load has {layout}", file, row)
    load_mw = np.full(HOURS_A_LINE, np.nan)
    for hour, start in enumerate(range(_FIRST, len(text), _WIDTH)):
        if cell := text[start : start + _WIDTH].lstrip():
            try:
                if not re.fullmatch(r"[0-9.]+", cell):
                    raise ValueError(f"is not a load that ends in column {start + _WIDTH}")
                load_mw[hour] = parse_number(cell, "amount")
            except ValueError as error:
                raise refusal(about(cell, error), file, row, str(start + 1)) from None
    return load_mw
