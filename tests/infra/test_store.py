import errno
import os

import pytest

from infra.errors import ServiceError
from infra.locations import locate
from infra.store import Store, new_run_id


@pytest.fixture(params=["folder", "s3"])
def root(request, tmp_path):
    if request.param == "folder":
        return str(tmp_path / "new" / "store")
    request.getfixturevalue("s3")
    return f"s3://studies/{tmp_path.name}/"


def test_a_run_is_written_once_and_nothing_else_is_left(root):
    store = Store(root)
    store.check_writable()
    store.write_run("run", {"a.csv": b"first"})
    with pytest.raises(ServiceError, match="already has a run"):
        store.write_run("run", {"a.csv": b"second"})
    assert locate(store.location("run", "a.csv")).read_bytes() == b"first"
    assert [entry.name for entry in locate(root).iterdir()] == ["run"]


def test_runs_started_together_have_different_names():
    assert len({new_run_id("irm") for _ in range(100)}) == 100


def test_a_full_disk_leaves_no_part_of_a_run(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(ServiceError, match="No space left"):
        Store(str(tmp_path)).write_run("run", {"a.csv": b"first"})
    assert not list(tmp_path.iterdir())


def test_s3_refuses_to_replace_an_object(s3):
    file = locate("s3://studies/once")
    file.create(b"first")
    with pytest.raises(ServiceError):
        file.create(b"second")
    assert file.read_bytes() == b"first"


def test_a_wrong_credential_is_not_taken_for_a_missing_case(s3, tan45, monkeypatch):
    assert "no such folder" in tan45.run("check", "s3://studies/absent", status=2).stderr
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", "not-the-secret")
    for arguments in (["check", "s3://studies/absent"], ["irm", "example:new-york", "--store=s3://studies/absent"]):
        message = tan45.run(*arguments, status=1).stderr
        assert "s3://studies/absent" in message
        assert "not-the-secret" not in message


def test_s3_that_is_down_is_an_error(s3, dead_port, monkeypatch):
    monkeypatch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{dead_port}")
    with pytest.raises(ServiceError, match="Could not connect"):
        Store("s3://studies/results").check_writable()
