"""What `tan45 check` says of maintenance and of substituted outage rates."""

from flows.cli.substitutions import print_substitutions
from reliability_core.inputs.case_writer import write_case
from reliability_core.model.rows import ClassAverage
from tests.reliability_core.build import unit
from tests.reliability_core.model.test_schedules import year_case


def test_check_lists_maintenance_and_flagged_units(tan45):
    new = unit("new", "A", 120, maintenance_weeks=1, unit_class="GT", outage_source="class_average")
    averages = [ClassAverage(unit_class="GT", eford=0.07, mttr_h=20)]
    write_case(year_case([new], {10: 60}, class_averages=averages), tan45.folder / "case")
    document = tan45.json("check", "case", "--maintenance")
    assert document["maintenance"] == [
        {"unit": "new", "first_day": "2021-03-12", "last_day": "2021-03-18", "available_pu": 0, "why": "levelling"}
    ]
    assert [rate["unit"] for rate in document["substituted_rates"]] == ["new"]
    summary = tan45.run("check", "case", "--maintenance").stdout
    assert "2021-03-18" in summary
    assert "Class-average outage rates: new (EFORd 7.00%)" in summary


def test_a_summary_names_only_the_first_flagged_units(capsys):
    rates = [{"unit": f"G{number}", "outage_source": "proxy", "eford": 0.07} for number in range(1, 13)]
    print_substitutions({"substituted_rates": rates})
    assert "G10 (EFORd 7.00%), and 2 more" in capsys.readouterr().out


def test_check_refuses_summer_maintenance_that_cannot_be_kept(tan45):
    case = year_case([unit("a", "A", 120, maintenance_weeks=1)], settings={"summer_maintenance_mw": 50})
    write_case(case, tan45.folder / "case")
    (error,) = tan45.json("check", "case", status=2)["errors"]
    assert (error["file"], error["column"]) == ("case.toml", "summer_maintenance_mw")
