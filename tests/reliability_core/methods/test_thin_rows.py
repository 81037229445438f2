import pytest

from reliability_core.methods import thin_rows
from reliability_core.methods.areas import assess_areas
from reliability_core.methods.convergence import ReplicationRule, evaluate
from reliability_core.methods.explain import explain
from reliability_core.model.rows import LoadLevel
from reliability_core.simulation.evaluator import Evaluator
from tests.reliability_core.build import small_case, unit

RULE = ReplicationRule(400)


def two_zones(eford, **tables):
    """Each is short in the one hour if its one unit is out."""
    return small_case({"A": [50], "B": [50]}, [unit("a", "A", 100, eford), unit("b", "B", 100, 1e-9)], **tables)


def test_only_the_zone_with_no_loss_is_marked_where_the_area_has_about_200():
    case = two_zones(0.5)
    thin = thin_rows.of_evaluation(case, evaluate(Evaluator(), case, RULE))
    assert [thin.marked(zone, "zone", zone) for zone in "AB"] == ["A", "B *"]
    assert "zone B rests on the equivalent of 0," in thin.notes[0]


@pytest.mark.parametrize("eford", [1e-9, 0.005])
def test_an_area_with_a_few_events_or_none_has_one_note_in_each_command(eford):
    case = two_zones(eford)
    for thin in (
        thin_rows.of_evaluation(case, evaluate(Evaluator(), case, RULE)),
        thin_rows.of_explanation(case, explain(Evaluator(), case, RULE)),
        thin_rows.of_areas(case, {"": assess_areas(Evaluator(), case, RULE)}),
    ):
        (note,) = thin.notes
        assert "zone" not in note


def test_a_loss_in_every_year_at_a_rare_level_counts_for_little():
    """The standard error is 0, but the 400 losses weigh only as much as 400 x 0.01 / 0.99 at the other level."""
    levels = [LoadLevel(level="hot", probability=0.01, multipliers={"A": 3}), LoadLevel(level="mild", probability=0.99)]
    case = two_zones(1e-9, load_levels=levels)
    found = evaluate(Evaluator(), case, RULE)
    assert found.indices.lole_days.se == 0
    assert thin_rows.of_evaluation(case, found).rows["area", "S"].count == pytest.approx(400 * 0.01 / 0.99)


def test_a_case_in_which_nothing_is_drawn_is_exact():
    case = small_case({"A": [50]}, [unit("a", "A", 100)])
    assert thin_rows.of_evaluation(case, evaluate(Evaluator(), case, RULE)).notes == []
