from dataclasses import replace

import pytest

from reliability_core.methods.alignment import align, with_alignment_step
from reliability_core.methods.requirement import case_at
from reliability_core.methods.single_shift import single_shift
from reliability_core.model.as_found import as_found
from reliability_core.simulation.evaluator import Evaluator
from tests.reliability_core.build import assert_within, unit
from tests.reliability_core.methods.exact import PEAK, exact_lole_at, three_zones

CASE = three_zones()
REPLICATIONS = 4000


def base_of(case):
    return single_shift(Evaluator(), case, {"A": -400, "J": -200, "K": -100}, REPLICATIONS)


def aligned_case(case, found):
    return with_alignment_step(case_at(case, found.perfect_mw), {name: z.added_mw for name, z in found.zones.items()})


def test_below_the_base_case_a_step_prorated_by_peak_restores_the_exact_criterion():
    base = base_of(CASE)
    found = align(Evaluator(), CASE, base, base.irm_percent - 2)
    added_mw = {name: zone.added_mw for name, zone in found.zones.items()}
    assert found.outcome == "step_added"
    assert added_mw == pytest.approx({zone: found.added_mw * mw / 6000 for zone, mw in PEAK.items()})
    assert 0.0995 <= found.lole_after.mean <= 0.1 < found.lole_before.mean
    assert_within(found.lole_before, exact_lole_at(base.irm_percent - 2, base.lcr_percent))
    assert_within(found.lole_after, exact_lole_at(base.irm_percent - 2, base.lcr_percent, added_mw))

    aligned = aligned_case(CASE, found)
    indices = Evaluator().simulate(aligned, REPLICATIONS).indices()
    assert (indices.lole_days, indices.zones["J"].lole_days) == (found.lole_after, found.zones["J"].lole_after)
    assert (indices.eop_steps[-1].name, indices.eop_steps[-1].days.mean) == (
        "Alignment",
        pytest.approx(found.lole_before.mean),
    )
    assert as_found(aligned)[0] == CASE


def test_above_it_the_margin_is_kept():
    base = base_of(CASE)
    found = align(Evaluator(), CASE, base, base.irm_percent + 1)
    assert (found.outcome, found.added_mw, found.lcr_percent) == ("margin_kept", 0, base.lcr_percent)
    assert found.lole_after == found.lole_before
    assert found.lole_after.mean < 0.095
    assert_within(found.lole_after, exact_lole_at(base.irm_percent + 1, base.lcr_percent))


def test_the_step_itself_is_simulated_where_storage_makes_it_differ_from_capacity():
    # Perfect capacity would spare the early battery for the second hour. A last step does not.
    battery = unit("battery", "J", 150, energy_mwh=150, refill="never", before_step=1)
    two_peaks = replace(CASE.loads[0], values=CASE.loads[0].values[[0, 0]])
    case = replace(CASE, units=(*CASE.units, battery), loads=(two_peaks,))
    base = base_of(case)
    found = align(Evaluator(), case, base, base.irm_percent - 2)
    assert 0.099 < Evaluator().simulate(aligned_case(case, found), REPLICATIONS).lole_days().mean <= 0.1
