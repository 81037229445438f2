import pytest

from infra.settings import load_settings
from reliability_core.model.problems import InputError


def test_the_environment_fills_in_what_is_not_given(monkeypatch):
    monkeypatch.setenv("TAN45_STORE", "s3://studies")
    monkeypatch.setenv("TAN45_WORKERS", "3")
    assert (load_settings().store, load_settings().workers) == ("s3://studies", 3)
    assert (load_settings("here").store, load_settings("here").workers) == ("here", 3)


def test_giving_workers_sets_aside_the_environments_scheduler(monkeypatch):
    monkeypatch.setenv("TAN45_SCHEDULER", "unused")
    settings = load_settings(workers=0)
    assert (settings.workers, settings.scheduler) == (0, None)


@pytest.mark.parametrize(
    ("environment", "message"),
    [({"TAN45_WORKERS": "many"}, "TAN45_WORKERS: "), ({"TAN45_WORKERS": "1", "TAN45_SCHEDULER": "unused"}, "not both")],
)
def test_a_bad_setting_is_bad_input(monkeypatch, environment, message):
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    with pytest.raises(InputError, match=message):
        load_settings()
