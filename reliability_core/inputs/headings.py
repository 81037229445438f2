"""Finding the declared columns among a table's headings."""

import re
from collections.abc import Collection, Iterable

from reliability_core.inputs.cells import Table
from reliability_core.inputs.source import Log
from reliability_core.model.problems import closest

_UNIT_SUFFIX = re.compile(r"_([mkg]wh?|h|hr|hrs|hours|pu|%|pct|percent)$")


def normalised(heading: str) -> str:
    """`Summer (MW)` and `summer_mw` are one heading."""
    return re.sub(r"[\s()\[\]_-]+", "_", heading.casefold()).strip("_")


def misspelling_of(name: str, known: Iterable[str]) -> str | None:
    """The known name that this one is too like to be anything else: a slip of the keys, or another unit."""
    by_stem = {_UNIT_SUFFIX.sub("", item): item for item in known}
    stem = closest(_UNIT_SUFFIX.sub("", normalised(name)), by_stem, cutoff=0.75)
    return by_stem[stem] if stem else closest(normalised(name), by_stem.values(), cutoff=0.8)


def loosely(name: str) -> str:
    """Without letter case and spare spaces. pandas writes the zone 1 as 1.0 in a column that has a blank."""
    name = " ".join(name.casefold().split())
    return name[:-2] if name.endswith(".0") and name[:-2].isdigit() else name


def same_name(heading: str, names: Collection[str]) -> str:
    """The zone or profile that a heading names, if it differs from just one of them only in letter case or spacing."""
    if heading in names:
        return heading
    matches = [name for name in names if loosely(name) == loosely(heading)]
    return matches[0] if len(matches) == 1 else heading


def match_headings(
    table: Table, declared: Collection[str], required: Collection[str], log: Log, names: Collection[str] = ()
) -> tuple[dict[str, str], list[str]] | None:
    """The heading of each declared column, and the other headings. None if the first row is no header at all.

    A misspelt heading is an error, yet is matched, so that its cells are checked and not reported as missing too.
    `names` are the zones or profiles that may be headings as well.
    """
    found: dict[str, str] = {}
    others = []
    for heading in table.columns:
        if (column := normalised(heading)) not in declared:
            others.append(heading)
        elif found.setdefault(column, heading) != heading:
            log.error(f"duplicate column: the same as {found[column]!r}", table.file, table.header_row, heading)
    for heading in [heading for heading in others if same_name(heading, names) not in names]:
        if meant := misspelling_of(heading, set(declared) - set(found)):
            log.error(f"unknown column; did you mean {meant!r}?", table.file, table.header_row, heading)
            found[meant] = heading
            others.remove(heading)
    missing = [column for column in required if column not in found]
    if not found:
        seen = ", ".join(repr(heading[:40]) for heading in list(table.columns)[:4])
        message = f"is missing: no row names the columns ({', '.join(missing)}, ...); this one holds {seen}"
        log.error(message, table.file, table.header_row, missing[0])
        return None
    for column in missing:
        log.error("this required column is missing", table.file, table.header_row, column)
    return found, others
