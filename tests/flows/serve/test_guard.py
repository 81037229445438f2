"""What the running server refuses. Every request goes to its loopback port, whatever name it claims."""

from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from infra.store import Store, new_run_id
from tests.flows.serve.serving import PASSWORD


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://page.test"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Host": "page.test"},
        {"Host": "127.0.0.1.page.test", "Origin": "http://127.0.0.1.page.test"},
    ],
    ids=str,
)
def test_a_foreign_page_changes_nothing_even_with_the_password(serve, headers):
    assert serve.api.post("/flows/", json={"name": "planted"}, headers=headers).status_code == 403
    assert serve.api.get("/flows/name/planted").status_code == 404


def test_the_servers_own_pages_pass_through_a_tunnel_too(serve):
    for headers in ({"Origin": serve.addresses["ui"]}, {"Host": "localhost:9", "Origin": "http://localhost:9"}):
        assert serve.api.post("/flows/count", headers=headers).status_code == 200


def test_websockets_are_guarded(serve):
    url = serve.addresses["api"].replace("http", "ws", 1) + "/events/out"
    with connect(url, origin=serve.addresses["ui"], subprotocols=["prefect"], proxy=None) as own:
        assert own.response.status_code == 101
    with pytest.raises(InvalidStatus, match="403"):
        connect(url, origin="http://page.test", subprotocols=["prefect"], proxy=None)


def test_the_server_is_private_and_calls_no_other(serve):
    assert serve.api.post("/flows/count", auth=None).status_code == 401
    settings = serve.api.get("/admin/settings")
    assert settings.json()["server"]["analytics_enabled"] is False
    assert PASSWORD not in settings.text
    assert serve.api.get("/collections/views/none").text == "This server calls no other."
    policy = httpx.get(serve.addresses["ui"], trust_env=False).headers["content-security-policy"]
    assert "default-src 'self'" in policy
    assert "frame-ancestors 'none'" in policy
    assert serve.home.stat().st_mode & 0o077 == 0


def test_reports_are_served_and_nothing_else_of_the_store(serve):
    run_id, reports = new_run_id("study"), serve.addresses["reports"]
    store = Store(serve.addresses["store"])
    for path in (f"{run_id}/report.html", f"{run_id}/result.json", "cases/report.html", "../report.html"):
        store.create(path, b"<p>content")

    report = serve.api.get(f"{reports}/{run_id}/report.html")
    assert (report.text, report.headers["content-type"]) == ("<p>content", "text/html; charset=utf-8")
    assert report.headers["content-security-policy"].startswith("sandbox allow-downloads; default-src 'none'")
    for auth in (None, ("operator", "wrong")):
        assert serve.api.get(report.url, auth=auth).status_code == 401
    assert not serve.api.put(report.url, content=b"other").is_success
    for path in (
        f"{run_id}/result.json",
        f"{run_id}/curve.png",
        f"{run_id}/",
        "cases/report.html",
        "%2e%2e/report.html",
    ):
        assert serve.api.get(f"{reports}/{path}").status_code == 404, path


def test_a_form_cannot_choose_the_cluster_or_the_store(serve, dead_port):
    for parameters in ({"scheduler": f"tcp://127.0.0.1:{dead_port}"}, {"store": "elsewhere"}, {"replications": 0}):
        refusal = serve.submit("annual_study", **parameters)
        assert refusal.is_client_error
        assert next(iter(parameters)) in refusal.text


def test_a_second_serve_is_refused_the_folder_and_the_port(serve, tan45):
    assert "another tan45 serve is using" in tan45.run("serve", "--home", serve.home, "--port=0", status=1).stderr
    port = httpx.URL(serve.addresses["ui"]).port
    assert f"cannot listen on port {port}" in tan45.run("serve", "--home=home", f"--port={port}", status=1).stderr


def test_submissions_that_collide_in_the_database_are_each_taken_once(serve):
    path = f"/deployments/{serve.deployment('irm')['id']}/create_flow_run"
    later = {
        "tags": ["later"],
        "state": {"type": "SCHEDULED", "state_details": {"scheduled_time": "2999-01-01T00:00Z"}},
    }
    with ThreadPoolExecutor(2) as pool:
        statuses = list(pool.map(lambda _: serve.api.post(path, json=later).status_code, range(6)))
    assert statuses == [201] * 6
    assert len(serve.find("flow_runs", flow_runs={"tags": {"all_": ["later"]}})) == 6
