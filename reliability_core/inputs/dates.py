"""Text to a day of the calendar. Nothing that can be read in two ways is guessed."""

import re
from contextlib import suppress
from datetime import date, datetime

from reliability_core.inputs.conventions import remedy

SHORT_YEAR_FAULT = f"has a year of two digits; write all four, or {remedy('two_digit_years_from', 1950)}"
_FORM = "write the day as 2019-01-31"
_EARLIEST_YEAR = 1800
_WITH_CLOCK = re.compile(r"(.+?)(?:T|\s+)([0-9]{1,2}:[0-9]{2}.*)")
_MIDNIGHT = re.compile(r"0?0:00(:00(\.0+)?)?|12:00(:00)? ?AM")
_ZONE = re.compile(r".*(Z|UTC|[A-Z][SD]T|[+-][0-9:]{2,5})")
_YEAR_FIRST = ("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d")
_YEAR_LAST = tuple(mark.join((*order, "%Y")) for order in (("%m", "%d"), ("%d", "%m")) for mark in "/-.")
_MONTH_NAMED = tuple(form.format(month) for month in ("%b", "%B") for form in ("%d-{}-%Y", "%d {} %Y", "{} %d, %Y"))


def parse_date(text: str) -> date:
    """Raises ValueError with what is wrong, worded to follow the cell's text."""
    if match := _WITH_CLOCK.fullmatch(text):
        text, clock = match.groups()
        if _ZONE.fullmatch(clock):
            raise ValueError(f"has a time zone; {_FORM}")
        # Spreadsheets and Parquet hold a day as its midnight.
        if not _MIDNIGHT.fullmatch(clock):
            raise ValueError(f"has a time of day, but the column holds whole days; {_FORM}")
    readings = _readings(text, _YEAR_FIRST) or _readings(text, _YEAR_LAST + _MONTH_NAMED)
    if len(readings) > 1:
        advice = remedy("date_order", "month_first", "day_first")
        raise ValueError(f"could be {' or '.join(f'{day.day} {day:%B}' for day in readings)}; {_FORM}, or {advice}")
    if not readings and re.fullmatch(r"[0-9]{1,2}[-/. ]\w+[-/. ][0-9]{2}", text):
        raise ValueError(SHORT_YEAR_FAULT)
    if not readings:
        raise ValueError(f"{_why_no_date(text)}; {_FORM}")
    if readings[0].year < _EARLIEST_YEAR:
        raise ValueError(f"is before {_EARLIEST_YEAR}; {_FORM}")
    return readings[0]


def _readings(text: str, forms: tuple[str, ...]) -> list[date]:
    days = set()
    for form in forms:
        with suppress(ValueError):
            days.add(datetime.strptime(text, form).date())
    return sorted(days)


def _why_no_date(text: str) -> str:
    if re.fullmatch(r"[0-9.]+", text) and text.count(".") < 2:
        return "is a number, not a date"
    return "is no day of the calendar" if re.fullmatch(r"[0-9]+([-/.][0-9]+){2}", text) else "is not a date"
