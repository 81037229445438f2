"""A week of one zone with wind and three load years. Its indices come from the exact chain of units that are up."""

import numpy as np
from scipy.optimize import bisect
from scipy.stats import binom

from reliability_core.model.rows import LoadLevel
from tests.reliability_core.build import series, small_case, unit
from tests.reliability_core.methods import exact as radial

FLEET = {"coal": (14, 100.0, 0.08, 12.0), "gas": (6, 55.0, 0.12, 5.0)}  # units, MW each, EFORd, MTTR
FLEET_MW, WIND_MW = 14 * 100 + 6 * 55, 400.0
_random, _hours = np.random.default_rng(7), np.arange(7 * 24)
_DAILY = 0.8 - 0.2 * np.cos(2 * np.pi * (_hours - 4) / 24)
CHANCES = {"mild": 0.3, "normal": 0.5, "hot": 0.2}
LOADS = {
    name: mw * _DAILY * _random.uniform(0.94, 1, 168) for name, mw in zip(CHANCES, (1450, 1500, 1560), strict=True)
}
WINDS = _random.uniform(0, 0.6, (2, 168))
PEAK_MW = LOADS["normal"].max()
YEARS = {name: (CHANCES[name], load) for name, load in LOADS.items()}
LIGHT_YEARS = {name: (chance, 0.9 * load) for name, (chance, load) in YEARS.items()}
# New York's seven probabilities, on a load so low that most losses are at the two highest and rarest levels.
RARE_PEAKS = {
    str(sigmas): (chance, (0.74 + 0.08 * sigmas) * LOADS["normal"])
    for sigmas, chance in enumerate((0.0062, 0.0606, 0.2417, 0.383, 0.2417, 0.0606, 0.0062), start=-3)
}


def windy_week(histories="separate", more_units=(), levels=YEARS, **tables):
    units = [
        unit(f"{name} {n}", "A", mw, eford, mttr_h, **{"class": name})
        for name, (count, mw, eford, mttr_h) in FLEET.items()
        for n in range(count)
    ]
    return small_case(
        None,
        [*units, unit("farm", "A", WIND_MW, profile="wind", **{"class": "wind"}), *more_units],
        loads=tuple(series(name, {"A": mw}) for name, (_, mw) in levels.items()),
        load_levels=[LoadLevel(level=name, probability=chance, shape=name) for name, (chance, _) in levels.items()],
        profiles=[series(str(year), {"wind": wind}) for year, wind in enumerate(WINDS)],
        settings={"scenario_histories": histories},
        **tables,
    )


def _chain(count, eford, mttr_h):
    """The chances of each number of units being up, and of going from one number to another in an hour."""
    forgets = 1 - np.exp(-1 / mttr_h / (1 - eford))
    stays_up, comes_up, numbers = 1 - eford * forgets, (1 - eford) * forgets, np.arange(count + 1)
    moves = [
        np.convolve(
            binom.pmf(numbers[: up + 1], up, stays_up), binom.pmf(numbers[: count - up + 1], count - up, comes_up)
        )
        for up in numbers
    ]
    return binom.pmf(numbers, count, 1 - eford), np.array(moves)


_CHANCE, _MOVES = map(np.kron, *(_chain(count, eford, mttr_h) for count, _, eford, mttr_h in FLEET.values()))
_COAL_MW, _GAS_MW = (mw.ravel() for mw in np.meshgrid(100.0 * np.arange(15), 55.0 * np.arange(7), indexing="ij"))


def exact(metric, coal=1.0, gas=1.0, wind=1.0, firm_mw=0.0, levels=YEARS):
    """`coal`, `gas` and `wind` multiply those classes' ratings."""
    total = 0.0
    for chance, load in levels.values():
        for output in WINDS:
            short = (load - wind * WIND_MW * output - firm_mw)[:, None] - coal * _COAL_MW - gas * _GAS_MW
            total += chance / len(WINDS) * _index(metric, short, short > 0.001)
    return total


def _index(metric, short, lost):
    if metric == "lolev":
        return _CHANCE @ lost[0] + ((_CHANCE * ~lost[:-1]) @ _MOVES * lost[1:]).sum()
    if metric == "lole_days":
        safe = _CHANCE * ~lost[::24]
        for hour in range(1, 24):
            safe = safe @ _MOVES * ~lost[hour::24]
        return (1 - safe.sum(axis=1)).sum()
    return ((lost if metric == "lolh_hours" else short * lost) @ _CHANCE).sum()


def scaled(mw, of_mw=FLEET_MW):
    return dict.fromkeys(("coal", "gas"), 1 + mw / of_mw)


def radial_lole(perfect_mw):
    return radial.exact_lole(
        100 * (sum(radial.INSTALLED.values()) / 6000 - 1), 0, 0, dict.fromkeys("AJK", 0) | perfect_mw
    )


def solve(index_at, level, low=-600, high=600):
    return bisect(lambda mw: index_at(mw) - level, low, high, xtol=0.02)


def assert_covers(interval, expected, widest):
    """Within four standard errors, by an interval that is narrow enough to mean something."""
    middle, half_width = (interval.low + interval.high) / 2, (interval.high - interval.low) / 2
    assert abs(middle - expected) <= 4 / 1.96 * half_width, (interval, expected)
    assert half_width < widest
