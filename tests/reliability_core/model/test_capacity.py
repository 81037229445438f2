from dataclasses import astuple

import pytest

from reliability_core.inputs.case_reader import read_case
from reliability_core.model.capacity import reserve_margin_percent, zone_capacities


def test_zone_capacities(case):
    assert {zone: astuple(figures) for zone, figures in zone_capacities(case).items()} == {
        # 300 MW of CRIS and 100 MW, of which 30 and 2 are out on average.
        "A": pytest.approx((400, 32 / 400, 200, 400 - 32 - 200)),
        # The wind's mean output is 0.4, and the emergency step counts only as installed capacity.
        "B": pytest.approx((60, 0, 80, 50 * 0.4 - 80)),
    }


def test_margin_is_over_the_coincident_peak(case):
    # A is scaled to 200 and 100 MW, so the totals are 230 and 180 MW, against 460 MW installed.
    assert reserve_margin_percent(case) == pytest.approx(100)


def test_new_york_margin_as_found(shared):
    assert reserve_margin_percent(read_case(shared / "cases" / "nyca-2019")) == pytest.approx(29.18, abs=0.005)
