"""The data quality review (Policy 5, 3.9): values that are well formed, but unlike any real system's."""

from reliability_core.model.checks.quality import load_shapes, magnitudes, network, rates
from reliability_core.model.draft import Draft, Findings

_MOST_OF_A_KIND = 10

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
}


def find_bad_data(draft: Draft) -> Findings:
    """The draft must be free of errors. Each finding begins with its check's name. The tenth counts the rest."""
    for name, check in NAMED_CHECKS.items():
        found = list(check(draft))
        for number, finding in enumerate(found[:_MOST_OF_A_KIND], start=1):
            more = f" (and {len(found) - number:,} more of this kind)" * (number == _MOST_OF_A_KIND < len(found))
            yield finding._replace(message=f"{name}: {finding.message}{more}")
