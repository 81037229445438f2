"""How many events an estimate rests on, and what to say when they are too few for its standard error.

Events differ in size: one at a rare load level adds little to a mean, and one long shortage adds much. So they are
counted as the number of equal ones that would give the same mean and error (Kish, 1965). None is taken as smaller than
one at the likeliest load level, since a short run may have seen only the rare levels, where losses come most often.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from math import ceil, floor, hypot, log10

from reliability_core.model import limits
from reliability_core.model.case import Case
from reliability_core.model.loads import season_levels
from reliability_core.model.outages import Chains
from reliability_core.model.rows import SEASONS
from reliability_core.model.weather_years import has_tied_weather
from reliability_core.simulation.indices import Estimate
from reliability_core.simulation.scenarios import ALL_LEVELS, Scenario

# Below the first an error cannot be trusted, and from the second a normal interval serves. See docs/valuation.md.
FEWEST_EVENTS, MANY_EVENTS = 10, 50
FEWEST_REPLICATIONS = 30  # for any interval
ERRORS_IN_95_PERCENT = 1.96
TOO_FEW = "Too few"  # how every such note begins
_MOST_NAMES = 6


@dataclass(frozen=True)
class Events:
    """`count` events, each of which moves an estimate by `size`, were seen in so many `replications`.

    The `least_size` is that of the smallest event at the likeliest level.
    """

    count: float
    size: float
    least_size: float
    replications: int

    @classmethod
    def of(
        cls, case: Case, plan: Mapping[Scenario, int], found: Estimate, least: float = 1.0, total: float | None = None
    ) -> Events:
        """Of an index, to which a year with any loss adds at least `least`. `total` stands in for its mean."""
        likeliest = max(level.probability for season in SEASONS for level in season_levels(case, season))
        weight = max((likeliest if s.level is None else s.probability) / count for s, count in plan.items())
        size = max((found.se or 0.0) ** 2 / found.mean if found.mean > 0 else 0.0, least * weight)
        total = found.mean if total is None else total
        return cls(max(total, 0.0) / size if size else 0.0, size, least * weight, max(plan.values()))

    def __mul__(self, factor: float) -> Events:
        """The same events, in another unit."""
        return Events(self.count, self.size * factor, self.least_size * factor, self.replications)

    def part(self, total: float, *, is_divisible: bool) -> Events:
        """Those behind a small change of this `total`: a little of every event, or else a few of the smallest."""
        if total >= self.count * self.size:
            return self
        size = max(total / self.count, 0.0 if is_divisible else self.least_size)
        return replace(self, count=total / size, size=size)

    @property
    def are_too_few(self) -> bool:
        return self.count < FEWEST_EVENTS


def widened(se: float, event_size: float) -> float:
    """Half of a 95% interval, with z² more events than were seen, as in a score interval (Agresti and Coull, 1998).

    With none seen it is 3.84 events, where the exact Poisson limit is 3.69.
    """
    return ERRORS_IN_95_PERCENT * hypot(se, ERRORS_IN_95_PERCENT * event_size)


def is_random(case: Case) -> bool:
    """If not, every replication is the same, and one gives the exact answer."""
    chain_of = Chains(case.outage_models, case.class_averages).of
    draws_a_year = max(len(case.profiles), len(case.weather)) > 1 and not has_tied_weather(case)
    return (
        any(chain_of(item).transitions_per_hour for table in (case.units, case.links) for item in table)
        or any(unit.capacity_model for unit in case.units)
        or draws_a_year
        or bool(case.profiles and case.settings.profile_window_days)
    )


def listed(things: Iterable[str]) -> str:
    names = list(things)
    if len(names) > _MOST_NAMES:
        names[_MOST_NAMES - 1 :] = [f"{len(names) - _MOST_NAMES + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def too_few_note(what_for: str, few: Mapping[str, Events], consequence: str, instead: str = "") -> str:
    """One note for all the figures in `few`, by name. `instead` is what might be changed but the replications."""
    counts = sorted(events.count for events in few.values())
    least, most = (f"{floor(10 * count) / 10:g}" for count in (counts[0], counts[-1]))
    seen = least if least == most else f"{least} to {most}"
    advice = _replications_wanted(few) + (f", or {instead}" if instead else "")
    return (
        f"{TOO_FEW} events for {what_for}: {listed(few)} {'rest' if len(few) > 1 else 'rests'} on the equivalent"
        f" of {seen}, and {FEWEST_EVENTS} are needed. {consequence} {advice}."
    )


def wide_interval_note(few: Mapping[str, Events], has_intervals: bool, instead: str = "") -> str:
    """Of figures whose intervals are all that the run cannot rule out, unless it is too short to give any."""
    they, theirs = ("They", "their intervals hold") if len(few) > 1 else ("It", "its interval holds")
    doubt = f"{they} may be far from the truth"
    if not has_intervals:
        return too_few_note("an interval", few, f"{doubt}.", instead)
    return too_few_note("a narrow interval", few, f"{doubt}, and {theirs} all that the run cannot rule out.", instead)


def _replications_wanted(few: Mapping[str, Events]) -> str:
    """Enough for many events, as the rate at which they come is itself known only roughly."""
    wanted = [one.replications * MANY_EVENTS / one.count for one in few.values() if one.count]
    if not wanted or min(wanted) > limits.REPLICATIONS.most:
        return "Far more replications may show some"
    enough = max(count for count in wanted if count <= limits.REPLICATIONS.most)
    unit = 10 ** floor(log10(enough))
    return f"Give about {ceil(enough / unit) * unit:,} replications"


def notes_on_a_requirement(case: Case, lole: Estimate, replications: int) -> list[str]:
    """Resamples of a handful of events miss the rest. The words are the same for every case of a study."""
    if not is_random(case) or not Events.of(case, {ALL_LEVELS: replications}, lole).are_too_few:
        return []
    return [
        f"{TOO_FEW} events: with {replications:,} replications, LOLE at the criterion rests on fewer than"
        f" {FEWEST_EVENTS}. The IRM, the LCRs and any effect may be further from the truth than their intervals say."
        f" Give at least {MANY_EVENTS // FEWEST_EVENTS} times as many."
    ]
