"""Weather-dependent outages against the time-varying chain, solved by matrix exponentials."""

import numpy as np
import pytest
from scipy.linalg import expm, null_space

from reliability_core.model.rows import OutageMultiplier, OutageState
from tests.reliability_core.build import assert_within, series, small_case, unit
from tests.reliability_core.simulation.worked import simulated

REPLICATIONS = 20_000
CAPACITY_PU = np.array([1, 0.5, 0])
RATES = np.array([[0, 0.02, 0.01], [0.15, 0, 0.04], [0.1, 0.05, 0]])
CURVE = [OutageMultiplier(curve="cold", temperature=t, multiplier=m) for t, m in ((-20, 9), (0, 1), (10, 0.5))]
# Temperatures by hour, and the multipliers that the curve gives them.
COLD_SNAP = np.repeat([0, -10, -30, 20], 6), np.repeat([1, 5, 9, 0.5], 6)
MILD = np.full(24, 5), np.full(24, 0.75)


def generator(multiplier):
    rates = np.tril(RATES) + multiplier * np.triu(RATES)
    return rates - np.diag(rates.sum(axis=1))


def state_chances(multipliers):
    """`[hour, state]` as each hour starts."""
    start = null_space(generator(1).T)[:, 0]
    chances = [start / start.sum()]
    for multiplier in multipliers[:-1]:
        chances.append(chances[-1] @ expm(generator(multiplier)))
    return np.array(chances)


def exposed(load, names, *years):
    return small_case(
        {"A": load},
        [unit(name, "A", 100, outage_model="m", outage_curve="cold", weather="north") for name in names],
        outage_models=[
            OutageState(model="m", state=state + 1, capacity_pu=CAPACITY_PU[state], rates=tuple(RATES[state]))
            for state in range(3)
        ],
        outage_curves=CURVE,
        weather=[series(str(number), {"north": year[0]}) for number, year in enumerate(years)],
    )


@pytest.mark.parametrize("hour", [0, 6, 7, 18, 23])
def test_unavailability_follows_the_weather_hour_by_hour(hour):
    found = simulated(exposed(100 * np.eye(24)[hour], "a", COLD_SNAP), REPLICATIONS)
    chances = state_chances(COLD_SNAP[1])[hour]
    assert_within(found.lolh_hours, 1 - chances[0])
    assert_within(found.eue_mwh, 100 * chances @ (1 - CAPACITY_PU))


def test_units_fail_together_through_the_weather_year_and_otherwise_independently():
    both_out = [(state_chances(multipliers)[:, 2] ** 2).sum() for _, multipliers in (COLD_SNAP, MILD)]
    found = simulated(exposed(np.full(24, 50), "ab", COLD_SNAP, MILD), REPLICATIONS)
    assert_within(found.lolh_hours, np.mean(both_out))
