"""Which causes of events are outside management control."""

import re
from collections.abc import Sequence

DEFAULT_CAUSES = ("9300",)  # transmission system problems (NYISO's choice)
_NUMBER = re.compile(r"(\d{1,9})(?:[.,]0{1,2})?", re.ASCII)  # a spreadsheet makes 0010 into 10, or 10.0
_GROUPED = re.compile(r"(\d{1,2})[,' \xa0\u202f](\d{3})(?:\.0+)?", re.ASCII)
_RANGE = re.compile(r"(\d{1,9}) *[-\u2013] *(\d{1,9})", re.ASCII)
_WORD = re.compile(r"[A-Z][A-Z0-9_]*")


def _spelt(cause: str) -> str:
    if number := _NUMBER.fullmatch(cause) or _GROUPED.fullmatch(cause):
        return str(int("".join(number.groups())))
    return "_".join(cause.upper().split())


def checked_cause(given: object) -> str:
    """A code, a range of codes, or one of CAISO's natures of work, in one spelling."""
    text = str(given).strip()
    if ends := _RANGE.fullmatch(text):
        first, last = map(int, ends.groups())
        if first > last:
            raise ValueError("should have its lower code first")
        return f"{first}-{last}"
    if type(given) in (str, int) and "," not in text and (_NUMBER.fullmatch(text) or _WORD.fullmatch(_spelt(text))):
        return _spelt(text)
    raise ValueError("should be one cause code such as 9300, a range such as 9000-9040, or CAISO's nature of work")


def is_listed(cause: str, listed: Sequence[str]) -> bool:
    """`cause` is an event's, as written, and `listed` are checked."""
    if (spelt := _spelt(cause)) in listed:
        return True
    ranges = (_RANGE.fullmatch(item) for item in listed if "-" in item and _NUMBER.fullmatch(spelt))
    return any(int(ends[1]) <= int(spelt) <= int(ends[2]) for ends in ranges if ends)


def unused(listed: Sequence[str], causes: Sequence[str]) -> list[str]:
    """Those of a user's list that no event has. One may be misspelt."""
    if tuple(listed) == DEFAULT_CAUSES:
        return []
    spelt = set(map(_spelt, causes))
    return [
        item
        for item in listed
        if item not in spelt and not ("-" in item and any(is_listed(cause, [item]) for cause in spelt))
    ]
