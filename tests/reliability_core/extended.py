"""New York cases with the optional inputs added. The figures are plausible, and are not NYISO's."""

from dataclasses import replace
from datetime import date
from itertools import pairwise

import numpy as np

from reliability_core.model import rows
from reliability_core.model.loads import scaled_shape_mw
from reliability_core.model.series import Period, Series

STORAGE_MW = {"A": 200, "F": 200, "G": 300, "J": 800, "K": 500}
CENTRAL_EAST_MW = (3100, 3050, 2990, 2885, 2770, 2645)
# The seller, the buyer, the cable's MW and the MW elected.
CABLES = {"Linden VFT": ("PJM East", "J", 315, 315), "Neptune": ("PJM East", "K", 660, 600)}
CABLES["Cross Sound"] = ("ISONE", "K", 330, 300)
MAINTENANCE_WEEKS = {"nuclear": 3, "coal": 4, "steam": 4, "combined_cycle": 3, "gas_turbine_large": 2, "jet": 1.5}
TURBINES = ("gas_turbine_large", "gas_turbine_medium", "gas_turbine_small", "jet")
PJM_EAST_SHARE = 0.2


def with_storage(case):
    """Adds 2,000 MW of four-hour storage in five zones."""
    columns = {"unit_class": "battery", "efficiency": 0.85, "eford": 0.03, "mttr_h": 24}
    added = (
        rows.Unit(unit=f"Battery {zone}", zone=zone, summer_mw=mw, energy_mwh=4 * mw, **columns)
        for zone, mw in STORAGE_MW.items()
    )
    return replace(case, units=(*case.units, *added))


def fully_extended(case):
    """nyca-2019, or the new-york example, with every optional input."""
    for extend in (
        _from_may,
        _split_pjm,
        _cables,
        _contracts,
        _service_and_maintenance,
        _hydro,
        _heat_derates,
        _weather_outages,
        with_storage,
        _limited_units,
        _class_averages,
        _demand_response,
        _oswego_limit,
        _criteria,
        _plant_and_demand,
        _by_load_level,
    ):
        case = extend(case)
    return case


def _set(items, columns):
    """`columns(item)` gives an item's changes, or nothing."""
    return tuple(item.model_validate(dict(item) | (columns(item) or {})) for item in items)


def _largest(case, zone, *classes):
    found = [unit for unit in case.units if unit.zone == zone and unit.unit_class in classes]
    return [unit.unit for unit in sorted(found, key=lambda unit: -unit.summer_mw)]


def _from_may(case):
    """January to April of the same shapes close the period."""
    before_may = int(case.period.in_months((1, 2, 3, 4)).sum())

    def rolled(items):
        return tuple(Series(item.name, item.columns, np.roll(item.values, -before_may, axis=0)) for item in items)

    return replace(
        case,
        settings=case.settings.model_copy(update={"start_month": 5, "name": f"{case.settings.name}, extended"}),
        period=Period(case.period.year, case.period.hours, start_month=5),
        loads=rolled(case.loads),
        profiles=rolled(case.profiles),
    )


def _split_pjm(case):
    """The east has a fifth of the load and a sixth of the units, and the ties to southeast New York."""
    east, whole = "PJM East", next(row for row in case.zones if row.zone == "PJM")
    peak_mw = float(scaled_shape_mw(case, case.loads[0].name, ["PJM"]).max())
    zones = [row for row in case.zones if row is not whole] + [
        whole.model_copy(update={"zone": zone, "peak_mw": share * peak_mw})
        for zone, share in (("PJM", 1 - PJM_EAST_SHARE), (east, PJM_EAST_SHARE))
    ]
    moved = {unit.unit for unit in [unit for unit in case.units if unit.zone == "PJM"][::6]}
    links = _set(case.links, lambda row: row.from_zone == "PJM" and row.to_zone in "GJ" and {"from_zone": east})
    internal = rows.Link(link="PJM Eastern", from_zone="PJM", to_zone=east, forward_mw=8400, reverse_mw=8400)
    return replace(
        case,
        zones=tuple(zones),
        units=_set(case.units, lambda unit: unit.unit in moved and {"zone": east}),
        links=(*links, internal),
        loads=tuple(Series(s.name, (*s.columns, east), np.c_[s.values, s.column("PJM")]) for s in case.loads),
        load_levels=_set(case.load_levels, lambda r: {"multipliers": {**r.multipliers, east: r.multipliers["PJM"]}}),
    )


