"""Outage records at the size of a large fleet's."""

import tempfile
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from reliability_core.gads.analysis import analyse
from reliability_core.gads.choices import Choices
from reliability_core.gads.reading import Files
from tests.benchmarks.measure import Figure, cpu_ratio

_EVENTS_A_UNIT, _MINUTES = 1000, 1826 * 1440
_PERIOD = Choices(first_day=date(2019, 1, 1), end_day=date(2024, 1, 1))


def _write(folder, units):
    """At random times, in no order, so that a third of the events overlap."""
    random, count = np.random.default_rng(1), units * _EVENTS_A_UNIT
    names = np.array([f"Unit {number}" for number in range(units)])
    kind = random.choice(["RS", "U1", "D1", "PO", "D4"], count, p=[0.55, 0.12, 0.23, 0.03, 0.07])
    start = np.datetime64("2019-01-01T00:00") + random.integers(_MINUTES, size=count)
    end = start + 1 + random.exponential(600, count).astype(int)
    available = np.where(np.isin(kind, ["D1", "D4"]), random.integers(20, 200, count).astype(str), "")
    times = {name: np.char.replace(at.astype(str), "T", " ") for name, at in (("start", start), ("end", end))}
    files = Files(Path(folder, f"events-{units}.csv"), Path(folder, f"units-{units}.csv"))
    events = {"unit": names.repeat(_EVENTS_A_UNIT), "type": kind, **times, "net_available_mw": available}
    pd.DataFrame(events).to_csv(files.events, index=False)
    pd.DataFrame({"unit": names, "net_max_mw": 200}).to_csv(files.units, index=False)
    return files


def _rate(files):
    assert not analyse(files, _PERIOD).as_document()["errors"]


def gads_against_pandas():
    with tempfile.TemporaryDirectory() as folder:
        files = _write(folder, 1000)
        ratio, ours, theirs = cpu_ratio(lambda: _rate(files), lambda: pd.read_csv(files.events), rounds=3)
    what = "A million events of 1,000 units to their matrices, over pandas reading the file"
    return Figure(what, ratio, f"{ours:.1f} against {theirs:.2f} s", at_most=20)


def gads_growth():
    with tempfile.TemporaryDirectory() as folder:
        large, small = _write(folder, 1000), _write(folder, 100)
        ratio, more, fewer = cpu_ratio(lambda: _rate(large), lambda: _rate(small), rounds=3)
    return Figure("Ten times the events", ratio, f"{more:.1f} against {fewer:.2f} s", at_most=12)
