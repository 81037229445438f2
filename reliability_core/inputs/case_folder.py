"""Which file of a case's folder holds what. No file that may be a table is passed over in silence."""

from pathlib import PurePosixPath

from reliability_core.inputs.case_parts import CaseParts
from reliability_core.inputs.case_sheets import add_sheets
from reliability_core.inputs.declarations import SETTINGS_FILE, WORKBOOK_SUFFIX, needs_newer_format
from reliability_core.inputs.headings import misspelling_of, normalised
from reliability_core.inputs.source import Log, Source, refusal
from reliability_core.inputs.table import SUFFIXES
from reliability_core.model.draft import SERIES_FOLDERS, TABLES
from reliability_core.model.frozen import one_spelling

_DOCUMENTS = (".md", ".rst", ".pdf", ".docx", ".html", ".png", ".py", ".ipynb")
_FORMATS = ", ".join(SUFFIXES)


def survey(place: Source, log: Log, case_format: int) -> CaseParts:
    """Raises InputError if this is no case's folder or workbook at all."""
    case, is_workbook = CaseParts(case_format), place.name.lower().endswith(WORKBOOK_SUFFIX)
    try:
        if place.is_dir():
            _survey(case, place, log)
            lack = f"no {SETTINGS_FILE} and no tables"
        elif not place.is_file():
            raise refusal("no such file" if is_workbook else "no such folder", str(place))
        elif is_workbook:
            add_sheets(case, place, log)
            lack = "no sheet named case, zones or units"
        else:
            raise refusal(f"is a file; give the case's folder, or its workbook as {WORKBOOK_SUFFIX}", str(place))
    except OSError as error:
        raise refusal(f"cannot be read: {error}", str(place)) from error
    if case.settings is None and not case.tables and not case.unread:
        raise refusal(f"is not a case: it has {lack}", str(place))
    for table, kind in TABLES.items():
        if kind.required and table not in case.tables and table not in case.unread:
            forms = "" if case.workbook else f"; it may be any of {_FORMATS}"
            log.error(f"this required table is missing{forms}", case.place_for(table))
            case.unread.add(table)
    return case


def _entries(folder: Source) -> list[Source]:
    """Without hidden files, and those that Excel and Windows leave behind."""
    entries = [entry for entry in folder.iterdir() if not entry.name.startswith((".", "~$", "__"))]
    return sorted((e for e in entries if e.name.lower() not in ("thumbs.db", "desktop.ini")), key=lambda e: e.name)


def _survey(case: CaseParts, folder: Source, log: Log) -> None:
    strays, present, known = [], set(), case.known_tables
    for entry in _entries(folder):
        path = PurePosixPath(entry.name.lower())
        if path.name == SETTINGS_FILE:
            case.settings = entry, SETTINGS_FILE
        elif path.name in SERIES_FOLDERS and entry.is_dir():
            present.add(path.name)
            _add_series(case, path.name, entry, log)
        elif (table := normalised(path.stem)) in known and path.suffix in SUFFIXES and not entry.is_dir():
            present.add(table)
            case.add(table, entry, entry.name, log)
        elif path.suffix not in _DOCUMENTS:
            strays.append(entry)
    # Beside tables in files of their own, a workbook is more likely their source than a part of the case.
    workbooks = [entry for entry in strays if _may_hold_the_tables(entry, known)]
    if present.isdisjoint(known) and len(workbooks) == 1:
        strays.remove(workbooks[0])
        add_sheets(case, workbooks[0], log)
        present |= case.present
    for entry in strays:
        _report_stray(case, entry, {*known, *SERIES_FOLDERS} - present, log)


def _may_hold_the_tables(entry: Source, known: list[str]) -> bool:
    path = PurePosixPath(entry.name.lower())
    return path.suffix == WORKBOOK_SUFFIX and not misspelling_of(path.stem, {*known, *SERIES_FOLDERS})


def _report_stray(case: CaseParts, entry: Source, absent: set[str], log: Log) -> None:
    """A file that looks like a table that the case lacks is an error. Any other table is only not read."""
    stem = normalised(entry.name.split(".")[0])
    suffix = PurePosixPath(entry.name).suffix.lower()
    copied = next((table for table in sorted(absent) if stem.startswith(f"{table}_")), None)
    meant = misspelling_of(stem, {*case.known_tables, *SERIES_FOLDERS})
    if normalised(PurePosixPath(entry.name).stem) in TABLES.keys() - case.known_tables and suffix in SUFFIXES:
        log.warn(needs_newer_format("table"), entry.name)
    elif meant in absent or (copied and suffix in SUFFIXES):
        meant = meant if meant in absent else copied
        suffix = suffix if suffix in SUFFIXES else ".csv"
        right = f"{meant}/NAME{suffix}" if meant in SERIES_FOLDERS else f"{meant}{suffix}"
        log.error(f"is not a name that a case uses; did you mean {right!r}?", entry.name)
        case.unread.add(str(meant))
    elif case.settings is None and (suffix == ".toml" or stem == "case"):
        log.error(f"is not a name that a case uses; did you mean {SETTINGS_FILE!r}?", entry.name)
    elif suffix in SUFFIXES or meant:
        log.warn(f"is not read; a case's tables are {', '.join([*case.known_tables, *SERIES_FOLDERS])}", entry.name)


def _add_series(case: CaseParts, kind: str, folder: Source, log: Log) -> None:
    for entry in _entries(folder):
        path, file = PurePosixPath(entry.name), f"{folder.name}/{entry.name}"
        if entry.is_dir():
            log.warn("is a folder, so nothing in it is read", file)
        elif path.suffix.lower() in SUFFIXES:
            case.add(f"{kind}/{one_spelling(path.stem.strip())}", entry, file, log)
        elif path.suffix.lower() not in _DOCUMENTS and path.stem.lower() not in ("readme", "notes", "license"):
            log.error(f"every file here is a series, so its name must end in one of {_FORMATS}", file)
            case.unread.add(kind)
