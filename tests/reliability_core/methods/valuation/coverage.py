"""How often the 95% intervals hold the exact answer, from few events to many. It prints docs/valuation.md's table.

python -m tests.reliability_core.methods.valuation.coverage [SEEDS] [WORD IN A QUESTION'S NAME] [COLUMNS]
"""

import sys
from collections.abc import Callable
from functools import partial
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
from scipy.stats import binom

from reliability_core.methods.convergence import ReplicationRule
from reliability_core.methods.valuation.accreditation import accredit
from reliability_core.methods.valuation.criterion import NoAnswerError
from reliability_core.methods.valuation.elcc import elcc
from reliability_core.methods.valuation.interfaces import interface_values
from reliability_core.methods.valuation.reserve_margin import reserve_margin
from reliability_core.methods.valuation.zones import zone_margins
from reliability_core.simulation.evaluator import Evaluator
from tests.reliability_core.build import small_case, unit
from tests.reliability_core.methods import exact as radial
from tests.reliability_core.methods.valuation.exact import (
    FLEET_MW,
    LIGHT_YEARS,
    PEAK_MW,
    RARE_PEAKS,
    WIND_MW,
    exact,
    radial_lole,
    scaled,
    solve,
    windy_week,
)


class Question(NamedTuple):
    """`ask` takes an evaluator and a rule, and gives an interval or None."""

    ask: Callable
    truth: float


def wind_elcc(metric, levels=LIGHT_YEARS, more_units=()):
    index, case = partial(exact, metric, levels=levels), windy_week("shared", more_units, levels)
    truth = 100 * solve(lambda mw: index(wind=0, **scaled(mw)), index()) / WIND_MW
    return Question(lambda evaluator, rule: elcc(evaluator, case, "wind", metric, rule=rule).elcc_interval, truth)


def with_a_turbine(metric, mw=30, eford=0.03):
    """It seldom fails, so few replications differ from those with perfect capacity. Both indices add up by hours."""
    case = windy_week("shared", [unit("turbine", "A", mw, eford, **{"class": "turbine"})])
    base = (1 - eford) * exact(metric, firm_mw=mw) + eford * exact(metric)
    truth = 100 * solve(lambda firm_mw: exact(metric, firm_mw=firm_mw), base) / mw
    return Question(
        lambda evaluator, rule: elcc(evaluator, case, "turbine", metric, "perfect", rule=rule).elcc_interval, truth
    )


def wind_factor(metric, mw=30):
    case, more_wind = windy_week("shared"), exact(metric, wind=1 + mw / WIND_MW)
    truth = 100 * solve(lambda firm_mw: exact(metric, firm_mw=firm_mw), more_wind) / mw
    ask = partial(accredit, case=case, classes=["wind"], metric=metric, increment_mw=mw)
    return Question(lambda evaluator, rule: ask(evaluator, rule=rule).factors[0].interval, truth)


def scaled_turbine(mw=30):
    """It never fails and the units that replace it do, so it is worth more than 100%."""
    case = windy_week("shared", [unit("turbine", "A", mw, **{"class": "turbine"})], LIGHT_YEARS)
    index = partial(exact, "lole_days", levels=LIGHT_YEARS)
    truth = 100 * solve(lambda added_mw: index(**scaled(added_mw)), index(firm_mw=mw)) / mw
    return Question(
        lambda evaluator, rule: elcc(evaluator, case, "turbine", "lole_days", rule=rule).elcc_interval, truth
    )


def margin_by_eue(target=10):
    truth = -solve(lambda mw: exact("eue_mwh", firm_mw=mw), target)
    return zone_margin(windy_week("shared"), "A", target, truth, "eue_mwh")


def margin():
    case, fleet_mw = windy_week(), FLEET_MW + solve(lambda mw: exact("lolev", wind=0, **scaled(mw)), 0.1)
    truth = 100 * (fleet_mw / PEAK_MW - 1)
    return Question(lambda evaluator, rule: reserve_margin(evaluator, case, rule=rule).reserve_margin_interval, truth)


def zone_margin(case, zone, target, truth, metric="lole_days"):
    return Question(
        lambda evaluator, rule: zone_margins(evaluator, case, [zone], metric, target, rule=rule).zones[0].interval,
        truth,
    )


