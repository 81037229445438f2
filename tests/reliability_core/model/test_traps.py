"""Inputs that are simulated as written and mislead: each has its warning, and its remedy silences it."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from reliability_core.inputs.case_reader import check_case
from reliability_core.methods.review import review
from reliability_core.model.balances import zone_balances
from reliability_core.model.case import Case
from reliability_core.model.changes.base import draft_of
from reliability_core.model.checks.quality import find_bad_data
from reliability_core.model.comparison import compare, peaks_held_still
from reliability_core.model.differences import differences
from reliability_core.model.rows import (
    AddedDemand,
    Contract,
    ContractLink,
    Group,
    GroupLink,
    LevelLimit,
    Link,
    LoadDerate,
    MonthlyDerate,
    PlannedOutage,
    Plant,
    Relief,
    Settings,
    Unit,
    Zone,
)
from reliability_core.model.series import Period, Series

# April is winter and May is summer. Every zone peaks at 1,000 MW at 17:00 on 2 May, and at 900 MW in April.
HOURS = np.arange(33 * 24)
PEAK = 31 * 24 + 17
LOAD = np.where(HOURS == PEAK, 1000, 800 + 100 * np.cos((HOURS - 17) * np.pi / 12))
AREAS = {"A": "S", "B": "S", "X": "North", "Y": "South"}
PROFILES = {"sun": (HOURS % 24 > 6) & (HOURS % 24 < 19), "morning": HOURS % 24 < 12}


def shape(name="base", **loads):
    return Series(name, tuple(AREAS), np.stack([loads.get(zone, LOAD) for zone in AREAS], axis=1))


def tie(name, start, end, **cells):
    return Link(link=name, from_zone=start, to_zone=end, **{"forward_mw": 500, "reverse_mw": 500} | cells)


def case_with(units=(), links=(), zones=None, **tables):
    parts = {
        "settings": Settings(name="Traps", study_area="S", year=2019, start_month=4),
        "period": Period(2019, len(HOURS), start_month=4),
        "zones": [Zone(zone=z, area=area, **{"peak_mw": 1000} | (zones or {}).get(z, {})) for z, area in AREAS.items()],
        "units": [Unit(unit="Fleet", zone="A", summer_mw=2400), *units],
        "links": [tie("AB", "A", "B"), tie("XA", "X", "A"), tie("AY", "A", "Y"), *links],
        "loads": [shape()],
        "profiles": [Series("year", tuple(PROFILES), np.stack(list(PROFILES.values()), axis=1))],
        "eops": [Relief(step=2, name="Appeal", zone="A", summer_mw=10)],
    }
    return Case(**parts | tables)


def unit(**cells):
    return {"units": [Unit(**{"unit": "U", "zone": "B", "summer_mw": 100} | cells)]}


def step(**cells):
    return {"eops": [Relief(step=1, name="SCR", zone=zone, summer_mw=50, **cells) for zone in "AB"]}


def demand(**cells):
    return {"demands": [AddedDemand(**{"demand": "D", "zone": "B", "summer_mw": 100} | cells)]}


def barred(last_day=date(2019, 9, 30), available_pu=0, **cells):
    days = {"first_day": date(2019, 5, 1), "last_day": last_day}
    return unit(**cells) | {
        "planned_outages": [PlannedOutage(unit="U", kind="restriction", available_pu=available_pu, **days)]
    }


def derated(*steps, season=None):
    rows = [LoadDerate(derate="gas", load_mw=mw, capacity_pu=left, season=season) for mw, left in steps]
    return unit(load_derate="gas") | {"load_derates": rows}


def cable(link=None, **cells):
    contract = {"contract": "UDR", "from_zone": "X", "to_zone": "B", "summer_mw": 300, "right": "udr"}
    return {
        "links": [link or tie("Cable", "X", "B")],
        "contracts": [Contract(**contract | cells)],
        "contract_links": [ContractLink(contract="UDR", link="Cable")],
    }


def group(terms, name="Cap", **cells):
    return {
        "groups": [Group(group=name, **{"forward_mw": 400} | cells)],
        "group_links": [GroupLink(group=name, link=link, coefficient=value) for link, value in terms.items()],
    }


CALL, IDLE, ROOF = "call spent before the peak", "counted but idle at the peak", "counted but behind the meter"
OPEN, USED, HELD = "cable open out of season", "contract uses up assistance", "peak held still"
REACH = "load derate out of reach"
ALL_TIES = {"XA": 1, "AY": -1, "Cable": 1}
DRY_MAY = {"monthly_derates": [MonthlyDerate(derate="dry", month=5, capacity_pu=0)]}
FOUND = [
    (step(hours_per_call=6), CALL, "step 1, in this row and 1 more"),
    (unit(hours_per_call=4, before_step=2), CALL, "need step 2"),
    (demand(flexible_mw=50, hours_per_call=4, before_step=1), CALL, "demands (demand 'D')"),
    (barred(), IDLE, "counts for 100 MW of installed capacity, but can give nothing at the peak, 2019-05-02 17:00"),
    (barred(icap_mw=30), IDLE, "counts for 30 MW"),
    (unit(monthly_derate="dry") | DRY_MAY, IDLE, "leaves nothing in May"),
    (unit(profile="morning"), IDLE, "profile 'morning' is 0 then"),
    (unit(first_hour=8, last_hour=16), IDLE, "outside its first_hour"),
    (derated((1500, 0.5), (2000, 0)), IDLE, "leaves nothing at that load"),
    (unit(profile="sun", unit_class="rooftop_solar"), ROOF, "'rooftop_solar'"),
    (unit(profile="sun", unit="J BTM PV"), ROOF, "'J BTM PV'"),
    (cable(winter_mw=0), OPEN, "set winter_forward_mw to 0"),
    (cable(first_day=date(2019, 5, 1)), OPEN, "no MW in winter"),
    (cable(tie("Cable", "B", "X", winter_forward_mw=0), winter_mw=0), OPEN, "set winter_reverse_mw to 0"),
    (cable(summer_mw=0, winter_mw=300), OPEN, "no MW in summer"),
    (cable() | group(ALL_TIES), USED, "contracts (UDR) take 300 of the 400 MW"),
    (cable() | group({"XA": -1, "Cable": -1}, "Assistance", forward_mw=None, reverse_mw=400), USED, "reverse_mw"),
    ({"loads": [shape(B=LOAD + 500)]}, HELD, "zone 'B' peaks at 1,500 in shape 'base' and is scaled to 1,000 MW"),
    (derated((1801, 0.5), season="winter"), REACH, "never reaches 1,801 MW"),
    (derated((1.5, 0.9), (1.7, 0.5)), REACH, "is it in MW?"),
    (demand(summer_mw=300_000, zone="X"), "kW for MW", "demands"),
    ({"links": [tie("XB", "X", "B", winter_forward_mw=500_000)]}, "kW for MW", "winter_forward_mw"),
    (group({"AB": 1}, forward_mw=None, winter_forward_mw=600), "group never binds", "winter_forward_mw"),
]
SOUND = [
    {},
    step(hours_per_call=6, call="peak"),
    step(hours_per_call=6, first_hour=13),
    step(hours_per_call=24),
    unit(hours_per_call=4),
    unit(hours_per_call=4, before_step=3),
    barred(icap_mw=0),
    barred(last_day=date(2019, 5, 1)),
    barred(available_pu=0.5),
    barred(retired=date(2019, 5, 1)),
    barred(zone="X"),
    unit(first_hour=8, last_hour=17),
    derated((1500, 0.5), (2001, 0)),
    derated((1799, 0), season="winter"),
    unit(profile="sun", unit_class="solar"),
    unit(profile="sun", unit_class="rooftop_solar", icap_mw=0),
    unit(unit_class="BTM:NG"),
    cable(),
    cable(summer_mw=0),
    cable(winter_mw=0, right="grandfathered"),
    cable(tie("Cable", "X", "B", winter_forward_mw=0), winter_mw=0),
    cable(winter_mw=0) | group({"Cable": 1}, winter_forward_mw=0),
    cable() | group(ALL_TIES, non_firm_only=True),
    cable() | group({"XA": 1, "Cable": 1}),  # one neighbour's interface
    cable() | group({"XA": 1, "AY": -1}),
    cable() | group(ALL_TIES | {"AB": 1}),
    {"zones": {"B": {"peak_mw": 1500}}},
    {"loads": [shape(A=LOAD * 0.97, B=LOAD + 500, X=LOAD * 1.02)]},
    group({"AB": 1}, forward_mw=600, winter_forward_mw=400),
    group({"AB": 1}, forward_mw=600) | {"level_limits": [LevelLimit(level="1", group="Cap", forward_mw=100)]},
]


def findings(case):
    draft = draft_of(case)
    return [draft.describe(finding) for finding in find_bad_data(draft, traps=True)]


@pytest.mark.parametrize(("tables", "check", "words"), FOUND)
def test_each_is_found_once(tables, check, words):
    [found] = findings(case_with(**tables))
    assert found.message.startswith(f"{check}: ")
    assert words in str(found)


@pytest.mark.parametrize("tables", SOUND)
def test_what_is_sound_or_mended_passes(tables):
    assert findings(case_with(**tables)) == []


def test_the_recorded_review_of_a_format_1_case_gains_no_warning():
    trapped = case_with(**step(hours_per_call=6))
    newer = replace(trapped, **demand())
    assert [sum(CALL in line for line in review(case, case).warnings) for case in (trapped, newer)] == [0, 1]


@pytest.mark.parametrize("name", ["rna-2024", "nyca-2026"])
def test_sound_cases_of_new_york_have_no_warning(name, shared):
    checked = check_case(shared / "cases" / name, review=True)
    assert (checked.errors, checked.warnings) == ((), ())


def test_an_earlier_case_shows_exactly_which_peaks_are_held():
    base, raised = case_with(), [shape(B=LOAD + 500)]
    [line] = peaks_held_still(base, case_with(loads=raised))
    assert "zone 'B' in shape 'base' went from 1,000 to 1,500, but peak_mw still scales it to 1,000 MW" in line
    for peak_mw in (1500, None):
        assert peaks_held_still(base, case_with(loads=raised, zones={"B": {"peak_mw": peak_mw}})) == []
    colder = [shape(B=LOAD + 50 * (HOURS < 30 * 24))]
    assert peaks_held_still(base, case_with(loads=colder)) == []
    zones = {"B": {"winter_peak_mw": 880}}
    [line] = peaks_held_still(case_with(zones=zones), case_with(zones=zones, loads=colder))
    assert "winter peak of zone 'B' in shape 'base' went from 900 to 950, but winter_peak_mw" in line


def test_balances_and_comparison_count_plants_and_demands():
    hybrid = [
        Unit(unit="Panels", zone="B", summer_mw=300, profile="sun", plant="P"),
        Unit(unit="Engine", zone="B", summer_mw=100, eford=0.1, mttr_h=10, plant="P"),
        Unit(unit="Barred", zone="B", summer_mw=70, eford=0.4, mttr_h=10, icap_mw=0),
    ]
    # 100 MW in summer; 400 MW in winter mornings, whose highest load is at 11:00.
    demands = [
        AddedDemand(demand="Flat", zone="B", summer_mw=100, winter_mw=0),
        AddedDemand(demand="Heat", zone="B", summer_mw=0, winter_mw=400, profile="morning"),
    ]
    case = case_with(hybrid, plants=[Plant(plant="P", export_mw=200)], demands=demands)
    zone = zone_balances(case)["B"]
    assert (zone.installed_mw, zone.peak_mw, zone.demand_mw) == pytest.approx((200, 1100, 100))
    assert zone.highest_load_mw == pytest.approx(800 + 400)
    changes = {(one.kind, one.name, one.figure): one for one in compare(case_with(), case).changes}
    assert changes["zone", "B", "energy_gwh"].change == pytest.approx((100 * 3 * 24 + 400 * 30 * 12) / 1000)
    assert changes["zone", "B", "eford_percent"].after == pytest.approx(10)
    assert changes["unit", "Panels", "installed_mw"].after == 150
    assert changes["demand", "Heat", "winter_mw"].change == 400


def test_differences_name_the_additions():
    limit = LevelLimit(level="1", link="AB", season="winter", forward_mw=100)
    before = case_with(**demand(), level_limits=[limit])
    after = case_with(
        zones={"B": {"winter_peak_mw": 950}},
        level_limits=[limit.model_copy(update={"forward_mw": 90.0})],
        plants=[Plant(plant="P", export_mw=1)],
        **demand(flexible_mw=20),
    )
    assert differences(before, after) == [
        "zones, zone 'B': winter_peak_mw blank -> 950",
        "level_limits, link 'AB', level '1', season 'winter': forward_mw 100 -> 90",
        "plants, plant 'P': added",
        "demands, demand 'D': flexible_mw blank -> 20",
    ]


@pytest.mark.parametrize(
    ("winter_peak_mw", "keys"), [(950, []), (1050, ["localities.B"]), (1200, ["study_area", "localities.B"])]
)
def test_a_peak_that_moves_to_winter_is_named(winter_peak_mw, keys):
    # In winter A peaks at 900 MW, so the study area passes its summer's 2,000 once B has over 1,100.
    settings = Settings(name="Traps", study_area="S", year=2019, start_month=4, localities={"B": ("B",)})
    case = case_with(zones={"B": {"winter_peak_mw": winter_peak_mw}}, settings=settings)
    found = find_bad_data(draft_of(case), traps=True)
    assert [one.column for one in found if one.message.startswith("peak in winter")] == keys
