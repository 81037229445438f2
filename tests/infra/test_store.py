import errno
import os
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import pytest

from infra.errors import PassingFault, ServiceError
from infra.journal import Journal
from infra.locations import locate
from infra.retries import Retrier
from infra.settings import load_settings
from infra.store import Store, new_run_id
from reliability_core.model.problems import InputError
from tasks.study.loading import check_named_study
from tests.flows.study.small import ASSUMPTIONS, LATE, write_study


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
        assert "Trying again" not in message


def test_s3_that_is_down_is_an_error(s3, dead_port, monkeypatch):
    monkeypatch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{dead_port}")
    with pytest.raises(PassingFault, match="Could not connect"):
        Store("s3://studies/results").check_writable()


def test_of_two_writers_the_second_leaves_the_file_alone(root):
    store = Store(root)
    assert [store.create("a/b.json", content) for content in (b"first", b"second", b"first")] == [True, False, True]
    assert (store.read("a/b.json"), store.read("a/c.json"), store.names("a")) == (b"first", None, ["b.json"])


def test_journals_that_race_make_one_chain(root):
    def write(name):
        journal = Journal(Store(root), "journal")
        for count in range(5):
            journal.append("note", {"by": name, "count": count})

    with ThreadPoolExecutor() as threads:
        list(threads.map(write, "abc"))
    entries = Journal(Store(root), "journal").refresh()
    assert sorted((entry.content["by"], entry.content["count"]) for entry in entries) == list(product("abc", range(5)))


def test_only_a_passing_fault_is_retried_and_the_waits_grow():
    waits, faults = [], [PassingFault("down"), PassingFault("down"), ServiceError("refused"), None]

    def fail():
        raise faults.pop(0)

    with pytest.raises(ServiceError, match="refused"):
        Retrier(60, lambda _, seconds: waits.append(seconds)).call(fail)
    assert (waits, faults) == ([0.5, 1], [None])


@pytest.mark.parametrize(
    "place", ["../out", "link/out", "/etc", "~", "../inside-not", "s3://studies/inside-not", "s3://studies/inside/../x"]
)
def test_a_place_outside_the_roots_is_refused(tmp_path, monkeypatch, place):
    (tmp_path / "inside").mkdir()
    (tmp_path / "inside" / "link").symlink_to(tmp_path)
    monkeypatch.chdir(tmp_path / "inside")
    monkeypatch.setenv("TAN45_ROOTS", f"{tmp_path / 'inside'}, s3://studies/inside")
    assert [str(locate(inside)) for inside in ("case", "s3://studies/inside/a")] == ["case", "s3://studies/inside/a"]
    with pytest.raises(InputError, match="outside the folders"):
        locate(place)


def test_roots_confine_what_a_study_file_names_and_where_cases_are_sent(tmp_path, monkeypatch):
    (tmp_path / "inside").mkdir()
    (tmp_path / "units.csv").write_text("unit,zone,summer_mw\nG,A,1\n")
    study = write_study(tmp_path / "inside", ASSUMPTIONS + LATE.replace("last-year/", "../"))
    monkeypatch.setenv("TAN45_ROOTS", str(tmp_path / "inside"))
    (error,) = check_named_study(str(study)).errors
    assert "outside the folders" in error.message
    with pytest.raises(InputError, match="only to its own cluster"):
        load_settings(scheduler="tcp://127.0.0.1:1")


def test_a_url_with_credentials_is_refused_without_repeating_them():
    with pytest.raises(InputError, match="must not hold credentials") as raised:
        locate("s3://key:hunter2@studies/results")
    assert "hunter2" not in str(raised.value)
