"""A three-zone system whose LOLE is known exactly, by enumerating its outage states.

A feeds J and K over one link each, and the period is one day of two hours with the second unloaded.
"""

from itertools import product

import numpy as np
from scipy.stats import norm

from reliability_core.model.rows import LoadLevel, Relief
from tests.reliability_core.build import link, small_case, unit

PEAK = {"A": 3000.0, "J": 2000.0, "K": 1000.0}
FLEET = {"A": (24, 200.0, 0.08), "J": (34, 65.0, 0.10), "K": (23, 52.0, 0.12)}  # units, MW each, EFORd
LIMIT = {"J": 600.0, "K": 300.0}
DEMAND_RESPONSE = 40.0  # in J, counted as 60 MW
# Many close levels make LOLE smooth in capacity.
SIGMAS = np.linspace(-2, 2, 21)
WEIGHTS = norm.pdf(SIGMAS) / norm.pdf(SIGMAS).sum()
MULTIPLIERS = 1 + 0.04 * SIGMAS
INSTALLED = {zone: count * mw + 60 * (zone == "J") for zone, (count, mw, _) in FLEET.items()}


def three_zones(**changes):
    units = [unit(f"{zone}{n}", zone, mw, eford) for zone, (count, mw, eford) in FLEET.items() for n in range(count)]
    tables = {
        "settings": {"capacity_rich": ("A",), "localities": {"J": ("J",), "K": ("K",)}},
        "links": [link(f"A-{zone}", mw, mw) for zone, mw in LIMIT.items()],
        "eops": [Relief(step=1, name="Demand response", zone="J", summer_mw=DEMAND_RESPONSE, icap_mw=60)],
        "load_levels": [
            LoadLevel(level=str(level), probability=weight, multipliers=dict.fromkeys(PEAK, multiplier))
            for level, (weight, multiplier) in enumerate(zip(WEIGHTS, MULTIPLIERS, strict=True))
        ],
    }
    return small_case({zone: [mw, 0] for zone, mw in PEAK.items()}, units, **tables | changes)


def _capacity_table(count, mw, eford):
    chances = np.ones(1)
    for _ in range(count):
        chances = np.convolve(chances, [1 - eford, eford])
    likely = chances > 1e-7
    return (mw * (count - np.arange(count + 1)))[likely], chances[likely]


_TABLES = [_capacity_table(*FLEET[zone]) for zone in "AJK"]
_CAPACITY = np.array(list(product(*(mw for mw, _ in _TABLES)))).T
CHANCE = np.prod(list(product(*(chances for _, chances in _TABLES))), axis=1)


def exact_lole_at(irm_percent, lcr_percent, relief_mw=None):
    return exact_lole(irm_percent, *(INSTALLED[z] - lcr_percent[z] / 100 * PEAK[z] for z in "JK"), relief_mw)


def available_mw(srm_percent, shift_j, shift_k):
    """In each outage state, for A, J and K."""
    removed_icap = sum(INSTALLED.values()) - (1 + srm_percent / 100) * sum(PEAK.values())
    icap = {"A": shift_j + shift_k - removed_icap, "J": -shift_j, "K": -shift_k}
    return [
        capacity + icap[zone] * (1 - FLEET[zone][2]) + DEMAND_RESPONSE * (zone == "J")
        for zone, capacity in zip("AJK", _CAPACITY, strict=True)
    ]


def exact_lole(srm_percent, shift_j, shift_k, relief_mw=None):
    a, j, k = (
        mw + (relief_mw[zone] if relief_mw else 0) - PEAK[zone] * MULTIPLIERS[:, None]
        for zone, mw in zip("AJK", available_mw(srm_percent, shift_j, shift_k), strict=True)
    )
    lost = (j < -LIMIT["J"]) | (k < -LIMIT["K"]) | (a + np.minimum(j, LIMIT["J"]) + np.minimum(k, LIMIT["K"]) < 0)
    return WEIGHTS @ lost @ CHANCE
