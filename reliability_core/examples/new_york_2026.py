"""The New York-like system in the capability year from May 2026, with what format 2 of a case can say.

It is the system of 2019 rolled forward. docs/examples.md says which figures are published and which are assumed.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from reliability_core.examples.new_york import new_york
from reliability_core.examples.new_york_fleet import FLEET, VARIABLE, numbered_unit, units
from reliability_core.examples.new_york_shapes import weather_of_shape
from reliability_core.model.case import Case
from reliability_core.model.rows import (
    AddedDemand,
    Contract,
    ContractLink,
    Group,
    GroupLink,
    LevelLimit,
    Link,
    LoadDerate,
    LoadTemperature,
    Plant,
    TemperatureDerate,
    Unit,
)
from reliability_core.model.series import Series, hours_between

_YEAR, _MAY = 2026, 5
# Summer and winter, in MW, without the demands.
_PEAKS = {
    "A": (2735, 2397),
    "B": (2022, 1567),
    "C": (2908, 2769),
    "D": (657, 810),
    "E": (1453, 1513),
    "F": (2400, 2077),
    "G": (2287, 1738),
    "H": (669, 596),
    "I": (1446, 1004),
    "J": (11609, 8531),
    "K": (5100, 3384),
}
_DEMANDS = (
    AddedDemand(demand="Data centre A", zone="A", summer_mw=300, flexible_mw=200, hours_per_year=100),
    AddedDemand(demand="Data centre D", zone="D", summer_mw=150, flexible_mw=100, payback_h=12),
    AddedDemand(demand="Chip plant", zone="C", summer_mw=250),
)

# Indian Point, coal and many small turbines have gone, and the cables are no longer units. The figures are as in FLEET.
_FLEET = {kind: zones for kind, zones in FLEET.items() if kind not in ("coal", "import_cable")} | {
    "nuclear": {zone: FLEET["nuclear"][zone] for zone in "BC"},
    # With more to spare than its cables can export, Long Island's curve would rise with the margin and have no knee.
    "steam": FLEET["steam"] | {"K": (1660, 1663, 6, 398)},
    "combined_cycle": FLEET["combined_cycle"] | {"G": (1642, 1775, 5, 340)},
    "gas_turbine_medium": FLEET["gas_turbine_medium"] | {"K": (518, 555, 12, 47)},
    "gas_turbine_small": {"C": (2, 7, 1, 2), "K": (163, 185, 6, 34)},
    "jet": FLEET["jet"] | {"J": (621, 677, 11, 60)},
}
_VARIABLE = VARIABLE | {"wind": {"A": 326, "B": 101, "C": 751, "D": 678, "E": 522, "K": 132}, "solar": {"K": 54}}
_ROOFTOP_MW = {"C": 150, "F": 150, "G": 150, "J": 100, "K": 150}
_BATTERY_MW = {"A": 100, "C": 100, "F": 100, "G": 200, "J": 400, "K": 200}
_BATTERY_HOURS = 4
# Solar, battery, export and import MW.
_HYBRIDS = {"C": (300, 100, 200, 0), "F": (180, 90, 150, 50)}
_MAINTENANCE_WEEKS = {"nuclear": 3, "steam": 4, "combined_cycle": 3, "gas_turbine_large": 2, "jet": 1.5}
_TURBINES = ("gas_turbine_large", "gas_turbine_medium", "gas_turbine_small", "jet")
_HEAT_CURVES = {"combined_cycle": "Combined cycle"} | dict.fromkeys(_TURBINES, "Turbine")
_LEFT_AT_41_CELSIUS = {"Combined cycle": 0.97, "Turbine": 0.93}
_CELSIUS_BY_LOAD = {22000: 24, 32000: 34, 37000: 40}
# Gas goes to heating first. This is what is left of the turbines and combined cycles in F to K, by the area's load.
_GAS_ZONES, _WINTER_GAS = "FGHIJK", {24000: 0.9, 26000: 0.75, 28000: 0.6}

_FORWARD_MW = {
    "Dysinger East": 2200,
    "West Central": 1500,
    "Central East": 3925,
    "Marcy South": 2300,
    "Capital-Hudson Valley": 5400,
    "UPNY-ConEd": 7375,
    "HQ-D": 1770,
    "IESO-D": 300,
    "ISONE-K": 404,
    "PJM-J": 765,
    "Ontario ties": 2000,
    "Zone A exports": 2650,
    "Central East group": 5650,
    "UPNY-SENY": 7150,
}
# Each is a link, and a UDR for all of it: from, to, summer MW and winter MW.
_CABLES = {
    "Champlain Hudson": ("HQ", "J", 1250, 0),
    "Linden VFT": ("PJM", "J", 315, None),
    "Neptune": ("PJM", "K", 660, None),
    "Cross Sound": ("ISONE", "K", 330, None),
}
_ASSISTANCE, _ASSISTANCE_BY_LEVEL_MW = "Emergency assistance", {"1": 1500, "2": 2600}


def new_york_2026() -> Case:
    earlier = new_york()
    settings = {"name": "New York-like system in 2026 (synthetic)", "year": _YEAR, "start_month": _MAY}
    calls = {"calls_per_year": 15, "hours_per_call": 6, "call": "peak"}
    return replace(
        earlier,
        settings=earlier.settings.model_copy(update=settings | {"forecast_peak_mw": 32070.0, "loop_flow": False}),
        period=replace(earlier.period, year=_YEAR, start_month=_MAY),
        zones=tuple(
            row.model_copy(update=dict(zip(("peak_mw", "winter_peak_mw"), map(float, peaks), strict=True)))
            if (peaks := _PEAKS.get(row.zone))
            else row
            for row in earlier.zones
        ),
        demands=_DEMANDS,
        loads=tuple(map(_from_may, earlier.loads)),
        profiles=tuple(_from_may(weather_of_shape(shape.name)) for shape in earlier.loads),
        load_levels=tuple(row.model_copy(update={"weather": row.shape}) for row in earlier.load_levels),
        eops=tuple(row.model_copy(update=calls) if row.icap_mw else row for row in earlier.eops),
        **_fleet(earlier),
        **_network(earlier),
    )


def _from_may(series: Series) -> Series:
    return replace(series, values=np.roll(series.values, -hours_between(1, _MAY), axis=0))


def _fleet(earlier: Case) -> dict[str, Any]:
    fleet = [_with_derates(unit) for unit in units(_FLEET, _VARIABLE)]
    fleet += [_battery("battery", zone, mw) for zone, mw in _BATTERY_MW.items()]
    fleet += [numbered_unit("rooftop_solar", z, 1, mw, profile="solar", icap_mw=0) for z, mw in _ROOFTOP_MW.items()]
    plants = []
    for zone, (solar_mw, battery_mw, export_mw, import_mw) in _HYBRIDS.items():
        plants.append(Plant(plant=(name := f"Hybrid {zone}"), export_mw=export_mw, import_mw=import_mw))
        fleet.append(numbered_unit("hybrid_solar", zone, 1, solar_mw, profile="solar", plant=name))
        fleet.append(_battery("hybrid_battery", zone, battery_mw, plant=name))
    used = {row.outage_model for rows in (fleet, earlier.links) for row in rows}
    return {
        "units": tuple(fleet),
        "plants": tuple(plants),
        "outage_models": tuple(row for row in earlier.outage_models if row.model in used),
        "load_derates": tuple(
            LoadDerate(derate="Winter gas", season="winter", load_mw=mw, capacity_pu=left)
            for mw, left in _WINTER_GAS.items()
        ),
        "load_temperatures": tuple(
            LoadTemperature(area="NYCA", load_mw=mw, temperature=celsius) for mw, celsius in _CELSIUS_BY_LOAD.items()
        ),
        "temperature_derates": tuple(
            TemperatureDerate(curve=curve, temperature=celsius, capacity_pu=share)
            for curve, left in _LEFT_AT_41_CELSIUS.items()
            for celsius, share in ((33, 1), (41, left))
        ),
    }


def _with_derates(unit: Unit) -> Unit:
    kind = unit.unit_class or ""
    return unit.model_copy(
        update={
            "maintenance_weeks": float(_MAINTENANCE_WEEKS.get(kind, 0)),
            "temperature_derate": _HEAT_CURVES.get(kind),
            "load_derate": "Winter gas" if kind in _HEAT_CURVES and unit.zone in _GAS_ZONES else None,
        }
    )


def _battery(kind: str, zone: str, mw: float, **columns: Any) -> Unit:
    storage = {"energy_mwh": _BATTERY_HOURS * mw, "efficiency": 0.85, "eford": 0.03, "mttr_h": 24}
    return numbered_unit(kind, zone, 1, mw, **storage, **columns)


def _network(earlier: Case) -> dict[str, Any]:
    def upgraded(name: str) -> Mapping[str, float]:
        return {"forward_mw": float(_FORWARD_MW[name])} if name in _FORWARD_MW else {}

    links = [row.model_copy(update=upgraded(row.link)) for row in earlier.links]
    groups = [
        row.model_copy(update={**upgraded(row.group), "non_firm_only": row.group == _ASSISTANCE})
        for row in earlier.groups
    ]
    contracts = [
        Contract(
            contract="Quebec purchase", from_zone="HQ", to_zone="D", summer_mw=649, winter_mw=0, right="grandfathered"
        )
    ]
    paths, members = [ContractLink(contract="Quebec purchase", link="HQ-D")], list(earlier.group_links)
    for name, (start, end, summer_mw, winter_mw) in _CABLES.items():
        limits = {"forward_mw": summer_mw, "winter_forward_mw": winter_mw, "reverse_mw": 0}
        links.append(
            Link.model_validate({"link": name, "from": start, "to": end, "eford": 0.03, "mttr_h": 120} | limits)
        )
        contracts.append(
            Contract(contract=name, from_zone=start, to_zone=end, summer_mw=summer_mw, winter_mw=winter_mw, right="udr")
        )
        paths.append(ContractLink(contract=name, link=name))
        members.append(GroupLink(group=_ASSISTANCE, link=name, coefficient=1))
    groups.append(Group(group="Long Island exports", forward_mw=134))
    members += [GroupLink(group=groups[-1].group, link=link, coefficient=-1) for link in ("Y49/Y50", "Jamaica ties")]
    return {
        "links": tuple(links),
        "groups": tuple(groups),
        "group_links": tuple(members),
        "contracts": tuple(contracts),
        "contract_links": tuple(paths),
        "level_limits": tuple(
            LevelLimit(group=_ASSISTANCE, level=level, forward_mw=mw) for level, mw in _ASSISTANCE_BY_LEVEL_MW.items()
        ),
    }
