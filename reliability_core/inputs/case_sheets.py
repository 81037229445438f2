"""Which sheet of a case's workbook holds what. No sheet that has cells is passed over in silence."""

import re
from functools import partial

from reliability_core.inputs.case_parts import CaseParts
from reliability_core.inputs.declarations import UNFIT_FILE_NAME, needs_newer_format
from reliability_core.inputs.headings import misspelling_of, normalised
from reliability_core.inputs.source import Log, Source, read_bytes
from reliability_core.inputs.table import Sheet
from reliability_core.model.draft import SERIES_FOLDERS, TABLES
from reliability_core.model.frozen import one_spelling

_SETTINGS = ("case", "settings", "case.toml")
_LOCALITIES = "localities"
_UNNAMED_SERIES = "base"
# Excel forbids a slash in a sheet's name. These are what people type instead, with the dashes of autocorrection.
_SEPARATORS = r"[\s_.,;|>\-\u2013\u2014\u2215\uff0f]*"
_WORD_AND_NAME = re.compile(rf"([a-zA-Z]+){_SEPARATORS}(?:\(([^()]*)\)|(.*))", re.DOTALL)


def _word_and_name(sheet: str) -> tuple[str, str]:
    match = _WORD_AND_NAME.fullmatch(one_spelling(sheet).strip())
    return (match[1].lower(), (match[2] or match[3] or "").strip()) if match else ("", "")


def series_of(sheet: str) -> tuple[str, str] | None:
    """`loads 2019`, `Loads_2019` and `loads (2019)` are all the load shape 2019."""
    word, name = _word_and_name(sheet)
    return (word, name or _UNNAMED_SERIES) if word in SERIES_FOLDERS else None


def add_sheets(case: CaseParts, source: Source, log: Log) -> None:
    """Raises InputError if the file is no workbook."""
    from reliability_core.inputs.workbook import Workbook  # so that a case in CSV does not pay for loading it

    book, strays = Workbook(read_bytes(source, source.name), source.name), {}
    case.workbook = source.name
    for name in book.sheets:
        table, file = normalised(name).removesuffix(".csv"), case.place_for(name)
        sheet = Sheet(partial(book.grid, name))
        if table in _SETTINGS:
            if case.settings:
                log.error(f"holds the settings, as {case.settings[1]} does; keep only one of them", file)
            case.settings = case.settings or (sheet, file)
        elif series := series_of(name):
            _add_series(case, *series, sheet, file, log)
        elif table in TABLES.keys() - case.known_tables:
            if book.first_row(name):
                log.warn(needs_newer_format("table"), file)
            continue
        elif table not in (*TABLES, _LOCALITIES):
            strays[name] = book.first_row(name)
            continue
        elif not book.first_row(name) and not (table in TABLES and TABLES[table].required):
            log.warn("is empty, so the case has no such table", file)
            continue
        elif table == _LOCALITIES:
            if case.localities:
                log.error(f"holds the same table as {case.localities[1]}; keep only one of them", file)
            case.localities = sheet, file
        else:
            case.add(table, sheet, file, log)
        if name in book.hidden:
            log.warn("is hidden, but is read like any other sheet; delete it to leave it out", file)
    for name, first_row in strays.items():
        if first_row:
            _report_stray(case, name, "time" in map(normalised, first_row), log)


def _add_series(case: CaseParts, kind: str, name: str, sheet: Sheet, file: str, log: Log) -> None:
    if UNFIT_FILE_NAME.search(name):
        log.error(f"{name!r} cannot be a file's name, which it becomes when the case is written out", file)
    elif re.search(r" \([0-9]\)$", name):
        log.warn(f"is named like a copy of a sheet, but is read as one more of the {kind}", file)
    case.add(f"{kind}/{name}", sheet, file, log)


def _report_stray(case: CaseParts, sheet: str, is_hourly: bool, log: Log) -> None:
    """A sheet that looks like a part that the case lacks, or like one more series, is an error."""
    stem, (word, name) = normalised(sheet), _word_and_name(sheet)
    absent = set(case.known_tables) - case.present
    absent |= {*(() if case.settings else _SETTINGS[:2]), *(() if case.localities else [_LOCALITIES])}
    meant = misspelling_of(stem, {*case.known_tables, *_SETTINGS[:2], _LOCALITIES})
    meant = meant or next((table for table in sorted(absent) if stem.startswith(f"{table}_")), None)
    kind = misspelling_of(word, SERIES_FOLDERS)
    if not kind and is_hourly:  # as in `2019 loads`
        words = stem.split("_")
        kind = next(filter(None, (misspelling_of(part, SERIES_FOLDERS) for part in words)), None)
        name = " ".join(part for part in words if not misspelling_of(part, SERIES_FOLDERS))
    if meant in absent and not is_hourly:
        right = meant
        case.unread.add("case" if meant in _SETTINGS else meant)
    elif kind and (is_hourly or (not name and kind not in case.present)):
        right = f"{kind} {name}".strip()
        case.unread.add(kind)
    else:
        known = ", ".join(["case", _LOCALITIES, *case.known_tables, *(f"{kind} NAME" for kind in SERIES_FOLDERS)])
        log.warn(f"is not read; a case's sheets are {known}", case.place_for(sheet))
        return
    log.error(f"is not a name that a case uses; did you mean {right!r}?", case.place_for(sheet))
