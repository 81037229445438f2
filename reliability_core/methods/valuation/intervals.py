"""A valuation's 95% intervals: normal on many events, wider on few, and on too few all that cannot be ruled out."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from math import hypot

from reliability_core.methods.events import (
    ERRORS_IN_95_PERCENT,
    FEWEST_REPLICATIONS,
    MANY_EVENTS,
    TOO_FEW,
    Events,
    wide_interval_note,
    widened,
)
from reliability_core.methods.results import Interval
from reliability_core.methods.search.samples import Samples

FLAT = 1.5  # a stair is flat if it runs this many times as far as the slope says
_AMPLE_EVENTS = 10 * MANY_EVENTS  # a kind of event that none of so many has shown can matter little


def count_of(noise: Samples) -> float:
    """The replications that are not zero, weighted by size. Of a difference, those in which its two sides differ."""
    return 1 / noise.grain if any(own.any() for own in noise.values.values()) else 0.0


@dataclass
class Intervals:
    """Gives one question's intervals, and remembers for its note those that rest on too few events."""

    is_random: bool = True
    has_a_flat: bool = False  # whether a flat stair has set the width of any
    _too_few: dict[str, Events] = field(default_factory=dict)
    _lacks_replications: bool = False

    def are_too_few(self, events: Events | None) -> bool:
        return self.is_random and events is not None and events.are_too_few

    def around(
        self,
        name: str,
        estimate: float,
        noise: Samples,
        events: Events | None,
        tolerance: float = 0.0,
        flat: float = 0.0,
        possible: Callable[[], Interval] | None = None,
    ) -> Interval | None:
        """For an estimate whose error is that of the mean of `noise`, and of a search's tolerance.

        `events` are those that could have moved it, in its own unit. One that is exact by construction has None.
        `flat` is how far away other answers are known to do as well. Too few events show no slope, so an estimate that
        was read off one gives what is `possible` without it.
        """
        events = events if self.is_random else None
        if events and events.are_too_few:
            self._too_few[name] = events
        if min(noise.plan.values()) < FEWEST_REPLICATIONS:
            self._lacks_replications |= events is not None
            return None
        if events and events.are_too_few:
            ends = possible() if possible else _score_interval(estimate, noise, events)
            return Interval(min(ends.low, estimate), max(ends.high, estimate))
        se = noise.se or 0.0
        error, is_few = ERRORS_IN_95_PERCENT * se, False
        if events and (is_few := not _are_many(noise, events)):
            error = widened(se, _event_size(noise, events))
        is_flat = flat > FLAT * error + tolerance
        self.has_a_flat |= is_flat
        half_width = (max(error, flat) if is_few or is_flat else error) + tolerance
        return Interval(estimate - half_width, estimate + half_width)

    def notes(self, instead: str) -> list[str]:
        """`instead` is what might be changed but the replications."""
        if self._too_few:
            return [wide_interval_note(self._too_few, not self._lacks_replications, instead)]
        lack = f"{TOO_FEW} replications for an interval. Give at least {FEWEST_REPLICATIONS}."
        return [lack] * self._lacks_replications


def _event_size(noise: Samples, events: Events) -> float:
    differing = count_of(noise)
    return max(events.size, (noise.se or 0.0) / differing**0.5 if differing else 0.0)


def _score_interval(estimate: float, noise: Samples, events: Events) -> Interval:
    """Of a Poisson count, with its longer side on both, as a difference may have either sign."""
    shift = ERRORS_IN_95_PERCENT**2 * _event_size(noise, events) / 2
    half_width = shift + hypot(ERRORS_IN_95_PERCENT * (noise.se or 0.0), shift)
    return Interval(estimate - half_width, estimate + half_width)


def _are_many(noise: Samples, events: Events) -> bool:
    # Many small differences, such as the tolerance leaves, say nothing of a large one that has not come yet.
    is_all_seen = (noise.se or 0.0) ** 2 >= MANY_EVENTS * events.size**2 or events.count >= _AMPLE_EVENTS
    return is_all_seen and count_of(noise) >= MANY_EVENTS
