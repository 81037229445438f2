"""From records to each unit's EFORd, UCAP and transition rates."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date, timedelta
from typing import Any

import numpy as np

from reliability_core.gads import attachment_j
from reliability_core.gads.attachment_j import Hours, full_factor, partial_factor
from reliability_core.gads.choices import Choices
from reliability_core.gads.events import CODES, DERATES, LEVELS, SECONDS_PER_HOUR, ChangeLog, Events, Flags, Integers
from reliability_core.gads.matrices import Matrix, unit_matrix
from reliability_core.gads.monthly import Monthly
from reliability_core.gads.rating_checks import rating_warnings
from reliability_core.gads.ratings import NET_MAX, Ratings
from reliability_core.gads.reading import Files, Records, read_records
from reliability_core.gads.screening import Evidence, suspicions
from reliability_core.gads.tidying import tidy
from reliability_core.gads.timeline import History, Timeline
from reliability_core.gads.ucap import Ucap, UcapRating, method_of, plant_sizes_mw, window_of
from reliability_core.gads.units import ClassRate, GadsUnit, class_rate
from reliability_core.inputs.source import in_order, refusal
from reliability_core.model.problems import Problem

_PROBABILITY_TOLERANCE = 1e-9


@dataclass(frozen=True)
class UnitResult:
    """`totals` count what the matrix counts, and `market` what the market does. `flags` say why it is suspect.

    `unit` has the ratings of the period's end. `summer_net_max_mw` is the net maximum that its last summer derate was
    measured from, if it has one for which there was no other rating.
    """

    unit: GadsUnit
    matrix: Matrix
    totals: Hours
    market: Hours
    ucap: Ucap | None
    flags: tuple[str, ...]
    is_new: bool
    class_eford: float | None
    summer_net_max_mw: float | None = None

    @property
    def market_eford(self) -> float:
        return attachment_j.eford(self.market)

    def as_document(self, approach: str) -> dict[str, Any]:
        # Approach 1's hours are discounted already.
        by_paper = self.matrix.eford_equation_20(1.0 if approach == "1" else partial_factor(self.totals))
        return {
            "eford": self.matrix.eford,
            "eford_equation_20": by_paper,
            "approach_eford": by_paper if approach == "2" else self.matrix.eford,
            "market_eford": self.market_eford,
            **vars(self.matrix),
            "ff": full_factor(self.totals),
            "fp": partial_factor(self.totals),
            "totals": vars(self.totals),
            "market": {"ff": full_factor(self.market), "fp": partial_factor(self.market)} | vars(self.market),
            "ucap": vars(self.ucap) if self.ucap else None,
            "flags": self.flags,
            "class_eford": self.class_eford,
        }


@dataclass(frozen=True)
class Analysis:
    """`units` leaves out those `set_aside` for the `errors`. `names` are all the units, as `changes` numbers them."""

    choices: Choices
    units: dict[str, UnitResult]
    set_aside: tuple[str, ...]
    errors: tuple[Problem, ...]
    warnings: tuple[Problem, ...]
    names: tuple[str, ...]
    changes: ChangeLog
    class_rates: Sequence[ClassRate]
    ucap_month: date | None
    ratings: Ratings
    has_other_ratings: bool

    def zones(self) -> dict[str, dict[str, float]]:
        """The market's EFORd beside the matrices', weighted by net maximum capacity."""
        members: dict[str, list[UnitResult]] = {}
        for found in self._rated():
            members.setdefault(found.unit.zone or "no zone", []).append(found)
        return {zone: _weighted(found) for zone, found in sorted(members.items())}

    def _rated(self) -> list[UnitResult]:
        return [found for found in self.units.values() if found.matrix.has_hours]

    def as_document(self) -> dict[str, Any]:
        return {
            "choices": self.choices.model_dump(mode="json", by_alias=True),
            "units": {name: found.as_document(self.choices.approach) for name, found in self.units.items()},
            "ratings": {
                name: list(self.ratings.as_document(unit)) for unit, name in enumerate(self.names) if name in self.units
            },
            "zones": self.zones(),
            "all_units": _weighted(rated) if (rated := self._rated()) else None,
            "ucap_month": self.ucap_month and f"{self.ucap_month:%Y-%m}",
            "changes": self.changes.counts(),
            "set_aside": self.set_aside,
            "errors": list(map(asdict, self.errors)),
            "warnings": list(map(asdict, self.warnings)),
        }


def _weighted(found: Sequence[UnitResult]) -> dict[str, float]:
    mw = [one.unit.net_max_mw for one in found]
    matrix, market = np.average([(one.matrix.eford, one.market_eford) for one in found], axis=0, weights=mw).tolist()
    return {"units": len(found), "net_max_mw": sum(mw), "eford": matrix, "market_eford": market}


def analyse(files: Files, choices: Choices) -> Analysis:
    """Raises InputError only for a file that cannot be used at all."""
    return analysis_of(read_records(files, choices), choices, str(files.events))


def analysis_of(records: Records, choices: Choices, events_file: str) -> Analysis:
    window = window_of(records.calendar, choices.ucap_month)
    timeline, is_open = pretreat(records, choices)
    if len(records.events) and not len(timeline.events):
        raise refusal(f"has no event between {choices.first_day} and {choices.end_day}", events_file)
    history, events = timeline.history(choices.matrix_counts), timeline.events
    totals = Monthly(timeline, history, records.performance)
    market = Monthly(timeline, timeline.history(choices.market_counts), records.performance)
    everything = (
        Monthly(timeline, timeline.history(["9300"]), records.performance)
        if records.performance.reported.any()
        else totals
    )
    rating = window and UcapRating(window, records.calendar, market, records.performance, records.ratings)
    units = records.rating_changes.as_of(choices.end_day - timedelta(days=1), records.units)
    for_ucap = records.rating_changes.as_of(window.month, records.units) if window else units
    counts, covered = (
        np.bincount(events.unit, minlength=len(records.units)),
        _under_open_outages(events, is_open, len(records.units)),
    )
    open_days, open_derates = np.zeros(len(records.units)), is_open & events.of(*DERATES)
    np.maximum.at(open_days, events.unit[open_derates], (events.end - events.start)[open_derates] / 86_400)
    bounds = np.searchsorted(timeline.segments.unit, np.arange(len(records.units) + 1)).tolist()
    from_maximum = timeline.has_derate & records.ratings.is_summer & (records.ratings.source == NET_MAX)

    results = {}
    for number, (unit, plant_mw) in enumerate(zip(units, plant_sizes_mw(for_ucap), strict=True)):
        if unit.unit in records.set_aside:
            continue
        own, hours = slice(*bounds[number : number + 2]), totals.hours(number)
        seconds = timeline.segments.seconds[own]
        matrix, notes = unit_matrix(
            History(history.status[own], history.loss_pu[own]), seconds, hours, choices.approach
        )
        if matrix.imbalance or matrix.probability_error > _PROBABILITY_TOLERANCE:
            raise ArithmeticError(f"the matrix of {unit.unit} does not give back its hours")
        given = class_rate(records.class_rates, unit.unit_class, unit.net_max_mw)
        class_eford, market_hours = given.rate if given else None, market.hours(number)
        is_new = unit.in_service is not None and (choices.end_day - unit.in_service).days < 365
        evidence = Evidence(
            events=int(counts[number]),
            period_hours=float(seconds.sum()) / SECONDS_PER_HOUR,
            totals=hours,
            eford=matrix.eford,
            market_eford=attachment_j.eford(market_hours),
            class_eford=class_eford,
            events_under_an_open_one=int(covered[number]),
            open_derate_days=float(open_days[number]),
            disputed_hours=dict(_disputed_hours(records, everything, number)),
            is_new=is_new,
        )
        method = method_of(for_ucap[number], plant_mw, bool(counts[number]))
        ucap = rating.of(number, for_ucap[number], method, class_eford) if rating else None
        flags, maximum_mw = (*suspicions(evidence), *notes), records.ratings.mw[number, from_maximum[number]].tolist()
        rated = records.ratings.with_dmnc(number, unit, len(records.calendar.months))
        results[unit.unit] = UnitResult(
            rated, matrix, hours, market_hours, ucap, flags, is_new, class_eford, maximum_mw[-1] if maximum_mw else None
        )
    return Analysis(
        choices=choices,
        units=_with_peers(results),
        set_aside=tuple(sorted(records.set_aside - {""})),
        errors=in_order(records.log.errors),
        warnings=in_order([*records.log.warnings, *rating_warnings(records, timeline, events_file)]),
        names=tuple(unit.unit for unit in records.units),
        changes=records.changes,
        class_rates=records.class_rates,
        ucap_month=window.month if window else None,
        ratings=records.ratings,
        has_other_ratings=records.has_other_ratings,
    )


def pretreat(records: Records, choices: Choices) -> tuple[Timeline, Flags]:
    """Both pretreatments. Also returns which of the timeline's events were left open."""
    tidied = tidy(records.events, records.calendar, records.changes, sized=records.sized)
    additive = records.sized or choices.derates == "additive"
    timeline = Timeline(
        tidied, records.calendar, records.ratings, records.changes, additive=additive, sized=records.sized
    )
    return timeline, tidied.is_open


