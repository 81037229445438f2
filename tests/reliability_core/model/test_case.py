import hashlib
import pickle
import struct
from dataclasses import replace

import numpy as np
import pytest

from reliability_core.model.checks import find_warnings
from reliability_core.model.draft import Draft
from reliability_core.model.problems import InputError
from reliability_core.model.rows import LoadLevel, OutageState, Settings, Unit, Zone
from reliability_core.model.series import Period, Series
from tests.reliability_core.build import small_case, unit


def settings(**keys):
    return Settings(name="Small", study_area="Home", year=2019, **keys)


def model(*rates):
    return tuple(OutageState(model="m", state=state, capacity_pu=1, rates=row) for state, row in enumerate(rates, 1))


def shape(*rows):
    return Series("base", ("A", "B", "X"), np.array(rows))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"units": (Unit(unit="U", zone="Q", summer_mw=1),)}, "units (unit 'U'), column zone: unknown zone 'Q'"),
        ({"loads": ()}, "loads: a case needs at least one load shape"),
        ({"loads": (shape([1, 1, 1], [1, np.nan, 1]),)}, "loads/base (hour 1), column B: nan is not a finite number"),
        ({"loads": (shape([1, 1, 1]),)}, "covers 1 hours, but the period has 2"),
        ({"loads": (shape([1, 1, 1], [1, 1, 1]),) * 2}, "loads/base: duplicate name"),
        ({"period": Period(2020, 2)}, "period, column year"),
        ({"period": Period(2019, 2, leap_day=True)}, "period, column leap_day"),
        ({"period": Period(2019, 8761)}, "period, column hours"),
        ({"load_levels": (LoadLevel(level="1", probability=0.5),)}, "load_levels (level '1'), column probability"),
        ({"outage_models": model((0, 1), (1,))}, "outage_models (model 'm', state 2), column to_2"),
        ({"settings": settings(capacity_rich=("X",))}, "settings, column capacity_rich: zone 'X' is outside"),
        ({"zones": (Zone(zone="Time", area="Home"),)}, "rename the zone"),
    ],
)
def test_case_built_in_python_is_checked(case, change, message):
    with pytest.raises(InputError) as raised:
        replace(case, **change)
    assert message in str(raised.value)


def test_series_needs_a_value_for_each_column():
    with pytest.raises(InputError, match="of 1 values"):
        Series("base", ("A",), np.ones((2, 2)))


def test_probabilities_may_be_rounded_to_six_places(case):
    levels = tuple(LoadLevel(level=name, probability=0.333333) for name in "abc")
    assert replace(case, load_levels=levels).load_levels == levels


@pytest.mark.parametrize(("other", "warned"), [(("A", "B", "C"), False), (("B", "C"), True)])
def test_localities_may_nest_but_overlap_is_doubtful(case, other, warned):
    zones = tuple(Zone(zone=zone, area="Home") for zone in "ABC")
    loads = (Series("base", tuple("ABC"), np.ones((2, 3))),)
    case = replace(
        case, settings=settings(localities={"1": ("A", "B"), "2": other}), zones=zones, loads=loads, units=()
    )
    warnings = find_warnings(Draft(case.settings, case.period, zones, loads=loads))
    assert ("localities.2" in [warning.column for warning in warnings]) is warned


def test_equal_content_gives_an_equal_digest(case):
    first = replace(
        case,
        settings=settings(summer_months=(5, 6, 7, 8, 9, 10), localities={"In": ("B",), "Out": ("A", "B")}),
        load_levels=(LoadLevel(level="1", probability=1, multipliers={"A": 1.1, "B": 0.9}),),
        outage_models=model((0, 1), (1, 0)),
    )
    second = replace(
        case.with_perfect_mw({"A": -0.0}),
        settings=settings(summer_months=(10, 9, 8, 7, 6, 5), localities={"Out": ("B", "A"), "In": ("B",)}),
        load_levels=(LoadLevel(level="1", probability=1, multipliers={"X": 1, "B": 0.9, "A": 1.1}),),
        outage_models=model((0, 1, 0), (1, 0, 0))[::-1],
        units=case.units[::-1],
    )
    assert first.digest == second.digest
    assert list(second.settings.localities) == ["In", "Out"]
    assert first.digest != first.with_perfect_mw({"A": 1e-9}).digest


def test_case_is_read_only_even_after_pickling(case):
    level = LoadLevel(level="1", probability=1, multipliers={"A": 1.1})
    case = replace(case, settings=settings(localities={"In": ("B",)}), load_levels=(level,))
    copy = pickle.loads(pickle.dumps(case))
    assert copy == case
    assert hash(copy.settings) == hash(case.settings)
    for mapping in (copy.settings.localities, copy.load_levels[0].multipliers, settings().localities):
        with pytest.raises(TypeError, match="read-only"):
            mapping["A"] = 2
    with pytest.raises(ValueError, match="read-only"):
        copy.loads[0].values[0, 0] = 2


def test_the_digest_is_a_stored_format():
    # Stores name their snapshots by it, and a lock-down holds it. It may not change for a case that could be stored.
    content = (
        '{"loads": [["base", ["A"]]], "period": [2021, 1, false], "profiles": [],'
        ' "settings": {"name": "small", "study_area": "S", "year": 2021.0},'
        ' "units": [{"eford": 0.1, "mttr_h": 10.0, "summer_mw": 5.0, "unit": "G", "zone": "A"}],'
        ' "zones": [{"area": "S", "zone": "A"}]}'
    )
    expected = hashlib.sha256(content.encode() + struct.pack("<d", 3)).hexdigest()
    assert small_case({"A": [3]}, [unit("G", "A", 5, 0.1)]).digest == expected
