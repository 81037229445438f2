"""The files that an analysis is written as."""

from reliability_core.gads.analysis import Analysis
from reliability_core.gads.into_case import NewOutageRates
from reliability_core.inputs.case_writer import case_files, csv_text, records_csv
from reliability_core.model.case import Case
from reliability_core.model.changes import apply_edits
from reliability_core.model.changes.base import listed
from reliability_core.model.problems import InputError
from reliability_core.model.rows import ClassAverage, OutageState


def output_files(analysis: Analysis, rates: NewOutageRates, case: Case | None) -> dict[str, str]:
    """Each file's text by its path. With a case, its copy with the new rates takes the place of the loose tables."""
    log = ([row, analysis.names[unit], code, rule] for row, unit, code, rule in analysis.changes.entries())
    texts = {"pretreatment.csv": csv_text(["row", "unit", "type", "rule"], log)}
    if case:
        return texts | {f"case/{file}": text for file, text in case_files(apply_edits(case, [rates])).items()}
    proxies = (name for name, cells in rates.cells.items() if cells["outage_source"] != "own")
    if classless := [name for name in proxies if not analysis.units[name].unit.unit_class]:
        raise InputError(f"{listed(classless)}: a proxy needs the unit's class, in the table of units")
    units = (
        [
            name,
            found.unit.zone or "",
            found.unit.unit_class or "",
            *_ratings(found.unit.model_dump()),
            rates.cells[name]["outage_model"] or "",
            rates.cells[name]["outage_source"],
        ]
        for name, found in analysis.units.items()
    )
    ratings = ["summer_mw", "winter_mw", "summer_cris_mw", "winter_cris_mw"]
    texts["units.csv"] = csv_text(["unit", "zone", "class", *ratings, "outage_model", "outage_source"], units)
    texts["outage_models.csv"] = records_csv(OutageState, rates.models)
    used = {cells.get("unit_class") for cells in rates.cells.values()}
    if averages := [row for row in rates.class_averages if row.unit_class in used]:
        texts["class_averages.csv"] = records_csv(ClassAverage, averages)
    return texts


def _ratings(unit: dict[str, float | None]) -> list[float | str]:
    summer_mw = unit["net_max_mw"] if unit["summer_dmnc_mw"] is None else unit["summer_dmnc_mw"]
    return [
        "" if mw is None else mw
        for mw in (summer_mw, unit["winter_dmnc_mw"], unit["summer_cris_mw"], unit["winter_cris_mw"])
    ]
