import calendar
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reliability_core.gads.fixed_width import LAYOUT
from reliability_core.gads.into_case import new_outage_rates
from reliability_core.gads.outputs import output_files
from reliability_core.inputs.large_table import read_large_table
from reliability_core.inputs.source import FileInMemory, Log
from reliability_core.inputs.table import read_table
from reliability_core.model.changes import apply_edits
from reliability_core.model.problems import InputError
from tests.reliability_core.build import small_case, unit
from tests.reliability_core.gads.records import HEADER, analysed, by_hours, result, rules_by_row, unit_2

TWO_UNITS = "unit,net_max_mw\nG,200\nBad,100\n"
MONTH_HOURS = [24 * calendar.monthrange(2007, month)[1] for month in range(1, 13)]


@pytest.mark.parametrize(
    ("row", "column", "words"),
    [
        ("Bad,U1,2007-02-02,2007-02-01,", "end", "before the event's start"),
        ("Bad,U9,2007-02-01,2007-02-02,", "type", "NERC's event codes"),
        ("Bad,D1,2007-02-01,2007-02-02,101", "net_available_mw", "above the unit's net_max_mw"),
        ("Bad,D1,2007-02-01,2007-02-02,-1", "net_available_mw", "negative"),
        ("Bad,D1,2007-02-01,2007-02-02,", "net_available_mw", "blank"),
        ("Bad,U1,2007-02-30,2007-03-02,", "start", "no day of the calendar"),
        ("Bad,U1,,2007-03-02,", "start", "blank"),
        ("Bad,U1,02290000,03010000,", "start", "MMDDHHMM"),
        ("Bad,U1,02010000,02012401,", "end", "MMDDHHMM"),
        ("Bad,U1,01/02/2007,2007-03-02,", "start", "--date-order"),
        ("Bad,U1,2007-02-01 00:00Z,2007-03-02,", "start", "--timezone"),
        ("Bad,U1,2007-02-01,2007-03-02,1,200", "net_available_mw", "has 6 cells"),
    ],
)
def test_a_bad_row_is_placed_and_costs_only_its_unit(row, column, words):
    found = analysed(f"{HEADER}{unit_2()}\n{row}\nBad,RS,2007-05-01,2007-05-02,", TWO_UNITS)
    (error,) = found.errors
    assert (error.file, error.row, error.column, words in error.message) == ("events.csv", 9, column, True)
    assert (list(found.units), found.set_aside) == (["G"], ("Bad",))
    assert found.units["G"].market_eford == pytest.approx(0.2034, abs=5e-5)


def test_an_unknown_unit_and_a_bad_rating_are_placed():
    found = analysed(HEADER + unit_2() + unit_2("Bad") + unit_2("GG"), TWO_UNITS.replace("100", "0"))
    assert [(error.file, error.row) for error in found.errors] == [("events.csv", 16), ("units.csv", 3)]
    assert list(found.units) == ["G"]


def test_two_records_of_one_revision_conflict():
    text = by_hours(("U1", 0, 30, "", 1), ("U1", 0, 99, "", 1), more_columns=",event")
    assert [(error.row, error.column) for error in analysed(text).errors] == [(3, "event")]


@pytest.mark.parametrize(
    ("events", "options", "words"),
    [
        (HEADER.replace("start", "strat") + unit_2(), {}, "did you mean 'start'"),
        (HEADER + unit_2(), {"years": (2017, 2018)}, "no event between"),
        (HEADER + unit_2(), {"ucap_month": date(2008, 4, 1)}, "needs the months 2007-02 to 2008-01"),
    ],
)
def test_what_spoils_everything_is_refused(events, options, words):
    with pytest.raises(InputError, match=words):
        analysed(events, **options)


def test_nercs_times_need_a_year_in_a_longer_period():
    assert "has no year" in analysed(f"{HEADER}\nG,U1,01010000,01020000,", years=(2007, 2009)).errors[0].message