def margin_of_j():
    return zone_margin(radial.three_zones(), "J", 0.02, solve(lambda mw: radial_lole({"J": -mw}), 0.02, 0, 3000))


def margin_on_stairs():
    """LOLE is 0.133 with three units to spare and 0.043 with four, so a target of 0.14 lies just above a stair."""
    case = small_case({"A": [1500, 0]}, [unit(f"unit {n}", "A", 100, 0.1) for n in range(20)])
    spare = np.flatnonzero(binom.sf(np.arange(20), 20, 0.1) <= 0.14)[0]
    return zone_margin(case, "A", 0.14, 500 - 100 * spare)


def link_to_k(mw=5):
    perfect_mw = {"J": -450, "K": -250}
    case = radial.three_zones().with_perfect_mw(perfect_mw)
    with patch.dict(radial.LIMIT, K=radial.LIMIT["K"] + mw):
        raised = radial_lole(perfect_mw)

    def ask(evaluator, rule):
        found = interface_values(evaluator, case, ["A-K"], increment_mw=mw, rule=rule).interfaces
        return next(one.intervals["lole_days"] for one in found if one.direction == "forward")

    return Question(ask, (radial_lole(perfect_mw) - raised) / mw)


# Too small to change an answer, it makes the search go by steps.
TOKEN_BATTERY = unit("battery", "A", 0.001, energy_mwh=0.001, efficiency=0.9)
# Each with the replications that give it few events, some, and many.
QUESTIONS = {
    "ELCC of wind, LOLEV": (partial(wind_elcc, "lolev"), (50, 300, 1500)),
    "ELCC of wind, EUE": (partial(wind_elcc, "eue_mwh"), (50, 300, 1500)),
    "ELCC of wind, storage, LOLE": (partial(wind_elcc, "lole_days", more_units=[TOKEN_BATTERY]), (50, 300, 1500)),
    "ELCC of wind, rare peaks, LOLE": (partial(wind_elcc, "lole_days", RARE_PEAKS), (300, 1500, 6000)),
    "ELCC of wind, rare peaks, EUE": (partial(wind_elcc, "eue_mwh", RARE_PEAKS), (300, 1500, 6000)),
    "ELCC of a turbine, LOLH": (partial(with_a_turbine, "lolh_hours"), (30, 150, 1000)),
    "ELCC of a turbine, EUE": (partial(with_a_turbine, "eue_mwh"), (30, 150, 1000)),
    "ELCC of a firm unit by scaling, LOLE": (scaled_turbine, (50, 300, 1500)),
    "Factor of wind, LOLE": (partial(wind_factor, "lole_days"), (30, 150, 1000)),
    "Factor of wind, EUE": (partial(wind_factor, "eue_mwh"), (30, 150, 1000)),
    "Reserve margin, LOLEV": (margin, (30, 100, 600)),
    "Zone margin, LOLE": (margin_of_j, (50, 300, 1500)),
    "Zone margin, EUE": (margin_by_eue, (50, 300, 1500)),
    "Zone margin on stairs, LOLE": (margin_on_stairs, (30, 150, 1000)),
    "Interface, LOLE": (link_to_k, (30, 150, 1000)),
}


class Coverage(NamedTuple):
    """Of the seeds that gave an interval: how many held the truth, and their median half width.

    On `refused` seeds the question had no answer at all, as where no loss of load was seen.
    """

    given: int
    held: int
    half_width: float
    refused: int


def coverage(question, replications, seeds):
    intervals = []
    for seed in seeds:
        try:
            intervals.append(question.ask(Evaluator(seed), ReplicationRule(replications)))
        except NoAnswerError:
            continue
    given = [one for one in intervals if one]
    held = sum(one.low <= question.truth <= one.high for one in given)
    half_width = float(np.median([(one.high - one.low) / 2 for one in given] or [0]))
    return Coverage(len(given), held, half_width, len(seeds) - len(intervals))


def main(seeds="150", word="", columns="3"):
    for name, (make, sizes) in QUESTIONS.items():
        if word in name:
            question = make()
            found = {size: coverage(question, size, range(int(seeds))) for size in sizes[: int(columns)]}
            cells = (
                f"{size:,}: {one.held}/{one.given} ({one.refused} refused), ±{one.half_width:.3g}"
                for size, one in found.items()
            )
            print(f"| {name} | {question.truth:.3g} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
