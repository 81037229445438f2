"""A Case as a folder of files to edit, or as one workbook."""

import csv
import io
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from reliability_core.inputs.case_sheets import series_of
from reliability_core.inputs.declarations import SETTINGS_FILE, UNFIT_FILE_NAME, WORKBOOK_SUFFIX, columns_of
from reliability_core.inputs.settings_sheet import settings_rows
from reliability_core.inputs.source import refusal
from reliability_core.inputs.workbook_writer import write_new_workbook
from reliability_core.model.case import Case
from reliability_core.model.draft import SERIES_FOLDERS, TABLES
from reliability_core.model.problems import InputError
from reliability_core.model.rows import LoadLevel, OutageState, Row
from reliability_core.model.series import Period, Series


def write_case(case: Case, folder: Path) -> list[Path]:
    """Writes what reads back as an equal case: case.toml and CSV tables, in a folder that is new or empty.

    If the path ends in .xlsx, it is one new workbook instead.
    """
    if names_a_workbook(folder):
        write_new_workbook(_case_sheets(case), folder)
        return [folder]
    return write_new_folder(case_files(case), folder)


def names_a_workbook(path: Path) -> bool:
    return path.suffix.lower() == WORKBOOK_SUFFIX and not os.path.isdir(path)


def _case_sheets(case: Case) -> dict[str, list[list[Any]]]:
    sheets = {"case": settings_rows(case.settings, case.format)}
    for table, kind in TABLES.items():
        if (rows := getattr(case, table)) or kind.required:
            sheets[table] = _records_grid(kind.row_type, rows)
    times = case.period.times().astype("datetime64[s]").tolist()
    for folder in SERIES_FOLDERS:
        for series in getattr(case, folder):
            sheet = f"{folder} {series.name}"
            if series_of(sheet) != (folder, series.name) or UNFIT_FILE_NAME.search(series.name):
                raise refusal(f"the name {series.name!r} cannot be a sheet's; rename the series", folder)
            hours = ([time, *values] for time, values in zip(times, series.values.tolist(), strict=True))
            sheets[sheet] = [["time", *series.columns], *hours]
    return sheets


def check_file_names(files: Iterable[str]) -> None:
    """Names come from data, such as an archive's members, and none may lead out of the folder being written."""
    for file in files:
        if any(map(UNFIT_FILE_NAME.search, file.split("/"))):
            raise InputError(f"the name {file!r} cannot be a file's; rename what it comes from")


def write_new_folder(texts: Mapping[str, str], folder: Path) -> list[Path]:
    check_file_names(texts)
    try:
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise refusal("is not an empty folder; choose a new one, so that nothing is overwritten", str(folder))
        for file, text in texts.items():
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            with (folder / file).open("x", encoding="utf-8", newline="") as stream:
                stream.write(text)
    except OSError as error:
        raise refusal(f"cannot be written: {error.strerror}", str(error.filename or folder)) from error
    return [folder / file for file in texts]


def case_files(case: Case) -> dict[str, str]:
    """Each file's text, by its path in the folder. case.toml is last, as without it a folder is no case."""
    texts = {}
    for table, kind in TABLES.items():
        if (rows := getattr(case, table)) or kind.required:
            texts[f"{table}.csv"] = records_csv(kind.row_type, rows)
    for folder in SERIES_FOLDERS:
        for series in getattr(case, folder):
            if UNFIT_FILE_NAME.search(series.name):
                raise refusal(f"the name {series.name!r} cannot be a file's; rename the series", folder)
            texts[f"{folder}/{series.name}.csv"] = _series_csv(series, case.period)
    settings = {"format": case.format} | case.settings.model_dump(exclude_defaults=True)
    return texts | {SETTINGS_FILE: tomli_w.dumps(settings)}


def _cells(row: Row) -> dict[str, Any]:
    cells = row.model_dump(by_alias=True, exclude_defaults=True, exclude={"multipliers", "rates"})
    if isinstance(row, LoadLevel):
        cells |= row.multipliers
    if isinstance(row, OutageState):
        cells |= {f"to_{state}": rate for state, rate in enumerate(row.rates, start=1)}
    return cells


def records_csv(row_type: type[Row], rows: Sequence[Row]) -> str:
    header, *lines = _records_grid(row_type, rows)
    return csv_text(header, lines)


def _records_grid(row_type: type[Row], rows: Sequence[Row]) -> list[list[Any]]:
    records = [_cells(row) for row in rows]
    used = dict.fromkeys(name for record in records for name in record)
    declared = [name for name, column in columns_of(row_type).items() if column.required or name in used]
    header = list(dict.fromkeys(declared) | used)
    return [header, *([record.get(name, "") for name in header] for record in records)]


def _series_csv(series: Series, period: Period) -> str:
    times = [time.replace("T", " ") for time in np.datetime_as_string(period.times(), "m").tolist()]
    rows = ([time, *values] for time, values in zip(times, series.values.tolist(), strict=True))
    return csv_text(["time", *series.columns], rows)


def csv_text(header: list[str], rows: Iterable[list[Any]]) -> str:
    lines = [header, *([_text(cell) for cell in row] for row in rows)]
    # `csv` leaves these bare, and the reader would take them for a delimiter or the end of a row.
    quote = re.search("[;\t]", "".join(header)) or any("\r" in "".join(line) for line in lines)
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n", quoting=csv.QUOTE_ALL if quote else csv.QUOTE_MINIMAL).writerows(lines)
    return stream.getvalue()


def _text(cell: object) -> str:
    if isinstance(cell, bool):
        return str(cell).lower()
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)
