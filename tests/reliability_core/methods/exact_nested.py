"""Four zones whose LOLE is known exactly, and the cheapest LCRs on a grid. It shares no code with the search.

A feeds G, which feeds J and K. The locality GJ holds G and J. The period is one loaded hour.
"""

from itertools import product

import numpy as np
from scipy.stats import binom, norm

from reliability_core.model.rows import LoadLevel
from tests.reliability_core.build import link, small_case, unit

PEAK = {"A": 3000.0, "G": 1000.0, "J": 2000.0, "K": 1000.0}
FLEET = {"A": (48, 100.0, 0.08), "G": (6, 130.0, 0.06), "J": (12, 170.0, 0.05), "K": (8, 125.0, 0.07)}
LIMIT = {"G": 1300.0, "J": 700.0, "K": 300.0}
LOCALITIES = {"GJ": ("G", "J"), "J": ("J",), "K": ("K",)}
SIGMAS = np.linspace(-2, 2, 21)
WEIGHTS = norm.pdf(SIGMAS) / norm.pdf(SIGMAS).sum()
MULTIPLIERS = 1 + 0.05 * SIGMAS


def four_zones():
    units = [unit(f"{zone}{n}", zone, mw, eford) for zone, (count, mw, eford) in FLEET.items() for n in range(count)]
    return small_case(
        {zone: [mw, 0] for zone, mw in PEAK.items()},
        units,
        settings={"capacity_rich": ("A",), "localities": LOCALITIES},
        links=[link(f"{'A' if zone == 'G' else 'G'}-{zone}", mw, mw) for zone, mw in LIMIT.items()],
        load_levels=[
            LoadLevel(level=str(level), probability=weight, multipliers=dict.fromkeys(PEAK, multiplier))
            for level, (weight, multiplier) in enumerate(zip(WEIGHTS, MULTIPLIERS, strict=True))
        ],
    )


_OUT = np.array(list(product(range(4), range(6), range(5)))).T  # more units out has a chance below 3 in 10,000
_CHANCE = np.prod([binom.pmf(out, *FLEET[zone][::2]) for zone, out in zip("GJK", _OUT, strict=True)], axis=0)
_A_AT_MOST_OUT = np.concatenate([[0], binom.cdf(np.arange(49), 48, FLEET["A"][2])])


def zone_mw(irm_percent, lcr):
    gj, j, k = (lcr[name] / 100 * sum(PEAK[zone] for zone in zones) for name, zones in LOCALITIES.items())
    return {"A": (1 + irm_percent / 100) * sum(PEAK.values()) - gj - k, "G": gj - j, "J": j, "K": k}


def exact_lole(irm_percent, lcr):
    """The LCRs may be arrays."""
    spare = {}
    for zone, installed in zone_mw(irm_percent, lcr).items():
        count, mw, eford = FLEET[zone]
        perfect = (np.asarray(installed)[..., None, None] - count * mw) * (1 - eford)
        out = 0 if zone == "A" else _OUT["GJK".index(zone)]
        spare[zone] = (count - out) * mw + perfect - PEAK[zone] * MULTIPLIERS[:, None] + 0.001
    below = spare["G"] + np.minimum(spare["J"], LIMIT["J"]) + np.minimum(spare["K"], LIMIT["K"])
    carried = (spare["J"] >= -LIMIT["J"]) & (spare["K"] >= -LIMIT["K"]) & (below >= -LIMIT["G"])
    may_be_out = np.floor((spare["A"] + np.minimum(below, LIMIT["G"])) / FLEET["A"][1]).astype(int)
    return 1 - (carried * _A_AT_MOST_OUT[np.clip(may_be_out + 1, 0, 49)]) @ _CHANCE @ WEIGHTS


def exact_cost(irm_percent, lcr, prices):
    """`prices` has a function of the LCR for each locality, and one price for the rest."""
    mw = zone_mw(irm_percent, lcr)
    local = sum(mw[name[0]] * prices[name](lcr[name]) for name in LOCALITIES)
    return 1000 * (local + mw["A"] * prices["S"])


def brute_force(irm_percent, prices, axes, most_days=0.1):
    """The cheapest LCRs on the grid, and their cost. Points are tried in order of cost."""
    grid = dict(zip(axes, (axis.ravel() for axis in np.meshgrid(*axes.values())), strict=True))
    costs = exact_cost(irm_percent, grid, prices)
    for batch in np.array_split(np.argsort(costs), len(costs) // 20):
        for index in batch[exact_lole(irm_percent, {name: lcrs[batch] for name, lcrs in grid.items()}) <= most_days]:
            return {name: lcrs[index] for name, lcrs in grid.items()}, costs[index]
    raise AssertionError("no point of the grid meets the criterion")
