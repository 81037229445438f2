"""Each mistake in the inputs of the full model gives one error, in its own place, and no others."""

import pytest

from tests.reliability_core.inputs.full_sample import from_may
from tests.reliability_core.inputs.sample import places

COAL, GAS, DAM, BATTERY, POND, WIND, OLD = range(2, 9)

BAD_CELLS = [
    ("units.csv", COAL, "outage_curve", "colt", "unknown outage curve 'colt'; did you mean 'cold'?"),
    ("units.csv", COAL, "weather", "Buffalo", "unknown weather column"),
    ("units.csv", COAL, "weather", "", "outage_curve needs weather"),
    ("units.csv", COAL, "outage_curve", "", "without an outage_curve"),
    ("units.csv", COAL, "eford", "x", "not a number"),
    ("units.csv", COAL, "maintenance_weeks", "5%", "percentage"),
    ("units.csv", GAS, "retired", "2023-05-10", "not after it enters service"),
    ("units.csv", GAS, "in_service", "soon", "not a date"),
    ("units.csv", GAS, "class", "", "needs a class"),
    ("units.csv", OLD, "class", "stem", "did you mean 'steam'?"),
    ("units.csv", GAS, "eford", "0.1", "no rates of its own"),
    ("units.csv", GAS, "outage_source", "guess", "'own', 'class_average' or 'proxy'"),
    ("units.csv", GAS, "temperature_derate", "warm", "unknown temperature derate"),
    ("units.csv", OLD, "temperature_derate", "hot", "for the unit's area, 'Away'"),
    ("units.csv", WIND, "temperature_derate", "hot", "cannot go with a profile"),
    ("units.csv", DAM, "monthly_derate", "wet", "unknown monthly derate"),
    ("units.csv", DAM, "capacity_model", "lake", "unknown capacity model"),
    ("units.csv", DAM, "charge_mw", "10", "needs energy_mwh"),
    ("units.csv", DAM, "efficiency", "0.9", "needs energy_mwh"),
    ("units.csv", DAM, "refill", "never", "needs energy_mwh"),
    ("units.csv", DAM, "initial_charge", "0", "needs energy_mwh"),
    ("units.csv", DAM, "initial_charge", "x", "not a number"),
    ("units.csv", DAM, "before_step", "1", "only a unit with energy_mwh"),
    ("units.csv", DAM, "before_step", "x", "not a number"),
    ("units.csv", BATTERY, "energy_mwh", "-200", "is negative"),
    ("units.csv", BATTERY, "efficiency", "", "needs its round-trip efficiency"),
    ("units.csv", BATTERY, "efficiency", "85", "from 0 to 1"),
    ("units.csv", BATTERY, "profile", "wind", "cannot follow a profile"),
    ("units.csv", POND, "calls_per_year", "2.5", "integer"),
    ("units.csv", POND, "hours_per_call", "25", "24"),
    ("units.csv", OLD, "hours_per_year", "10", "outside the study area"),
    ("eops.csv", 3, "calls_per_month", "0", "outside the study area"),
    ("eops.csv", 2, "pre_emergency", "true", "is in the study area"),
    ("eops.csv", 3, "pre_emergency", "maybe", "true or false"),
    ("areas.csv", 2, "area", "X", "unknown area"),
    ("class_averages.csv", 2, "mttr_h", "", "eford needs mttr_h"),
    ("class_averages.csv", 2, "outage_model", "boiler", "not both"),
    ("class_averages.csv", 3, "outage_model", "kettle", "unknown outage model"),
    ("class_averages.csv", 3, "class", "", "is blank"),
    ("planned_outages.csv", 2, "unit", "Cole", "unknown unit"),
    ("planned_outages.csv", 2, "last_day", "2023-05-02", "before first_day"),
    ("monthly_derates.csv", 3, "month", "5", "duplicate derate 'dry', month 5"),
    ("monthly_derates.csv", 3, "month", "13", "12"),
    ("capacity_models.csv", 2, "probability", "0.6", "with a blank month sum to 0.9"),
    ("capacity_models.csv", 4, "probability", "0.5", "in June sum to 0.5"),
    ("capacity_models.csv", 3, "capacity_pu", "1", "duplicate model 'river', capacity_pu 1"),
    ("capacity_models.csv", 2, "month", "July", "not a number"),
    ("load_temperatures.csv", 3, "temperature", "19", "cannot fall"),
    ("load_temperatures.csv", 3, "load_mw", "0", "duplicate area 'Home', load_mw 0"),
    ("outage_curves.csv", 3, "temperature", "-20", "duplicate"),
    ("outage_curves.csv", 3, "curve", "", "is blank"),
    ("contracts.csv", 2, "from", "Y", "unknown zone"),
    ("contracts.csv", 2, "to", "X", "to itself"),
    ("contracts.csv", 3, "last_day", "2023-05-14", "before first_day"),
    ("contracts.csv", 3, "first_day", "x", "not a date"),
    ("contracts.csv", 4, "right", "udr", "only an import"),
    ("contracts.csv", 2, "winter_mw", "101", "on 2023-05-01, contracts (Hydro) put 101 MW on link 'AX', whose reverse"),
    ("contract_links.csv", 2, "link", "BA", "unknown link"),
    ("contract_links.csv", 2, "contract", "Hidro", "unknown contract"),
    ("unit_sets.csv", 3, "unit", "Damm", "unknown unit"),
    ("unit_sets.csv", 3, "unit", "Coal", "duplicate set 'North', unit 'Coal'"),
    ("unit_sets.csv", 3, "unit", "Wind", "has a profile"),
    ("dynamic_limits.csv", 2, "set", "South", "unknown set"),
    ("dynamic_limits.csv", 2, "link", "BA", "unknown link"),
    ("dynamic_limits.csv", 4, "group", "AB", "unknown group"),
    ("dynamic_limits.csv", 2, "link", "", "name the link or the group"),
    ("dynamic_limits.csv", 2, "group", "Imports", "not both"),
    ("dynamic_limits.csv", 2, "forward_mw", "", "no limit"),
    ("dynamic_limits.csv", 3, "units_out", "3", "has only 2"),
    ("dynamic_limits.csv", 3, "units_out", "0", "duplicate"),
    ("dynamic_limits.csv", 3, "units_out", "x", "not a number"),
    ("weather/2011.csv", 5, "Albany", "inf", "not a number"),
    ("weather/2011.csv", 5, "Albany", "", "is blank"),
]


