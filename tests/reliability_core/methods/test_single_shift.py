from dataclasses import replace

import numpy as np
import pytest

from reliability_core.methods.fits import NoKneeError
from reliability_core.methods.impact import impact
from reliability_core.methods.requirement import tan45_requirement
from reliability_core.methods.single_shift import OutOfReachError, single_shift
from reliability_core.model.changes import ScaleEford, SwitchOff, apply_edits
from reliability_core.simulation.evaluator import Evaluator
from tests.reliability_core.build import assert_within, unit
from tests.reliability_core.methods.exact import FLEET, PEAK, exact_lole_at, three_zones

CASE = three_zones()
ANCHOR_MW = {"A": -300.0, "J": -200.0, "K": -100.0}


def shift(case=CASE, zones=(), seed=45, replications=4000):
    return single_shift(Evaluator(seed), case, ANCHOR_MW, replications, zones)


@pytest.mark.parametrize("zones", [(), ("A",), ("J", "K")])
def test_it_lands_on_the_exact_criterion_in_proportion_to_ucap(zones):
    found = shift(zones=zones)
    assert 0.098 < found.lole_days.mean <= 0.1
    assert_within(found.lole_days, exact_lole_at(found.irm_percent, found.lcr_percent))
    ucap = np.array([(z in (zones or PEAK)) * (n * mw * (1 - e) + ANCHOR_MW[z]) for z, (n, mw, e) in FLEET.items()])
    moved = np.array([found.perfect_mw[zone] - ANCHOR_MW[zone] for zone in FLEET])
    assert moved / moved.sum() == pytest.approx(ucap / ucap.sum())
    assert found.icr_mw == pytest.approx(6000 * (1 + found.irm_percent / 100))


def test_a_perfect_unit_is_taken_out_again_by_a_shift_in_its_zone():
    before, after = shift(zones=["J"]), shift(replace(CASE, units=(*CASE.units, unit("new", "J", 50))), ["J"])
    assert after.perfect_mw["J"] - before.perfect_mw["J"] == pytest.approx(-50, abs=0.5)


def test_a_zone_behind_its_limit_cannot_make_up_for_another():
    weak = replace(CASE, units=tuple(row for row in CASE.units if row.zone != "J" or row.unit < "J3"))
    with pytest.raises(OutOfReachError, match="No shift in A gives"):
        shift(weak, ["A"], replications=200)


def test_the_interval_of_a_change_matches_its_spread_between_seeds():
    worse = apply_edits(CASE, [ScaleEford(factor=1.1)])
    pairs = [[shift(case, seed=seed, replications=1000) for case in (CASE, worse)] for seed in range(40)]
    changes = [impact(*pair) for pair in pairs]
    half_width = np.mean([change.irm_interval.high - change.irm_points for change in changes])
    # The standard deviation of 40 values has a relative standard error of 0.11.
    assert half_width / (1.96 * np.std([change.irm_points for change in changes], ddof=1)) == pytest.approx(1, abs=0.45)


def test_no_internal_limits_give_no_knee():
    with pytest.raises(NoKneeError, match="no internal limits"):
        tan45_requirement(Evaluator(), apply_edits(CASE, [SwitchOff(model="internal_limits")]), 100)
