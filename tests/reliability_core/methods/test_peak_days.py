from datetime import date

import numpy as np

from reliability_core.methods.peak_days import MovedDay, align_peak_days
from reliability_core.model.rows import LoadLevel
from tests.reliability_core.build import series, small_case

DAY = np.linspace(0.5, 1, 24)
ONE_NEIGHBOUR = {"X": {"area": "X"}, "Y": {"area": "X"}}


def shape(name, **peaks):
    """January is winter, with the year's highest loads. Summer is the days given."""
    return series(name, {zone: np.outer([99] * 31 + days, DAY).ravel() for zone, days in peaks.items()})


def aligned(*shapes, zones=ONE_NEIGHBOUR):
    levels = [LoadLevel(level=item.name, shape=item.name, probability=1 / len(shapes)) for item in shapes]
    settings = {"summer_months": (2,)}
    return align_peak_days(small_case(None, loads=shapes, load_levels=levels, zones=zones, settings=settings))


def test_whole_days_of_all_an_areas_zones_are_swapped_in_every_shape():
    case, moves = aligned(
        shape("a", A=[7, 9, 1, 8, 2], X=[50, 10, 20, 30, 5], Y=[1, 2, 25, 4, 3]),
        shape("b", A=[3, 2, 1, 0, 0], X=[1, 2, 3, 0, 0], Y=[0, 0, 0, 0, 0]),
    )
    expected = (
        shape("a", A=[7, 9, 1, 8, 2], X=[30, 50, 10, 20, 5], Y=[4, 1, 2, 25, 3]),
        shape("b", A=[3, 2, 1, 0, 0], X=[3, 2, 1, 0, 0], Y=[0, 0, 0, 0, 0]),
    )
    for found, wanted in zip(case.loads, expected, strict=True):
        assert np.array_equal(found.values, wanted.values)
    days = [("a", 1, 1, 2), ("a", 2, 3, 4), ("a", 3, 4, 1), ("b", 1, 3, 1), ("b", 3, 1, 3)]
    assert moves == {"X": [MovedDay(name, rank, date(2021, 2, a), date(2021, 2, b)) for name, rank, a, b in days]}
    assert align_peak_days(case) == (case, {"X": []})


def test_days_are_ranked_after_zones_are_scaled_to_their_peaks():
    zones = ONE_NEIGHBOUR | {"Y": {"area": "X", "peak_mw": 9900}}
    _, moves = aligned(shape("a", A=[2, 1], X=[50, 10], Y=[1, 2]), zones=zones)
    assert moves["X"][0] == MovedDay("a", 1, date(2021, 2, 2), date(2021, 2, 1))


def test_equal_days_stay_where_they_are():
    assert aligned(shape("a", A=[1, 2, 3, 4], X=[5, 5, 5, 5], Y=[5, 5, 5, 5]))[1] == {"X": []}
