import numpy as np
import pytest

from reliability_core.methods.convergence import ReplicationRule
from reliability_core.methods.valuation.accreditation import accredit
from reliability_core.methods.valuation.elcc import elcc
from reliability_core.methods.valuation.interfaces import interface_values
from reliability_core.methods.valuation.reserve_margin import reserve_margin
from reliability_core.methods.valuation.zones import zone_margins
from reliability_core.simulation.evaluator import Evaluator
from reliability_core.simulation.indices import INDEX_NAMES
from tests.reliability_core.build import assert_within, unit
from tests.reliability_core.methods import exact as radial
from tests.reliability_core.methods.valuation.exact import (
    FLEET_MW,
    PEAK_MW,
    WIND_MW,
    assert_covers,
    exact,
    radial_lole,
    scaled,
    solve,
    windy_week,
)

RULE = ReplicationRule(6000)


@pytest.mark.parametrize(
    ("metric", "target", "histories"),
    [
        ("lolev", 0.1, "separate"),
        ("lole_days", 0.1, "shared"),
        ("lolh_hours", 0.5, "separate"),
        ("eue_mwh", 20, "shared"),
    ],
)
def test_the_reserve_margin_and_its_curve(metric, target, histories):
    found = reserve_margin(Evaluator(), windy_week(histories), metric, target, rule=RULE)
    added_mw = solve(lambda mw: exact(metric, **scaled(mw)), target)
    wind_mw = solve(lambda mw: exact(metric, wind=0, **scaled(added_mw + mw)), target)
    assert_covers(found.reserve_margin_interval, 100 * ((FLEET_MW + added_mw + wind_mw) / PEAK_MW - 1), 1.0)
    assert_covers(found.variable_elcc_interval, 100 * wind_mw / WIND_MW, 2.0)
    assert found.reserve_margin_percent == pytest.approx(
        100 * ((found.fleet_mw + found.variable_elcc_mw) / PEAK_MW - 1)
    )
    assert len(found.curve) == 11
    for point in found.curve[::4]:
        for name in INDEX_NAMES:
            assert_within(getattr(point, name), exact(name, **scaled(point.added_mw)))


@pytest.mark.parametrize("method", ["perfect", "load"])
def test_the_reserve_margin_by_firm_megawatts(method):
    found = reserve_margin(Evaluator(), windy_week(), method=method, rule=RULE)
    added_mw = solve(lambda mw: exact("lolev", firm_mw=mw), 0.1)
    wind_mw = solve(lambda mw: exact("lolev", wind=0, firm_mw=added_mw + mw), 0.1)
    fleet_mw, peak_mw = (FLEET_MW + added_mw, PEAK_MW) if method == "perfect" else (FLEET_MW, PEAK_MW - added_mw)
    assert_covers(found.reserve_margin_interval, 100 * ((fleet_mw + wind_mw) / peak_mw - 1), 1.0)


@pytest.mark.parametrize("metric", ["lolev", "eue_mwh"])
@pytest.mark.parametrize(
    ("name", "method", "without"),
    [
        ("wind", "scaling", lambda mw: {"wind": 0, **scaled(mw)}),
        ("wind", "perfect", lambda mw: {"wind": 0, "firm_mw": mw}),
        ("gas", "scaling", lambda mw: {"gas": 0, "coal": 1 + mw / 1400}),
        ("gas", "perfect", lambda mw: {"gas": 0, "firm_mw": mw}),
    ],
)
def test_elcc(metric, name, method, without):
    found = elcc(Evaluator(), windy_week(), name, metric, method, rule=RULE)
    expected_mw = solve(lambda mw: exact(metric, **without(mw)), exact(metric))
    assert_covers(found.elcc_interval, 100 * expected_mw / {"wind": WIND_MW, "gas": 330}[name], 2.5)
    assert_within(found.base, exact(metric))


def test_elcc_by_added_load():
    found = elcc(Evaluator(), windy_week(), "Wind", method="load", rule=RULE)
    expected_mw = solve(lambda mw: exact("lolev", firm_mw=-mw), exact("lolev", wind=0), 0, 300)
    assert_covers(found.elcc_interval, 100 * expected_mw / WIND_MW, 1.5)