def performance(unit="G", **columns):
    """Twelve months, with each column a function of the month's hours."""
    rows = [
        ",".join(map(str, [unit, 2007, n, *(of(h) for of in columns.values())])) for n, h in enumerate(MONTH_HOURS, 1)
    ]
    return "\n".join([",".join(["unit,year,month", *columns]), *rows])


def test_performance_records_give_the_hours_and_starts():
    # The events know of no reserve shutdown: 12 h out each month, a quarter of the rest in service.
    outages = [("U1", sum(MONTH_HOURS[:n]), sum(MONTH_HOURS[:n]) + 12) for n in range(12)]
    table = performance(
        service_h=lambda h: (h - 12) / 4, reserve_h=lambda h: (h - 12) * 3 / 4, forced_h=lambda _: 12,
        attempted_starts=lambda _: 11, actual_starts=lambda _: 10,
    )  # fmt: skip
    found = result(by_hours(*outages), performance=table)
    ff = (1 / 12 + 132 / 6462) / (1 / 12 + 132 / 6462 + 120 / 2154)
    assert (found.market_eford, found.matrix.eford) == pytest.approx([ff * 144 / (2154 + ff * 144)] * 2)
    assert found.flags == ("its events give 8,616 service hours, and its performance records 2,154",)


def test_hours_that_do_not_make_a_month_are_refused():
    columns = dict.fromkeys(("reserve_h", "forced_h", "planned_h", "maintenance_h"), lambda _: 0)
    (error,) = analysed(
        by_hours(("U1", 0, 1)), performance=performance(service_h=lambda h: max(h, 700), **columns)
    ).errors
    assert (error.file, error.row, "add up" in error.message) == ("performance.csv", 3, True)


def test_ucap_looks_at_months_m_minus_14_to_m_minus_3():
    # For August 2008: June 2007 to May 2008, which has 8,784 hours. The outages straddle its two ends.
    events = f"{HEADER}\nG,U1,2007-05-01,2007-06-03,\nG,U1,2008-05-31,2008-07-01,"
    units = "unit,net_max_mw,summer_dmnc_mw,winter_dmnc_mw,summer_cris_mw\nG,200,190,210,180\n"
    summer = result(events, units, (2007, 2009), ucap_month=date(2008, 8, 1)).ucap
    assert (summer.outage_rate, summer.mw) == pytest.approx((72 / 8784, 180 * (1 - 72 / 8784)))
    winter = result(events, units, (2007, 2009)).ucap  # March 2009, on all of 2008
    assert winter.mw == pytest.approx(210 * (1 - 31 / 366))


def test_a_new_units_class_average_is_phased_out(shared):
    averages = (shared / "data/gads/nerc-class-eford-2019-2023.csv").read_text()
    units = "unit,net_max_mw,class,in_service\nG,45,Gas turbine,2007-10-01\n"
    events = f"{HEADER}\nG,U1,2007-11-01,2007-11-24,"
    found = result(events, units, class_averages=averages)
    assert found.ucap.outage_rate == pytest.approx(3 / 12 * 23 / 92 + 9 / 12 * 0.1138)
    assert "less than a year" in found.flags[0]
    assert "needs a class average" in result(events, units).ucap.missing


@pytest.mark.parametrize(
    ("rows", "method"),
    [("G,10,P\nH,15,P", "capacity_factor"), ("G,10,P\nH,15.1,P", "eford"), ("G,10.1,P", "eford")],
)
def test_small_units_in_small_plants_are_rated_on_their_capacity_factor(rows, method):
    table = performance(service_h=lambda h: h - 100, forced_h=lambda _: 20, net_generation_mwh=lambda h: 4 * (h - 80))
    ucap = result(HEADER, f"unit,net_max_mw,plant\n{rows}\n", performance=table).ucap
    assert ucap.method == method
    assert method == "eford" or ucap.mw == pytest.approx(4)


def line(width, *cells):
    text = [" "] * width
    for first, cell in cells:
        text[first - 1 : first - 1 + len(cell)] = cell
    return "".join(text)


