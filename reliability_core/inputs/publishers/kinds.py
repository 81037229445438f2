"""The kinds of `tan45 import`. Each is a function from files and options to an `Import`, loaded on use."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from importlib import import_module
from pathlib import Path

from reliability_core.inputs.publishers.result import Import, Options, write_import
from reliability_core.inputs.source import Source, as_source
from reliability_core.model.problems import InputError, suggestion


@dataclass(frozen=True)
class Kind:
    reader: str  # module.function, in this package
    options: tuple[str, ...] = ()


KINDS = {
    "ercot": Kind("ercot_case.import_case", ("fill_gaps",)),
    "ercot-load": Kind("ercot.import_load", ("fill_gaps", "by_zone")),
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
    module, function = KINDS[kind].reader.split(".")
    reader = getattr(import_module(f"{__package__}.{module}"), function)
    result: Import = reader([as_source(file) for file in files], options)
    result.files = [str(path) for path in write_import(result.texts, Path(out).expanduser())]
    return result
