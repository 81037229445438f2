"""Nothing in a case is ignored: each column changes the file, or is named in the export's account."""

from dataclasses import fields, replace
from datetime import date, timedelta

import numpy as np
import pytest

from reliability_core.inputs.publishers.pras import export
from reliability_core.model import rows
from reliability_core.model.case import Case
from reliability_core.model.draft import SERIES_FOLDERS, TABLES
from tests.reliability_core.build import link, series, small_case, unit
from tests.reliability_core.inputs.systems.samples import said

HOURS = 40 * 24  # from 1 June, which is in winter here, so that summer has some maintenance
DAY = date(2021, 6, 10)
COUNTS = {"calls_per_month": 3, "calls_per_year": 5, "hours_per_call": 2, "hours_per_year": 9}
WINDOW = {"first_hour": 8, "last_hour": 20}
DATES = {"in_service": DAY, "retired": date(2021, 7, 9)}
WINTER = {"winter_forward_mw": 70, "winter_reverse_mw": 60}

# What the file cannot hold, with the words that say so. A table's name stands for all its columns.
UNHELD = ("daily_lole", "forecast_peak_mw", "scenario_histories", "profile_window_days", "capacity_rich", "localities")
REPORTED = {
    **{f"settings.{name}": name for name in (*UNHELD, "assistance_step")},
    **{f"units.{name}": "a unit's calls and hours" for name in COUNTS},
    **{f"eops.{name}": "step's calls and hours" for name in COUNTS if name != "hours_per_call"},
    **{f"demands.{name}": "demand's calls and hours" for name in COUNTS},
    **{f"eops.{name}": name for name in ("icap_mw", "pre_emergency", "alignment")},
    "eops.step": "all steps count as taken",
    "eops.name": "PRAS has no reserve or emergency steps",
    "units.icap_mw": "icap_mw",
    "units.before_step": "before_step, so the unit",
    "demands.before_step": "demand's before_step",
    "contracts.right": "right",
    "load_levels.probability": "Load uncertainty",
    "areas": "areas",
    "unit_sets": "Dynamic limits",
    "dynamic_limits.unit_set": "Dynamic limits",
}
# Columns that only join tables, or that the period repeats, so that no valid case differs from another in one alone.
JOINS = {
    *("settings.year", "settings.start_month", "settings.study_area", "zones.zone", "outage_models.model"),
    *("outage_models.state", "groups.group", "contracts.contract", "contracts.from_zone", "contracts.to_zone"),
    *("contract_links.contract", "plants.plant", "class_averages.unit_class", "load_temperatures.area"),
    *("capacity_models.model", "capacity_models.month", "capacity_models.probability"),
    *("load_levels.level", "load_levels.season"),
}


def points(curve):
    return [(curve, 10), (curve, 25), (curve, 40), (f"{curve}2", 12), (f"{curve}2", 30)]


