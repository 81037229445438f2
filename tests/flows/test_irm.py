import json
from base64 import b64decode
from pathlib import Path

import httpx
import pytest

from reliability_core.examples.catalog import example_case
from reliability_core.identifier.engine import ENGINE_FINGERPRINT
from tests.flows.command import Command, findings
from tests.infra.services import wait_until

STUDY = ("--replications=100", "--seed=7", "--srm=14,14.5,15,15.5,16,17,18")
PNG = b"\x89PNG"


@pytest.fixture(scope="module")
def in_process(new_york, prefect_api, tmp_path_factory):
    command = Command(tmp_path_factory.mktemp("irm"))
    return command.json("irm", new_york, *STUDY, "--workers=0", PREFECT_API_URL=prefect_api)


def test_the_store_holds_what_was_printed_and_what_produced_it(in_process):
    files = {role: Path(path) for role, path in in_process["files"].items()}
    assert json.loads(files["result"].read_text()) == in_process
    assert files["plot"].read_bytes().startswith(PNG)
    assert files["result"].parts[-3:-1] == ("tan45-store", in_process["run_id"])
    assert (in_process["format"], in_process["seed"]) == (1, 7)
    assert in_process["engine_fingerprint"] == ENGINE_FINGERPRINT
    assert in_process["case"]["digest"] == example_case("new-york").digest


def test_the_curve_table_gives_the_anchor_command_the_same_first_fits(tan45, in_process):
    anchored = tan45.json("anchor", in_process["files"]["curve"])
    assert anchored["irm_percent"] == in_process["checks"][0]["irm_percent"]
    assert anchored["lcr_percent"] == in_process["checks"][0]["lcr_percent"]
    for key in ("irm_percent", "lcr_percent", "bracketed"):
        assert anchored["smooth"][key] == in_process["smooth"][key]


def test_prefect_shows_the_run_its_steps_and_the_curve(in_process, prefect_api):
    run_id = in_process["request"]["prefect_run_id"]
    with httpx.Client(base_url=prefect_api, trust_env=False, timeout=60) as api:

        def listed(kind):
            return api.post(f"/{kind}/filter", json={"flow_runs": {"id": {"any_": [run_id]}}}).json()

        def finished_steps():
            return {step["name"] for step in listed("task_runs") if step["state_type"] == "COMPLETED"}

        (run,) = listed("flow_runs")
        assert run["name"].startswith("IRM of new-york")
        assert run["state_type"] == "COMPLETED"
        wait_until(lambda: len(finished_steps()) >= 4, "the server to record the steps")
        assert finished_steps() == {"Read the case", "Draw the curves", "Anchor the curves", "Record the run"}
        (table,) = (artifact for artifact in listed("artifacts") if artifact["type"] == "table")
    assert [row["SRM %"] for row in json.loads(table["data"])] == [p["srm_percent"] for p in in_process["curve"]]


@pytest.mark.parametrize("where", [["--workers=1", "--shard-size=33"], ["--workers=2"]], ids=" ".join)
def test_local_workers_give_the_same_bits(tan45, new_york, in_process, prefect_api, where):
    assert findings(tan45.json("irm", new_york, *STUDY, *where, PREFECT_API_URL=prefect_api)) == findings(in_process)


def test_a_scheduler_s3_and_shuffled_rows_give_the_same_bits(
    tan45, shuffled_new_york, in_process, prefect_api, scheduler, s3
):
    s3.put(str(shuffled_new_york), "studies/shuffled", recursive=True)
    where = ["--scheduler", scheduler, "--shard-size=16", "--store=s3://studies/results"]
    document = tan45.json("irm", "s3://studies/shuffled", *STUDY, *where, PREFECT_API_URL=prefect_api)
    assert findings(document) == findings(in_process)
    assert json.loads(s3.cat_file(document["files"]["result"])) == document
    assert s3.cat_file(document["files"]["plot"]).startswith(PNG)
    assert not list(tan45.folder.iterdir())


def test_the_summary_leads_with_the_answer(tan45, in_process, prefect_api):
    summary = tan45.run("irm", "example:new-york", *STUDY, "--workers=0", PREFECT_API_URL=prefect_api).stdout
    parts = [
        f"{in_process['irm_percent']:.2f}%",
        f"{in_process['lcr_percent']['J']:.2f}%",
        f"{in_process['icr_mw']:,.0f} MW",
        f"Smooth anchor, for comparing cases: IRM {in_process['smooth']['irm_percent']:.2f}%",
        *(f"Caution: {line}"[:40] for line in in_process["cautions"]),
        "LOLE at the anchor",
        in_process["indices"]["convergence"]["message"],
        "The curves",
        "Chosen fits",
        "curve.png",
    ]
    places = [summary.index(part) for part in parts]
    assert places == sorted(places)


def test_curves_without_an_anchor_are_kept(tan45, shared, prefect_api):
    study = ["irm", shared / "cases/nyca-2019", *STUDY, "--srm=10,16,17", "--workers=0", "--json"]
    finished = tan45.run(*study, status=2, PREFECT_API_URL=prefect_api, PREFECT_HOME=str(tan45.folder / "prefect"))
    document = json.loads(finished.stdout)
    assert document["irm_percent"] is None
    assert [point["srm_percent"] for point in document["curve"]] == [16, 17]
    assert f"10% is not achievable: {document['unachievable'][0]['reason']}" in finished.stderr
    for role in ("curve", "plot"):
        assert document["files"][role] in finished.stderr
    assert len(Path(document["files"]["curve"]).read_text().splitlines()) == 3
    assert Path(document["files"]["plot"]).read_bytes().startswith(PNG)
    (pickled_error,) = (tan45.folder / "prefect" / "storage").iterdir()
    kept_by_prefect = b64decode(pickled_error.read_bytes())
    assert b"not achievable" in kept_by_prefect
    assert b"CurvePoint" not in kept_by_prefect


def test_new_york_2019_runs_to_an_irm_with_nothing_configured(tan45, shared):
    document = tan45.json("irm", shared / "cases/nyca-2019", PREFECT_HOME=str(tan45.folder / "prefect"))
    assert document["curve"][0]["srm_percent"] < document["irm_percent"] < document["curve"][-1]["srm_percent"]
    assert 13.5 < document["irm_percent"] < 18
    assert document["icr_mw"] == pytest.approx(32296 * (1 + document["irm_percent"] / 100))
    assert document["lcr_percent"].keys() == {"J", "K"}
    assert 0.09 < document["lole_days"] <= 0.1005
    assert document["indices"]["convergence"]["status"] == "converged"
    assert document["simulation_cpu_seconds"] > 0
    assert not list((tan45.folder / "prefect").iterdir())


def test_a_server_named_in_the_profile_that_is_down_is_an_error(tan45, dead_port):
    url = f"http://127.0.0.1:{dead_port}/api"
    (tan45.folder / "profiles.toml").write_text(f'active = "work"\n[profiles.work]\nPREFECT_API_URL = "{url}"\n')
    finished = tan45.run("irm", "example:new-york", status=1, PREFECT_HOME=str(tan45.folder))
    assert f"the Prefect server at {url} cannot be used" in finished.stderr
