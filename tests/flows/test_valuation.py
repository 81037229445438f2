"""ERCOT's study from its published files, and the other questions on the example, as flows."""

import csv
import json
from pathlib import Path

import pytest

from tests.flows.command import Command

FEW = ("--replications=60", "--workers=0")


@pytest.fixture(autouse=True)
def _one_server(prefect_api, monkeypatch):
    monkeypatch.setenv("PREFECT_API_URL", prefect_api)


def test_ercots_files_run_to_a_margin_and_a_wind_elcc_that_can_be_verified_and_compared(tan45, shared):
    files = [*(shared / "data" / "ercot").glob("Native_Load_*"), *(shared / "data" / "ercot").glob("ERCOT_2018*")]
    tan45.run("import", "ercot", *files, "--out=ercot")
    margin = tan45.json("reserve-margin", "ercot", *FEW)
    assert [run["probability"] for run in margin["sampling"]["scenarios"]].count(0.23) == 2
    assert margin["at_target"]["mean"] <= 0.1 < margin["curve"][4]["lolev"]["mean"]
    counted_mw = margin["fleet_mw"] + margin["variable_elcc_percent"] / 100 * 22_607
    assert margin["reserve_margin_percent"] == pytest.approx(100 * (counted_mw / margin["peak_mw"] - 1))
    assert json.loads(Path(margin["files"]["result"]).read_text()) == margin
    page = Path(margin["files"]["report"]).read_text(encoding="utf-8")
    assert f"{margin['reserve_margin_percent']:.2f}%" in page
    assert "Not converged" in page
    assert "<svg" in page
    shown = tan45.run("elcc", "ercot", "--class=wind", "--target=0.1", *FEW).stdout
    assert f"ELCC of wind: {margin['variable_elcc_percent']:.2f}%" in shown
    assert tan45.json("verify", margin["run_id"], "--workers=0", "--shard-size=7")["identical"]
    assert any(line.startswith("terms:") for line in tan45.json("diff", margin["run_id"], "latest")["inputs"])


def test_the_other_flows_record_their_tables(new_york, tmp_path):
    """In one process, as a notebook would start them."""
    (tmp_path / "costs.csv").write_text("locality,lcr_percent,price_per_kw_year\nJ,,180\nK,,130\n")
    script = f"""
import json
from flows.valuation.accreditation import accreditation
from flows.valuation.interface_value import interface_value
from flows.valuation.least_cost import least_cost
from flows.valuation.zone_margin import zone_margin
from flows.verify import verify
common = dict(case={str(new_york)!r}, replications=60, workers=0)
runs = [
    accreditation(classes=["perfect", "wind"], zones=["J"], target=200, metric="eue_mwh", **common),
    zone_margin(zones=["J", "K"], **common),
    interface_value(interfaces=["Dunwoodie South"], target=0.5, **common),
    least_cost(irm_percent=18, costs="costs.csv", **common),
]
print(json.dumps([runs, verify(runs[-1]["run_id"], workers=0)["identical"]]))
"""
    python = Command(tmp_path, Command(tmp_path).program.with_name("python"))
    runs, is_identical = json.loads(python.run("-c", script).stdout)
    tables = [list(csv.DictReader(Path(run["files"]["table"]).read_text("utf-8-sig").splitlines())) for run in runs]
    factors, zones, interfaces, requirements = tables
    assert (factors[0]["Class"], factors[0]["Factor %"]) == ("perfect", "100.0")
    assert [float(row["Removable MW"]) for row in zones] == [one["removable_mw"] for one in runs[1]["zones"]]
    assert {row["Interface"] for row in interfaces} == {"Dunwoodie South"}
    assert {row["Locality"]: float(row["LCR %"]) for row in requirements} == runs[3]["lcr_percent"]
    assert is_identical


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("elcc", "--class=wnid"), "'wind'"),
        (("reserve-margin", "--metric=lole"), "lole_days"),
        (("zone-margin", "--zone=Z"), "no zone 'Z'"),
        (("least-cost", "--irm=16", "--costs=absent.csv"), "absent.csv"),
    ],
)
def test_mistakes_are_named_before_prefect_starts(tan45, new_york, arguments, message):
    complaint = tan45.run(*arguments, new_york, status=2).stderr
    assert message in complaint
    assert "Starting Prefect" not in complaint
