"""Calendar years of hourly values, as a case's tables and as totals."""

from collections.abc import Mapping

import numpy as np

from reliability_core.inputs.case_writer import csv_text
from reliability_core.inputs.publishers.result import Cell
from reliability_core.inputs.readings import Hours
from reliability_core.inputs.stamps import time_text
from reliability_core.model.series import Floats

PER_UNIT_DECIMALS = 6


def series_csv(hours: Hours, columns: Mapping[str, Floats]) -> str:
    times = np.char.replace(np.datetime_as_string(hours.times().astype("datetime64[s]"), "m"), "T", " ")
    rows = zip(times.tolist(), *(values.tolist() for values in columns.values()), strict=True)
    return csv_text(["time", *columns], map(list, rows))


def load_totals(hours: Hours, load_mw: Floats) -> dict[str, Cell]:
    return {
        "hours": len(hours),
        "energy_mwh": float(load_mw.sum()),
        "peak_mw": float(load_mw.max()),
        "peak_hour": time_text(hours.times()[load_mw.argmax()]),
    }
