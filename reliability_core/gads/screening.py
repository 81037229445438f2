"""Which units' records are not to be trusted (Policy 5, 3.5.2). The thresholds are Tan45's own."""

from collections.abc import Iterator
from dataclasses import dataclass

from reliability_core.gads.attachment_j import Hours

_YEAR_HOURS = 8760
_FEWEST_DEMAND_HOURS = 100
_HIGHEST_EFORD, _MOST_OVER_CLASS, _MOST_TIMES_CLASS = 0.5, 0.1, 3
_WIDEST_GAP = 0.1
_HOURS_TOLERANCE, _SHARE_TOLERANCE = 24, 0.05


@dataclass(frozen=True)
class Evidence:
    """`totals` count what the matrix counts. `disputed_hours` has each kind by the events and by performance."""

    events: int
    period_hours: float
    totals: Hours
    eford: float
    market_eford: float
    class_eford: float | None
    events_under_an_open_one: int
    open_derate_days: float
    disputed_hours: dict[str, tuple[float, float]]
    is_new: bool


def suspicions(found: Evidence) -> Iterator[str]:
    totals, rate = found.totals, found.eford
    if found.is_new:
        yield "it has been in service for less than a year"
    if not found.events:
        yield "it has no events, so it would never fail"
    elif rate == 0 and totals.service >= _YEAR_HOURS:
        yield f"it has no forced outage or derate in {totals.service:,.0f} service hours"
    if totals.service < min(_FEWEST_DEMAND_HOURS, found.period_hours / 10) or totals.service == 0:
        yield f"it has only {totals.service:,.0f} service hours"
    if rate > _HIGHEST_EFORD:
        yield f"its EFORd is {rate:.0%}"
    elif found.class_eford and rate > max(_MOST_TIMES_CLASS * found.class_eford, found.class_eford + _MOST_OVER_CLASS):
        yield f"its EFORd is {rate:.1%}, and its class's is {found.class_eford:.1%}"
    if abs(rate - found.market_eford) > _WIDEST_GAP:
        yield f"its EFORd is {rate:.1%} by the matrix and {found.market_eford:.1%} by the market's formula"
    if found.events_under_an_open_one:
        yield f"an outage with no end covers {found.events_under_an_open_one:,} later outages or shutdowns"
    if found.open_derate_days > _YEAR_HOURS / 24:
        yield f"a derate with no end runs for {found.open_derate_days:,.0f} days"
    for kind, (by_events, reported) in found.disputed_hours.items():
        if abs(by_events - reported) > max(_HOURS_TOLERANCE, _SHARE_TOLERANCE * reported):
            yield f"its events give {by_events:,.0f} {kind} hours, and its performance records {reported:,.0f}"
