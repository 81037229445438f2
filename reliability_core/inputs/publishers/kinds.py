"""The kinds of `tan45 import`. Each is a function from files and options to an `Import`, loaded on use."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from importlib import import_module
from pathlib import Path

from reliability_core.inputs.publishers.result import GapError, Import, Options, write_import
from reliability_core.inputs.source import Source, as_source, reading_of
from reliability_core.model.problems import InputError, Problem, suggestion


@dataclass(frozen=True)
class Kind:
    reader: str  # module.function, in this package
    options: tuple[str, ...] = ()


_YEARS = range(1901, 2200)
_OF_SERIES = ("hour", "clock", "timezone", "fill_gaps")
_GAPS = ("fill_gaps", "keep_gaps")
KINDS = {
    "nyiso": Kind("nyiso_case.import_case", ("fill_gaps", "class_rates", "peak_mw", "take_from", "take")),
    "gold-book": Kind("gold_book.import_tables", ("class_rates", "case", "year")),
    "nyiso-load": Kind("nyiso_load.import_load", _GAPS),
    "eia-930": Kind("eia930.import_load", (*_GAPS, "zone", "timezone")),
    "ieso": Kind("ieso.import_load", (*_GAPS, "zone", "by_zone")),
    "eei": Kind("eei.import_load", (*_GAPS, "zone", "timezone", "clock", "year")),
    "ercot": Kind("ercot_case.import_case", ("fill_gaps",)),
    "ercot-load": Kind("ercot.import_load", (*_GAPS, "by_zone")),
    "ercot-wind": Kind("ercot.import_wind", ("fill_gaps",)),
    "pras": Kind("pras.import_case", ("year",)),
    "rts-gmlc": Kind("rts_gmlc.import_case"),
}


def import_files(kind: str, files: Sequence[str | Source], out: str | Path, options: Options | None = None) -> Import:
    """Reads a publisher's files and writes them to `out`. It overwrites nothing, and writes nothing if it fails."""
    options = options or Options()
    if kind not in KINDS:
        raise InputError(f"{kind!r} is not a kind of import ({', '.join(KINDS)}){suggestion(kind, KINDS)}")
    if not files:
        raise InputError("give at least one file to import")
    for option in fields(options):
        if option.name not in KINDS[kind].options and getattr(options, option.name) != option.default:
            raise InputError(f"--{option.name.replace('_', '-')} is not an option of {kind}")
    if options.fill_gaps and options.keep_gaps:
        raise InputError("give --fill-gaps or --keep-gaps, not both")
    if options.year is not None and options.year not in _YEARS:
        raise InputError(f"--year is from {_YEARS[0]} to {_YEARS[-1]}, not {options.year}")
    if any(reading_of(file).model_dump(exclude_defaults=True).keys() & _OF_SERIES for file in files):
        raise InputError(f"each kind knows its files' time, so --reading takes none of {', '.join(_OF_SERIES)}")
    module, function = KINDS[kind].reader.split(".")
    reader = getattr(import_module(f"{__package__}.{module}"), function)
    try:
        result: Import = reader([as_source(file) for file in files], options)
    except GapError as error:
        advice = [Problem("--keep-gaps writes the table with its gaps blank")] * ("keep_gaps" in KINDS[kind].options)
        raise InputError([*error.problems, *advice]) from error
    result.files = [str(path) for path in write_import(result.texts, Path(out).expanduser())]
    return result
