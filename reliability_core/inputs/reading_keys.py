"""The `[reading]` table of a case or a study, and the `--reading` option."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pydantic import ValidationError

from reliability_core.inputs.conventions import Reading
from reliability_core.inputs.declarations import complaint
from reliability_core.inputs.source import FileInMemory, Source, read_bytes
from reliability_core.inputs.table import SUFFIXES
from reliability_core.model.problems import InputError, Problem, suggestion

READING = "reading"
# Takes a key's path below `reading`, and what is wrong with it.
Report = Callable[[tuple[str, ...], str], object]


@dataclass(frozen=True)
class Readings:
    """The keys for all tables, and those for the tables of one name or one folder."""

    common: Mapping[str, Any] = field(default_factory=dict)
    own: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    def of(self, table: str) -> Reading:
        keys = dict(self.common)
        for name in sorted(self.own, key=lambda name: len(_bare(name))):  # the closer name wins
            if _covers(name, table):
                keys |= self.own[name]
        return Reading(**keys)

    def described(self, source: Source, table: str) -> FileInMemory:
        """The file, carrying what is said of it."""
        data = read_bytes(source, str(source)) if source.is_file() else None
        return FileInMemory(str(source), data, self.of(table))

    def check_names(self, tables: Collection[str], report: Report) -> None:
        for name in self.own:
            if not any(_covers(name, table) for table in tables):
                report((name,), f"names no table that is read{suggestion(name, tables)}")


def _bare(name: str) -> str:
    name = name.casefold().replace("\\", "/").strip("/")
    return name.rpartition(".")[0] if name.endswith(SUFFIXES) else name


def _covers(name: str, table: str) -> bool:
    name, table = _bare(name), _bare(table)
    return f"/{table}".endswith(f"/{name}") or table.startswith(f"{name}/")


def readings_of(values: Any, report: Report) -> Readings:
    """From TOML's values. A key with a mistake is reported and left out."""
    if not isinstance(values, dict):
        report((), "should be a table of keys and values")
        return Readings()
    own = {name: _valid(keys, (name,), report) for name, keys in values.items() if isinstance(keys, dict)}
    return Readings(_valid({key: value for key, value in values.items() if key not in own}, (), report), own)


def _valid(keys: dict[str, Any], place: tuple[str, ...], report: Report) -> dict[str, Any]:
    valid = {}
    for key, given in keys.items():
        if key not in (known := Reading.model_fields):
            report((*place, key), f"unknown key{suggestion(key, known) or '; the keys are ' + ', '.join(known)}")
            continue
        value = given.lower() if isinstance(given, str) and key != "timezone" else given
        try:
            valid[key] = getattr(Reading(**{key: value}), key)
        except ValidationError as invalid:
            report((*place, key), f"{given!r} {complaint(invalid.errors()[0])}")
    return valid


def put_key(values: dict[str, Any], path: str, value: str) -> None:
    """`path` is KEY or TABLE.KEY."""
    table, _, key = (part.strip() for part in path.rpartition("."))
    if table and not isinstance(values.get(table), dict):
        values[table] = {}
    (values[table] if table else values)[key] = value


def readings_from_options(options: Sequence[str] | None, files: Collection[str]) -> Readings:
    """Each option is KEY=VALUE or FILE.KEY=VALUE. Raises InputError."""
    values: dict[str, Any] = {}
    problems = []

    def report(place: tuple[str, ...], message: str) -> None:
        problems.append(Problem(f"--reading {'.'.join(place)}: {message}"))

    for option in options or ():
        path, equals, value = option.partition("=")
        if equals:
            put_key(values, path, value.strip().strip("\"'"))
        else:
            report((option,), "should be KEY=VALUE, such as decimal=comma")
    readings = readings_of(values, report)
    readings.check_names(files, report)
    if problems:
        raise InputError(problems)
    return readings
