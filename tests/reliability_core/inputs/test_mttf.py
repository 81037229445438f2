"""The sample's Tie has an eford of 0.02 and an mttr_h of 24, so its mttf_h is 24 x 0.98 / 0.02 = 1176."""

import pytest

from reliability_core.model import changes
from reliability_core.model.problems import InputError
from reliability_core.model.rows import ClassAverage, Unit
from tests.reliability_core.inputs.sample import places


def give_tie(sample, cells):
    header = "link,from,to,forward_mw,reverse_mw,eford,mttr_h,MTTF (h),outage_model"
    sample.write("links.csv", f"{header}\nMain,NA,1,250,,,,,cable\nTie,Far,NA,100,80,{cells},\n")


@pytest.mark.parametrize("cells", [",24,1176", "2%,,1176", "0.02,24,1176", "0.02,24,1200"])
def test_any_two_give_the_same_case(sample, clean, cells):
    give_tie(sample, cells)
    assert sample.case() == clean


@pytest.mark.parametrize(
    ("cells", "column", "words"),
    [
        ("0.02,24,776", "MTTF (h)", "implies an eford of 0.03, not 0.02"),
        ("0.0201,24.01,1176", "MTTF (h)", "implies an eford of 0.02001"),
        ("0.1,24,376", "MTTF (h)", "implies an eford of 0.06"),
        (",,1176", "MTTF (h)", "needs mttr_h or eford"),
        ("0,24,1176", "MTTF (h)", "never out"),
        ("1,,1176", "MTTF (h)", "always out"),
        (",24,0", "MTTF (h)", "greater than 0"),
        ("0.02,,soon", "MTTF (h)", "not a number"),
        ("2,,1176", "eford", "fraction"),
        (",-24,1176", "mttr_h", "greater than 0"),
    ],
)
def test_a_mistake_is_placed_once(sample, cells, column, words):
    give_tie(sample, cells)
    errors = sample.check().errors
    assert places(errors) == [("links.csv", 3, column)]
    assert words in errors[0].message


def test_rows_built_in_python():
    unit = {"unit": "G", "zone": "A", "summer_mw": 12}
    assert Unit(**unit, mttf_h=2940, eford=0.02) == Unit(**unit, eford=0.02, mttr_h=60)
    assert ClassAverage(unit_class="steam", mttf_h=450, mttr_h=50).eford == 0.1


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"set": {"mttf_h": 160}}, (0.2, 40)),
        ({"set": {"mttf_h": 90, "mttr_h": 10}}, (0.1, 10)),
        ({"set": {"mttf_h": 90, "eford": 0.25}}, (0.25, 30)),
        ({"set": {"mttf_h": 93}, "clear": "mttr_h"}, (0.07, 7)),
        ({"clear": ["mttf_h", "mttr_h"]}, (None, None)),
    ],
)
def test_edits_of_a_unit_with_7_percent_and_40_hours(clean, keys, expected):
    edited = changes.apply_edits(clean, [changes.EditUnits(units="Peaker", **keys)])
    assert [(unit.eford, unit.mttr_h) for unit in edited.units if unit.unit == "Peaker"] == [expected]


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"mttf_h": 90, "mttr_h": 10, "eford": 0.2}, "mttf_h 90 with mttr_h 10 implies an eford of 0.1,"),
        ({"mttf_h": 90, "eford": 7}, "eford: should be less"),
        ({"mttf_h": [90]}, "should be a number"),
        ({"mttf_h": True}, "cannot be true"),
    ],
)
def test_mistaken_edits(clean, cells, words):
    with pytest.raises(InputError, match=words):
        changes.apply_edits(clean, [changes.EditUnits(units="Peaker", set=cells)])