def assert_errors(sample, expected, words):
    errors = sample.check().errors
    assert places(errors) == expected
    assert words in errors[0].message


@pytest.mark.parametrize(("file", "row", "column", "value", "words"), BAD_CELLS)
def test_bad_cell(full, file, row, column, value, words):
    full.set(file, row, column, value)
    assert_errors(full, [(file, row, column)], words)


@pytest.mark.parametrize(
    ("file", "old", "new", "place", "words"),
    [
        ("units.csv", "0.1,40", "0,", ("units.csv", COAL, "outage_curve"), "never fails"),
        ("units.csv", "day", "", ("units.csv", POND, "efficiency"), "give refill instead"),
        ("units.csv", "Battery,B", "Battery,X", ("units.csv", BATTERY, "energy_mwh"), "outside the study area"),
        ("units.csv", "energy_mwh", "energy_kwh", ("units.csv", 1, "energy_kwh"), "did you mean 'energy_mwh'?"),
        ("outage_curves.csv", "cold,0,1\n", "", ("outage_curves.csv", 2, "curve"), "at least two"),
        ("temperature_derates.csv", "hot,30,1\n", "", ("temperature_derates.csv", 2, "curve"), "at least two"),
        ("load_temperatures.csv", "Home,0,20\n", "", ("load_temperatures.csv", 2, "area"), "at least two"),
        ("capacity_models.csv", "river,,", "river,7,", ("capacity_models.csv", 2, "month"), "no rows for May;"),
        ("contract_links.csv", "Sale,AX\n", "", ("contracts.csv", 4, "contract"), "are missing"),
        ("contract_links.csv", "Hydro,AB\n", "", ("contracts.csv", 2, "contract"), "stop at zone 'A'"),
        ("contract_links.csv", "Hydro,AX\n", "", ("contracts.csv", 2, "contract"), "do not start at zone 'X'"),
        ("contract_links.csv", "Elected", "Hydro,Cable\nElected", ("contract_links.csv", 4, "link"), "branches"),
        ("contract_links.csv", "Sale", "Elected,AB\nSale", ("contract_links.csv", 5, "link"), "not on the path"),
        ("contract_links.csv", "Sale,AX", "Sale,AX\nSale,AX", ("contract_links.csv", 6, "link"), "duplicate"),
        # Hydro's 70 MW and the election's 50 meet on AX from 15 May. The sale the other way makes no room.
        ("contract_links.csv", "Elected,Cable", "Elected,AX\nElected,AB", ("contracts.csv", 2, "winter_mw"), "05-15"),
        # The net import is 70 - 30, then 70 + 50 - 30, and in June 90 + 50.
        (
            "groups.csv",
            "150",
            "139",
            ("contracts.csv", 2, "summer_mw"),
            "2023-06-01, contracts (Hydro, Elected) put 140",
        ),
        ("groups.csv", "150", "89", ("contracts.csv", 2, "winter_mw"), "2023-05-15, contracts (Hydro, Elected) put 90"),
        (
            "contracts.csv",
            "X,30",
            "X,111",
            ("contracts.csv", 4, "summer_mw"),
            "41 MW on group 'Imports', whose reverse",
        ),
    ],
)
def test_bad_edit(full, file, old, new, place, words):
    full.replace(file, old, new)
    assert_errors(full, [place], words)


