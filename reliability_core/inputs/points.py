"""The points of an IRM-LCR curve, as another program gives them."""

import numpy as np

from reliability_core.inputs.headings import match_headings
from reliability_core.inputs.numbers import number_columns
from reliability_core.inputs.source import Log, Source, as_source, in_order
from reliability_core.inputs.table import Table, read_table
from reliability_core.model.frozen import natural_order
from reliability_core.model.problems import InputError
from reliability_core.model.series import Floats

_MARGIN = "srm_percent"
_FEWEST_POINTS = 4  # Policy 5, App. B fits runs of four or more
# No locality's requirement is under 2% of its peak, and no curve's margins all lie within 1% of zero.
_LEAST_LCR_PERCENT = 2
_LEAST_MARGIN_PERCENT = 1


def read_points(path: str | Source, log: Log | None = None) -> tuple[tuple[float, ...], dict[str, tuple[float, ...]]]:
    """The margins in rising order, and each locality's LCR at them, all in percent. `log` takes the warnings."""
    source, log = as_source(path), log or Log()
    table = read_table(source, str(source), log, {_MARGIN: True})
    matched = match_headings(table, [_MARGIN], [_MARGIN], log) if table else None
    if table is None or matched is None:
        raise InputError(in_order(log.errors))
    heading, localities = matched[0][_MARGIN], sorted(matched[1], key=natural_order)
    if not localities:
        log.error("needs a column of LCRs for each locality beside it", table.file, table.header_row, heading)
    if len(table.rows) < _FEWEST_POINTS:
        message = f"a fit needs at least {_FEWEST_POINTS} points, but the table has {len(table.rows)}"
        log.error(message, table.file, max(table.rows, default=table.header_row), heading)
    lcrs = number_columns(table, [heading, *localities], "percent", log)
    margins = lcrs.pop(heading)
    _check_margins(table, heading, margins, log)
    for name, values in lcrs.items():
        _check_lcrs(table, name, values, log)
    if log.errors:
        raise InputError(in_order(log.errors))
    order = np.argsort(margins)
    return tuple(margins[order].tolist()), {name: tuple(values[order].tolist()) for name, values in lcrs.items()}


def _check_margins(table: Table, heading: str, margins: Floats, log: Log) -> None:
    first_rows: dict[float, int] = {}
    for row, margin in zip(table.rows, margins.tolist(), strict=True):
        if first_rows.setdefault(margin, row) != row:
            log.error(f"the margin {margin:g} is repeated from row {first_rows[margin]}", table.file, row, heading)
    readable = np.abs(margins[~np.isnan(margins)])
    if len(readable) and readable.max() < _LEAST_MARGIN_PERCENT:
        log.error("the margins look like fractions; write 15% as 15", table.file, table.rows[0], heading)
    elif len(readable):
        # One fraction among percentages lies near zero, far from every other point.
        near_zero = (margins > 0) & (margins < _LEAST_MARGIN_PERCENT)
        if readable[readable >= _LEAST_MARGIN_PERCENT].min() > 5 * _LEAST_MARGIN_PERCENT:
            for index in np.flatnonzero(near_zero):
                log.error(_like_a_fraction(margins[index]), table.file, table.rows[int(index)], heading)


def _check_lcrs(table: Table, heading: str, lcrs: Floats, log: Log) -> None:
    for index in np.flatnonzero(lcrs < _LEAST_LCR_PERCENT):
        message = f"{lcrs[index]:g} is negative" if lcrs[index] < 0 else _like_a_fraction(lcrs[index])
        log.error(message, table.file, table.rows[int(index)], heading)


def _like_a_fraction(value: float) -> str:
    return f"{value:g} looks like a fraction; give percent, as in {100 * value:g}"
