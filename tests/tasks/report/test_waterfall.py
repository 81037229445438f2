from dataclasses import replace

import pytest

from reliability_core.methods.results import Interval
from tasks.report.waterfall import waterfall
from tasks.study.tables import key_table
from tests.tasks.report.studies import SHAPES, Builder, bare, none_adopted, unpromoted


def figures(report):
    return [(one.name, one.points and round(one.points, 9), round(one.irm_percent, 9)) for one in waterfall(report)]


def test_effects_are_smooth_and_the_two_anchors_differ_by_bars_of_their_own():
    assert figures(Builder().report())[2:-2] == [
        ("Last year's case, run again", None, 16.8),
        ("From Policy 5's fits to the smooth anchor", -0.18, 16.62),
        ("Retirements", 0.45, 17.07),
        ("New line", -0.09, 16.98),
        ("From the shift to a full Tan 45", 0.045, 17.025),
        ("Preliminary base case, smooth anchor", None, 17.025),
        ("Fall forecast and corrections", -0.18, 16.845),
        ("Late changes, promoted", 0.36, 17.205),
        ("From the smooth anchor to Policy 5's fits", 0.245, 17.45),
        ("Final base case", None, 17.45),
    ]
    assert [one.noise_points for one in waterfall(Builder().report()) if one.is_of_method] == [None] * 3


@pytest.mark.parametrize("kept", [("parametric",), ("parametric", "preliminary")])
def test_it_adds_up_where_some_stages_were_recorded_without_smooth_anchors(kept):
    released = Builder(smooth=False).report()
    first, *rest = waterfall(replace(Builder().report(), **{stage: getattr(released, stage) for stage in kept}))
    total = first.irm_percent
    for stride in rest:
        total += stride.points or 0
        assert total == pytest.approx(stride.irm_percent, abs=1e-12)
    assert [one.irm_percent for one in rest if one.name == "Final base case"] == [17.45]
    # The last bar of method is the final base case's own distance from its smooth anchor, 17.205.
    back = [one.points for one in rest if one.name == "From the smooth anchor to Policy 5's fits"]
    assert back == pytest.approx([0.245])


def test_it_runs_from_the_irm_in_effect_to_the_one_adopted():
    assert figures(Builder(smooth=False).report()) == [
        ("Last year's IRM in effect", None, 17.0),
        ("From that IRM to last year's case", -0.2, 16.8),
        ("Last year's case, run again", None, 16.8),
        ("Retirements", 0.5, 17.3),
        ("New line", -0.1, 17.2),
        ("From the shift to a full Tan 45", 0.05, 17.25),
        ("Preliminary base case", None, 17.25),
        ("Fall forecast and corrections", -0.2, 17.05),
        ("Late changes, promoted", 0.4, 17.45),
        ("Final base case", None, 17.45),
        ("The committee's decision", -0.45, 17.0),
        ("Final IRM, adopted", None, 17.0),
    ]


def test_late_changes_that_were_not_promoted_and_an_irm_that_was_not_adopted():
    assert figures(none_adopted(unpromoted(Builder(smooth=False).report())))[-5:] == [
        ("Preliminary base case", None, 17.25),
        ("Fall forecast and corrections", -0.2, 17.05),
        ("Final base case", None, 17.05),
        ("The committee adopted none", -0.05, 17.0),
        ("The current IRM stands", None, 17.0),
    ]


def test_a_draft_with_no_changes_has_only_levels():
    names = "Last year's case, run again", "Preliminary base case", "Final base case"
    assert figures(bare()) == [(name, None, 16.8) for name in names]


@pytest.mark.parametrize("shape", SHAPES)
def test_the_changes_add_up_to_every_level(shape):
    first, *rest = waterfall(SHAPES[shape]())
    total = first.irm_percent
    for stride in rest:
        total += stride.points or 0
        assert total == pytest.approx(stride.irm_percent, abs=1e-12)


def test_a_shift_is_drawn_by_its_own_effect_and_interval():
    report = Builder(smooth=False).report()
    first, second = report.parametric.steps
    steps = first, replace(second, effect=replace(second.effect, irm_points=0.0, irm_interval=Interval(0.0, 0.0)))
    report = replace(report, parametric=replace(report.parametric, steps=steps))
    assert figures(report)[4:6] == [("New line", 0.0, 17.3), ("From the shift to a full Tan 45", -0.05, 17.25)]
    assert waterfall(report)[4].noise_points == 0
    table = key_table(report.parametric)
    *_, row, total = (dict(zip(table.headings, row, strict=True)) for row in table.rows)
    assert (row["Effect"], row["± 95%"], total["Effect"], total["± 95%"]) == (0, 0, pytest.approx(0.5), None)


def test_a_change_smaller_than_its_interval_is_within_noise():
    strides = {one.name: one for one in waterfall(Builder().report())}
    assert strides["New line"].is_within_noise  # 0.09 against 0.12
    assert not strides["Retirements"].is_within_noise
    assert strides["The committee's decision"].noise_points is None
