"""Runs many searches together, so that each pass over the outage histories serves them all."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from reliability_core.methods.search.gauge import Gauge
from reliability_core.methods.search.grid import by_grid
from reliability_core.methods.search.response import Response
from reliability_core.methods.search.samples import Plan, Samples, share_of
from reliability_core.methods.search.steps import AnySteps, RidingSteps, RoughSteps, Steps
from reliability_core.methods.search.surface import Surface
from reliability_core.methods.search.terms import Need, Search

_PILOT_DIVISOR, _SMALLEST_PILOT = 8, 15
_ROUGH_DIVISOR, _SHORTEST_RUN = 2, 125  # fewer replications hardly show a curve's shape
_SCOUT_EVERY, _LONGEST_WAIT = 3, 3  # searches, and passes

# From the searches that have ended: those that the caller will make next.
Sequels = Callable[[Mapping[Search, Response]], Sequence[Search]]


def find(
    gauge: Gauge,
    searches: Sequence[Search],
    plan: Plan,
    need: Need = "exact",
    surface: Surface | None = None,
    sequels: Sequels | None = None,
) -> Sequence[Response]:
    """With a `surface`, pilots and earlier trials say where to look. Without one, the first windows do.

    Neighbours in `searches` should have answers that are near each other. By steps, `sequels` get trials in the passes
    that the slower searches still need, and the gauge keeps those for when they are searched.
    """
    pilots: list[Plan] = []
    while surface and _can_pilot(searches, pilot := share_of([*pilots, plan][0], _PILOT_DIVISOR)):
        pilots.insert(0, pilot)
    is_only_whether = need in ("met", "likely_met")
    if all(gauge.trials_at_once(search.path) > 1 for search in searches):
        return by_grid(gauge, searches, [*pilots, plan], ends_if_met=is_only_whether)
    batch = _Batch(gauge, surface, plan, _size(plan))
    if is_only_whether:
        return batch.until_one_fails([AnySteps(search, is_trusting=need == "likely_met") for search in searches])
    for pilot in pilots:
        unknown = [
            search for search in searches if surface and _is_unknown(surface.predict(Response(search), _size(plan)))
        ]
        _Batch(gauge, surface, pilot, _size(pilot)).solve([RoughSteps(search.on(pilot)) for search in unknown])
    if need == "rough":
        short = share_of(plan, _ROUGH_DIVISOR, _SHORTEST_RUN)
        return _Batch(gauge, surface, short, _size(plan)).solve([RoughSteps(search.on(short)) for search in searches])
    return batch.solve([Steps(search) for search in searches], sequels)


def find_alone(
    search: Search, value_at: Callable[[float], float], first: Sequence[float], mw_per_log: float
) -> Response:
    """For trials that no path describes. It begins with those at `first`, and a guess at the slope."""
    steps, wanted = Steps(search, mw_per_log), first
    while wanted:
        steps.add(wanted, np.array([value_at(x) for x in wanted]), {})
        steps.note_progress()
        wanted = steps.next_trials()
    return steps


def samples_at_answers(gauge: Gauge, responses: Sequence[Response], plan: Plan) -> list[Samples]:
    """One pass samples the answers that were not sampled on the way."""
    unsampled = [found for found in responses if found.best_x not in found.sampled]
    more = dict(zip(unsampled, gauge.sample([(one.search.path, one.best_x) for one in unsampled], plan), strict=True))
    return [more.get(found) or found.samples() for found in responses]


def _is_unknown(predicted: Response | None) -> bool:
    """Whether the target is beyond all that the surface knows. A pilot gets there for less."""
    return predicted is None or (predicted.is_met and not predicted.gap_mw)


def _can_pilot(searches: Sequence[Search], plan: Plan) -> bool:
    return _size(plan) >= _SMALLEST_PILOT and all(Response(search.on(plan)).level > 0 for search in searches)


def _size(plan: Plan) -> int:
    return min(plan.values())


class _Batch:
    """Its trials are on `plan`, and its predictions are for a run of `replications`."""

    def __init__(self, gauge: Gauge, surface: Surface | None, plan: Plan, replications: int) -> None:
        self._gauge, self._surface, self._plan, self._replications = gauge, surface, plan, replications

    def solve(self, everyone: list[Steps], sequels: Sequels | None = None) -> list[Steps]:
        """A few go ahead as scouts, and the rest start from what those find."""
        going = everyone[:: _SCOUT_EVERY if self._surface else 1]
        waiting = [steps for steps in everyone if steps not in going]
        self._begin(going)
        tried = sum(bool(self._gauge.kept(steps.search.path, self._plan)) for steps in everyone)
        for _ in range(_LONGEST_WAIT if waiting and 2 * tried < len(everyone) else 0):
            if not all(steps.is_near for steps in going):
                going = self._pass(going)
        scouts = everyone[::_SCOUT_EVERY]
        for index, (before, after) in enumerate(pairwise(scouts if waiting else ())):
            if before.has_flanks and after.has_flanks:  # these show the slope between them too
                for steps in everyone[index * _SCOUT_EVERY :][:_SCOUT_EVERY]:
                    steps.has_flanks = True
        self._begin(waiting)
        self._finish([*going, *waiting], sequels)
        for steps in everyone:  # those that ended early gain from the later trials
            latest = self._surface and self._surface.predict(steps, self._replications)
            steps.predicted = latest if latest and latest.gap_mw and steps.crossing else steps.predicted
        return everyone

    def until_one_fails(self, everyone: list[Steps]) -> list[Steps]:
        """After a trial each, the worst goes on alone. If it cannot meet its target, the others do not matter."""
        self._begin(everyone)
        self._pass([steps for steps in everyone if not len(steps.x)])
        for steps in sorted(everyone, key=lambda steps: -steps.values.min()):
            while self._pass([steps]):
                pass
            if not steps.is_met:
                break
        return everyone

    def _finish(self, everyone: list[Steps], sequels: Sequels | None) -> None:
        going, riders = everyone, dict[Search, Steps]()
        while going := [steps for steps in going if steps.next_trials()]:
            if sequels:
                ended = {steps.search: steps for steps in everyone if steps not in going}
                new = {search: RidingSteps(search) for search in sequels(ended) if search not in riders}
                self._update(list(new.values()))
                riders |= new
            self._pass([*going, *riders.values()])

    def _begin(self, going: Sequence[Steps]) -> None:
        self._gauge.extend([(steps.search.path, steps.level) for steps in going], self._plan)
        self._update(going)

    def _pass(self, going: Sequence[Steps]) -> list[Steps]:
        """Returns those that made a trial."""
        wanted = {steps: trials for steps in going if (trials := steps.next_trials())}
        self._gauge.sample([(steps.search.path, x) for steps in wanted for x in wanted[steps]], self._plan)
        self._update(list(wanted))
        for steps in wanted:
            steps.note_progress()
        return list(wanted)

    def _update(self, going: Sequence[Steps]) -> None:
        """Each takes every trial on its path, whichever search it was made for."""
        for steps in going:
            kept = self._gauge.kept(steps.search.path, self._plan)
            new = {x: samples for x, samples in kept.items() if x not in steps.sampled}
            means = np.array([samples.mean for samples in new.values()])
            steps.add(list(new), means, {x: partial(samples.first, self._plan) for x, samples in new.items()})
            if self._surface and not steps.has_stalled:
                self._surface.add(steps, new)
        if self._surface:
            going = [steps for steps in going if not steps.has_stalled]  # a smooth surface cannot place a stair
            self._predict(going, self._surface)
            if flanks := {steps: sides for steps in going if (sides := steps.flanks_wanted())}:
                self._add_flanks(flanks, self._surface)
                self._predict(going, self._surface)

    def _predict(self, going: Sequence[Steps], surface: Surface) -> None:
        for steps in going:
            steps.predicted = surface.predict(steps, self._replications)

    def _add_flanks(self, flanks: dict[Steps, list[float]], surface: Surface) -> None:
        """A short run on each side of a trial near the criterion, for the slope there."""
        short = share_of(self._plan, _PILOT_DIVISOR, _SHORTEST_RUN)
        found = iter(self._gauge.sample([(steps.search.path, x) for steps in flanks for x in flanks[steps]], short))
        for steps, (low, high) in flanks.items():
            below, above = next(found), next(found)
            rise = above - below
            steps.has_flanks = rise.mean > 2 * (rise.se or np.inf)
            surface.add(steps, {low: below, steps.best_x: steps.samples().first(short), high: above})
