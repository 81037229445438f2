import csv
import json
from datetime import datetime

import numpy as np
import pytest

from reliability_core.examples.catalog import example_case
from reliability_core.examples.outage_records import outage_records
from reliability_core.inputs.case_reader import read_case
from reliability_core.inputs.case_writer import write_case
from reliability_core.model.capacity import substituted_rates
from reliability_core.model.outages import Chains
from reliability_core.simulation.evaluator import Evaluator
from tasks.outage_rates import choices_of, rate_units, read_inputs
from tasks.study.loading import check_named_study
from tests.reliability_core.build import assert_within, small_case, unit
from tests.reliability_core.gads.records import HEADER, unit_2

YEAR = ("--from=2007-01-01", "--to=2008-01-01")
RECORDS = ("events.csv", "--units=units.csv", *YEAR)


@pytest.fixture
def records(tmp_path):
    """Unit 2, a suspect unit of its class, and a case that has them and one more."""
    (tmp_path / "events.csv").write_text(HEADER + unit_2() + "\nStuck,U1,2007-02-01,,\n")
    (tmp_path / "units.csv").write_text("unit,net_max_mw,class,zone\nG,200,steam,A\nStuck,600,steam,A\n")
    units = [unit("G", "A", 100, 0.01), unit("Stuck", "B", 50), unit("Other", "B", 5, 0.5)]
    write_case(small_case({"A": [100] * 24, "B": [0] * 24}, units), tmp_path / "case")
    return tmp_path


def test_a_simulation_of_the_case_written_sees_equation_12(tan45, records):
    document = tan45.json("gads", *RECORDS, "--case=case", "--out=new", "--proxy=flagged")
    assert document["units"]["G"].keys() >= {"eford", "capacity_pu", "hours", "transitions", "rates"}
    assert document["zones"]["A"]["eford"] == pytest.approx((200 * 0.2963 + 600 * 334 / 365) / 800, abs=1e-4)
    assert document["notes"] == ["Units of the study area that keep their old rates: Other."]
    case = read_case(records / "new/case")
    assert_within(Evaluator().simulate(case, 20_000).indices().eue_mwh, 24 * 100 * 0.2963)
    assert [(rate.unit, round(rate.eford, 4)) for rate in substituted_rates(case)] == [("Stuck", 0.2963)]


def test_a_bad_unit_is_reported_and_the_rest_are_printed(tan45, records):
    with (records / "events.csv").open("a") as events:
        events.write("Stuck,D1,2007-03-01,2007-03-02,700\n")
    finished = tan45.run("gads", *RECORDS, status=2)
    assert "events.csv, row 10, column net_available_mw" in finished.stderr
    assert "29.63" in finished.stdout
    assert "--to: '2008-13-01'" in tan45.run("gads", *RECORDS, "--to=2008-13-01", status=2).stderr


def test_a_turbine_is_measured_from_its_summer_capability(tan45, shared):
    folder = shared / "inputs/gads-seasonal-rating"
    given = folder / "derate.csv", "--units", folder / "units.csv", "--from=2019-07-01", "--to=2019-08-01"
    (tan45.folder / "ratings.csv").write_text("unit,from,summer_dmnc_mw\nGT,2019-05-01,180\n")
    found = tan45.json("gads", *given, "--performance", folder / "perf.csv")["units"]["GT"]
    assert (found["eford"], found["market_eford"]) == pytest.approx((10 / 170, 10 / 170))
    document = tan45.json("gads", *given, "--ratings=ratings.csv", "--outside-control-codes=9300,4999-5001")
    assert (document["units"]["GT"]["eford"], document["units"]["GT"]["market_eford"]) == pytest.approx((20 / 180, 0))
    assert document["choices"]["outside_control_codes"] == ["9300", "4999-5001"]


