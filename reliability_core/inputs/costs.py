"""A table of cost curves and floors, for the least-cost LCRs."""

from itertools import pairwise
from typing import Annotated

from pydantic import Field

from reliability_core.inputs.headings import same_name
from reliability_core.inputs.single_table import raise_errors, read_rows
from reliability_core.inputs.source import Log, Source
from reliability_core.model.case import Case
from reliability_core.model.costs import CostCurve, Costs
from reliability_core.model.problems import Problem, suggestion
from reliability_core.model.rows import Name, Row

_Percent = Annotated[float, Field(ge=0, le=1000)]
_LEAST_PERCENT = 2  # no requirement is this small a share of its peak
_LEAST_AREA_PERCENT = 50


class CostPoint(Row):
    locality: Name = Field(description="A locality, or the study area for the capacity outside them all.")
    price_per_kw_year: float = Field(ge=0, le=1e9, description="The price of installed capacity at this LCR.")
    lcr_percent: _Percent | None = Field(None, description="The LCR. May be blank in a locality's only row.")
    floor_percent: _Percent | None = Field(None, description="The least LCR allowed, in any of the locality's rows.")


def read_costs(source: str | Source, case: Case) -> tuple[Costs, tuple[Problem, ...]]:
    """The curves for this case's localities, and warnings."""
    log, area, localities = Log(), case.settings.study_area, case.settings.localities
    known = [*localities, *[area] * (area not in localities)]
    file, rows = read_rows(
        source, CostPoint, lambda row: (same_name(row.locality, known), row.lcr_percent), "lcr_percent", log
    )
    by_name: dict[str, dict[int, CostPoint]] = {}
    for number, row in rows.items():
        by_name.setdefault(same_name(row.locality, known), {})[number] = row
    for name, points in by_name.items():
        if name not in known:
            advice = suggestion(name, known) or f"; the choices are {', '.join(known)}"
            message = f"{name!r} is neither under [localities] in case.toml nor the study area{advice}"
            log.error(message, file, min(points), "locality")
        elif name not in localities:
            _check_area(points, file, log)
        _check_points(name, points, file, log)
    for name in localities:
        if name not in by_name:
            log.error(f"locality {name!r} has no row; give it a price", file, max(rows), "locality")
    raise_errors(log)
    return Costs(tuple(_curve(name, points, file, log) for name, points in by_name.items())), tuple(log.warnings)


def _check_area(points: dict[int, CostPoint], file: str, log: Log) -> None:
    for number, row in points.items():
        if row.floor_percent is not None:
            log.error(
                "the IRM fixes the study area's capacity, so leave its floor blank", file, number, "floor_percent"
            )
        if len(points) > 1 and _LEAST_PERCENT <= (row.lcr_percent or 0) < _LEAST_AREA_PERCENT:
            message = f"{row.lcr_percent:g} looks like a margin; for the study area give 100 plus the IRM"
            log.error(message, file, number, "lcr_percent")


def _check_points(name: str, points: dict[int, CostPoint], file: str, log: Log) -> None:
    floors = {number: row.floor_percent for number, row in points.items() if row.floor_percent is not None}
    for number, row in points.items():
        if row.lcr_percent is None and len(points) > 1:
            log.error(f"{name} has several rows, so each needs its LCR", file, number, "lcr_percent")
        for column, value in (("lcr_percent", row.lcr_percent), ("floor_percent", row.floor_percent)):
            if value and value < _LEAST_PERCENT:
                log.error(f"{value:g} looks like a fraction; give percent, as in {100 * value:g}", file, number, column)
        if number in floors and floors[number] != floors[first := min(floors)]:
            message = f"{name} has one floor, and row {first} gives it as {floors[first]:g}"
            log.error(message, file, number, "floor_percent")


def _curve(name: str, points: dict[int, CostPoint], file: str, log: Log) -> CostCurve:
    rising = sorted(points.items(), key=lambda item: item[1].lcr_percent or 0.0)
    for (_, lower), (number, higher) in pairwise(rising):
        if higher.price_per_kw_year < lower.price_per_kw_year:
            message = f"the price of {name} falls as its LCR rises, so the search may miss a cheaper point far away"
            log.warn(message, file, number, "price_per_kw_year")
            break
    return CostCurve(
        locality=name,
        lcr_percent=tuple(row.lcr_percent or 0.0 for _, row in rising),
        price_per_kw_year=tuple(row.price_per_kw_year for _, row in rising),
        floor_percent=next((row.floor_percent for _, row in rising if row.floor_percent is not None), None),
    )
