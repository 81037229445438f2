import re
from pathlib import Path

import numpy as np
import pytest

from reliability_core.examples.catalog import EXAMPLES, example_case
from reliability_core.inputs.case_reader import check_case
from reliability_core.methods.review import doubts_about
from reliability_core.model.checks.quality import NAMED_CHECKS
from reliability_core.model.rows import ClassAverage, DynamicLimit, Group, GroupLink, LoadLevel, Relief, SetMember
from tests.reliability_core.build import link, series, small_case, unit

DAILY = 800 + 200 * np.sin(np.arange(240) * np.pi / 12 + 0.1)  # highest at hour 6 of each day, and lowest at 18
FLEET = [unit(f"u{n}", "AB"[n % 2], 400, 0.04 + n / 200, unit_class="steam") for n in range(6)]


def findings(b=DAILY, units=(), **tables):
    case = small_case({"A": DAILY, "B": b}, [*FLEET, *units], **{"links": [link("A-B", 300, 200)]} | tables)
    return [str(problem) for problem in doubts_about(case)]


def load(hours, value):
    changed = DAILY.copy()
    changed[hours] = value
    return {"b": changed}


def steam(eford):
    return {"units": [unit("odd", "A", 100, eford, unit_class="steam")]}


def levels(names, b, **columns):
    rows = zip(names, (0.9, 1, 1.1), b, strict=True)
    return {
        "load_levels": [
            LoadLevel(level=name, probability=1 / 3, multipliers={"A": a, "B": b}, **columns) for name, a, b in rows
        ]
    }


def group(forward_mw, reverse_mw=None, coefficient=1):
    return {
        "groups": [Group(group="g", forward_mw=forward_mw, reverse_mw=reverse_mw)],
        "group_links": [GroupLink(group="g", link="A-B", coefficient=coefficient)],
    }


def shapes(b):
    return {
        "loads": (series("one", {"A": DAILY, "B": DAILY}), series("two", {"A": DAILY, "B": b})),
        "load_levels": [LoadLevel(level=name, probability=0.5, shape=name) for name in ("one", "two")],
    }


def island(*links, area="S"):
    return {
        "loads": (series("base", {"A": DAILY, "B": DAILY, "C": DAILY / 2, "D": DAILY / 2}),),
        "links": [link("A-B"), link("C-D"), *links],
        "zones": {zone: {"area": area} for zone in "CD"},
    }


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        (load(18, 950), r"hour 18\), column B: load spike: 950 where the hours around it have 6\d\d\.\d+$"),
        (load(30, 1200), r"hour 30\), column B: load spike: 1,200 .* sets the zone's peak"),
        (load(slice(40, 43), 5000), "load spike: 5,000 .* 2 other hours are like it"),
        (load(0, 300), r"hour 0\), column B: load spike: 300"),
        (load(slice(50, 62), 800), r"hour 50\), column B: flat load: 800 for 12 hours in a row"),
        (load(slice(50, 80), 0), r"hour 50\), column B: zero load: 0 in 30 of 240 hours"),
        (shapes(0 * DAILY), "two .* zero load: 0 in 240 of 240"),
        ({"units": [unit("odd", "A", 4000, 0.05)]}, r"'odd'\), column summer_mw: kW for MW: 4,000 MW"),
        ({"units": [unit("odd", "A", 50, winter_mw=52_000)]}, "column winter_mw: kW for MW: 52,000 MW"),
        ({"eops": [Relief(step=1, name="n", zone="A", summer_mw=40_000)]}, "eops .* kW for MW: 40,000 MW"),
        ({"links": [link("A-B", 300, 300_000)]}, "column reverse_mw: kW for MW"),
        ({"zones": {"B": {"area": "X", "peak_mw": 1e6}}}, "column peak_mw: kW for MW"),
        ({"zones": {"B": {"area": "X"}}, "b": 1000 * DAILY}, "base, column B: kW for MW: a median of 800,000"),
        (shapes(11 * DAILY), "two, column B: kW for MW: the median is 11 times"),
        ({"zones": {zone: {"peak_mw": 1} for zone in "AB"}}, "capacity out of scale: .* 2,400 MW of units for .* 2 MW"),
        ({"b": 30 * DAILY}, "capacity out of scale"),
        ({"settings": {"forecast_peak_mw": 2300}}, "forecast far from shape: .* 2,300 MW, .* peaks at 1,998"),
        (steam(0.2), "far from class: an EFORd of 20.00%, where the median of class 'steam' is 5.50%"),
        (steam(0.0005), "far from class: an EFORd of 0.05%"),
        (steam(None), "far from class: an EFORd of 0.00%"),
        ({"units": [unit("odd", "A", 100, 0.6)]}, "60.00% is above that of any class"),
        (
            {
                "units": [unit("odd", "A", 100, 0.3, unit_class="gas")],
                "class_averages": [ClassAverage(unit_class="gas", eford=0.05, mttr_h=10)],
            },
            "the average of class 'gas' is 5.00%",
        ),
        (levels("123", (0.9, 1.1, 1)), r"level '3'\), column B: multipliers out of order: .* 1, .* 1.1 of level 2"),
        (levels("321", (1, 0.9, 1.1)), r"level '2'\), column B: multipliers out of order"),
        (levels(["low", "mid", "high"], (0.9, 1, 0.98)), "column B: multipliers out of order: level high"),
        ({"links": [link("A-B", 0, 0)]}, "zone cut off: no path"),
        ({"links": [link("A-B", eford=1, mttr_h=10)]}, "zone cut off: no path"),
        ({"links": [link("A-B", 0, 200)]}, "zone cut off: 'B' has load, but every limit into it is 0"),
        (group(0, 100, -1), "zone cut off: 'A' has load"),
        ({"links": [link("A-B", 300, 0)], "zones": {"B": {"area": "X"}}}, "zone cut off: every limit out of 'B'"),
        (group(301, 201), "group never binds: the links of 'g' carry at most 300 MW, within its 301 MW"),
        (group(101, None, -0.5), "group never binds: .* at most 100 MW"),
    ],
)
def test_a_fault_gets_one_finding(tables, expected):
    [found] = findings(**tables)
    assert re.search(expected, found), found


