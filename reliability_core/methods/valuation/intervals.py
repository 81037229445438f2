"""A valuation's 95% intervals: normal on many events, wider on few, and none on too few."""

from __future__ import annotations

from dataclasses import dataclass, field

from reliability_core.methods.events import ERRORS_IN_95_PERCENT, MANY_EVENTS, TOO_FEW, Events, too_few_note, widened
from reliability_core.methods.results import Interval
from reliability_core.methods.search.samples import Samples

FLAT = 1.5  # a stair is flat if it runs this many times as far as the slope says
_FEWEST_REPLICATIONS = 30
_AMPLE_EVENTS = 10 * MANY_EVENTS  # a kind of event that none of so many has shown can matter little


def count_of(noise: Samples) -> float:
    """The replications that are not zero, weighted by size. Of a difference, those in which its two sides differ."""
    return 1 / noise.grain if any(own.any() for own in noise.values.values()) else 0.0


@dataclass
class Intervals:
    """Gives one question's intervals, and remembers for its note those that it could not give."""

    is_random: bool = True
    has_a_flat: bool = False  # whether a flat stair has set the width of any
    _too_few: dict[str, Events] = field(default_factory=dict)
    _lacks_replications: bool = False

    def around(
        self,
        name: str,
        estimate: float,
        noise: Samples,
        events: Events | None,
        tolerance: float = 0.0,
        flat: float = 0.0,
    ) -> Interval | None:
        """For an estimate whose error is that of the mean of `noise`, and of a search's tolerance.

        `events` are those that could have moved it, in its own unit. One that is exact by construction has None.
        `flat` is how far away other answers are known to do as well.
        """
        events = events if self.is_random else None
        if events and events.are_too_few:
            self._too_few[name] = events
            return None
        if min(noise.plan.values()) < _FEWEST_REPLICATIONS:
            self._lacks_replications |= events is not None
            return None
        se, differing = noise.se or 0.0, count_of(noise)
        error, is_few = ERRORS_IN_95_PERCENT * se, False
        if events and (is_few := not _are_many(noise, events)):
            error = widened(se, max(events.size, se / differing**0.5 if differing else 0.0))
        is_flat = flat > FLAT * error + tolerance
        self.has_a_flat |= is_flat
        half_width = (max(error, flat) if is_few or is_flat else error) + tolerance
        return Interval(estimate - half_width, estimate + half_width)

    def notes(self, instead: str) -> list[str]:
        """`instead` is what might be changed but the replications."""
        if self._too_few:
            doubt = f"{'They' if len(self._too_few) > 1 else 'It'} may be far from the truth."
            return [too_few_note("an interval", self._too_few, doubt, instead)]
        lack = f"{TOO_FEW} replications for an interval. Give at least {_FEWEST_REPLICATIONS}."
        return [lack] * self._lacks_replications


def _are_many(noise: Samples, events: Events) -> bool:
    # Many small differences, such as the tolerance leaves, say nothing of a large one that has not come yet.
    is_all_seen = (noise.se or 0.0) ** 2 >= MANY_EVENTS * events.size**2 or events.count >= _AMPLE_EVENTS
    return is_all_seen and count_of(noise) >= MANY_EVENTS
