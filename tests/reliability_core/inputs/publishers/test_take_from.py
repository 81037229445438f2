"""`tan45 import nyiso --take-from`, on three made-up days and on the built-in examples."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from reliability_core.examples.catalog import example_case
from reliability_core.inputs.case_reader import check_case
from reliability_core.inputs.case_writer import write_case
from reliability_core.inputs.publishers.donor import completed, read_donor
from reliability_core.inputs.publishers.donor.days import same_dates, spans
from reliability_core.inputs.publishers.kinds import import_files
from reliability_core.inputs.publishers.result import Import, Options
from reliability_core.model.case import Case
from reliability_core.model.loads import scaled_shape_mw
from reliability_core.model.problems import InputError
from reliability_core.model.rows import LoadLevel, Settings, Zone
from reliability_core.model.series import Period, Series
from tests.reliability_core.build import by_needs, link, series, small_case, unit
from tests.reliability_core.extended import fully_extended
from tests.reliability_core.inputs.publishers.made_up import GENERATORS, as_csv, nyiso_rows, refusal

FILES = [as_csv(nyiso_rows("2019-03-01", "60min", 72, "Integrated Load")), as_csv(GENERATORS)]
NEW_YORK, IN_2026 = example_case("new-york"), example_case("new-york-2026")
ZONES = tuple("ABCDEFGHIJK")


def take(folder, donor, *parts):
    result = import_files("nyiso", FILES, folder, Options(peak_mw=33000, take_from=donor, take=parts))
    checked = check_case(folder)
    assert checked.errors == ()
    return checked.case, result


def complete(own, donor, *parts, peak_mw=1.0):
    options, result = Options(take_from=donor, take=parts, peak_mw=peak_mw), Import()
    return completed(own, read_donor(options), options, result), result


def says(lines, *words):
    return any(all(word in line for word in words) for line in lines)


def test_all_four_parts_are_taken_and_the_generators_stay_the_gold_books(tmp_path):
    case, result = take(tmp_path, NEW_YORK)
    for table in ("links", "groups", "group_links", "eops"):
        assert getattr(case, table) == getattr(NEW_YORK, table)
    assert [row.reserve_mw for row in case.zones] == [row.reserve_mw for row in NEW_YORK.zones]
    assert case.load_levels == tuple(row.model_copy(update={"shape": "2019"}) for row in NEW_YORK.load_levels)
    assert (case.settings.assistance_step, case.settings.capacity_rich) == (6, ("A", "C", "D"))
    cables = {"J-import_cable-1", "K-import_cable-1", "K-import_cable-2"}
    generators = {"Harbor 1", "Harbor GT 02", "Moses Niagara (Fleet)", "Ridge Wind", "Cell"}
    assert {row.unit for row in case.units if row.zone in ZONES} == cables | generators
    assert [row for row in case.units if row.zone not in ZONES] == [u for u in NEW_YORK.units if u.zone not in ZONES]
    assert scaled_shape_mw(case, "2019", ZONES).sum(axis=1).max() == pytest.approx(33000, abs=0.01)
    assert says(result.taken, "K-import_cable-1", "660 MW")
    assert says(result.left, "forecast_peak_mw")
    assert case.format == 1


def test_the_network_alone_keeps_its_groups_without_their_ties(tmp_path):
    case, result = take(tmp_path, IN_2026, "network")
    assert tuple(row.zone for row in case.zones) == ZONES
    assert {row.link for row in case.group_links if row.group == "UPNY-SENY"} == {
        "Marcy South",
        "Capital-Hudson Valley",
    }
    assert case.eops + case.load_levels + case.contracts + case.level_limits == ()
    assert says(result.left, "Champlain Hudson", "not taken")
    assert says(result.warnings, "no load forecast uncertainty, neighbours")


def test_the_neighbours_alone_bring_their_ties_and_contracts(tmp_path):
    case, result = take(tmp_path, IN_2026, "neighbours")
    assert case.contracts == IN_2026.contracts
    assert [row.forward_mw for row in case.links if row.link == "I-J"] == [None]
    assert {row.group for row in case.groups} == {"Emergency assistance", "New England ties", "Ontario ties"}
    assert (case.format, case.settings.loop_flow, case.level_limits, case.demands) == (2, False, (), ())
    assert says(result.left, "UPNY-SENY")
    assert says(result.left, "limits by load level")
    assert says(result.left, "Chip plant")


def test_a_donor_from_may_gives_its_limits_by_level_but_not_its_weather(tmp_path):
    write_case(IN_2026, tmp_path / "donor")
    case, result = take(tmp_path / "new", str(tmp_path / "donor"))
    assert (case.level_limits, case.links) == (IN_2026.level_limits, IN_2026.links)
    assert (case.period.start_month, {row.weather for row in case.load_levels}) == (3, {None})
    assert says(result.left, "weather years")
    # March is the donor's eleventh month, and starts 304 days in.
    theirs = scaled_shape_mw(IN_2026, "typical", ["PJM"])[304 * 24 : 307 * 24, 0]
    assert np.sort(scaled_shape_mw(case, "2019", ["PJM"])[:, 0]) == pytest.approx(np.sort(theirs), abs=0.001)


def test_a_donor_with_every_input_loses_only_what_names_its_own_units(tmp_path):
    donor = fully_extended(NEW_YORK)
    case, result = take(tmp_path, donor)
    assert donor.dynamic_limits
    assert not case.dynamic_limits
    assert all(says(result.warnings, repr(row.unit_set), "too much") for row in donor.dynamic_limits)
    assert all(says(result.taken + result.left, row.contract) for row in donor.contracts)
    assert case.areas == tuple(row for row in donor.areas if row.area != "NYCA")


def days(*peaks_mw):
    return np.repeat(peaks_mw, 24)


def imported_case(**years):
    shapes = tuple(series(name, {"A": mw}) for name, mw in years.items())
    flat = series("flat", {"wind": np.full(len(shapes[0].values), 0.25)})
    levels = [LoadLevel(level=name, probability=1 / len(years), shape=name) for name in years]
    return small_case({}, [unit("own", "A", 100, profile="wind")], loads=shapes, profiles=[flat], load_levels=levels)


def test_the_neighbours_days_follow_the_rank_of_new_yorks():
    load = {"A": days(70, 90, 80), "X": days(1, 2, 3)}
    donor = small_case(load, [unit("x", "X", 9)], zones={"X": {"area": "X", "peak_mw": 30}}, links=[link("X-A", 5)])
    case, _ = complete(imported_case(own=days(100, 50, 60)), donor)
    assert scaled_shape_mw(case, "own", ["X"])[::24, 0].tolist() == [20, 10, 30]


def test_days_are_ranked_within_their_season():
    """29 and 30 April are winter's. The highest day overall is one of them here, and is in May in the donor."""
    period = Period(2021, 32 * 24, start_month=4)

    def case_of(load, **tables):
        zones = tuple(Zone(zone=zone, area=zone) for zone in load)
        settings = Settings(name="spring", study_area="A", year=2021, start_month=4)
        return Case(settings, period, zones, (unit("one", "A", 1),), (series("base", load),), **tables)

    own = case_of({"A": days(*[0] * 28, 9, 8, 1, 2)}, profiles=(series("flat", {"wind": np.zeros(period.hours)}),))
    donor = case_of({"A": days(*[0] * 28, 1, 2, 9, 8), "X": days(*[0] * 28, 10, 20, 30, 40)})
    assert complete(own, donor)[0].loads[0].column("X")[-4 * 24 :: 24].tolist() == [20, 10, 40, 30]


