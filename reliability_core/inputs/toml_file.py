"""A TOML file whose mistakes are reported by line and key."""

import re
import tomllib
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from reliability_core.inputs.code_pages import decode_any
from reliability_core.inputs.declarations import complaint
from reliability_core.inputs.source import Log, Source, read_bytes, refusal
from reliability_core.model.problems import Problem, suggestion

M = TypeVar("M", bound=BaseModel)
Place = tuple[str | int, ...]
_HEADER = re.compile(r"\s*(\[\[?)([^\[\]=]+)\]\]?\s*(#.*)?$")
_KEY = re.compile(r"""\s*((?:[\w.\- ]|"[^"]*"|'[^']*')+)=""")
_WRONG_TYPES = {
    "date_type": "should be a date without quotation marks, such as 2020-10-01",
    "dict_type": "should be a table of keys and values",
    "model_type": "should be a table of keys and values",
    "too_short": "is empty",
}


def parse_toml(source: Source, file: str, log: Log | None = None) -> tuple[str, dict[str, Any]]:
    text = re.sub(r"\r\n?", "\n", decode_any(read_bytes(source, file), file, None, log or Log(), is_table=False))
    try:
        return text, tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        line = re.search(r"at line (\d+)", str(error))
        row = int(line[1]) if line else text.rstrip().count("\n") + 1
        raise refusal(f"is not valid TOML: {error}", file, row) from error


class TomlFile:
    def __init__(self, source: Source, file: str, log: Log) -> None:
        self.file, self.log = file, log
        text, self.values = parse_toml(source, file, log)
        self._lines = _lines_by_place(text)

    def problem(self, place: Place, message: str) -> Problem:
        """A key inside an inline table is placed on the line where the table starts."""
        line = next((self._lines[place[:n]] for n in range(len(place), 0, -1) if place[:n] in self._lines), None)
        key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")
        return Problem(message, self.file, line, key or None)

    def error(self, place: Place, message: str) -> None:
        self.log.errors.append(self.problem(place, message))

    def warn(self, place: Place, message: str) -> None:
        self.log.warnings.append(self.problem(place, message))

    def report(self, place: Place, problems: Iterable[Problem]) -> None:
        """Problems that applying the entry here has caused. One that has only a column names one of its keys."""
        for problem in problems:
            if problem.row:
                self.log.errors.append(problem)
            elif problem.file:
                self.error(place, str(problem))
            else:
                self.error((*place, *filter(None, [problem.column])), problem.message)

    def validated(self, model: type[M], values: Any, place: Place, also: Iterable[str] = ()) -> M | None:
        """`also` are keys that others read at this place, which a misspelt one may have meant."""
        try:
            return model.model_validate(values)
        except ValidationError as invalid:
            errors = invalid.errors()
        known = [*(info.alias or field for field, info in model.model_fields.items()), *also]
        reported: set[Place] = set()
        for error in errors:
            where = _within(values, error["loc"], keep_last=error["type"] == "missing")
            # A union fails once for each member, and a list that loses a bad item may seem empty.
            if not any(where == other[: len(where)] for other in reported):
                reported.add(where)
                self.error((*place, *where), _in_words(error, known if len(where) == 1 else []))
        return None


def _within(values: Any, location: Place, *, keep_last: bool) -> Place:
    """Leaves out the parts of pydantic's location that name a type and not a key."""
    place: list[str | int] = []
    for index, part in enumerate(location):
        items = dict(enumerate(values)) if isinstance(values, list) else values if isinstance(values, dict) else {}
        if part in items:
            values = items[part]
        elif not (keep_last and index == len(location) - 1):
            continue
        place.append(part)
    return tuple(place)


def _in_words(error: ErrorDetails, known: list[str]) -> str:
    if error["type"] == "missing":
        return "this required key is missing"
    if error["type"] == "extra_forbidden":
        advice = suggestion(str(error["loc"][-1]), known) or (f"; the keys are {', '.join(known)}" if known else "")
        return f"unknown key{advice}"
    fault = _WRONG_TYPES.get(error["type"]) or complaint(error)
    return fault if isinstance(error["input"], dict | list) else f"{error['input']!r} {fault}"


def _lines_by_place(text: str) -> dict[Place, int]:
    """The parser keeps no positions, so headers and keys are found again here."""
    lines: dict[Place, int] = {}
    latest: dict[Place, int] = {}  # each array of tables' last index
    table: Place = ()
    for number, line in enumerate(text.split("\n"), start=1):
        if (header := _HEADER.match(line)) and (parts := _key_parts(header[2])):
            table = ()
            for depth, part in enumerate(parts, start=1):
                table = (*table, part)
                lines.setdefault(table, number)
                if depth == len(parts) and header[1] == "[[":
                    latest[table] = latest.get(table, -1) + 1
                if table in latest:
                    table = (*table, latest[table])
            lines.setdefault(table, number)
        elif (key := _KEY.match(line)) and (parts := _key_parts(key[1])):
            lines.setdefault((*table, *parts), number)
    return lines


def _key_parts(dotted: str) -> list[str]:
    parts: list[str] = []
    with suppress(ValueError):
        nested: Any = tomllib.loads(f"{dotted} = 0")
        while isinstance(nested, dict):
            ((part, nested),) = nested.items()
            parts.append(part)
    return parts