def test_contracts_may_fill_their_limits(full):
    full.replace("groups.csv", "150", "140")
    full.replace("links.csv", "120,100", "30,90")
    assert full.check().errors == ()


def test_profiles_and_weather_hold_the_same_years(full):
    (full.folder / "weather/2012.csv").rename(full.folder / "weather/2013.csv")
    assert_errors(full, [("profiles/2012.csv", None, None), ("weather/2013.csv", None, None)], "same names")


def test_weather_years_hold_the_same_stations(full):
    full.write("weather/2012.csv", from_may("Albany,Utica", lambda hour: "1,2"))
    assert_errors(full, [("weather/2011.csv", 1, "Utica")], "same columns")


def test_mistakes_in_every_table_are_found_in_one_pass(full):
    first_in_file = {cell[0]: cell for cell in reversed(BAD_CELLS)}
    for file, row, column, value, _ in first_in_file.values():
        full.set(file, row, column, value)
    assert places(full.check().errors) == sorted(cell[:3] for cell in first_in_file.values())


@pytest.mark.parametrize(
    ("file", "old", "new", "place", "words"),
    [
        ("units.csv", ",dry,", ",,", ("monthly_derates.csv", 2, "derate"), "no unit uses"),
        ("units.csv", ",river,", ",,", ("capacity_models.csv", 2, "model"), "no unit uses"),
        ("units.csv", ",hot,", ",,", ("temperature_derates.csv", 2, "curve"), "no unit uses"),
        ("outage_curves.csv", "0,1\n", "0,1\nx,1,1\nx,2,2\n", ("outage_curves.csv", 4, "curve"), "no unit uses"),
        ("unit_sets.csv", "Dam\n", "Dam\nSouth,Gas\n", ("unit_sets.csv", 4, "set"), "no dynamic limit uses"),
        ("units.csv", "2023-05-10", "2023-06-02", ("units.csv", GAS, "in_service"), "2023-05-01 to 2023-06-01"),
        ("units.csv", "2023-05-10,2040-01-01", ",2023-05-01", ("units.csv", GAS, "retired"), "gives nothing"),
        ("planned_outages.csv", "2023-05-20", "2023-04-30", ("planned_outages.csv", 3, "last_day"), "no effect"),
        ("contracts.csv", "2023-05-15", "2023-06-02", ("contracts.csv", 3, "first_day"), "no effect"),
        ("contracts.csv", "udr", "", ("contracts.csv", 3, "right"), "left out of the IRM"),
        ("dynamic_limits.csv", "300", "270", ("dynamic_limits.csv", 3, "forward_mw"), "rises from 270"),
        ("dynamic_limits.csv", "100", "151", ("dynamic_limits.csv", 4, "forward_mw"), "exceeds the 150"),
        ("units.csv", ",200,40", ",0.2,40", ("units.csv", BATTERY, "energy_mwh"), "0.004 hours"),
        ("units.csv", ",200,40", ",200000,40", ("units.csv", BATTERY, "energy_mwh"), "4000 hours"),
        ("units.csv", "day,5", "day,0", ("units.csv", POND, "calls_per_month"), "never be used"),
        ("units.csv", "40,0.85,0.5", "0,0.85,0", ("units.csv", BATTERY, "initial_charge"), "never be used"),
        ("units.csv", "2.5", "", ("case.toml", 7, "summer_maintenance_mw"), "maintenance_weeks"),
        ("areas.csv", "15.5", "0.155", ("areas.csv", 2, "required_margin_percent"), "write 15.5% as 15.5"),
        ("areas.csv", "Away", "Home", ("areas.csv", 2, "area"), "no effect"),
        ("class_averages.csv", "0.08,20", ",", ("class_averages.csv", 2, "eford"), "never fail"),
        (
            "temperature_derates.csv",
            "30,1\nhot,40",
            "86,1\nhot,99",
            ("temperature_derates.csv", 2, "temperature"),
            "scale",
        ),
        ("weather/2012.csv", "05-01 01:00:00,7", "05-01 01:00:00,-999", ("weather/2012.csv", 3, "Albany"), "missing"),
    ],
)
def test_doubtful_edit(full, file, old, new, place, words):
    full.replace(file, old, new)
    checked = full.check()
    assert (checked.errors, places(checked.warnings)) == ((), [place])
    assert words in checked.warnings[0].message