def test_a_neighbours_profile_does_not_replace_the_imported_one_of_its_name():
    units = [unit("farm", "X", 9, profile="wind"), unit("old", "X", 9, retired=date(2021, 1, 1))]
    years = [series(name, {"wind": days(share)}) for name, share in (("calm", 0.1), ("windy", 0.9))]
    donor = small_case({"A": days(1), "X": days(1)}, units, zones={"X": {"area": "X"}}, profiles=years)
    case, result = complete(imported_case(own=days(5)), donor)
    profiles = {row.unit: [year.column(row.profile)[0] for year in case.profiles] for row in case.units}
    assert profiles == {"own": [0.25, 0.25], "farm": [0.1, 0.9]}
    assert says(result.assumed, "leaves out 1")


def test_each_level_takes_the_year_of_its_name_or_the_most_like_it():
    shapes = {"sharp": days(100, 50, 50), "even": days(100, 99, 98), "2017": days(100, 10, 10)}
    levels = [LoadLevel(level=name, probability=1 / 3, shape=name) for name in shapes]
    loads = tuple(series(name, {"A": mw}) for name, mw in shapes.items())
    donor = small_case({}, [unit("a", "A", 1)], loads=loads, load_levels=levels)
    years = {"2017": days(80, 80, 100), "2018": days(55, 100, 50), "2019": days(97, 100, 97), "2020": days(1, 1, 100)}
    case, result = complete(imported_case(**years), donor)
    assert {row.level: row.shape for row in case.load_levels} == {"sharp": "2018", "even": "2019", "2017": "2017"}
    assert says(result.dropped, "2020")
    with pytest.raises(InputError, match="Give --peak-mw"):
        complete(imported_case(**years), donor, peak_mw=None)
    assert says(complete(imported_case(own=days(1, 2, 3)), donor, peak_mw=None)[1].warnings, "median forecast")


def test_dates_move_to_the_imported_year():
    leap_year, from_may = Period(2020, 8784, leap_day=True), Period(2026, 8760, start_month=5)
    assert same_dates(leap_year, from_may)[[0, 58, 59, 60, 121]].tolist() == [245, 303, 303, 304, 0]
    assert spans(date(2026, 11, 1), None, leap_year, from_may) == [
        (date(2020, 1, 1), date(2020, 4, 30)),
        (date(2020, 11, 1), date(2020, 12, 31)),
    ]
    assert spans(None, date(2026, 4, 30), leap_year, from_may) == []


def test_mistakes_are_refused():
    assert "name that case with --take-from" in refusal("nyiso", *FILES, take=("network",))
    assert "did you mean 'levels'" in refusal("nyiso", *FILES, take_from=NEW_YORK, take=("level",))
    assert "has no steps to take" in refusal("nyiso", *FILES, take_from=example_case("rts79"), take=("steps",))
    assert "example_case('new-york')" in refusal("nyiso", *FILES, take_from="example:new-york")
    assert "not an option" in refusal("nyiso-load", FILES[0], take_from=NEW_YORK)
    elsewhere = by_needs({"A": 0, "Z": 0}, links=[link("A-Z", 1)])
    assert "lacks the zones B, C" in refusal("nyiso", *FILES, take_from=elsewhere)
    with pytest.raises(InputError, match="has load in zones that NYISO's lacks: Z"):
        complete(imported_case(own=days(1)), elsewhere)
    january = replace(
        NEW_YORK,
        period=Period(2019, 744),
        **{
            t: tuple(Series(s.name, s.columns, s.values[:744]) for s in getattr(NEW_YORK, t))
            for t in ("loads", "profiles")
        },
    )
    assert "lacks 3 of the load's days" in refusal("nyiso", *FILES, take_from=january)
