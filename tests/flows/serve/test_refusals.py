"""What is refused before anything listens, and the parts that need no server."""

import asyncio

import httpx
import pytest
from starlette.routing import Router

from flows.serving.environment import confined_to, refuse_shadows
from infra.serving.guard import Guard
from infra.serving.reports import reports_route
from infra.serving.settings import Access, load_serve_settings, refuse_exposure
from infra.settings import Settings
from infra.store import Store, new_run_id
from reliability_core.model.problems import InputError
from tests.flows.serve.serving import CREDENTIALS, PASSWORD


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "server.test"])
def test_a_wider_host_needs_both_a_password_and_tls(host, tmp_path):
    (pem := tmp_path / "any.pem").touch()
    serving, tls = load_serve_settings(host=host), Settings(tls_ca_file=pem, tls_cert=pem, tls_key=pem)
    with pytest.raises(InputError, match=r"needs PREFECT_SERVER_API_AUTH_STRING \(USER:PASSWORD\)$"):
        refuse_exposure(serving, tls, Access(None, None))
    with pytest.raises(InputError, match=r"needs TAN45_TLS_CA_FILE, TAN45_TLS_CERT, TAN45_TLS_KEY$"):
        refuse_exposure(serving, Settings(), Access(None, CREDENTIALS))
    refuse_exposure(serving, tls, Access(None, CREDENTIALS))


def test_the_command_refuses_exposure_before_it_starts_anything(tan45):
    refused = tan45.run("serve", "--home=home", "--port=0", "--public-url=https://studies.test", status=2)
    assert "needs PREFECT_SERVER_API_AUTH_STRING" in refused.stderr
    assert list(tan45.folder.iterdir()) == []


@pytest.mark.parametrize("url", [f"https://{CREDENTIALS}@studies.test", "https://studies.test/tan45", "studies"])
def test_a_public_url_is_only_an_origin(url):
    with pytest.raises(InputError, match="--public-url") as refusal:
        load_serve_settings(public_url=url)
    assert PASSWORD not in str(refusal.value)


def test_a_server_to_join_that_is_down_is_an_error(tan45, dead_port):
    url = f"http://{CREDENTIALS}@127.0.0.1:{dead_port}/api"
    failed = tan45.run("serve", "--home=home", "--port=0", "--workers=0", status=1, PREFECT_API_URL=url)
    assert f"the Prefect server at http://127.0.0.1:{dead_port}/api cannot be used" in failed.stderr
    assert PASSWORD not in failed.stderr + (tan45.folder / "home" / "runner.log").read_text()


def test_roots_and_folders(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    store, home = Store("store"), tmp_path / "home"
    assert confined_to([], store, home) == [str(tmp_path), str(tmp_path / "store")]
    assert confined_to(["s3://cases/2026/"], store, home) == ["s3://cases/2026", str(tmp_path / "store")]
    with pytest.raises(InputError, match="is not a folder"):
        confined_to(["absent"], store, home)
    with pytest.raises(InputError, match="inside the store"):
        confined_to([], store, tmp_path / "store" / "home")
    (tmp_path / "flows").mkdir()
    refuse_shadows(tmp_path)
    (tmp_path / "tasks.py").touch()
    with pytest.raises(InputError, match=r"would import .*tasks\.py"):
        refuse_shadows(tmp_path)


def test_reports_come_from_s3_under_the_public_name(s3):
    store, path = Store("s3://studies/served"), f"{new_run_id('irm')}/curve.png"
    store.create(path, b"picture")
    transport = httpx.ASGITransport(Guard(Router([reports_route(store, None)]), "https://studies.test"))

    async def get(origin):
        async with httpx.AsyncClient(transport=transport) as client:
            return await client.get(f"https://studies.test/reports/{path}", headers={"Origin": origin})

    assert asyncio.run(get("https://studies.test")).content == b"picture"
    assert asyncio.run(get("http://studies.test")).status_code == 403
