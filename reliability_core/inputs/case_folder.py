"""Which file of a case's folder holds what. No file that may be a table is passed over in silence."""

from dataclasses import dataclass, field
from pathlib import PurePosixPath

from reliability_core.inputs.declarations import SETTINGS_FILE
from reliability_core.inputs.headings import misspelling_of, normalised
from reliability_core.inputs.source import Log, Source, refusal
from reliability_core.inputs.table import SUFFIXES
from reliability_core.model.draft import SERIES_FOLDERS, TABLES
from reliability_core.model.frozen import one_spelling

_DOCUMENTS = (".md", ".rst", ".pdf", ".docx", ".html", ".png", ".py", ".ipynb")
_FORMATS = ", ".join(SUFFIXES)


@dataclass
class CaseFolder:
    """`tables` holds each table's file, and its path in the case, by the name that a `Finding` uses."""

    settings: Source | None = None
    tables: dict[str, tuple[Source, str]] = field(default_factory=dict)
    unread: set[str] = field(default_factory=set)

    def add(self, table: str, source: Source, file: str, log: Log) -> None:
        if table in self.tables:
            log.error(f"holds the same table as {self.tables[table][1]}; keep only one of them", file)
        else:
            self.tables[table] = source, file


def survey(folder: Source, log: Log) -> CaseFolder:
    """Raises InputError if this is no case's folder at all."""
    try:
        if not folder.is_dir():
            found = "is a file; give the case's folder" if folder.is_file() else "no such folder"
            raise refusal(found, str(folder))
        case = _survey(folder, log)
    except OSError as error:
        raise refusal(f"cannot be read: {error}", str(folder)) from error
    if case.settings is None and not case.tables and not case.unread:
        raise refusal(f"is not a case: it has no {SETTINGS_FILE} and no tables", str(folder))
    for table, kind in TABLES.items():
        if kind.required and table not in case.tables and table not in case.unread:
            log.error(f"this required table is missing; it may be any of {_FORMATS}", f"{table}.csv")
            case.unread.add(table)
    return case


def _entries(folder: Source) -> list[Source]:
    """Without hidden files, and those that Excel and Windows leave behind."""
    entries = [entry for entry in folder.iterdir() if not entry.name.startswith((".", "~$", "__"))]
    return sorted((e for e in entries if e.name.lower() not in ("thumbs.db", "desktop.ini")), key=lambda e: e.name)


def _survey(folder: Source, log: Log) -> CaseFolder:
    case, strays = CaseFolder(), []
    present = set()
    for entry in _entries(folder):
        path = PurePosixPath(entry.name.lower())
        if path.name == SETTINGS_FILE:
            case.settings = entry
        elif path.name in SERIES_FOLDERS and entry.is_dir():
            present.add(path.name)
            _add_series(case, path.name, entry, log)
        elif (table := normalised(path.stem)) in TABLES and path.suffix in SUFFIXES and not entry.is_dir():
            present.add(table)
            case.add(table, entry, entry.name, log)
        elif path.suffix not in _DOCUMENTS:
            strays.append(entry)
    for entry in strays:
        _report_stray(case, entry, {*TABLES, *SERIES_FOLDERS} - present, log)
    return case


def _report_stray(case: CaseFolder, entry: Source, absent: set[str], log: Log) -> None:
    """A file that looks like a table that the case lacks is an error. Any other table is only not read."""
    stem = normalised(entry.name.split(".")[0])
    suffix = PurePosixPath(entry.name).suffix.lower()
    copied = next((table for table in sorted(absent) if stem.startswith(f"{table}_")), None)
    meant = misspelling_of(stem, {*TABLES, *SERIES_FOLDERS})
    if meant in absent or (copied and suffix in SUFFIXES):
        meant = meant if meant in absent else copied
        suffix = suffix if suffix in SUFFIXES else ".csv"
        right = f"{meant}/NAME{suffix}" if meant in SERIES_FOLDERS else f"{meant}{suffix}"
        log.error(f"is not a name that a case uses; did you mean {right!r}?", entry.name)
        case.unread.add(str(meant))
    elif case.settings is None and (suffix == ".toml" or stem == "case"):
        log.error(f"is not a name that a case uses; did you mean {SETTINGS_FILE!r}?", entry.name)
    elif suffix in SUFFIXES or meant:
        log.warn(f"is not read; a case's tables are {', '.join([*TABLES, *SERIES_FOLDERS])}", entry.name)


def _add_series(case: CaseFolder, kind: str, folder: Source, log: Log) -> None:
    for entry in _entries(folder):
        path, file = PurePosixPath(entry.name), f"{folder.name}/{entry.name}"
        if entry.is_dir():
            log.warn("is a folder, so nothing in it is read", file)
        elif path.suffix.lower() in SUFFIXES:
            case.add(f"{kind}/{one_spelling(path.stem.strip())}", entry, file, log)
        elif path.suffix.lower() not in _DOCUMENTS and path.stem.lower() not in ("readme", "notes", "license"):
            log.error(f"every file here is a series, so its name must end in one of {_FORMATS}", file)
            case.unread.add(kind)
