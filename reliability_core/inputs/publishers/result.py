"""What every import is given, what it gives back, and how that is written."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from reliability_core.inputs.case_writer import check_file_names
from reliability_core.inputs.source import Source, refusal
from reliability_core.model.case import Case
from reliability_core.model.problems import InputError

Cell = str | int | float


@dataclass(frozen=True)
class Options:
    fill_gaps: bool = False
    by_zone: bool = False
    year: int | None = None
    keep_gaps: bool = False
    zone: tuple[str, ...] = ()
    timezone: str | None = None
    clock: str | None = None
    peak_mw: float | None = None
    class_rates: str | Source | None = None
    case: str | Source | None = None
    take_from: str | Source | Case | None = None
    take: tuple[str, ...] = ()  # which parts of it. By default, all


class GapError(InputError):
    """Hours are missing."""


@dataclass
class Import:
    """`totals` are tables by name. `warnings` are doubts about the publisher's own figures, which are kept."""

    texts: dict[str, str] = field(default_factory=dict, repr=False)  # each file to write, by its path in the folder
    files: list[str] = field(default_factory=list)  # where they were written
    read: list[str] = field(default_factory=list)
    totals: dict[str, list[dict[str, Cell]]] = field(default_factory=dict)
    dropped: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    taken: list[str] = field(default_factory=list)  # from another case
    left: list[str] = field(default_factory=list)  # in that case

    def add_total(self, table: str, /, **cells: Cell) -> None:
        self.totals.setdefault(table, []).append(cells)


def write_import(texts: Mapping[str, str], out: Path) -> list[Path]:
    """All the files or none. `out` is a new or empty folder, or for one file its new name."""
    check_file_names(texts)
    made: list[Path] = []
    try:
        targets = _targets(texts, out)
        for path, text in targets.items():
            for folder in reversed(path.parents):
                if not folder.exists():
                    folder.mkdir()
                    made.append(folder)
            with path.open("x", encoding="utf-8", newline="") as stream:
                made.append(path)
                stream.write(text)
    except BaseException as error:
        for path in reversed(made):
            with suppress(OSError):
                path.rmdir() if path.is_dir() else path.unlink()
        if isinstance(error, OSError):
            raise refusal(f"cannot be written: {error.strerror}", str(error.filename or out)) from error
        raise
    return list(targets)


def _targets(texts: Mapping[str, str], out: Path) -> dict[Path, str]:
    if out.is_dir() and any(out.iterdir()):
        raise refusal("is not an empty folder; choose a new one, so that nothing is overwritten", str(out))
    if out.exists() and not out.is_dir():
        raise refusal("exists already; choose a new name, so that nothing is overwritten", str(out))
    if out.is_dir() or out.suffix.lower() not in (".csv", ".xlsx", ".parquet", ".toml"):
        return {out / file: text for file, text in texts.items()}
    if len(texts) > 1:
        raise refusal(f"names one file, but this import writes {len(texts)}; give a folder", str(out))
    if out.suffix.lower() != (suffix := Path(next(iter(texts))).suffix):
        raise refusal(f"is written as {suffix[1:].upper()}, so its name must end in {suffix}", str(out))
    return {out: next(iter(texts.values()))}
