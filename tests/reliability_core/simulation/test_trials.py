"""Trials between two cases against simulating each one, and scenarios on histories of their own."""

from dataclasses import replace

import numpy as np
import pytest

from reliability_core.methods.convergence import ReplicationRule, evaluate
from reliability_core.model.adjustments import Adjustment
from reliability_core.model.rows import LoadLevel
from reliability_core.simulation.evaluator import Evaluator
from reliability_core.simulation.indices import INDEX_NAMES
from reliability_core.simulation.lines import Line
from reliability_core.simulation.scenarios import ALL_LEVELS, Scenario
from reliability_core.simulation.shards import Prepared
from reliability_core.simulation.tally import Tally
from reliability_core.simulation.trials import Trials
from tests.reliability_core.build import assert_within, series, small_case, unit
from tests.reliability_core.simulation.random_cases import random_case
from tests.reliability_core.simulation.random_features import FEATURES, some_features

UNLIMITED = [name for name in FEATURES if name not in ("storage", "rationed_steps")]


def ends(case, seed):
    random, zones = np.random.default_rng(seed), len(case.study_zones)
    poorer_mw = random.uniform(-10, 10, zones)
    scales = [(0.613, 1.771), (1.0, 1.0), (0.9, 1.037)][seed % 3]
    return Adjustment(scales[0], tuple(poorer_mw)), Adjustment(
        scales[1], tuple(poorer_mw + random.uniform(0, 40, zones))
    )


@pytest.mark.parametrize("seed", range(12))
def test_trials_agree_with_simulating_each_adjusted_case(seed):
    case = random_case(seed, features=UNLIMITED if seed % 2 else set(UNLIMITED) & {"performance", *some_features(seed)})
    assert_trials_same_as_adjusted_cases(case, seed)


def assert_trials_same_as_adjusted_cases(case, seed):
    poorer, richer = ends(case, seed)
    found = Evaluator(seed).trials(case, Trials(INDEX_NAMES, poorer, richer, 9), ALL_LEVELS, range(6))
    means = found.values.sum(axis=0) / 6
    assert means[:, 0].all()
    for trial in (0, 1, 4, 6, 8):
        scale = poorer.scale + (richer.scale - poorer.scale) * trial / 8
        perfect_mw = np.add(poorer.perfect_mw, np.subtract(richer.perfect_mw, poorer.perfect_mw) * trial / 8)
        expected = Evaluator(seed).simulate(Adjustment(scale, tuple(perfect_mw)).apply(case), 6).indices()
        assert means[:, trial] == pytest.approx([getattr(expected, name).mean for name in INDEX_NAMES], abs=1e-4)


@pytest.mark.parametrize(("seed", "features"), [(0, UNLIMITED), (2, UNLIMITED), (3, FEATURES)])
def test_shard_size_changes_no_bit_of_a_trial(seed, features):
    case = random_case(seed, features=features)
    poorer, richer = ends(case, seed)
    trials = Trials(INDEX_NAMES, poorer, richer, 30 if features is UNLIMITED else 2)
    results = [Evaluator(seed, size).trials(case, trials, ALL_LEVELS, range(12)) for size in (1, 5, 12)]
    assert results[0].values.any()
    assert len({(found.replications.tobytes(), found.values.tobytes()) for found in results}) == 1


@pytest.mark.parametrize("features", [UNLIMITED, FEATURES], ids=["unlimited", "limited"])
def test_lole_along_perfect_capacity_is_scanned_and_equals_that_of_all_the_indices(features, monkeypatch):
    case = random_case(3, features=features)
    poorer, richer = (replace(end, scale=0.9) for end in ends(case, 3))
    every = Evaluator().trials(case, Trials(INDEX_NAMES, poorer, richer, 4), ALL_LEVELS, range(12))
    for slower in ("follow", "between"):
        monkeypatch.delattr(Prepared, slower)
    alone = Evaluator().trials(case, Trials(("lole_days",), poorer, richer, 4), ALL_LEVELS, range(12))
    assert len(set(alone.values.sum(axis=(0, 1)))) > 1
    for trial in range(4):
        expected = every.column(INDEX_NAMES.index("lole_days"), trial, range(12))
        assert alone.column(0, trial, range(12)) == pytest.approx(expected, rel=1e-12)


def test_a_scan_of_one_scenario_is_on_that_scenarios_histories():
    case, hot, years = two_scenarios(), Scenario("hot", 0.3), range(200)
    (found,) = Evaluator().scan(case, [Line.point(np.zeros(1), sampled=True)], years, hot)
    expected = Evaluator().simulate(case, len(years), Tally(case, hot)).lole_days().mean
    assert [found.mean[0], found.samples.mean()] == pytest.approx([expected] * 2, rel=1e-12)


def two_scenarios(histories="separate"):
    """One hour. The mild year is lost when both units are out, and the hot one when either is."""
    levels = [
        LoadLevel(level="mild", probability=0.7, shape="mild"),
        LoadLevel(level="hot", probability=0.3, shape="hot"),
    ]
    return small_case(
        None,
        [unit("one", "A", 100, 0.4), unit("two", "A", 100, 0.4)],
        loads=(series("mild", {"A": [50]}), series("hot", {"A": [150]})),
        load_levels=levels,
        settings={"scenario_histories": histories},
    )


def test_each_scenario_runs_to_its_own_stopping_rule_and_is_then_weighted():
    found = evaluate(Evaluator(), two_scenarios(), ReplicationRule())
    runs = {run.level: run for run in found.scenarios}
    # A chance p needs (1 - p) / (p x 0.025^2) replications: 8,400 for 0.16, and 900 for 0.64.
    assert 7500 <= runs["mild"].replications <= 9500
    assert runs["hot"].replications == 1000
    assert_within(runs["mild"].value, 0.16)
    assert_within(runs["hot"].value, 0.64)
    assert_within(found.indices.eue_mwh, 0.7 * 0.16 * 50 + 0.3 * (0.48 * 50 + 0.16 * 150))
    assert found.indices.lole_days.mean == pytest.approx(0.7 * runs["mild"].value.mean + 0.3 * runs["hot"].value.mean)
    assert found.indices.lole_days.se == pytest.approx(
        np.hypot(0.7 * runs["mild"].value.se, 0.3 * runs["hot"].value.se)
    )


def test_separate_scenarios_have_independent_histories():
    case, trials, years = two_scenarios(), Trials.point(("lolh_hours",), Adjustment()), range(4000)
    mild, hot = (
        Evaluator().trials(case, trials, Scenario(name), years).column(0, 0, years) for name in ("mild", "hot")
    )
    # On one history, the hot year would be lost whenever the mild one is.
    assert abs(np.corrcoef(mild, hot)[0, 1]) < 4 / len(years) ** 0.5


@pytest.mark.parametrize(("day", "calm_day", "chance"), [(100, 107, 1 / 15), (100, 108, 0), (2, 360, 1 / 15)])
def test_a_days_wind_comes_from_within_the_window_and_is_the_same_day_at_every_site(day, calm_day, chance):
    """Load is lost only if both sites are calm, which independent draws would make 15 times rarer."""
    load, wind = np.zeros(8760), np.ones(8760)
    load[24 * day + 17], wind[24 * calm_day + 17] = 50, 0
    case = small_case(
        {"A": load},
        [unit("east", "A", 100, profile="east"), unit("west", "A", 100, profile="west")],
        profiles=[series("year", {"east": wind, "west": wind})],
    )
    case = replace(case, settings=case.settings.model_copy(update={"profile_window_days": 7}))
    assert_within(Evaluator().simulate(case, 3000).lole_days(), chance)