@pytest.mark.parametrize(
    "tables",
    [
        {},
        load(18, 820),
        load(30, 1080),
        load(30, 600),
        load(slice(50, 61), 800),
        {"b": np.repeat(DAILY[:10], 24)},
        {"b": np.full(240, 500)},
        {"b": np.zeros(240)},
        shapes(1.1 * DAILY),
        {"units": [unit("large", "A", 2900, 0.05), unit("a fleet", "A", 3900)]},
        {"links": [link("A-B", 999_999, 99_999)]},
        {"b": 1000 * DAILY, "zones": {"B": {"peak_mw": 900}}},
        {"settings": {"forecast_peak_mw": 2150}},
        steam(0.15),
        steam(0.01),
        levels("123", (0.9, 1, 1)),
        levels("321", (0.95, 1, 1.05)),
        levels(["2011", "2009", "2010"], (0.95, 1, 1.05)),
        island(link("B-C", 1, 0)),
        group(300),
        group(500, 199),
        group(299, None, -2),
        group(301) | {"links": [link("A-B")]},
        group(301)
        | {
            "unit_sets": [SetMember(unit_set="s", unit="u0")],
            "dynamic_limits": [DynamicLimit(unit_set="s", units_out=1, group="g", forward_mw=250)],
        },
    ],
)
def test_sound_data_gets_none(tables):
    assert findings(**tables) == []


@pytest.mark.parametrize("area", ["S", "X"])
def test_zones_joined_only_to_each_other_are_cut_off(area):
    assert [re.search("joins '(.)'", line)[1] for line in findings(**island(area=area))] == ["C", "D"]


def test_many_findings_of_a_kind_are_counted():
    found = findings(units=[unit(f"odd{n}", "A", 1, 0.9) for n in range(25)])
    assert len(found) == 10
    assert found[-1].endswith("(and 15 more of this kind)")


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_examples_are_sound(name):
    assert doubts_about(example_case(name)) == []


@pytest.mark.parametrize("name", ["rts79", "nyca-2019"])
def test_real_load_and_fleets_raise_no_noise(name, shared):
    warnings = check_case(shared / "cases" / name, review=True).warnings
    assert [warning for warning in warnings if warning.message.startswith(tuple(NAMED_CHECKS))] == []


def test_the_page_names_every_check():
    page = (Path(__file__).parents[3] / "docs" / "data-review.md").read_text(encoding="utf-8")
    named = re.findall(r"^\| (\w[\w ]+) \|", page.split("## The checks")[1].split("## ")[0], re.MULTILINE)
    assert named == ["check", *NAMED_CHECKS]