def _under_open_outages(events: Events, is_open: Flags, units: int) -> Integers:
    """By unit. A unit that has another outage must have come back, so the open one's end is missing."""
    is_outage, opened = events.of(*(code for code in CODES if LEVELS[code] <= 3)), np.full(units, np.inf)
    np.minimum.at(opened, events.unit[is_open & is_outage], events.start[is_open & is_outage])
    return np.bincount(events.unit[is_outage & (events.start > opened[events.unit])], minlength=units)


def _disputed_hours(records: Records, monthly: Monthly, unit: int) -> Iterator[tuple[str, tuple[float, float]]]:
    given, own = records.performance.values, {name: values[unit] for name, values in monthly.from_events.items()}
    # Events need not tell pumping and condensing from service, so where the records do, the totals are compared.
    other = np.array([given["pumping_h"][unit], given["condensing_h"][unit]])
    own["service"] = own["service"] + own["other_available"] * ~np.isnan(other).all(axis=0)
    reported = {"service": given["service_h"][unit] + np.nansum(other, axis=0), "forced": given["forced_h"][unit]}
    for kind, hours in reported.items():
        if (known := ~np.isnan(hours)).any():
            yield kind, (float(own[kind][known].sum()), float(hours[known].sum()))


def peer_efords(results: Iterable[UnitResult]) -> dict[str | None, float]:
    """By class, over its units that are not suspect."""
    sound: dict[str | None, list[UnitResult]] = {}
    for found in results:
        if found.unit.unit_class and not found.flags:
            sound.setdefault(found.unit.unit_class, []).append(found)
    return {name: _weighted(members)["eford"] for name, members in sound.items()}


def _with_peers(results: dict[str, UnitResult]) -> dict[str, UnitResult]:
    """Where no table gives a class's average, it is that of its units that are not suspect."""
    peers = peer_efords(results.values())
    return {
        name: replace(found, class_eford=peers.get(found.unit.unit_class)) if found.class_eford is None else found
        for name, found in results.items()
    }