def test_elcc_at_a_target():
    found = elcc(Evaluator(), windy_week(), "wind", target=0.05, rule=RULE)
    added_mw = solve(lambda mw: exact("lolev", **scaled(mw)), 0.05)
    expected_mw = solve(lambda mw: exact("lolev", wind=0, **scaled(added_mw + mw)), 0.05)
    assert_covers(found.elcc_interval, 100 * expected_mw / WIND_MW, 2.5)


def test_intervals_cover_the_exact_elcc_about_95_times_in_100():
    expected = 100 * solve(lambda mw: exact("lole_days", wind=0, **scaled(mw)), exact("lole_days")) / WIND_MW
    case, rule = windy_week("shared"), ReplicationRule(400)
    found = [elcc(Evaluator(seed), case, "wind", "lole_days", rule=rule) for seed in range(60)]
    # 51 is over three standard errors below 57. The spread shows that the intervals are not simply wide.
    assert sum(one.elcc_interval.low <= expected <= one.elcc_interval.high for one in found) >= 51
    errors = np.mean([(one.elcc_interval.high - one.elcc_interval.low) / 3.92 for one in found])
    assert 0.6 < np.std([one.elcc_percent for one in found]) / errors < 1.3


def test_marginal_elcc_of_wind_and_of_a_perfect_unit():
    case = windy_week(more_units=[unit("tie", "A", 10, **{"class": "firm"})])
    found = accredit(Evaluator(), case, ["perfect", "firm", "wind"], metric="lolh_hours", increment_mw=40, rule=RULE)
    perfect, firm, wind = found.factors
    assert perfect.percent == firm.percent == 100
    more_wind = exact("lolh_hours", wind=1 + 40 / WIND_MW, firm_mw=10)
    assert_covers(wind.interval, 100 * solve(lambda mw: exact("lolh_hours", firm_mw=10 + mw), more_wind) / 40, 3.0)


def test_marginal_elcc_of_storage_that_outlasts_every_event_is_whole_and_of_shorter_storage_is_less():
    classes = ["storage:1h", "storage:3h", "storage:168h"]
    found = accredit(Evaluator(), windy_week("shared"), classes, metric="eue_mwh", rule=ReplicationRule(400))
    short, longer, endless = (factor.percent for factor in found.factors)
    assert 20 < short < longer - 10 < 90
    assert endless == pytest.approx(100, abs=0.5)


def test_each_zones_distance_from_the_criterion():
    found = zone_margins(Evaluator(), radial.three_zones(), target=0.02, rule=ReplicationRule(20_000))
    for margin in found.zones:
        expected_mw = solve(lambda mw, zone=margin.zone: radial_lole({zone: -mw}), 0.02, 0, 3000)
        assert_covers(margin.interval, expected_mw, 20)


def test_capacity_that_must_be_added_is_negative_and_a_zone_that_cannot_help_has_no_margin():
    case = radial.three_zones().with_perfect_mw({"K": -400})
    found = zone_margins(Evaluator(), case, ["A", "K"], target=0.02, rule=ReplicationRule(20_000))
    assert found.zones[0].removable_mw is None
    assert "No amount in A alone" in " ".join(found.notes)
    assert_covers(found.zones[1].interval, solve(lambda mw: radial_lole({"K": -400 - mw}), 0.02), 10)
    assert found.zones[1].removable_mw < 0


def test_the_value_of_an_interface(monkeypatch):
    perfect_mw = {"J": -450, "K": -250}
    case = radial.three_zones().with_perfect_mw(perfect_mw)
    found = interface_values(Evaluator(), case, increment_mw=20, rule=ReplicationRule(20_000))
    values, before = {(one.name, one.direction): one for one in found.interfaces}, radial_lole(perfect_mw)
    for zone in "JK":
        with monkeypatch.context() as patch:
            patch.setitem(radial.LIMIT, zone, radial.LIMIT[zone] + 20)
            expected = (before - radial_lole(perfect_mw)) / 20
        assert_covers(values[f"A-{zone}", "forward"].intervals["lole_days"], expected, expected / 10)
        assert values[f"A-{zone}", "reverse"].fall_per_mw == dict.fromkeys(INDEX_NAMES, 0)