def fixed_width_files():
    events = [
        line(82, (1, "0712345620070001" "0D1" "02010000"), (48, "02282400"), (62, "010000"), (81, "01")),
        line(82, (1, "0712345620070002" "0U1" "08010000"), (48, "08022400"), (81, "01")),
        line(82, (1, "0712345620070002" "0U1" "9300"), (81, "02")),
    ]  # fmt: skip
    months = []
    for month, hours in enumerate(MONTH_HOURS, start=1):
        key, out = f"051234562007{month:02}0", 48 * (month == 8)
        amounts = (hours - out - 100.5, 100.5, 0, 0, hours - out, 0, out, 0, 0)
        months.append(line(125, (1, key), (59, "002002"), (124, "01")))
        months.append(line(125, (1, key + "".join(f"{round(100 * h):05}" for h in amounts)), (124, "02")))
    text = "\n".join(events + months)
    return {
        "events": text,
        "units": "unit,net_max_mw\n123456,200\n",
        "performance": text,
        "names": {"events": "g.txt", "performance": "g.txt"},
    }


def test_nercs_fixed_width_records():
    found = analysed(**fixed_width_files()).units["123456"]
    assert (found.totals.forced, found.market.forced, found.totals.equivalent_derated) == (48, 0, 336)
    assert (found.totals.reserve, found.totals.successful_starts) == (1206, 24)


def test_a_wrong_layout_fails_the_hour_totals():
    rows = (field.model_dump() | ({"decimals": 1} if field.field == "reserve_h" else {}) for field in LAYOUT)
    layout = "format,record,field,first,last,decimals\n" + "".join(
        ",".join(map(str, row.values())) + "\n" for row in rows
    )
    found = analysed(**fixed_width_files(), layout=layout)
    assert (found.units, "add up to the month's" in found.errors[0].message) == ({}, True)


def test_caisos_outages_add_and_its_repeats_do_not():
    header = "OUTAGE MRID,RESOURCE ID,OUTAGE TYPE,NATURE OF WORK,CURTAILMENT START DATE TIME,CURTAILMENT END DATE TIME"
    rows = [
        "1,G,FORCED,X,2007-01-01 00:00,2007-01-01 10:00,40",
        "1,G,FORCED,X,2007-01-01 00:00,2007-01-01 10:00,40",
        "1,G,FORCED,X,2007-01-01 08:00,2007-01-01 10:00,10",
        "2,G,FORCED,X,2007-01-01 05:00,2007-01-01 06:00,60",
        "3,G,PLANNED,X,2007-01-01 00:00,2007-01-01 02:00,30",
        "4,G,FORCED,TRANSMISSION_INDUCED,2007-12-31 20:00,,100",
    ]
    found = result(f"{header},CURTAILMENT MW,RESOURCE PMAX MW\n" + "".join(f"{row},100\n" for row in rows), units=None)
    assert (found.totals.forced, found.market.forced) == (5, 1)
    assert found.totals.equivalent_derated == pytest.approx(7 * 0.4 + 2 * 0.1)


@settings(max_examples=300, deadline=None, derandomize=True)
@given(
    st.lists(
        st.sampled_from(["a", "é", " ", "\t", "1.5", "NA", ",", ",", ",", "\n", "\n", "\r\n", "\r", ";"]), max_size=14
    )
)
def test_the_quick_reader_gives_what_the_plain_one_does(parts):
    def read(reader):
        log = Log()
        table = reader(FileInMemory("t.csv", "".join(["x, y\n1,2\n", *parts]).encode()), "t.csv", log)
        return log, table and (list(table.rows), {name: list(cells) for name, cells in table.columns.items()})

    assert read(read_large_table) == read(read_table)


@pytest.mark.parametrize("columns", [{}, {"available_h": lambda h: h}])
def test_hours_that_a_record_leaves_over_are_reserve(columns):
    table = performance(service_h=lambda h: h / 4, attempted_starts=lambda _: 10, **columns)
    totals = result(by_hours(("D1", 0, 10, 100)), performance=table).totals
    assert (totals.service, totals.reserve, totals.successful_starts) == (2190, 6570, 120)


