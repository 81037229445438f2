"""A year's study of the New York-like system. Its changes and decisions are made up, to show each part at work."""

from string import Template

STUDY_NAME = "new-york-study"

_STUDY = Template("""\
format = 1
name = "Example IRM study (synthetic)"
lock_down = 2019-10-01

[last_year]
case = "$case"
irm_percent = 15.5
replications = 2750

# The parametric steps, in order.

[[changes]]
name = "Preliminary load forecast"
date = 2019-04-15
source = "Example: the spring forecast"
kind = "scale_load"
factor = 0.99
expect = "either"
expect_points = 0.75

[[changes]]
name = "Coal retires"
date = 2019-04-30
source = "Example: deactivation notices"
kind = "retire_units"
classes = "coal"
expect = "down"
expect_points = 1.0

[[changes]]
name = "New combined cycle in G"
date = 2019-05-10
source = "Example: the interconnection queue"
kind = "add_units"
rows = [
    { unit = "G-new-1", zone = "G", class = "combined_cycle", summer_mw = 340, outage_model = "combined_cycle" },
    { unit = "G-new-2", zone = "G", class = "combined_cycle", summer_mw = 340, outage_model = "combined_cycle" },
]
expect = "either"
expect_points = 1.0

[[changes]]
name = "New wind upstate"
date = 2019-05-10
source = "Example: the interconnection queue"
kind = "add_units"
rows = [{ unit = "C-wind-new", zone = "C", class = "wind", summer_mw = 400, profile = "wind" }]
expect = "up"
expect_points = [0.4, 1.8]

[[changes]]
name = "Five-year outage rates"
date = 2019-06-03
source = "Example: outage records"
kind = "scale_eford"
factor = 1.05
expect = "up"
expect_points = [0.1, 1.2]

[[changes]]
name = "Central East upgrade"
date = 2019-06-28
source = "Example: the transmission topology"
edits = [
    { kind = "set_limit", link = "Central East", forward_mw = 3925 },
    { kind = "set_limit", group = "Central East group", forward_mw = 5650 },
]
expect = "either"
expect_points = 0.5

[[changes]]
name = "Less emergency assistance"
date = 2019-06-28
source = "Example: the neighbours' models"
kind = "set_limit"
group = "Emergency assistance"
forward_mw = 3300
expect = "up"
expect_points = [0, 0.05]

[[changes]]
name = "Special case resources perform better"
date = 2019-07-12
source = "Example: demand response tests"
kind = "edit_rows"
table = "eops"
where = { name = "Special case resources", zone = "J" }
set = { summer_mw = 400 }
method = "shift"
expect = "down"
expect_points = 0.8

# Sensitivities, on the preliminary base case.

[[sensitivities]]
ready = "no_internal_limits"

[[sensitivities]]
ready = "no_outside_assistance"
method = "shift"

[[sensitivities]]
ready = "no_load_uncertainty"
method = "shift"

[[sensitivities]]
ready = "no_wind"
method = "shift"
shift_zones = ["A", "C", "D"]

[[sensitivities]]
ready = "no_special_case_resources"

[[sensitivities]]
ready = "eford"
size = 10
method = "shift"

[[sensitivities]]
ready = "load"
size = 2
method = "shift"

[[sensitivities]]
ready = "neighbour_reserves"
size = 2
method = "shift"

[[sensitivities]]
ready = "wheel_through"
from = "HQ"
to = "ISONE"
mw = 300
method = "shift"

[[sensitivities]]
ready = "future_changes"
name = "Small turbines retire downstate"
kind = "retire_units"
classes = "gas_turbine_small"
zones = ["J", "K"]

[[sweeps]]
name = "Cables and outages"
method = "shift"
axes = [
    { name = "Dunwoodie MW", kind = "set_limit", link = "Dunwoodie South", vary = "forward_mw", values = [4000, 4700] },
    { name = "EFORd in J", kind = "scale_eford", zones = "J", vary = "factor", values = [0.8, 1.2] },
]

# These go into the locked case.

[[fall_forecast]]
name = "Fall load forecast"
date = 2019-09-27
source = "Example: the fall forecast"
kind = "set_peaks"
peaks_mw = { J = 11250, K = 5400 }

[[corrections]]
name = "Rating of a Long Island unit"
date = 2019-09-30
source = "Example: the second quality review"
kind = "edit_units"
units = "K-steam-1"
set = { summer_mw = 375 }

# This came after the lock-down, so it is the special sensitivity.

[[late_changes]]
name = "A Hudson Valley unit is mothballed"
date = 2019-10-21
source = "Example: a late notice"
kind = "retire_units"
units = "G-steam-1"

# Delete the rest to have the study wait at each gate for `tan45 approve`.

[decisions.assumptions]
by = "Example subcommittee"
on = 2019-07-31
why = "Example of an unattended run"

[decisions.preliminary]
by = "Example subcommittee"
on = 2019-09-04
why = "Example of an unattended run"

[decisions.preliminary.explanations]
"Less emergency assistance" = "The expected size was set too small on purpose, to show a flagged step."
$other_explanations

[decisions.lock_down]
by = "Example subcommittee"
on = 2019-10-01
why = "Example of an unattended run"

[decisions.promotion]
approved = true
by = "Example committee"
on = 2019-11-08
why = "Example of an unattended run"

[decisions.base_case_irm]
by = "Example committee"
on = 2019-11-15
why = "Example of an unattended run"

[decisions.adoption]
by = "Example committee"
on = 2019-12-06
why = "Example of an unattended run"

[decisions.adoption.ballot]
straw_poll = { base = 6, "16" = 5, "17.5" = 2 }
in_favour = { base = 8, "16" = 10 }
""")
# With another seed, or few replications, noise can flag any step.
_OTHER_STEPS = (
    "Preliminary load forecast",
    "Coal retires",
    "New combined cycle in G",
    "New wind upstate",
    "Five-year outage rates",
    "Central East upgrade",
    "Special case resources perform better",
)


def study_text(case: str) -> str:
    """The study file, with `case` as last year's."""
    explanations = (f'"{name}" = "Not investigated, as this is an example."' for name in _OTHER_STEPS)
    return _STUDY.substitute(case=case, other_explanations="\n".join(explanations))
