"""What `verify` makes of a recorded result and its replay. The results are written by hand."""

from copy import deepcopy
from functools import reduce
from operator import getitem

import pytest

from flows.cli.verdict import print_verdict
from tasks.runs.verdict import NOT_COMPARED, compare, in_a_phrase, is_verified


def between(low, high):
    return {"low": low, "high": high}


IRM = {
    "irm_percent": 20.0,
    "irm_interval": between(19.5, 20.5),
    "lcr_percent": {"J": 80.0, "K": 100.0},
    "lcr_intervals": {"J": between(79.0, 81.0)},
    "lcr_source": "fit",
    "checks": [{"rank": 1, "passed": True}],
    "curve": [{"srm_percent": 19.0, "shift_mw": {"J": 0.0}}, {"srm_percent": 21.0, "shift_mw": {"J": 5.0}}],
    "notes": ["Old words."],
}
ZONES = {
    "tolerance_mw": 2.0,
    "zones": [{"zone": "J", "removable_mw": 100.0, "interval": between(90.0, 110.0), "installed_mw": 500.0}],
}
INTERFACES = {
    "interfaces": [
        {"name": "A-J", "fall_per_mw": {"lolev": 2e-6}, "intervals": {"lolev": between(1e-6, 3e-6)}},
        {"name": "A-K", "fall_per_mw": {"lolev": 0.0}, "intervals": {"lolev": None}},
    ]
}
GADS = {"units": {"notes": {"eford": 0.2, "flags": []}}, "set_aside": [], "warnings": [{"message": "Old", "row": 2}]}
STEP = {"name": "Retire", "effect": {"irm_points": 0.3, "irm_interval": between(0.1, 0.5)}, "flagged": False}
STUDY = {
    "stages": {
        "parametric": {"steps": [STEP], "start": {"irm_deviations": [0.1, None]}},
        "preliminary": {"review": {"warnings": ["old"], "installed_mw": 900.0}, "smooth": None},
        "alignment": {"final_case": "final-case-12ab", "files": {"final-case-12ab/zones.csv": "34cd"}},
    }
}
FIRST_STEP = "stages", "parametric", "steps", 0


def edited(document, *edits):
    """An edit is a path and a value."""
    copy = deepcopy(document)
    for *parents, key, value in edits:
        reduce(getitem, parents, copy)[key] = value
    return copy


def verdict_on(recorded, again, *, is_same_engine=False, altered=()):
    compared = compare(recorded, again, is_same_engine=is_same_engine)
    engine = {"same": is_same_engine, "recorded": ["old"], "now": "new"}
    verdict = compared | {"altered": altered, "engine": engine, "identical": compared["same_result"] and not altered}
    return verdict | {"verified": is_verified(verdict)}


def differences(recorded, *edits):
    return verdict_on(recorded, edited(recorded, *edits))["comparison"]["differences"]


@pytest.mark.parametrize(
    ("recorded", "edit"),
    [
        (IRM, ("smooth", {"irm_percent": 20.1})),
        (IRM, ("curve", 0, "cautions", ["New."])),
        (IRM, ("notes", ["New words.", "And more."])),
        (GADS, ("warnings", [])),
        (GADS, ("units", "notes", "flags", ["Suspect."])),
        (STUDY, (*FIRST_STEP, "effect", "smooth_points", 0.2)),
        (STUDY, ("stages", "preliminary", "smooth", {"irm_points": 0.2})),
        (STUDY, ("stages", "preliminary", "review", "warnings", ["old", "new"])),
        (STUDY, ("stages", "parametric", "start", "next_start", {"trials": [1.0]})),
    ],
)
def test_new_keys_and_words_are_no_difference_unless_the_engine_is_the_same(recorded, edit):
    again = edited(recorded, edit)
    assert in_a_phrase(verdict_on(recorded, again)) == "identical"
    own = verdict_on(recorded, again, is_same_engine=True)
    assert (own["same_result"], own["verified"]) == (False, False)


@pytest.mark.parametrize(
    ("recorded", "edit", "key", "names"),
    [
        (ZONES, ("zones", 0, "interval", "high", 150.0), "intervals", ["zones[J].interval.high"]),
        (IRM, ("irm_interval", None), "intervals", ["irm_interval.low", "irm_interval.high"]),
        (STUDY, (*FIRST_STEP, "flagged", True), "flags", ["stages.parametric.steps[Retire].flagged"]),
        (STUDY, ("stages", "parametric", "start", "irm_deviations", [0.2, 0.1]), "intervals", []),
        (STUDY, ("stages", "alignment", "files", {"final-case-56ef/zones.csv": "78ab"}), "workings", ["files"]),
    ],
)
def test_another_interval_flag_or_hash_leaves_the_same_figures_and_is_reported(recorded, edit, key, names):
    verdict = verdict_on(recorded, edited(recorded, edit))
    assert (in_a_phrase(verdict), verdict["same_result"], verdict["verified"]) == ("the same figures", False, True)
    assert [row["figure"] if isinstance(row, dict) else row for row in verdict["comparison"][key]] == names


def test_rounding_is_counted_and_the_largest_is_named():
    edits = ("irm_percent", 20 + 1e-13), ("lcr_percent", "K", 100 + 5e-8), ("curve", 0, "shift_mw", "J", 1e-12)
    verdict = verdict_on(IRM, edited(IRM, *edits))
    rounding = verdict["comparison"]["rounding"]
    assert (in_a_phrase(verdict), verdict["identical"]) == ("the same figures but for rounding", False)
    assert (rounding["count"], rounding["largest"]["figure"]) == (3, "lcr_percent.K")
    assert not verdict_on(IRM, edited(IRM, *edits), is_same_engine=True)["verified"]


