"""The data quality review (Policy 5, 3.9): values that are well formed, but unlike any real system's."""

from collections.abc import Iterable

from reliability_core.model.checks.quality import calls, counted, load_shapes, magnitudes, network, rates, ties
from reliability_core.model.draft import Draft, Findings
from reliability_core.model.formats import format_needed

_MOST_OF_A_KIND = 10
PEAK_HELD_STILL = "peak held still"

# Inputs that are simulated just as they are written, and then give a wrong answer that looks right.
TRAPS = {
    "call spent before the peak": calls.spent_before_the_peak,
    "counted but idle at the peak": counted.nothing_at_the_peak,
    "counted but behind the meter": counted.behind_the_meter,
    "peak in winter": counted.summer_capacity_over_a_winter_peak,
    "cable open out of season": ties.cables_open_out_of_season,
    "contract uses up assistance": ties.assistance_used_by_contracts,
    PEAK_HELD_STILL: load_shapes.peaks_scaled_away,
}
NAMED_CHECKS = {
    "load spike": load_shapes.spikes,
    "flat load": load_shapes.flat_runs,
    "zero load": load_shapes.zeros,
    "kW for MW": magnitudes.kilowatts,
    "capacity out of scale": magnitudes.capacity_out_of_scale,
    "forecast far from shape": magnitudes.forecast_far_from_shape,
    "outage rate far from class": rates.far_from_class,
    "multipliers out of order": rates.multipliers_out_of_order,
    "zone cut off": network.zones_cut_off,
    "group never binds": network.groups_that_never_bind,
    "load derate out of reach": magnitudes.load_derates_out_of_reach,
    **TRAPS,
}


def find_bad_data(draft: Draft, *, traps: bool = False) -> Findings:
    """The draft must be free of errors. Each finding begins with its check's name. The tenth counts the rest.

    A case in format 1 is searched for `TRAPS` only on request. A study's approvals hang on the digest of its recorded
    review, and one that was given before these checks existed must still hold.
    """
    with_traps = traps or format_needed(draft) > 1
    return run_checks(draft, [name for name in NAMED_CHECKS if with_traps or name not in TRAPS])


def run_checks(draft: Draft, names: Iterable[str]) -> Findings:
    for name in names:
        found = list(NAMED_CHECKS[name](draft))
        for number, finding in enumerate(found[:_MOST_OF_A_KIND], start=1):
            more = f" (and {len(found) - number:,} more of this kind)" * (number == _MOST_OF_A_KIND < len(found))
            yield finding._replace(message=f"{name}: {finding.message}{more}")