def everything():
    """A case in which every column matters, or is reported."""
    shape = 100 + 50 * np.sin(np.arange(HOURS) / 5)
    shapes = [series(name, dict.fromkeys("ABCX", values)) for name, values in (("a", shape), ("b", shape[::-1]))]
    years = {"wet": shape / 150, "dry": shape[::-1] / 200}
    chain = [(1, (0, 0.01, 0.01)), (0.5, (0.08, 0, 0)), (0, (0.08, 0, 0))]
    derates = {"monthly_derate": "D", "capacity_model": "C", "temperature_derate": "T", "load_derate": "L"}
    store = {"energy_mwh": 80, "efficiency": 0.8, "charge_mw": 10, "initial_charge": 0.5}
    groups = {"Tie": {}, "Help": {"non_firm_only": True}}
    case = small_case(
        None,
        [
            unit("Big", "A", 300, 0.1, winter_mw=320, outage_curve="O", weather="air", icap_mw=0, **DATES, **derates),
            unit("Capped", "A", 50, outage_model="M", summer_cris_mw=40, winter_cris_mw=30, maintenance_weeks=2),
            unit("New", "B", 50, unit_class="Gas", outage_source="class_average", outage_curve="O2", weather="sea"),
            unit("Newer", "B", 50, unit_class="Oil", outage_source="proxy"),
            unit("Old", "A", 40, maintenance_weeks=50),
            unit("Solar", "A", 50, profile="sun", plant="P"),
            unit("Cells", "A", 20, plant="P", before_step=1, **store, **COUNTS, **WINDOW),
            unit("Dam", "A", 20, inflow="sun", refill="never", **store),
        ],
        loads=shapes,
        settings={
            **{"summer_months": (7,), "daily_lole": "daily_peak", "forecast_peak_mw": 500, "assistance_step": 1},
            **{"scenario_histories": "separate", "profile_window_days": 1, "loop_flow": False},
            **{"capacity_rich": ("A",), "localities": {"City": ("B",)}},
        },
        zones={"A": {"peak_mw": 200, "winter_peak_mw": 180, "reserve_mw": 9, "perfect_mw": 4}, "X": {"area": "Out"}},
        load_levels=[
            rows.LoadLevel(
                level="1", probability=0.7, shape="a", weather="wet", multipliers={"A": 1.1}, season="summer"
            ),
            rows.LoadLevel(level="1", probability=0.7, shape="b", weather="dry", season="winter"),
            rows.LoadLevel(level="2", probability=0.3, shape="b", weather="dry"),
        ],
        profiles=[series(name, {"sun": values}) for name, values in years.items()],
        weather=[series(name, {"air": 40 * values, "sea": 20 * values}) for name, values in years.items()],
        outage_models=[
            rows.OutageState(model="M", state=n, capacity_pu=pu, rates=to) for n, (pu, to) in enumerate(chain, 1)
        ],
        links=[
            link("A-B", 100, 90, eford=0.1, mttr_h=5, **WINTER),
            link("X-A", 100, 90, outage_model="M"),
            link("X-A-2", 100, 90),
            link("X-B", 100, 90),
            link("A-C", 100, 90),
        ],
        groups=[
            rows.Group(group=name, forward_mw=80, reverse_mw=75, **WINTER, **more) for name, more in groups.items()
        ],
        group_links=[
            rows.GroupLink(group=group, link=name, coefficient=1)
            for group, name in (("Tie", "A-B"), ("Help", "X-A"), ("Help", "X-A-2"))
        ],
        eops=[
            rows.Relief(step=1, name="Calls", zone="A", summer_mw=20, winter_mw=10, call="peak", **COUNTS, **WINDOW),
            rows.Relief(
                step=2, name="Voltage", zone="B", percent_of_load=9, icap_mw=3, performance=0.9, alignment=True
            ),
            rows.Relief(step=1, name="Theirs", zone="X", summer_mw=5, pre_emergency=True),
        ],
        areas=[rows.Area(area="Out")],
        class_averages=[
            rows.ClassAverage(unit_class="Gas", eford=0.1, mttr_h=9),
            rows.ClassAverage(unit_class="Oil", outage_model="M"),
        ],
        planned_outages=[
            rows.PlannedOutage(unit="Capped", first_day=DAY, last_day=DAY + timedelta(2), available_pu=0.5)
        ],
        monthly_derates=[
            rows.MonthlyDerate(derate=name, month=m, capacity_pu=0.9) for name, m in zip("DDE", (6, 1, 7), strict=True)
        ],
        capacity_models=[rows.CapacityOutcome(model="C", capacity_pu=pu, probability=0.5) for pu in (0.6, 1)],
        load_temperatures=[rows.LoadTemperature(area="S", load_mw=mw, temperature=mw / 10) for mw in (100, 400)],
        temperature_derates=[
            rows.TemperatureDerate(curve=name, temperature=t, capacity_pu=1 - t * t / 9000) for name, t in points("T")
        ],
        outage_curves=[
            rows.OutageMultiplier(curve=name, temperature=t, multiplier=t * t / 99) for name, t in points("O")
        ],
        contracts=[
            rows.Contract(
                **{"contract": "Buy", "from": "X", "to": "A", "summer_mw": 20, "winter_mw": 10, "right": "udr"},
                first_day=DAY,
                last_day=DATES["retired"],
            )
        ],
        contract_links=[rows.ContractLink(contract="Buy", link="X-A")],
        unit_sets=[rows.SetMember(unit_set="Set", unit="Big")],
        dynamic_limits=[
            rows.DynamicLimit(unit_set="Set", units_out=0, link="X-B", forward_mw=50, reverse_mw=40),
            rows.DynamicLimit(unit_set="Set", units_out=0, link="A-B", reverse_mw=40),
            rows.DynamicLimit(unit_set="Set", units_out=0, group="Tie", forward_mw=75),
            rows.DynamicLimit(unit_set="Set", units_out=1, group="Help", forward_mw=30),
        ],
        level_limits=[
            rows.LevelLimit(level="1", link="A-B", season="summer", forward_mw=50, reverse_mw=30),
            rows.LevelLimit(level="2", link="X-B", forward_mw=20),
            *(rows.LevelLimit(level=n, group=name, reverse_mw=65) for n, name in (("1", "Tie"), ("2", "Help"))),
        ],
        load_derates=[
            rows.LoadDerate(derate="L", load_mw=mw, capacity_pu=100 / mw, season="winter") for mw in (200, 250)
        ],
        plants=[rows.Plant(plant="P", export_mw=40, import_mw=2)],
        demands=[
            rows.AddedDemand(
                **{"demand": "Centre", "zone": "A", "summer_mw": 30, "winter_mw": 25, "profile": "sun"},
                **{"flexible_mw": 10, "before_step": 1, "payback_h": 4, **DATES, **COUNTS, **WINDOW},
            )
        ],
    )
    settings = case.settings.model_copy(update={"start_month": 6, "summer_maintenance_mw": 10})
    return replace(case, settings=settings, period=replace(case.period, start_month=6))


