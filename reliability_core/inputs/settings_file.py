"""case.toml, and the checks that its keys pass wherever they were written."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from pydantic import ValidationError

from reliability_core.inputs.declarations import FORMAT, SETTINGS_FILE, columns_of, complaint
from reliability_core.inputs.reading_keys import READING, Readings, readings_of
from reliability_core.inputs.source import Log, Source, refusal
from reliability_core.inputs.toml_file import parse_toml
from reliability_core.model.formats import added_fields
from reliability_core.model.problems import InputError, closest
from reliability_core.model.rows import Settings

_KEYS = ("format", *Settings.model_fields, READING)
_FORMATS = range(1, FORMAT + 1)
# A key's file and row.
PlaceOf = Callable[[str], tuple[str, int | None]]


@dataclass(frozen=True)
class SettingsFile:
    """The settings, with stand-ins or defaults for the keys in `unread`. `place_of` takes a key, or `table.key`."""

    settings: Settings
    unread: frozenset[str]
    place_of: PlaceOf
    readings: Readings = field(default_factory=Readings)
    format: int = FORMAT  # the newest, if the case's own is unreadable


def read_settings(source: Source | None, log: Log) -> SettingsFile:
    try:
        text, values = _parse(source, log)
    except InputError as error:
        log.errors += error.problems
        return unread_settings(SETTINGS_FILE)
    return checked_settings(values, lambda key: (SETTINGS_FILE, _line_of(text, key)), log)


def unread_settings(file: str) -> SettingsFile:
    return SettingsFile(_with_stand_ins({}), frozenset(_KEYS), lambda key: (file, None))


def checked_settings(values: dict[str, Any], place_of: PlaceOf, log: Log) -> SettingsFile:
    """Raises InputError only for a newer format, whose tables would be misjudged by this one's rules."""
    if type(version := values.get("format")) is int and version > FORMAT:
        message = f"the case has format {version}, but this version of Tan45 reads up to {FORMAT}; upgrade Tan45"
        raise refusal(message, *place_of("format"), "format")

    is_stated = version in _FORMATS and not isinstance(version, bool)
    case_format = int(values["format"]) if is_stated else FORMAT
    mistakes = _take_unknown_keys(values, case_format)
    readings = readings_of(
        values.pop(READING, {}), lambda path, fault: mistakes.append((".".join((READING, *path)), fault))
    )
    if "format" not in values:
        mistakes.append(("format", f"this required key is missing; put format = {FORMAT} on the first line"))
    elif (version := values.pop("format")) not in _FORMATS or isinstance(version, bool):
        mistakes.append(("format", f"should be the number {' or '.join(map(str, _FORMATS))}, not {version!r}"))
    settings, invalid = _validate({key: _prepared(key, value) for key, value in values.items()})
    for key, message in mistakes + invalid:
        log.error(message, *place_of(key), key)
    return SettingsFile(settings, frozenset(key for key, _ in invalid), place_of, readings, case_format)


def _parse(source: Source | None, log: Log) -> tuple[str, dict[str, Any]]:
    if source is None:
        raise refusal("this required file is missing", SETTINGS_FILE)
    return parse_toml(source, SETTINGS_FILE, log)


def _line_of(text: str, key: str) -> int | None:
    """The line that sets a key, or `table.key`. The TOML parser keeps no positions."""
    position = None
    for part in key.split(".", 1 + key.startswith(READING)):
        pattern = re.compile(
            rf"""^[ \t]*\[?[ \t]*(?:{READING}\.)?["']?{re.escape(part)}["']?[ \t]*[=\].]""", re.MULTILINE
        )
        if match := pattern.search(text, position or 0):
            position = match.start()
    return None if position is None else text.count("\n", 0, position) + 1


def _take_unknown_keys(values: dict[str, Any], case_format: int) -> list[tuple[str, str]]:
    """Moves a misspelt or misplaced key's value to where it was meant, so that it is not reported as missing too."""
    newer = added_fields(Settings) if case_format == 1 else {}
    mistakes, keys = [], [key for key in _KEYS if key not in newer]
    for table in ("localities", READING):
        if isinstance(inner := values.get(table), dict):
            for key in [key for key in inner if key in keys and key != READING]:
                mistakes.append((f"{table}.{key}", f"this key must stand above the line [{table}]"))
                values.setdefault(key, inner.pop(key))
    for key in [key for key in values if key in newer]:
        del values[key]
        mistakes.append((key, "this key needs format = 2, and the case is in format 1"))
    for key in [key for key in values if key not in keys]:
        value, meant = values.pop(key), closest(key, _KEYS)
        advice = f"did you mean {meant!r}?" if meant else f"the keys are {', '.join(keys)}"
        mistakes.append((key, f"unknown key; {advice}"))
        if meant and (meant in ("format", READING) or columns_of(Settings)[meant].required):
            values.setdefault(meant, value)
    return mistakes


def _prepared(key: str, value: Any) -> Any:
    """A zone named 1 needs no quotation marks, and true must not pass for the number 1."""
    if isinstance(value, list):
        return [_prepared(key, item) for item in value]
    if isinstance(value, dict):
        return {name: _prepared(key, item) for name, item in value.items()}
    if isinstance(value, bool):
        return value if columns_of(Settings)[key].kind == "flag" else str(value).lower()
    return str(value) if isinstance(value, int) and columns_of(Settings)[key].kind == "name" else value


def _validate(values: dict[str, Any]) -> tuple[Settings, list[tuple[str, str]]]:
    try:
        return Settings.model_validate(values), []
    except ValidationError as invalid:
        errors = invalid.errors()
    mistakes = []
    for error in errors:
        path = [str(part) for part in error["loc"][:2] if isinstance(part, str)]
        missing = error["type"] == "missing"
        message = "this required key is missing" if missing else f"{error['input']!r} {complaint(error)}"
        mistakes.append((".".join(path), message))
        # One bad locality leaves the others to be checked.
        (values.get(path[0], {}) if len(path) > 1 else values).pop(path[-1], None)
    return _with_stand_ins(values), mistakes


def _with_stand_ins(valid: dict[str, Any]) -> Settings:
    fillers = {"name": "?", "study_area": "?", "year": 2001}
    stand_ins = {key: columns_of(Settings)[key].stand_in for key in fillers if key not in valid}
    return Settings.model_validate(fillers | valid).model_copy(update=stand_ins)
