"""The study that follows the system of 2026. Its changes are of this decade's kinds, and their sizes are made up."""

import re
from string import Template

_STUDY = Template("""\
format = 1
name = "Example IRM study for 2027 (synthetic)"
lock_down = 2026-10-01

# These two lines keep the example short, and its results are not converged. Delete them to have the
# convergence rule choose the replications, and each case's knee the margins.
replications = 100
srm_percent = [20.5, 21, 21.5, 22, 22.75, 23.5]

[last_year]
case = "$case"
irm_percent = 22
replications = 100

# The parametric steps, in order. A shift is quicker than a Tan 45, and measures a small change more sharply.

[[changes]]
name = "Next year's load, with more electric heating"
date = 2026-04-15
source = "Example: the spring forecast"
edits = [
    { kind = "move_year", year = 2027 },
    { kind = "scale_load", season = "summer", factor = 1.005 },
    { kind = "scale_load", season = "winter", factor = 1.03 },
]
method = "shift"
expect = "either"
expect_points = 1.0

[[changes]]
name = "A large load connects"
date = 2026-04-15
source = "Example: the load interconnection queue"
kind = "add_rows"
table = "demands"
rows = [{ demand = "Data centre E", zone = "E", summer_mw = 200, flexible_mw = 75, hours_per_call = 4 }]
method = "shift"
expect = "down"
expect_points = 1.5

# Units that cannot run at the peak must not count as installed, so they take icap_mw = 0.
[[changes]]
name = "Peakers are barred in summer"
date = 2026-04-30
source = "Example: compliance plans for the ozone season"
edits = [
    { kind = "add_rows", table = "planned_outages", rows = [
        { unit = "J-jet-1", first_day = 2027-05-01, last_day = 2027-09-30, kind = "restriction" },
        { unit = "J-jet-2", first_day = 2027-05-01, last_day = 2027-09-30, kind = "restriction" },
        { unit = "J-jet-3", first_day = 2027-05-01, last_day = 2027-09-30, kind = "restriction" },
    ] },
    { kind = "edit_units", units = ["J-jet-1", "J-jet-2", "J-jet-3"], set = { icap_mw = 0 } },
    { kind = "retire_units", classes = "gas_turbine_small", zones = "K" },
]
method = "shift"
expect = "up"
expect_points = 1.5

[[changes]]
name = "More batteries and rooftop solar"
date = 2026-05-11
source = "Example: the interconnection queue"
edits = [
    { kind = "edit_units", units = "J-battery-1", set = { summer_mw = 600, energy_mwh = 2400 } },
    { kind = "edit_units", units = "K-battery-1", set = { summer_mw = 300, energy_mwh = 1200 } },
    { kind = "edit_units", classes = "rooftop_solar", set = { summer_mw = 250 } },
]
method = "shift"
expect = "down"
expect_points = 2.0

[[changes]]
name = "Winter gas is scarcer"
date = 2026-06-03
source = "Example: the fuel survey"
kind = "replace_table"
table = "load_derates"
rows = [
    { derate = "Winter gas", season = "winter", load_mw = 24000, capacity_pu = 0.85 },
    { derate = "Winter gas", season = "winter", load_mw = 26000, capacity_pu = 0.7 },
    { derate = "Winter gas", season = "winter", load_mw = 28000, capacity_pu = 0.55 },
]
method = "shift"
expect = "up"
expect_points = 1.0

[[changes]]
name = "The Quebec cable delivers in winter"
date = 2026-06-29
source = "Example: the cable's election of rights"
edits = [
    { kind = "set_limit", link = "Champlain Hudson", season = "winter", forward_mw = 500 },
    { kind = "edit_rows", table = "contracts", where = { contract = "Champlain Hudson" }, set = { winter_mw = 500 } },
]
method = "shift"
expect = "down"
expect_points = 1.0

[[changes]]
name = "Calls on special case resources last longer"
date = 2026-07-13
source = "Example: new demand response rules"
kind = "edit_rows"
table = "eops"
where = { name = "Special case resources" }
set = { hours_per_call = 8 }
method = "shift"
expect = "down"
expect_points = 1.0

# Sensitivities, on the preliminary base case.

[[sensitivities]]
ready = "no_winter_derates"
method = "shift"

[[sensitivities]]
ready = "no_storage"
method = "shift"

[[sensitivities]]
ready = "no_internal_limits"
method = "shift"

[[sensitivities]]
ready = "no_outside_assistance"
method = "shift"

[[sensitivities]]
ready = "no_load_uncertainty"
method = "shift"

[[sensitivities]]
name = "No flexible demand"
kind = "switch_off"
model = "demand_flexibility"
method = "shift"

[[sensitivities]]
ready = "eford"
size = 10
method = "shift"

[[sensitivities]]
ready = "load"
season = "winter"
size = 3
method = "shift"

[[sensitivities]]
ready = "future_changes"
name = "The city's remaining jet engines retire"
kind = "retire_units"
classes = "jet"
zones = "J"
method = "shift"

# This goes into the locked case.

[[fall_forecast]]
name = "Fall load forecast"
date = 2026-09-28
source = "Example: the fall forecast"
kind = "set_peaks"
season = "summer"
peaks_mw = { J = 11600, K = 5150 }

# This came after the lock-down, so it is the special sensitivity.

[[late_changes]]
name = "The large load is a year late"
date = 2026-10-21
source = "Example: a late notice"
kind = "remove_rows"
table = "demands"
where = { demand = "Data centre E" }

# Delete the rest to have the study wait at each gate for `tan45 approve`.

[decisions.assumptions]
by = "Example subcommittee"
on = 2026-07-31
why = "Example of an unattended run"

[decisions.preliminary]
by = "Example subcommittee"
on = 2026-09-02
why = "Example of an unattended run"

# With another seed, or fewer replications, noise can flag any step.
[decisions.preliminary.explanations]
$explanations

[decisions.lock_down]
by = "Example subcommittee"
on = 2026-10-01
why = "Example of an unattended run"

[decisions.promotion]
approved = true
by = "Example committee"
on = 2026-11-06
why = "Example of an unattended run"

[decisions.base_case_irm]
by = "Example committee"
on = 2026-11-13
why = "Example of an unattended run"

[decisions.adoption]
by = "Example committee"
on = 2026-12-04
why = "Example of an unattended run"

[decisions.adoption.ballot]
straw_poll = { base = 9, "23" = 4 }
in_favour = { base = 11 }
""")


def study_text(case: str) -> str:
    """The study file, with `case` as last year's."""
    steps = re.findall(r"\[\[changes]]\nname = (.*)", _STUDY.template)
    explanations = (f'{name} = "Not investigated, as this is an example."' for name in steps)
    return _STUDY.substitute(case=case, explanations="\n".join(explanations))
