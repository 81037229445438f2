"""Random cases with format 2's additions: against the plain engine, and each kernel against the others."""

import pytest

from reliability_core.methods.convergence import ReplicationRule
from reliability_core.methods.explain import explain
from reliability_core.simulation import shards
from reliability_core.simulation.evaluator import Evaluator
from reliability_core.simulation.lending import Lender
from reliability_core.simulation.lines import Line
from reliability_core.simulation.replay import replay
from tests.reliability_core.simulation.plain_engine import PlainEngine
from tests.reliability_core.simulation.random_additions import ADDITIONS, LIMITED_ADDITIONS, some_additions
from tests.reliability_core.simulation.random_cases import random_case
from tests.reliability_core.simulation.random_features import FEATURES, some_features
from tests.reliability_core.simulation.switches import SWITCHES, WITHOUT_LIMITED_RESOURCES
from tests.reliability_core.simulation.test_screens import assert_same_as_plain, assert_scan_same_as_trials
from tests.reliability_core.simulation.test_trials import UNLIMITED, assert_trials_same_as_adjusted_cases

EVERYTHING = [*FEATURES, *ADDITIONS]
NOT_LIMITED = [*UNLIMITED, *(name for name in ADDITIONS if name not in LIMITED_ADDITIONS)]


def mixed_case(seed, among=EVERYTHING, most_zones=5):
    """Every fourth has all of them."""
    chosen = [*some_features(seed), *some_additions(seed)] if seed % 4 else among
    return random_case(seed, most_zones, set(chosen) & set(among))


@pytest.mark.parametrize("name", SWITCHES)
def test_each_addition_agrees_with_the_plain_engine_where_it_matters(name):
    ((seed, case),) = SWITCHES[name].cases(1)
    assert_same_as_plain(case, seed, replications=1)


@pytest.mark.parametrize("seed", range(300, 303))
def test_additions_mixed_with_other_inputs_agree_with_the_plain_engine(seed):
    assert_same_as_plain(mixed_case(seed, most_zones=4), seed, replications=1)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("among", [NOT_LIMITED, EVERYTHING], ids=["not limited", "everything"])
def test_a_scan_agrees_with_simulating_each_trial(among, seed):
    assert_scan_same_as_trials(mixed_case(seed, among), seed, replications=6)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("addition", ["level_limits", "deferred_demands"])
def test_a_scan_agrees_where_an_addition_breaks_a_screens_argument(addition, seed):
    """A safe level need not clear a lower one, and a debt can fall due on a day that is safe without deferring."""
    assert_scan_same_as_trials(random_case(seed, 4, [addition, "contracts"]), seed, replications=12)


@pytest.mark.parametrize("seed", range(6))
def test_trials_agree_with_simulating_each_adjusted_case(seed):
    assert_trials_same_as_adjusted_cases(mixed_case(seed, NOT_LIMITED), seed)


def scanned(evaluator, case, least_mw=0):
    zones = len(case.study_zones)
    (found,) = evaluator.scan(case, [Line((least_mw,) * zones, (4,) * zones, 12, (0, 6))], range(12))
    return found.mean.tolist(), found.samples.tolist()


@pytest.mark.parametrize("seed", [0])
@pytest.mark.parametrize("among", [NOT_LIMITED, EVERYTHING], ids=["not limited", "everything"])
def test_shard_size_changes_no_bit(among, seed):
    case = random_case(seed, features=among)
    one, five, twelve = (
        (Evaluator(seed, size).simulate(case, 12).indices(), scanned(Evaluator(seed, size), case))
        for size in (1, 5, 12)
    )
    assert one == five == twelve


def assert_shelf_changes_no_bit(cases, seed, monkeypatch):
    """Each case is scanned on a shelf that those before it have used."""
    warm, results = Lender(10**8), []
    for number, case in enumerate(cases):
        for lender in (warm, Lender(0)):
            monkeypatch.setattr(shards, "LENDER", lender)
            results.append(scanned(Evaluator(seed, 5), case, (10, 10, 10, 60, -40)[number % 5]))
        assert results[-1] == results[-2], number


@pytest.mark.parametrize("name", WITHOUT_LIMITED_RESOURCES)
def test_a_shelf_changes_no_bit_between_cases_that_differ_in_one_addition(name, monkeypatch):
    ((seed, case),) = SWITCHES[name].cases(1)
    without = SWITCHES[name].off(case)
    assert_shelf_changes_no_bit([case, without, case, without, case], seed, monkeypatch)


@pytest.mark.parametrize("seed", [0])
@pytest.mark.parametrize("among", [NOT_LIMITED, EVERYTHING], ids=["not limited", "everything"])
def test_a_shelf_changes_no_bit_as_additions_are_switched_off_in_turn(among, seed, monkeypatch):
    cases = [random_case(seed, 4, among)] * 2
    for switch in WITHOUT_LIMITED_RESOURCES.values():
        cases.append(switch.off(cases[-1]))
    assert_shelf_changes_no_bit(cases, seed, monkeypatch)


def assert_explained(case, seed):
    found = explain(Evaluator(seed), case, ReplicationRule(fixed=8))
    indices = Evaluator(seed).simulate(case, 8).indices()
    for index in ("lole_days", "lolh_hours", "eue_mwh"):
        for table in (found.by_month, found.by_hour, found.by_level):
            total = sum(getattr(share, index).mean for share in table.values())
            assert total == pytest.approx(getattr(indices, index).mean)
    assert explain(Evaluator(seed, shard_size=3), case, ReplicationRule(fixed=8)) == found
    for worst in found.worst_events[:1]:
        replayed = replay(case, seed, worst.replication, worst.level)
        assert replayed.event == worst
        in_event = [hour for hour in replayed.hours if hour.time >= worst.start][: worst.hours]
        assert sum(hour.shortage_mw for hour in in_event) == pytest.approx(worst.unserved_mwh)


@pytest.mark.parametrize("seed", range(3))
def test_an_explanation_adds_up_to_the_indices_and_its_worst_event_replays(seed):
    assert_explained(mixed_case(seed), seed)


def assert_replay_same_as_plain(case, seed):
    replayed, plain = replay(case, seed, 0), PlainEngine(case, seed)
    level = replayed.event.level
    times = (time.strftime("%Y-%m-%d %H:%M") for time in plain.levels[level].times)
    outcomes = dict(zip(times, plain.outcomes(0, level), strict=True))
    for hour in replayed.hours:
        expected = outcomes[hour.time]
        found_mw = {None: hour.shortage_mw} | {zone: hour.unserved_mw.get(zone, 0) for zone in case.study_zones}
        assert found_mw == pytest.approx({part: expected.unserved_mw.get(part, 0) for part in found_mw}, abs=1e-4)
        assert hour.stored_mwh == pytest.approx(expected.stored_mwh, abs=1e-4), hour.time
        assert set(hour.steps_used) == expected.needed, hour.time


@pytest.mark.parametrize("seed", [0])
def test_a_replay_agrees_with_the_plain_engine_hour_by_hour(seed):
    assert_replay_same_as_plain(random_case(seed, 3, ADDITIONS), seed)
