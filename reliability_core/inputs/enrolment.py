"""A demand response program's installed capacity, by zone and year."""

from pydantic import Field

from reliability_core.inputs.headings import loosely
from reliability_core.inputs.single_table import raise_errors, read_rows
from reliability_core.inputs.source import Log, Source
from reliability_core.inputs.spellings import with_one_spelling
from reliability_core.model.frozen import natural_order
from reliability_core.model.problems import Problem
from reliability_core.model.rows import Megawatts, Name, Row

YEARS_NEEDED = 4  # for three years' growth


class Enrolment(Row):
    zone: Name = Field(description="A zone.")
    year: int = Field(ge=1900, le=2200, description="A year.")
    icap_mw: Megawatts = Field(description="The program's installed capacity there that summer.")


def read_enrolment(path: str | Source) -> tuple[range, dict[str, list[float]], tuple[Problem, ...]]:
    """The table's last four years, each zone's MW in them, and warnings."""
    log = Log()
    file, rows = read_rows(path, Enrolment, lambda row: (loosely(row.zone), row.year), "year", log)
    rows = with_one_spelling(rows, "zone", file, log)
    last = max(row.year for row in rows.values())
    years = range(last - YEARS_NEEDED + 1, last + 1)
    icap_mw = {(row.zone, row.year): row.icap_mw for row in rows.values()}
    last_rows = {row.zone: number for number, row in rows.items()}
    for zone, number in last_rows.items():
        if missing := ", ".join(str(year) for year in years if (zone, year) not in icap_mw):
            message = f"zone {zone!r} has no row for {missing}; give each of {years[0]} to {last}, with 0 for none"
            log.error(message, file, number, "year")
    raise_errors(log)
    by_zone = {zone: [icap_mw[zone, year] for year in years] for zone in sorted(last_rows, key=natural_order)}
    return years, by_zone, tuple(log.warnings)
