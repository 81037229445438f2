"""A study of the three-zone system, whose LOLE is known exactly."""

from reliability_core.inputs.case_writer import write_case
from tests.reliability_core.methods.exact import three_zones

ASSUMPTIONS = """\
format = 1
name = "Three zones {x}"
lock_down = 2021-10-01

[last_year]
case = "last-year"
irm_percent = 22.5
replications = 750

[[changes]]
name = "Weaker cable {x}"
date = 2021-05-01
source = "Test"
kind = "set_limit"
link = "A-J"
forward_mw = 500
expect = "either"
expect_points = 3

[[changes]]
name = "More outages"
date = 2021-06-01
source = "Test"
kind = "scale_eford"
factor = 1.2
method = "shift"
expect = "down"

[[sensitivities]]
ready = "no_internal_limits"

[[sensitivities]]
name = "Much more load in J"
kind = "scale_load"
zones = "J"
factor = 1.5
method = "shift"
shift_zones = "A"

[[sensitivities]]
name = "No capacity in K"
kind = "retire_units"
zones = "K"

[[sensitivities]]
name = "As last year"
edits = [{ kind = "set_limit", link = "A-J", forward_mw = 600 }, { kind = "scale_eford", factor = 0.8333333333333334 }]
method = "shift"

[[corrections]]
name = "The cable was right before"
date = 2021-09-01
source = "Test"
kind = "set_limit"
link = "A-J"
forward_mw = 600
"""
LATE = """
[[late_changes]]
name = "So were the outages"
date = 2021-11-01
source = "Test"
kind = "replace_table"
table = "units"
file = "last-year/units.csv"
"""
_BY = 'by = "The committee"\nwhy = "Test"\n'
DECISIONS = (
    "".join(f"[decisions.{gate}]\n{_BY}" for gate in ("assumptions", "lock_down", "promotion", "base_case_irm"))
    + f'[decisions.preliminary]\n{_BY}explanations = {{ "More outages" = "The sign was mistaken." }}\n'
    + f"[decisions.adoption]\n{_BY}"
    + "ballot = { straw_poll = { base = 7, 20 = 6 }, in_favour = { base = 8, 20 = 9 } }\n"
)


def write_study(folder, text=ASSUMPTIONS + LATE + DECISIONS):
    if not (folder / "last-year").exists():
        write_case(three_zones(), folder / "last-year")
    (folder / "study.toml").write_text(text)
    return folder / "study.toml"
