from dataclasses import replace

import pytest

from tasks.report.waterfall import waterfall
from tests.tasks.report.studies import SHAPES, Builder, bare, none_adopted, unpromoted


def figures(report):
    return [(one.name, one.points and round(one.points, 9), one.irm_percent) for one in waterfall(report)]


def test_it_runs_from_the_irm_in_effect_to_the_one_adopted():
    assert figures(Builder().report()) == [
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
    assert figures(none_adopted(unpromoted(Builder().report())))[-5:] == [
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


def test_a_shift_is_drawn_from_the_previous_step_and_not_by_its_own_effect():
    report = Builder().report()
    first, second = report.parametric.steps
    steps = first, replace(second, effect=replace(second.effect, irm_points=-0.3))
    assert ("New line", -0.1, 17.2) in figures(replace(report, parametric=replace(report.parametric, steps=steps)))


def test_a_change_smaller_than_its_interval_is_within_noise():
    strides = {one.name: one for one in waterfall(Builder().report())}
    assert strides["New line"].is_within_noise  # 0.1 against 0.15
    assert not strides["Retirements"].is_within_noise
    assert strides["The committee's decision"].noise_points is None