def test_caisos_report_runs_through_to_a_case(tan45, shared):
    report = shared / "data/gads/caiso_curtailments_2024_13_units.csv"
    found = tan45.json("gads", report, "--from=2024-01-01", "--to=2025-01-01", "--out=new")["units"]
    write_case(small_case({"CAISO": [4000] * 24}), case := tan45.folder / "case")
    for table in ("units.csv", "outage_models.csv"):
        (tan45.folder / "new" / table).replace(case / table)
    assert 0 < tan45.json("lole", case, "--workers=0", "--replications=200")["lole_days"]["mean"] < 1

    # The same, minute by minute.
    lost = {(name, kind): np.zeros(366 * 1440) for name in found for kind in ("FORCED", "PLANNED")}
    for row in {tuple(row.items()): row for row in csv.DictReader(report.read_text().splitlines())}.values():
        times = (datetime.fromisoformat(row[f"CURTAILMENT {end} DATE TIME"]) for end in ("START", "END"))
        span = slice(*(max(0, int((time - datetime(2024, 1, 1)).total_seconds()) // 60) for time in times))
        share = float(row["CURTAILMENT MW"]) / float(row["RESOURCE PMAX MW"])
        lost[row["RESOURCE ID"], row["OUTAGE TYPE"]][span] += (
            share if row["OUTAGE TYPE"] == "FORCED" else share > 0.9999
        )
    for name, rated in found.items():
        forced = np.minimum(lost[name, "FORCED"], 1)
        # Closing the minute before each midnight can add 1 in 1,440.
        assert rated["eford"] == pytest.approx(forced[(lost[name, "PLANNED"] == 0) | (forced == 1)].mean(), abs=1e-3)


def test_a_study_names_the_records_as_a_step(records):
    write_case(example_case("new-york"), records / "ny")
    (records / "events.csv").write_text(HEADER + unit_2("K-steam-1"))
    (records / "units.csv").write_text("unit,net_max_mw\nK-steam-1,200\n")
    text = 'format = 1\nname = "S"\nlock_down = 2008-10-01\nlast_year.case = "ny"\n[[changes]]\nname = "Outages"\n'
    text += 'date = 2008-06-01\nsource = "GADS"\nexpect = "up"\nkind = "gads"\nevents = "events.csv"\n'
    (records / "study.toml").write_text(
        text + 'units = "units.csv"\nfrom = 2007-01-01\nto = 2008-01-01\napproach = 1\n'
    )
    checked = check_named_study(str(records / "study.toml"))
    case = checked.study.preliminary_case
    rates = {row.unit: Chains(case.outage_models).of(row).eford for row in case.units}
    assert (rates["K-steam-1"], rates["K-steam-2"]) == pytest.approx((0.2034, 0.1363), abs=5e-5)
    assert "keep their old rates" in checked.warnings[0].message


def test_a_request_of_the_first_release_is_verified_on_the_keys_that_it_recorded(records):
    inputs = read_inputs({role: str(records / f"{role}.csv") for role in ("events", "units")})
    findings, _ = rate_units(inputs, choices_of({"from": "2007-01-01", "to": "2008-01-01"}), (), None)
    assert not {"ratings", "rating_notes", "outside_control_codes"} & {*findings, *findings["choices"]}


def test_the_flow_runs_the_example_into_a_case_and_can_be_verified(tan45, prefect_api):
    # Neither the run nor its replay can read this title without the setting.
    (tan45.folder / "units.csv").write_text("Łódź\n" + outage_records()["units.csv"], encoding="cp1250")
    arguments = "units='units.csv', case='example:new-york', reading=['encoding=cp1250']"
    arguments += ", outside_control_codes=[9130, '9300-9320']"
    script = f"from flows.gads import gads; print(gads({arguments})['run_id'])"
    python = type(tan45)(tan45.folder, tan45.program.with_name("python"))
    run_id = python.run("-c", script, PREFECT_API_URL=prefect_api).stdout.strip()
    case = read_case(tan45.folder / "tan45-store" / run_id / "case")
    steam = [Chains(case.outage_models).of(row).eford for row in case.units if row.unit_class == "steam"]
    # They were drawn at 0.1363, and all their outages start on demand, so ff can only discount that.
    assert len(set(steam)) == len(steam) == 32
    assert 0.1 < np.mean(steam) < 0.1363
    result = json.loads((tan45.folder / "tan45-store" / run_id / "result.json").read_text())
    assert result["choices"]["outside_control_codes"] == ["9130", "9300-9320"]
    assert tan45.json("verify", run_id, PREFECT_API_URL=prefect_api)["identical"]
