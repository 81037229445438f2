import pytest

from reliability_core.model.outages import Chain, Chains
from reliability_core.model.rows import Failing, OutageState


def test_stationary_distribution_solves_the_balance_equations():
    # By the Markov chain tree theorem the weights are 3x5 + 3x6 + 4x5, 1x5 + 1x6 + 2x6 and 2x3 + 2x4 + 1x4.
    chain = Chain((1, 0.5, 0), ((0, 1, 2), (3, 0, 4), (5, 6, 0)))
    assert chain.stationary == pytest.approx([53 / 94, 23 / 94, 18 / 94], rel=1e-14)
    assert chain.eford == pytest.approx((23 / 2 + 18) / 94)
    assert chain.transitions_per_hour == pytest.approx((53 * 3 + 23 * 7 + 18 * 11) / 94)


def test_rates_padded_to_a_wider_models_columns():
    up = OutageState(model="m", state=1, capacity_pu=1, rates=(0, 1, 0))
    down = OutageState(model="m", state=2, capacity_pu=0, rates=(3, 0, 0))
    assert Chains([up, down]).models["m"].eford == pytest.approx(0.25)


def test_rare_states_keep_their_digits():
    chain = Chain((1, 0.5, 0), ((0, 1e-12, 0), (1, 0, 1e-12), (0, 1, 0)))
    assert chain.stationary == pytest.approx([1, 1e-12, 1e-24], rel=1e-11, abs=0)


def test_a_state_never_returned_to_has_no_probability():
    assert Chain((1, 0.5, 0), ((0, 1, 0), (0, 0, 1), (0, 3, 0))).stationary == pytest.approx([0, 0.75, 0.25])


@pytest.mark.parametrize("eford", [0, 0.08, 1])
def test_two_state_chain_has_its_eford(eford):
    assert Chains(()).of(Failing(eford=eford, mttr_h=50)).eford == pytest.approx(eford)