def _cables(case):
    links, contracts = [], []
    for name, (seller, buyer, cable_mw, elected_mw) in CABLES.items():
        ends = {"from_zone": seller, "to_zone": buyer}
        links.append(rows.Link(link=name, forward_mw=cable_mw, reverse_mw=0, eford=0.03, mttr_h=120, **ends))
        contracts.append(rows.Contract(contract=name, summer_mw=elected_mw, right="udr", **ends))
    return replace(
        case,
        units=tuple(unit for unit in case.units if unit.unit_class not in ("udr", "import_cable")),
        links=(*case.links, *links),
        contracts=tuple(contracts),
        contract_links=tuple(rows.ContractLink(contract=name, link=name) for name in CABLES),
    )


def _contracts(case):
    year, contracts, used = case.period.year, list(case.contracts), list(case.contract_links)
    for name, path, mw, columns in (
        ("Quebec purchase", ["HQ", "D"], 1090, {"right": "grandfathered", "winter_mw": 0}),
        ("Ontario purchase", ["IESO", "A"], 100, {"first_day": date(year, 6, 1), "last_day": date(year, 9, 30)}),
        ("Sale to PJM", ["A", "PJM"], 180, {}),
        ("Wheel to New England", ["HQ", "D", "E", "F", "ISONE"], 150, {"winter_mw": 0}),
    ):
        contracts.append(rows.Contract(contract=name, from_zone=path[0], to_zone=path[-1], summer_mw=mw, **columns))
        for ends in map(set, pairwise(path)):
            link = next(row for row in case.links if {row.from_zone, row.to_zone} == ends)
            used.append(rows.ContractLink(contract=name, link=link.link))
    return replace(case, contracts=tuple(contracts), contract_links=tuple(used))


def _service_and_maintenance(case):
    year = case.period.year
    units = _set(case.units, lambda unit: {"maintenance_weeks": MAINTENANCE_WEEKS.get(unit.unit_class, 0.0)})
    retiring = _largest(case, "C", "coal")[0]
    units = _set(units, lambda unit: unit.unit == retiring and {"retired": date(year, 10, 1)})
    new = rows.Unit(unit="New plant", zone="G", summer_mw=340, eford=0.05, mttr_h=60, in_service=date(year, 6, 15))
    outages = (
        (_largest(case, "H", "nuclear")[0], date(year + 1, 3, 9), date(year + 1, 4, 12), 0, "maintenance"),
        (_largest(case, "J", "steam")[0], date(year, 10, 12), date(year, 10, 25), 0, "maintenance"),
        (_largest(case, "J", "jet")[0], date(year, 5, 1), date(year, 9, 30), 0.5, "restriction"),
    )
    fields = ("unit", "first_day", "last_day", "available_pu", "kind")
    return replace(
        case,
        settings=case.settings.model_copy(update={"summer_maintenance_mw": 50.0}),
        units=(*units, new.model_copy(update={"unit_class": "combined_cycle"})),
        planned_outages=tuple(rows.PlannedOutage(**dict(zip(fields, row, strict=True))) for row in outages),
    )


def _hydro(case):
    def columns(unit):
        if unit.unit_class != "hydro_large":
            return None
        return {"capacity_model": "Great Lakes"} if unit.zone in "AD" else {"monthly_derate": "Rivers"}

    outcomes = ((1.0, 0.7), (0.97, 0.2), (0.93, 0.08), (0.85, 0.02))
    by_month = {6: 0.8, 7: 0.6, 8: 0.55, 9: 0.55, 10: 0.75}
    return replace(
        case,
        units=_set(case.units, columns),
        capacity_models=tuple(
            rows.CapacityOutcome(model="Great Lakes", capacity_pu=pu, probability=chance) for pu, chance in outcomes
        ),
        monthly_derates=tuple(
            rows.MonthlyDerate(derate="Rivers", month=m, capacity_pu=pu) for m, pu in by_month.items()
        ),
    )


def _heat_derates(case):
    curves = dict.fromkeys(TURBINES, "Turbine") | {"combined_cycle": "Combined cycle"}
    points = (("Turbine", 33, 1), ("Turbine", 41, 0.93), ("Combined cycle", 33, 1), ("Combined cycle", 41, 0.97))
    return replace(
        case,
        units=_set(case.units, lambda unit: {"temperature_derate": curves.get(unit.unit_class)}),
        load_temperatures=tuple(
            rows.LoadTemperature(area=case.settings.study_area, load_mw=mw, temperature=celsius)
            for mw, celsius in ((22_000, 24), (32_000, 34), (37_000, 40))
        ),
        temperature_derates=tuple(
            rows.TemperatureDerate(curve=c, temperature=t, capacity_pu=pu) for c, t, pu in points
        ),
    )