def other_values(value, default):
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int | float):
        return [value + 1, value / 2, default]
    if isinstance(value, date):
        return [value + timedelta(1)]
    if isinstance(value, tuple):
        return [tuple(2 * item for item in value), (6, 7)]
    return [
        default,
        *(["restriction", "day", "Big", "A", "B", "2", "X-A-2", f"{value}2"] if isinstance(value, str) else []),
    ]


def variants(case, table, field):
    """Each valid case that differs from this one in one cell of this column, of those tried."""
    before = [case.settings] if table == "settings" else list(getattr(case, table))
    for place, row in enumerate(before):
        value, default = getattr(row, field), type(row).model_fields[field].default
        tried = other_values(value, default) + [getattr(other, field) for other in before]
        for new in (new for new in tried if new != value):
            try:
                after = [*before[:place], type(row)(**dict(row) | {field: new}), *before[place + 1 :]]
                yield replace(case, **{table: after[0] if table == "settings" else tuple(after)})
            except ValueError:
                continue


@pytest.fixture
def content(tmp_path, monkeypatch):
    """What goes into the file, without the time that it takes to write one."""

    def plain(items, period, power_unit, notes):
        held = [(item.core, {n: v.tobytes() for n, v in item.hourly.items()}) for g in items.values() for item in g]
        written.append((held, notes["description"]))
        return b""

    def export_case(case):
        (tmp_path / "out.pras").unlink(missing_ok=True)
        result = export.export_pras(case, tmp_path / "out.pras")
        return written.pop(), result.dropped + result.assumed

    written = []
    monkeypatch.setattr(export, "pras_bytes", plain)
    return export_case


def test_each_column_changes_the_file_or_is_reported(content):
    assert {field.name for field in fields(Case)} == {"settings", "period", *TABLES, *SERIES_FOLDERS}
    case, ignored = everything(), []
    file, account = content(case)
    for table, row_type in (
        {"settings": rows.Settings} | {name: kind.row_type for name, kind in TABLES.items()}
    ).items():
        for field in row_type.model_fields:
            name = f"{table}.{field}"
            if words := REPORTED.get(name) or REPORTED.get(table):
                is_handled = said(account, words)
            else:
                is_handled = name in JOINS or any(content(other)[0] != file for other in variants(case, table, field))
            ignored += [name] * (not is_handled)
    assert not ignored, ", ".join(ignored)


@pytest.mark.parametrize("folder", SERIES_FOLDERS)
def test_each_kind_of_hourly_file_changes_the_file(content, folder):
    case = everything()
    turned = tuple(replace(item, values=item.values[::-1].copy()) for item in getattr(case, folder))
    assert content(replace(case, **{folder: turned}))[0] != content(case)[0]


def test_whatever_is_dropped_says_what_that_does_to_the_risk(exported):
    lines = exported(everything())[1].dropped
    assert len(lines) > 5
    assert [line for line in lines if "risk" not in line and "moves no expected shortage" not in line] == []
