"""A generated fleet with the 2019 Gold Book's capacity in each zone and class. No unit here is a real one."""

from collections.abc import Mapping
from typing import Any

from reliability_core.model.rows import OutageState, Unit

# For each class and zone: summer MW, winter MW, the number of units to make of them, and the largest unit's MW.
FLEET = {
    "nuclear": {"B": (581, 582, 1, 581), "C": (2764, 2783, 3, 1288), "H": (2054, 2066, 2, 1038)},
    "coal": {"A": (686, 687, 1, 686), "C": (151, 151, 1, 151)},
    "steam": {
        "A": (72, 73, 3, 24),
        "C": (1721, 1759, 3, 815),
        "F": (11, 11, 1, 11),
        "G": (2789, 2837, 6, 600),
        "H": (52, 52, 1, 52),
        "J": (3813, 3825, 10, 975),
        "K": (2452, 2457, 8, 398),
    },
    "combined_cycle": {
        "A": (395, 443, 4, 211),
        "B": (110, 124, 2, 61),
        "C": (1230, 1460, 5, 956),
        "D": (331, 369, 2, 250),
        "E": (187, 219, 3, 80),
        "F": (2989, 3494, 10, 815),
        "G": (622, 755, 2, 312),
        "J": (3321, 3772, 12, 787),
        "K": (698, 790, 6, 316),
    },
    "gas_turbine_large": {"K": (337, 427, 5, 79)},
    "gas_turbine_medium": {"A": (40, 40, 1, 40), "J": (411, 412, 10, 46), "K": (567, 619, 13, 49)},
    "gas_turbine_small": {"C": (2, 7, 1, 2), "G": (38, 47, 2, 20), "J": (958, 1246, 24, 40), "K": (194, 224, 6, 34)},
    "jet": {"G": (68, 86, 2, 35), "J": (1040, 1224, 20, 60), "K": (888, 1050, 17, 56)},
    "diesel": {
        "A": (18, 18, 1, 18),
        "B": (14, 14, 1, 14),
        "C": (42, 42, 2, 21),
        "D": (6, 6, 1, 6),
        "E": (11, 11, 1, 11),
        "F": (11, 11, 1, 11),
        "K": (48, 49, 2, 24),
    },
    "hydro_large": {"A": (2435, 2435, 13, 188), "D": (856, 827, 8, 107), "E": (33, 33, 1, 33), "F": (68, 68, 2, 38)},
    "pumped_storage": {"A": (240, 240, 1, 240), "F": (1165, 1165, 4, 292)},
    "import_cable": {"J": (315, 315, 1, 315), "K": (990, 990, 2, 660)},
}
# Classes that follow a profile, as one unit in each zone: MW.
VARIABLE = {
    "wind": {"A": 101, "C": 513, "D": 678, "E": 442},
    "solar": {"K": 32},
    "hydro_small": {"A": 3, "B": 55, "C": 104, "D": 56, "E": 338, "F": 196, "G": 73},
}
# Equal units: number and MW.
_NEIGHBOURS = {"HQ": (42, 1000), "IESO": (44, 600), "ISONE": (49, 595), "PJM": (143, 1200)}

# EFORd, and the mean hours of a full outage.
_TWO_STATE = {
    "diesel": (0.064, 35),
    "hydro_large": (0.047, 119),
    "pumped_storage": (0.078, 96),
    "import_cable": (0.03, 120),
    "outside": (0.06, 60),
}
_FOUR_STATE = {
    "nuclear": (0.0205, 150),
    "coal": (0.0996, 60),
    "steam": (0.1363, 60),
    "combined_cycle": (0.0471, 60),
    "gas_turbine_large": (0.0939, 60),
    "gas_turbine_medium": (0.1138, 60),
    "gas_turbine_small": (0.1654, 60),
    "jet": (0.0905, 60),
}
_DERATE_HOURS = 24
# The capacity of each state that is short of full, and its share of the class's EFORd.
_LOSSES = ((0.8, 0.1), (0.5, 0.15), (0.0, 0.75))
# Each state's capacity, and its transitions per hour.
_CABLES = {
    "dunwoodie_cables": ((1.0, (0, 0.00005)), (0.85, (0.0025, 0))),
    "long_island_cables": ((1.0, (0, 0.00022, 0)), (0.5, (0.0025, 0, 0.000125)), (0.0, (0, 0.005, 0))),
}


def units(
    classes: Mapping[str, Mapping[str, tuple[int, int, int, int]]] = FLEET,
    variable: Mapping[str, Mapping[str, int]] = VARIABLE,
) -> tuple[Unit, ...]:
    fleet = []
    for kind, zones in classes.items():
        for zone, (summer_mw, winter_mw, count, largest_mw) in zones.items():
            sizes = [float(largest_mw)] + [round((summer_mw - largest_mw) / (count - 1), 1) for _ in range(count - 1)]
            fleet += [
                numbered_unit(kind, zone, number, size, winter_mw=round(size * winter_mw / summer_mw, 1))
                for number, size in enumerate(sizes, start=1)
            ]
    for kind, ratings in variable.items():
        fleet += [numbered_unit(kind, zone, 1, size, profile=kind) for zone, size in ratings.items()]
    for zone, (count, size) in _NEIGHBOURS.items():
        fleet += [numbered_unit("outside", zone, number, size) for number in range(1, count + 1)]
    return tuple(fleet)


def numbered_unit(kind: str, zone: str, number: int, summer_mw: float, **columns: Any) -> Unit:
    if kind in _FOUR_STATE:
        columns["outage_model"] = kind
    elif kind in _TWO_STATE:
        columns["eford"], columns["mttr_h"] = _TWO_STATE[kind]
    return Unit(unit=f"{zone}-{kind}-{number}", zone=zone, summer_mw=summer_mw, **{"class": kind}, **columns)


def outage_models() -> tuple[OutageState, ...]:
    models = _CABLES | {kind: _four_states(*figures) for kind, figures in _FOUR_STATE.items()}
    return tuple(
        OutageState(model=model, state=state, capacity_pu=capacity_pu, rates=rates)
        for model, states in models.items()
        for state, (capacity_pu, rates) in enumerate(states, start=1)
    )


def _four_states(eford: float, outage_hours: float) -> tuple[tuple[float, tuple[float, ...]], ...]:
    """Every outage starts from full capacity and ends there, so each state's flows in and out balance."""
    capacities = [capacity for capacity, _ in _LOSSES]
    probabilities = [eford * share / (1 - capacity) for capacity, share in _LOSSES]
    repairs = [1 / (_DERATE_HOURS if capacity else outage_hours) for capacity in capacities]
    at_full = 1 - probabilities[0] - probabilities[1] - probabilities[2]
    failures = [round(repair * chance / at_full, 8) for repair, chance in zip(repairs, probabilities, strict=True)]
    return (
        (1.0, (0, *failures)),
        *((capacity, (round(repair, 8), 0, 0, 0)) for capacity, repair in zip(capacities, repairs, strict=True)),
    )
