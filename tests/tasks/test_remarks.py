from dataclasses import replace

from tasks.study.remarks import remarks
from tests.tasks.report.studies import Builder


def with_each_step(**changes):
    record = Builder().parametric({f"Step {number}": 17 + number / 10 for number in range(1, 7)})
    steps = (replace(step, requirement=replace(step.requirement, **changes)) for step in record.steps)
    return replace(record, steps=tuple(steps))


def test_a_note_that_many_cases_share_is_said_once():
    told = [line for line in remarks(with_each_step()) if "A note of every step" in line]
    assert told == ["Step 1; Step 2; Step 3; Step 4; and 2 more: A note of every step."]


def test_unconverged_points_and_cautions_are_said_once_and_details_not_at_all():
    curves = replace(Builder().requirement(17).curves, unconverged_percent=(16.5,))
    told = remarks(with_each_step(curves=curves, notes=("Far.", "How."), cautions=("Far.",), details=("How.",)))
    assert [sum(words in line for line in told) for words in ("not converged", "Caution: ", "Far.", "How.")] == [
        1,
        1,
        0,
        0,
    ]
    assert not any("not converged" in line or "Caution" in line for line in remarks(with_each_step()))


def test_a_base_case_gives_its_cautions_in_full():
    assert "Caution: The IRM lies outside a fit." in remarks(Builder().report().final)


def test_a_record_without_smooth_anchors_says_so():
    stages = (Builder(smooth=smooth).report().parametric for smooth in (False, True))
    assert [any("without smooth anchors" in line for line in remarks(stage)) for stage in stages] == [True, False]
