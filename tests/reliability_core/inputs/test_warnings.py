import pytest

from reliability_core.inputs.case_reader import check_case
from tests.reliability_core.inputs.sample import places, series_text


def assert_only_warning(sample, place, words):
    checked = sample.check()
    assert (checked.errors, places(checked.warnings)) == ((), [place])
    assert words in checked.warnings[0].message
    assert checked.case is not None


@pytest.mark.parametrize("name", ["rts79", "nyca-2019"])
def test_reference_cases_have_no_problems(shared, name):
    checked = check_case(shared / "cases" / name)
    assert (checked.errors, checked.warnings) == ((), ())


def test_sample_has_no_problems(sample):
    sample.write("README.md", "Notes")
    sample.write("loads/.DS_Store", "")
    sample.write("~$units.xlsx", "")
    checked = sample.check()
    assert (checked.errors, checked.warnings) == ((), ())


@pytest.mark.parametrize(
    ("file", "old", "new", "place", "words"),
    [
        ("units.csv", "class", "notes", ("units.csv", 1, "notes"), "not read"),
        ("units.csv", "class", "ptid", ("units.csv", 1, "ptid"), "not read"),
        ("units.csv", "0.07,", ",", ("units.csv", 3, "eford"), "never fails"),
        ("units.csv", ",wind\n", ",\n", ("profiles/calm.csv", 1, "wind"), "no unit uses"),
        ("load_levels.csv", "mild", "hot", ("loads/mild.csv", None, None), "no load level uses"),
        ("load_levels.csv", "0.95,\n", "0.95,\nx,0.5,hot,summer,,\n", ("load_levels.csv", 4, "season"), "no summer"),
        ("load_levels.csv", "1.05", "5%", ("load_levels.csv", 2, "1"), "by 0.05"),
        ("links.csv", "cable", "", ("outage_models.csv", 5, "model"), "no unit or link uses"),
        ("outage_models.csv", "0.002,0.001", "0.002,0", ("outage_models.csv", 4, "state"), "never comes back"),
        ("groups.csv", "All,300,", "All,300,\nNew,1,1", ("groups.csv", 3, "group"), "no links"),
        ("groups.csv", "300", "", ("groups.csv", 2, "forward_mw"), "no limit"),
        ("links.csv", "Tie,Far", "Tie,1", ("zones.csv", 4, "zone"), "no link reaches"),
        # 25 + 10 MW and 1.5% of 400 MW.
        ("zones.csv", "1200,20", "1200,50", ("zones.csv", 2, "reserve_mw"), "only 41 MW in winter"),
        ("eops.csv", "response,1", "response,Far", ("eops.csv", 3, "zone"), "outside the study area"),
        ("eops.csv", "Demand response,1", "Appeals,1", ("eops.csv", 3, "name"), "also named"),
        ("eops.csv", "1.5", "", ("eops.csv", 4, "summer_mw"), "no relief"),
        ("case.toml", "step = 3", "step = 2", ("case.toml", 8, "assistance_step"), "together"),
        ("profiles/calm.csv", "0.02", "1.2", ("profiles/calm.csv", 4, "wind"), "1.2 times"),
    ],
)
def test_doubtful_edit(sample, file, old, new, place, words):
    sample.replace(file, old, new)
    assert_only_warning(sample, place, words)


def test_table_with_no_rows(sample):
    sample.write("eops.csv", "step,name,zone\n")
    assert ("eops.csv", None, None) in places(sample.check().warnings)


def test_installed_capacity_outside_the_study_area(sample):
    sample.set("eops.csv", 2, "zone", "Far")
    assert ("eops.csv", 2, "icap_mw") in places(sample.check().warnings)


@pytest.mark.parametrize("file", ["units_old.csv", "prices.csv"])
def test_table_that_is_not_read(sample, file):
    sample.write(file, series_text("price", lambda hour: 1))
    assert_only_warning(sample, (file, None, None), "not read")
