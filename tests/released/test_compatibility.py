"""A program written against the first release's functions, classes, arguments, flags or routes keeps working."""

import asyncio

import httpx
import pytest

from flows.cli.output import NOT_IDENTICAL
from infra.serving.web import _app
from tests.released import interfaces
from tests.released.kept_files import kept
from tests.released.shapes import lost, shape

INTERFACES, SHAPES = kept("interfaces"), kept("shapes")


def _breaks(released, now):
    gone = [f"{name} is gone" for name in released if name not in now]
    still = (name for name in released if name in now)
    return gone + [f"{name}: {fault}" for name in still for fault in interfaces.breaks(released[name], now[name])]


def test_public_functions_and_classes_accept_what_they_did():
    assert _breaks(INTERFACES["names"], {name: interfaces.of_name(name) for name in INTERFACES["names"]}) == []


def test_commands_accept_what_they_did():
    assert _breaks(INTERFACES["commands"], interfaces.of_commands()) == []


def test_deployments_accept_what_they_did():
    assert _breaks(INTERFACES["deployments"], interfaces.of_deployments()) == []


@pytest.mark.parametrize("part", SHAPES["program"])
def test_the_program_runs_and_its_results_keep_their_fields(part, observed):
    assert list(lost(SHAPES["program"][part]["shape"], observed("program", part)["shape"])) == []


@pytest.mark.parametrize("command", SHAPES["commands"])
def test_a_command_keeps_its_status_and_its_json_keys(command, observed):
    released, now = SHAPES["commands"][command], observed("commands", command)
    # The stored runs have limited resources, where the release's search ends elsewhere. `verify` must say so.
    assert now["status"] == (NOT_IDENTICAL if command.startswith("verify") else released["status"])
    assert list(lost(released["shape"], shape(now["document"]))) == []


@pytest.mark.parametrize(
    ("run", "file", "media_type"),
    [
        ("study", "report.html", "text/html"),
        ("study", "report.xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
        ("irm", "curve.png", "image/png"),
        ("elcc", "report.html", "text/html"),
    ],
)
def test_a_runs_files_are_served_where_they_were(run, file, media_type, written, runs):
    async def get():
        transport = httpx.ASGITransport(_app(str(written / "store"), with_prefect=False))
        async with httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1") as client:
            return await client.get(f"/reports/{runs[run]}/{file}")

    response = asyncio.run(get())
    assert response.content == (written / "store" / runs[run] / file).read_bytes()
    assert response.headers["content-type"].startswith(media_type)


_OLD = {"position": 0, "default": "a", "accepts": [{"type": "string", "enum": ["a", "b"]}, {"type": "integer"}]}
_TEXT, _NUMBER = {"type": "string"}, {"type": "number"}


@pytest.mark.parametrize(
    ("now", "faults"),
    [
        ({"x": _OLD | {"accepts": [_TEXT, _NUMBER]}, "y": {"position": 1, "default": None}}, 0),
        ({}, 1),
        ({"x": _OLD, "y": {"required": True}}, 1),
        ({"x": _OLD | {"position": 1, "default": "b"}}, 2),
        ({"x": _OLD | {"accepts": [_TEXT]}}, 1),
        ({"x": _OLD | {"accepts": [_TEXT | {"enum": ["a", "c"]}, _NUMBER]}}, 1),
        ({"x": _OLD | {"accepts": [_TEXT, _NUMBER | {"minimum": 0}]}}, 1),
    ],
)
def test_the_comparison_of_interfaces_allows_only_additions(now, faults):
    assert len(list(interfaces.breaks({"x": _OLD}, now))) == faults


def test_the_comparison_of_results_allows_only_additions():
    released = shape({"a": [{"b": 1.5, "c": None}], "d": "text"})
    assert list(lost(released, shape({"a": [{"b": 2, "c": [], "e": 1}], "d": "", "f": 1}))) == []
    assert list(lost(released, shape({"a": [{"b": 2}], "d": 1}))) == ["/a/[]/c is gone", "/d was text, and is number"]
