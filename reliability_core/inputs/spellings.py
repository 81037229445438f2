"""A name that refers to another may differ from it in letter case or spacing. It then takes the other's spelling."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from operator import attrgetter
from typing import TypeVar

from reliability_core.inputs.headings import loosely
from reliability_core.inputs.source import Log
from reliability_core.model.checks.names import AUXILIARY, COLUMN_USERS, DEFINITIONS, column_of, level_names, names_used
from reliability_core.model.draft import TABLES, Draft, Finding
from reliability_core.model.frozen import read_only, sorted_once
from reliability_core.model.rows import Row

# Gives a name's right spelling, which may be the same.
Speller = Callable[[str], str]
_Row = TypeVar("_Row", bound=Row)
_YEAR_IN_THOUSANDS = re.compile(r"^([12])[,.'\s]([0-9]{3})$")  # 2,019, from a sheet that formats every number so


def speller(names: Collection[str]) -> Speller:
    """A name is changed only if it is like exactly one of these."""
    alike: dict[str, list[str]] = {}
    for name in names:
        alike.setdefault(loosely(name), []).append(name)

    def spelt(name: str) -> str:
        if name in names:
            return name
        found = alike.get(loosely(name)) or alike.get(_YEAR_IN_THOUSANDS.sub(r"\1\2", name), [])
        return found[0] if len(found) == 1 else name

    return spelt


def commonest_spellings(names: Iterable[str], used: Collection[str] = ()) -> set[str]:
    """Of names that are alike, those that are `used` just as they are spelt, or else the commonest."""
    counts, alike = Counter(names), dict[str, list[str]]()
    for name in sorted(counts, key=lambda name: (-counts[name], name)):
        alike.setdefault(loosely(name), []).append(name)
    return {name for twins in alike.values() for name in [name for name in twins if name in used] or twins[:1]}


def with_one_spelling(rows: dict[int, _Row], field: str, file: str, log: Log) -> dict[int, _Row]:
    """For a table that stands alone, with its rows by number."""
    spelt = speller(commonest_spellings(filter(None, map(attrgetter(field), rows.values()))))
    changed = {}
    for number, row in rows.items():
        if (name := getattr(row, field)) and spelt(name) != name:
            changed[number] = row.model_copy(update={field: spelt(name)})
            log.warn(f"{name!r} is read as {spelt(name)!r}", file, number, type(row).model_fields[field].alias or field)
    return rows | changed


def respelt(draft: Draft) -> tuple[Draft, list[Finding]]:
    """The draft with one spelling for each name, and a finding for the first change in each column."""
    spelling = _Spelling(draft)
    spelling.merge("zones", "area", {draft.settings.study_area})
    for _, table, field, users in AUXILIARY:
        spelling.merge(table, field, names_used(draft, users))
    for table, field, names in _references(spelling):
        spelling.change(table, field, names)
    spelling.change_settings()
    return spelling.draft, spelling.findings


def _references(spelling: "_Spelling") -> Iterator[tuple[str, str, set[str]]]:
    draft = spelling.draft
    for definition in DEFINITIONS:
        names = spelling.names(definition.table, definition.field)
        yield from ((table, field, names) for table, field in definition.users)
    yield "load_levels", "shape", spelling.names("loads", "name")
    yield "load_levels", "weather", spelling.names("profiles", "name") | spelling.names("weather", "name")
    yield "level_limits", "level", level_names(draft) or set()
    for folder, users in COLUMN_USERS.items():
        columns = {column for series in getattr(draft, folder) for column in series.columns}
        yield from ((table, field, columns) for table, field in users)
    yield "units", "unit_class", spelling.names("class_averages", "unit_class")


class _Spelling:
    def __init__(self, draft: Draft) -> None:
        self.draft, self.findings = draft, list[Finding]()

    def names(self, table: str, field: str) -> set[str]:
        return set(map(attrgetter(field), getattr(self.draft, table))) - {None, ""}

    def merge(self, table: str, field: str, used: set[str]) -> None:
        """A name that several rows define. Two whole definitions, whose rows would collide, stay apart."""
        before, count, rows = self.draft, len(self.findings), getattr(self.draft, table)
        self.change(table, field, commonest_spellings(filter(None, map(attrgetter(field), rows)), used))
        key = attrgetter(*TABLES[table].key)
        if len(set(map(key, getattr(self.draft, table)))) < len(set(map(key, rows))):
            self.draft, self.findings = before, self.findings[:count]

    def change(self, table: str, field: str, names: set[str]) -> None:
        if not (strangers := self.names(table, field) - names):
            return
        spelt, rows, changed = speller(names), list(getattr(self.draft, table)), []
        for index, row in enumerate(rows):
            # A class is only a label, unless the unit takes its rates from it.
            is_label = field == "unit_class" and row.outage_source == "own"
            if (name := getattr(row, field)) in strangers and spelt(name) != name and not is_label:
                rows[index] = row.model_copy(update={field: spelt(name)})
                changed.append((index, name))
        for index, name in changed[:1]:
            more = f" (the first of {len(changed):,} such rows)" * (len(changed) > 1)
            message = f"{name!r} is read as {spelt(name)!r}{more}"
            self.findings.append(Finding(table, index, column_of(table, field), message))
            self.draft = replace(self.draft, **{table: tuple(rows)})  # type: ignore[arg-type]

    def change_settings(self) -> None:
        settings, zones, count = self.draft.settings, speller(self.names("zones", "zone")), len(self.findings)

        def each(key: str, names: Collection[str], spelt: Speller) -> tuple[str, ...]:
            right = tuple(map(spelt, names))
            if len(set(right)) < len(right):  # a repeat, which the checks then name
                return tuple(names)
            for name in [name for name in names if name not in right][:1]:
                self.findings.append(Finding("settings", None, key, f"{name!r} is read as {spelt(name)!r}"))
            return sorted_once(right)

        keys = {
            "study_area": each("study_area", [settings.study_area], speller(self.names("zones", "area")))[0],
            "capacity_rich": settings.capacity_rich and each("capacity_rich", settings.capacity_rich, zones),
            "localities": read_only(
                {name: each(f"localities.{name}", members, zones) for name, members in settings.localities.items()}
            ),
        }
        if len(self.findings) > count:
            self.draft = replace(self.draft, settings=settings.model_copy(update=keys))
