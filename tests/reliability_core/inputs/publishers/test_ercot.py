import numpy as np
import pandas as pd
import pytest

from reliability_core.inputs.case_reader import check_case
from reliability_core.inputs.publishers.kinds import import_files
from tests.reliability_core.inputs.publishers.made_up import as_csv, changed, ercot_rows, imported, refusal, rows_of

YEARS = (2017, 2018, 2019, 2021, 2023)
WIND = [["Time (Hour-Ending)", "ERCOT.WIND.GEN", "Total Wind Installed, MW"], ["2023-01-01 01:00", 50, 200]]


@pytest.fixture(scope="module")
def files(shared):
    return shared / "data/ercot"


@pytest.fixture(scope="module")
def ercot(files, tmp_path_factory):
    folder = tmp_path_factory.mktemp("ercot")
    result, checked = import_files("ercot", sorted(files.iterdir()), folder), check_case(folder)
    assert (checked.errors, checked.warnings) == ((), ())
    return checked.case, result


def test_each_shape_is_its_workbooks_rows_in_order_grown_by_the_trend_of_energy(ercot, files):
    case, result = ercot
    books = (pd.read_excel(files / f"Native_Load_{year}.xlsx", engine="calamine") for year in YEARS)
    loads = [book["ERCOT"].to_numpy() for book in books]
    years, energies = np.array(YEARS) - np.mean(YEARS), np.array([load.sum() for load in loads])
    growth = np.exp((years * np.log(energies)).sum() / (years**2).sum())
    for year, load, shape in zip(YEARS, loads, case.loads, strict=True):
        assert shape.values[:, 0] == pytest.approx(load * growth ** (2023 - year), abs=0.051)
    assert [row["energy_mwh"] for row in result.totals["load"]] == pytest.approx(energies, rel=1e-12)
    assert any("zones differ from the total" in warning and "2021" in warning for warning in result.warnings)


def test_the_scenarios_and_the_fleet(ercot):
    case, result = ercot
    summer = case.period.in_months((6, 7, 8, 9))
    peaks = {shape.name: shape.values[summer].max() for shape in case.loads}
    levels = sorted(case.load_levels, key=lambda level: peaks[level.shape])
    assert [level.probability for level in levels] == [0.10, 0.23, 0.34, 0.23, 0.10]
    assert case.settings.forecast_peak_mw == peaks[levels[2].shape]
    assert (case.settings.scenario_histories, case.settings.profile_window_days) == ("separate", 7)
    fleet = [unit for unit in case.units if unit.unit_class != "wind"]
    assert sum(unit.summer_mw for unit in fleet) == pytest.approx(1.1 * case.settings.forecast_peak_mw, abs=2)
    assert all(unit.unit.startswith("assumed") and unit.outage_source == "class_average" for unit in fleet)
    assert any("The fleet is assumed" in note for note in result.assumed)


def test_the_wind_of_2018_is_the_files_rows_in_order(ercot, files):
    published = pd.read_csv(files / "ERCOT_2018_Hourly_Wind_Output.csv")
    share = published["Total Wind Output, MW"] / published["Total Wind Installed, MW"]
    assert ercot[0].profiles[0].values[:, 0] == pytest.approx(share.to_numpy(), abs=1e-6)


def test_wind_and_solar_match_the_workbooks_own_statistics(files):
    book = files / "2023 Wind and Solar data.xlsx"
    done = imported("ercot-wind", book)
    table = done.table("2023.csv")
    for resource in ("wind", "solar"):
        statistics = rows_of(book, f"{resource.title()} Statistics")
        highest = [row[row.index("Highest") + 1 :] for row in statistics if "Highest" in row]
        assert done.result.totals[resource][0]["peak_mw"] == highest[0][0]
        assert 100 * table[resource].max() == pytest.approx(highest[1][0], abs=1e-4)
    assert np.histogram(table["wind"], [0, 0.2, 0.4, 0.6, 0.8])[0].tolist() == [2439, 3173, 2724, 424]
    assert table["solar"].idxmax() == "2023-04-30 11:00"  # the workbook's hour ending 13:00, in daylight time
    assert done.says("assumed", "row 8761", "no stamp")


def test_weather_zones_under_their_older_names():
    names = ["Hour_End", "COAST", "EAST", "FAR_WEST", "NORTH", "NORTH_C", "SOUTHERN", "SOUTH_C", "WEST", "ERCOT"]
    file = as_csv([names[::-1], ["2015-01-01 01:00", *range(1, 9), 36][::-1]])
    zones = ["COAST", "EAST", "FWEST", "NORTH", "NCENT", "SOUTH", "SCENT", "WEST"]
    assert imported("ercot-load", file, by_zone=True).table().iloc[0].to_dict() == dict(
        zip(zones, range(1, 9), strict=True)
    )
    assert imported("ercot-load", file).table()["ERCOT"].to_dict() == {"2015-01-01 00:00": 36}


@pytest.mark.parametrize(
    ("kind", "tables", "message"),
    [
        ("ercot-load", [changed(ercot_rows(), 3, 1, -5)], "row 4, column ERCOT: '-5' is negative"),
        ("ercot-load", [ercot_rows(), ercot_rows()], "holds the load of 2019, as"),
        ("ercot-wind", [changed(WIND, 1, 1, 5000)], "more than the installed capacity"),
        ("ercot-wind", [ercot_rows()], "has the headings of ERCOT's wind"),
        ("ercot", [ercot_rows(), WIND], "needs 5 years of load"),
        ("ercot", [*(ercot_rows(year) for year in YEARS), WIND], "needs whole years"),
    ],
)
def test_mistakes(kind, tables, message):
    assert message in refusal(kind, *map(as_csv, tables))