@pytest.mark.parametrize(
    ("recorded", "edit", "figure"),
    [
        (IRM, ("lcr_percent", "K", 100 + 2e-7), "lcr_percent.K"),
        (IRM, ("curve", 0, "shift_mw", "J", 2e-10), "curve[19].shift_mw.J"),
        (IRM, ("irm_percent", None), "irm_percent"),
        (IRM, ("lcr_percent", "G", 90.0), "lcr_percent.G"),
        (IRM, ("lcr_source", "simulation"), "lcr_source"),
        (IRM, ("checks", 0, "passed", 1), "checks[1].passed"),
        (IRM, ("checks", 0, {"rank": 1}), "checks[1].passed"),
        (INTERFACES, ("interfaces", 0, "fall_per_mw", "lolev", 2.001e-6), "interfaces[A-J].fall_per_mw.lolev"),
        (GADS, ("units", "notes", "eford", 0.059), "units.notes.eford"),
        (GADS, ("units", "B", {"eford": 0.1}), "units.B.eford"),
        (GADS, ("set_aside", ["B"]), "set_aside[0]"),
        ({"perfect_mw": {"files": 1.0}}, ("perfect_mw", "files", 2.0), "perfect_mw.files"),
        (STUDY, ("stages", "preliminary", "review", "installed_mw", 901.0), "stages.preliminary.review.installed_mw"),
    ],
)
def test_anything_else_is_a_real_difference(recorded, edit, figure):
    verdict = verdict_on(recorded, edited(recorded, edit))
    assert (in_a_phrase(verdict), verdict["verified"]) == ("NOT identical: the figures really differ", False)
    assert [row["figure"] for row in verdict["comparison"]["differences"]] == [figure]


def test_rows_are_paired_by_name():
    assert differences(INTERFACES, ("interfaces", INTERFACES["interfaces"][::-1])) == []
    lost = {row["figure"]: (row["first"], row["second"]) for row in differences(IRM, ("curve", IRM["curve"][1:]))}
    assert lost == {"curve[19].srm_percent": (19, None), "curve[19].shift_mw.J": (0, None)}


def test_the_largest_difference_is_first_and_each_is_held_to_its_own_interval():
    edits = ("irm_percent", 20.4), ("lcr_percent", {"J": 88.0, "K": 100.5}), ("curve", 0, "shift_mw", "J", 0.001)
    found = [(row["figure"], row["first"], row["second"], row["within_interval"]) for row in differences(IRM, *edits)]
    assert found == [
        ("lcr_percent.J", 80, 88, False),
        ("irm_percent", 20, 20.4, True),
        ("lcr_percent.K", 100, 100.5, None),
        ("curve[19].shift_mw.J", 0, 0.001, None),
    ]


@pytest.mark.parametrize(
    ("recorded", "edits", "expected"),
    [
        (ZONES, [("zones", 0, "removable_mw", 98.5)], (True, True)),
        (ZONES, [("zones", 0, "removable_mw", 105.0)], (True, False)),
        (ZONES, [("zones", 0, "removable_mw", 120.0), ("zones", 0, "interval", "high", 130.0)], (False, False)),
        (ZONES, [("zones", 0, "removable_mw", None)], (False, False)),
        (ZONES, [("zones", 0, "installed_mw", 501.0)], (None, None)),
        (INTERFACES, [("interfaces", 0, "fall_per_mw", "lolev", 4e-6)], (False, None)),
        (STUDY, [(*FIRST_STEP, "effect", "irm_points", 0.45)], (True, None)),
    ],
)
def test_a_difference_is_held_to_the_recorded_interval_and_tolerance(recorded, edits, expected):
    assert [(row["within_interval"], row["within_tolerance"]) for row in differences(recorded, *edits)] == [expected]


def test_an_altered_file_or_no_comparison_is_never_verified():
    assert not verdict_on(IRM, IRM, altered=["curve.csv"])["verified"]
    assert not is_verified(verdict_on(IRM, IRM) | NOT_COMPARED)


def test_a_real_difference_is_printed_with_digits_enough_to_see_it(capsys):
    again = edited(IRM, ("irm_percent", 21.0), ("lcr_percent", "J", 80.000001), ("lcr_source", "simulation"))
    heading = {"run_id": "irm-1", "outcome": "finished", "stages": [], "head": "ab", "not_recomputed": None}
    print_verdict(verdict_on(IRM, again) | heading | {"benchmark": []})
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    under = {line.split()[0]: lines[number + 3] for number, line in enumerate(lines[:-3]) if line}
    assert under["Gained,"] == "lcr_source fit simulation"
    assert under["Outside"] == "irm_percent 20 21 +1 outside 19.5 to 20.5"
    assert under["Within"] == "lcr_percent.J 80 80.000001 +1e-06 within 79 to 81"


def test_advice_and_resamples_follow_the_intervals_and_are_no_figures():
    recorded = {"effect": {"replications_to_settle": 4000}, "linear_deviations": [[0.1, 0.2]], "rating_notes": ["Old."]}
    again = {"effect": {"replications_to_settle": 5000}, "linear_deviations": [[0.2, 0.3]], "rating_notes": ["New."]}
    comparison = verdict_on(recorded, again)["comparison"]
    assert (comparison["figures"], len(comparison["intervals"])) == ("identical", 1)
