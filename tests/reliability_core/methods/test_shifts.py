"""Appendix A's arithmetic, on a case worked by hand."""

import numpy as np
import pytest

from reliability_core.methods.shifts import CapacityShifts
from reliability_core.model.problems import InputError
from tests.reliability_core.build import series, small_case, unit

LOAD = {"A": [600, 0], "C": [700, 0], "G": [100, 250], "J": [600, 500], "X": [10, 10]}
UNITS = [
    unit("a", "A", 1000, eford=0.1),  # 300 MW of excess UCAP
    unit("c", "C", 950, eford=0.2),
    unit("wind", "C", 100, profile="wind"),  # with it, C has 100 MW of excess UCAP
    unit("g", "G", 200, eford=0.05),
    unit("j", "J", 600, eford=0.25),
]


def shifts_for(localities, units=UNITS, **settings):
    zones = {"J": {"perfect_mw": 77}, "X": {"area": "X", "perfect_mw": 5}}
    profiles = [series("2020", {"wind": [0.2, 0.6]})]
    return CapacityShifts(
        small_case(LOAD, units, zones=zones, profiles=profiles, settings={"localities": localities} | settings)
    )


def test_a_margin_and_a_shift_become_perfect_capacity():
    shifts = shifts_for({"South": ("G", "J")})
    assert shifts.as_found_srm_percent == pytest.approx(42.5)  # 2,850 MW over 2,000
    # 450 MW come out for a margin of 20%, and the 80 MW shifted go back: 370 MW, split 3 to 1. South splits 1 to 3.
    adjusted = shifts.adjusted_case(20, np.array([80.0]))
    expected = {"A": -277.5 * 0.9, "C": -92.5 * 0.8, "G": -20 * 0.95, "J": -60 * 0.75, "X": 5}
    assert {row.zone: row.perfect_mw for row in adjusted.zones} == pytest.approx(expected)
    assert shifts.achieved_srm_percent(adjusted, 20) == pytest.approx(20)
    assert shifts.lcr_percent(np.array([80.0])) == pytest.approx([100 * 720 / 750])  # over its own coincident peak
    # A runs out when 1,333.3 MW have left the rich zones, and South when 800 MW have left it.
    assert shifts.reach(20, np.ones(1)) == pytest.approx((450 - 1000 / 0.75, 800))
    assert any("cleared in J" in note for note in shifts.notes)


def test_a_case_that_misses_its_margin_is_refused():
    shifts = shifts_for({"J": ("J",)})
    with pytest.raises(ArithmeticError, match=r"margin of 20\.05"):
        shifts.achieved_srm_percent(shifts.adjusted_case(20, np.zeros(1)).with_perfect_mw({"J": 0.75}), 20)


def test_nested_localities_lose_each_others_shifts():
    shifts = shifts_for({"J": ("J",), "South": ("G", "J")})
    lcrs = [100 * (600 - 30 - 60) / 600, 100 * (800 - 30 - 80) / 750]
    assert shifts.lcr_percent(np.array([30.0, 80.0])) == pytest.approx(lcrs)
    assert shifts.shift_for(np.array(lcrs)) == pytest.approx([30, 80])


def test_a_named_zone_with_no_excess_takes_no_part():
    shifts = shifts_for({"J": ("J",)}, capacity_rich=("A", "G"))
    assert shifts.perfect_mw(32.5, np.zeros(1)) == pytest.approx([-180, 0, 0, 0])
    assert any("no part in shifts: G" in note for note in shifts.notes)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"localities": {}}, "at least one locality"),
        ({"localities": {"J": ("J",)}, "capacity_rich": ("G",)}, "no zone in capacity_rich has more UCAP"),
        ({"localities": {"J": ("J",)}, "units": UNITS[:-1]}, "J has no installed capacity"),
        ({"localities": {"G": ("G",), "J": ("J",), "South": ("G", "J")}}, "fixed by the others"),
    ],
)
def test_a_case_that_cannot_be_shifted_says_why(arguments, message):
    with pytest.raises(InputError, match=f"case.toml: .*{message}"):
        shifts_for(**arguments)