def _weather_outages(case):
    hours = np.arange(case.period.hours)
    normal = 11 + 13 * np.cos(2 * np.pi * (hours / 24 - 82) / 365) + 4 * np.cos(2 * np.pi * (hours - 15) / 24)

    def year(number, name):
        knots = hours[::72]
        spells = np.interp(hours, knots, np.random.default_rng(number).normal(0, 4.5, len(knots)))
        return Series(name, ("Downstate", "Upstate"), (normal + spells)[:, None] + [2, -2])

    def columns(unit):
        station = "Downstate" if unit.zone in "GHIJK" else "Upstate"
        return unit.unit_class in ("combined_cycle", *TURBINES[:2]) and {"outage_curve": "Gas", "weather": station}

    points = ((-20, 4), (-5, 1), (30, 1), (38, 1.5))
    return replace(
        case,
        units=_set(case.units, columns),
        weather=tuple(year(number, profile.name) for number, profile in enumerate(case.profiles)),
        outage_curves=tuple(rows.OutageMultiplier(curve="Gas", temperature=t, multiplier=m) for t, m in points),
    )


def _limited_units(case):
    permitted = _largest(case, "J", "gas_turbine_small")[:2] + _largest(case, "K", "jet")[:1]

    def columns(unit):
        if unit.unit_class == "pumped_storage":
            return {"energy_mwh": 10 * unit.summer_mw, "refill": "day"}
        return unit.unit in permitted and {"hours_per_year": 100}

    return replace(case, units=_set(case.units, columns))


def _class_averages(case):
    sources = {"New plant": "class_average", _largest(case, "K", "steam")[-1]: "proxy"}
    no_rates = dict.fromkeys(("eford", "mttr_h", "outage_model"))
    return replace(
        case,
        units=_set(case.units, lambda unit: unit.unit in sources and no_rates | {"outage_source": sources[unit.unit]}),
        class_averages=(
            rows.ClassAverage(unit_class="combined_cycle", eford=0.045, mttr_h=60),
            rows.ClassAverage(unit_class="steam", eford=0.1, mttr_h=60),
        ),
    )


def _demand_response(case):
    def special_case_resources(row):
        """The relief in the source is already net of performance."""
        gross = {"summer_mw": row.relief_mw("summer") / 0.85, "winter_mw": row.relief_mw("winter") / 0.85}
        return row.icap_mw and gross | {"performance": 0.85, "calls_per_month": 15, "hours_per_call": 8}

    edrp = (
        rows.Relief(step=1, name="EDRP", zone=zone, summer_mw=mw, performance=0.3, calls_per_month=5)
        for zone, mw in (("A", 15), ("J", 40), ("K", 10))
    )
    return replace(case, eops=(*_set(case.eops, special_case_resources), *edrp))


def _oswego_limit(case):
    # The complex's three reactors and two steam units.
    members = _largest(case, "C", "nuclear") + _largest(case, "C", "steam")[:2]
    return replace(
        case,
        unit_sets=tuple(rows.SetMember(unit_set="Oswego", unit=name) for name in members),
        dynamic_limits=tuple(
            rows.DynamicLimit(unit_set="Oswego", units_out=out, link="Central East", forward_mw=CENTRAL_EAST_MW[out])
            for out in range(1, 6)
        ),
    )


def _criteria(case):
    margins = {"HQ": 12.6, "IESO": 17.7, "ISONE": 17.6, "PJM": 15.9}
    return replace(case, areas=tuple(rows.Area(area=a, required_margin_percent=m) for a, m in margins.items()))


def _plant_and_demand(case):
    profile = case.profiles[0].columns[0]
    lake = rows.Unit(
        unit="Lake", zone="A", summer_mw=9, energy_mwh=90, inflow=profile, load_derate="Cold", plant="Falls"
    )
    return replace(
        case,
        units=(*case.units, lake),
        load_derates=(rows.LoadDerate(derate="Cold", load_mw=25_000, capacity_pu=0.5),),
        plants=(rows.Plant(plant="Falls", export_mw=8),),
        demands=(rows.AddedDemand(demand="Smelter", zone="D", summer_mw=200, profile=profile),),
    )


def _by_load_level(case):
    years = [profile.name for profile in case.profiles]
    return replace(
        case,
        load_levels=_set(case.load_levels, lambda row: {"weather": years[int(row.level) % len(years)]}),
        level_limits=(rows.LevelLimit(level=case.load_levels[0].level, link="Neptune", forward_mw=1),),
    )
