"""Mistakes in how units and links fail: their own columns, class averages and outage curves."""

from collections.abc import Iterator

from reliability_core.model.draft import Draft, Finding, Findings
from reliability_core.model.problems import suggestion
from reliability_core.model.rows import Failing, Unit

FAILING_TABLES = ("units", "links", "class_averages")


def _rows_in_use(draft: Draft) -> Iterator[tuple[str, int, Failing]]:
    """The rows whose own outage columns are simulated."""
    for table in FAILING_TABLES:
        for index, row in enumerate(getattr(draft, table)):
            if table != "units" or row.outage_source == "own":
                yield table, index, row


def _unclear_outage_columns(draft: Draft) -> Findings:
    for table, index, row in _rows_in_use(draft):
        if row.eford is None:
            continue
        if row.outage_model:
            yield Finding(table, index, "outage_model", "give eford (or mttf_h) or outage_model, not both")
        elif row.eford > 0 and row.mttr_h is None:
            yield Finding(table, index, "mttr_h", "eford needs mttr_h, the mean time to repair in hours, or mttf_h")


def _class_without_average(draft: Draft) -> Findings:
    classes = draft.names("class_averages", "unit_class")
    for index, row in enumerate(draft.units):
        if row.outage_source not in ("class_average", "proxy"):
            continue
        need = f"outage_source {row.outage_source} needs a class that is listed in class_averages"
        if row.unit_class is None:
            yield Finding("units", index, "class", f"is blank, but {need}")
        elif classes is not None and row.unit_class not in classes:
            message = f"unknown class {row.unit_class!r}: {need}{suggestion(row.unit_class, classes)}"
            yield Finding("units", index, "class", message)


def _class_average_with_own_rates(draft: Draft) -> Findings:
    for index, row in enumerate(draft.units):
        if row.outage_source == "class_average":
            for column in [column for column in Failing.model_fields if getattr(row, column) is not None][:1]:
                message = "a class_average unit has no rates of its own; clear them, or make outage_source own or proxy"
                yield Finding("units", index, column, message)


def _curve_or_weather_alone(draft: Draft) -> Findings:
    for index, row in enumerate(draft.units):
        if row.outage_curve and row.weather is None:
            yield Finding("units", index, "weather", "outage_curve needs weather, the column that it reads")
        elif row.weather and row.outage_curve is None:
            yield Finding("units", index, "outage_curve", "weather has no effect without an outage_curve")


def _never_fails(draft: Draft, unit: Unit) -> bool:
    """False where another mistake leaves it unknown."""
    source: Failing | None = unit
    if unit.outage_source != "own":
        source = next((row for row in draft.class_averages if row.unit_class == unit.unit_class), None)
    if source is None:
        return False
    if source.outage_model is None:
        return source.eford in (None, 0)
    states = draft.models.get(source.outage_model, ()) if "" not in draft.models else ()
    return len({draft.outage_models[index].capacity_pu for index in states}) == 1


def _curve_on_a_unit_that_never_fails(draft: Draft) -> Findings:
    for index, row in enumerate(draft.units):
        if row.outage_curve and _never_fails(draft, row):
            yield Finding("units", index, "outage_curve", "the unit never fails, so it has no rates to multiply")


def _rates_left_blank(draft: Draft) -> Findings:
    for table, index, row in _rows_in_use(draft):
        if row.mttr_h is not None and row.eford is None:
            effect = "outage_model decides its outages" if row.outage_model else "it never fails"
            yield Finding(table, index, "eford", f"is blank, so mttr_h is not used and {effect}")
        elif table == "class_averages" and row.eford is None and row.outage_model is None:
            yield Finding(table, index, "eford", "the class has no rates, so the units that take them never fail")


CHECKS = (
    _unclear_outage_columns,
    _class_without_average,
    _class_average_with_own_rates,
    _curve_or_weather_alone,
    _curve_on_a_unit_that_never_fails,
)
DOUBTS = (_rates_left_blank,)