def test_performance_records_of_a_new_unit_and_a_corrected_month():
    rows = ["2007,10,700,44,0", "2007,11,300,60,0", "2007,12,-1,0,0", "2007,12,44,700,1"]
    table = "unit,year,month,service_h,reserve_h,revision,forced_h,planned_h,maintenance_h"
    table += "".join(f"\nG,{row},0,0,0" for row in rows)
    totals = result(HEADER, "unit,net_max_mw,in_service\nG,200,2007-11-16", performance=table).totals
    assert (totals.service, totals.reserve) == (344, 760)


def test_a_mothballed_unit_has_no_ucap():
    ucap = result(f"{HEADER}\nG,MB,2007-12-01,,", years=(2007, 2009)).ucap
    assert (ucap.mw, "no available or forced hours" in ucap.missing) == (None, True)


@pytest.mark.parametrize(
    ("correction", "market_hours"), [("1U11000", 48), ("XU19300", 48), ("0U19300", 0), ("0U11000", None)]
)
def test_a_correction_may_repeat_only_record_2(correction, market_hours):
    files = fixed_width_files()
    files["events"] = line(82, (1, "0712345620070002" + correction), (81, "02")) + "\n" + files["events"]
    found = analysed(**files)
    assert [one.market.forced for one in found.units.values()] == [market_hours] * (market_hours is not None)
    assert [error.row for error in found.errors] == [4] * (market_hours is None)
    logged = [row for row, rules in rules_by_row(found.changes).items() if "corrected" in rules]
    assert logged == [3] * (not correction.startswith("0"))


def test_caisos_outage_is_not_broken_at_midnight_by_a_derate_under_it():
    header = "OUTAGE MRID,OUTAGE TYPE,CURTAILMENT START DATE TIME,CURTAILMENT END DATE TIME,CURTAILMENT MW"
    rows = ["1,FORCED,2007-01-01,2007-01-01 23:59,100", "1,FORCED,2007-01-02,2007-01-03,100", "2,FORCED,2007-01-01,,5"]
    text = f"{header},RESOURCE ID,NATURE OF WORK,RESOURCE PMAX MW\n" + "".join(f"{row},G,X,100\n" for row in rows)
    totals = result(text, units=None).totals
    assert (totals.forced, totals.forced_outages) == (pytest.approx(48), 1)


def test_a_unit_with_no_hours_is_in_no_average_and_keeps_its_rates():
    found = analysed(by_hours(("U1", 0, 876)), "unit,net_max_mw,in_service\nG,200,\nNew,200,2009-01-01")
    assert found.zones()["no zone"]["eford"] == pytest.approx(0.1)
    case = small_case({"A": [100] * 24}, [unit("G", "A", 100, 0.01), unit("New", "A", 100, 0.07)])
    assert [row.eford for row in apply_edits(case, [new_outage_rates(found, (), "")]).units] == [None, 0.07]
    with pytest.raises(InputError, match="needs the unit's class"):
        output_files(found, new_outage_rates(found, ["flagged"], ""), None)


def test_a_proxy_is_no_one_size_bands_average():
    options = {"units": "unit,net_max_mw,class\nG,200,steam", "class_averages": "class,sizes,eford\nsteam,200+,0.3"}
    (average,) = new_outage_rates(analysed(by_hours(("U1", 0, 876)), **options), (), "").class_averages
    assert average.eford == pytest.approx(0.1)
    with pytest.raises(InputError, match="repeats"):
        analysed(HEADER, class_averages="class,eford\nsteam,0.1\nSteam,0.2")


def test_a_table_of_units_with_wrong_headings_is_not_said_to_be_empty():
    with pytest.raises(InputError) as refused:
        analysed(HEADER, "unit,mw\nG,200")
    assert ("net_max_mw" in str(refused.value), "no rows" in str(refused.value)) == (True, False)
