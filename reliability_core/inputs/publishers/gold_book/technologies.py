"""From the Gold Book's codes and words for a type of unit to a class, its outage rates and what else it needs."""

from typing import Any, NamedTuple

from reliability_core.inputs.publishers.gold_book.class_rates import ClassRates
from reliability_core.inputs.publishers.layouts import words

STORAGE_HOURS, STORAGE_EFFICIENCY = 4, 0.85
PROFILES = ("wind", "solar")


class Technology(NamedTuple):
    unit_class: str
    nerc_class: str | None  # None never fails


_COAL, _OTHER_STEAM = Technology("coal", "fossil coal"), Technology("steam", "fossil all fuels")
_TYPES = {
    Technology("combined_cycle", "combined cycle"): "cc|ct|cw|ig|combined cycle",
    Technology("gas_turbine", "gas turbine"): "gt|cg|combustion turbine|gas turbine|natural gas|dual fuel",
    Technology("jet", "jet engine"): "je|jet engine",
    Technology("diesel", "diesel"): "ic|diesel|methane|internal combustion",
    Technology("fuel_cell", "diesel"): "fc|fuel cell",
    Technology("nuclear", "nuclear"): "nb|np|nuclear",
    Technology("hydro", "hydro"): "hy|hydro",
    Technology("pumped_storage", "pumped storage"): "ps|pumped storage",
    Technology("steam", "fossil oil gas"): "st|steam turbine",
    _OTHER_STEAM: "solid waste|biomass|wood",
    Technology("wind", None): "wt|wind|wind turbine|land based wind|offshore wind",
    Technology("solar", None): "pv|solar",
    Technology("storage", None): "es|energy storage",
}
_BY_NAME = {name: technology for technology, names in _TYPES.items() for name in names.split("|")}
_STEAM_BY_FUEL = {"bit": _COAL, "col": _COAL, "ref": _OTHER_STEAM, "wd": _OTHER_STEAM}


def technology_of(unit_type: str, fuel: str = "") -> Technology | None:
    found = _BY_NAME.get(words(unit_type)) or _BY_NAME.get(words(unit_type).removesuffix("s"))
    return _STEAM_BY_FUEL.get(words(fuel), found) if found == _BY_NAME["st"] else found


def columns_for(technology: Technology, size_mw: float, rating_mw: float, rates: ClassRates) -> dict[str, Any]:
    """A unit's columns beside its name, zone and ratings."""
    columns: dict[str, Any] = {"class": technology.unit_class}
    if technology.nerc_class:
        rate = rates.rate(technology.nerc_class, size_mw)
        return columns | {"eford": rate.eford, "mttr_h": rate.mttr_h}
    if technology.unit_class in PROFILES:
        return columns | {"profile": technology.unit_class}
    return columns | ({"energy_mwh": STORAGE_HOURS * rating_mw, "efficiency": STORAGE_EFFICIENCY} if rating_mw else {})


STORAGE_NOTE = f"Storage holds {STORAGE_HOURS} hours, is {STORAGE_EFFICIENCY:.0%} efficient, and never fails."
