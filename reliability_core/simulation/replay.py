"""One event of one replication, hour by hour."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from reliability_core.model.case import Case
from reliability_core.model.problems import InputError
from reliability_core.model.resources import Resource, limited_resources
from reliability_core.model.rows import Unit
from reliability_core.model.schedules import Schedule, unit_schedule
from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.model.weather_years import tied_years
from reliability_core.simulation.arrays import NONE
from reliability_core.simulation.chain_tables import LOST_PU
from reliability_core.simulation.demand import level_probabilities, step_names
from reliability_core.simulation.dispatch import LOSS_MW
from reliability_core.simulation.fleet import members_by_block
from reliability_core.simulation.journal import EVERY_HOUR, LOSSES, Journal, empty_journal, item_losses
from reliability_core.simulation.layout import Layout
from reliability_core.simulation.network import closed_ways, interfaces_of
from reliability_core.simulation.replication import YEAR
from reliability_core.simulation.risk import Event, events_in, nonzero, time_label
from reliability_core.simulation.shards import Prepared, prepared


@dataclass(frozen=True)
class ReplayedHour:
    """Needs and flows are those after the last step used. Flows are on top of contracts, and one of many that serve."""

    time: str
    steps_used: list[int]
    shortage_mw: float
    unserved_mw: dict[str, float]
    need_mw: dict[str, float]
    link_flow_mw: dict[str, float]
    group_flow_mw: dict[str, float]
    binding: list[str]
    limited_output_mw: dict[str, float]
    stored_mwh: dict[str, float]
    forced_out_mw: dict[str, float]  # rating lost to outages and to capacity models
    scheduled_out_mw: dict[str, float]
    links_out_pu: dict[str, float]
    owed_mwh: dict[str, float] = field(default_factory=dict)  # by deferred demand


@dataclass(frozen=True)
class Replay:
    event: Event
    weather_year: str | None
    hours: list[ReplayedHour]  # from the midnight before the event to the one after it


def replay(case: Case, seed: int, replication: int, level: str | None = None, day: date | None = None) -> Replay:
    """The replication's worst event: at this level, and among those with an hour on this day, if they are given."""
    levels, ready = level_probabilities(case)[0], prepared(case)
    if level is not None and level not in levels:
        raise InputError(f"there is no load level {level!r}. The levels are {', '.join(levels)}")
    if replication < 0:
        raise InputError("replications are numbered from 0")
    event = _choose_event(case, ready, seed, replication, level, day)
    journal = empty_journal(ready.system, EVERY_HOUR)
    ready.follow(seed, range(replication, replication + 1), journal)
    start = int(np.searchsorted(case.period.times(), np.datetime64(event.start)))
    last_day = (start + event.hours - 1) // HOURS_PER_DAY
    hours = range(start - start % HOURS_PER_DAY, min((last_day + 1) * HOURS_PER_DAY, case.period.hours))
    _, entry_level, entry_hour = journal.places[: journal.entries[0], :3].T
    entries = np.flatnonzero((entry_level == levels.index(event.level)) & np.isin(entry_hour, hours))
    tied_year = int(ready.system.demand.level_year[levels.index(event.level)])
    year = int(ready.system.hours.state[YEAR]) if tied_year == NONE else tied_year
    schedule = unit_schedule(case)
    outages = _outages(
        case, schedule, lambda lost: item_losses(ready.system, seed, replication, year, hours.start, lost), hours
    )
    resources = limited_resources(case, schedule.rating_mw)
    return Replay(
        event,
        _year_name(case, event.level, year, start),
        [_hour(case, ready, resources, journal, *one) for one in zip(entries.tolist(), outages, strict=True)],
    )


def _year_name(case: Case, level: str, drawn_year: int, hour: int) -> str | None:
    if tied := tied_years(case):
        in_summer, in_winter = tied[level]
        return in_summer if case.period.in_months(case.settings.summer_months)[hour] else in_winter
    years = case.profiles or case.weather
    return years[drawn_year].name if years else None


def _choose_event(
    case: Case, ready: Prepared, seed: int, replication: int, level: str | None, day: date | None
) -> Event:
    journal = empty_journal(ready.system, LOSSES)
    ready.follow(seed, range(replication, replication + 1), journal)
    _, entry_level, hour = journal.places[: journal.entries[0], :3].T
    candidates: list[Event] = []
    for index, name in enumerate(level_probabilities(case)[0]):
        losses = np.flatnonzero(entry_level == index) if level in (None, name) else np.empty(0, np.int64)
        if day is not None:
            run = hour[losses] - np.arange(len(losses))  # the same for all hours of one event
            on_the_day = case.period.times()[hour[losses]].astype("datetime64[D]") == np.datetime64(day)
            losses = losses[np.isin(run, run[on_the_day])]
        candidates += events_in(case, journal, losses)
    if not candidates:
        where = (f" at level {level}" if level else "") + (f" on {day}" if day else "")
        raise InputError(f"replication {replication} of seed {seed} has no loss of load{where}")
    return max(candidates, key=lambda event: event.unserved_mwh)


def _outages(
    case: Case, schedule: Schedule, sample: Callable[[Floats], None], hours: range
) -> list[list[dict[str, float]]]:
    """For each hour: the units' forced losses, their scheduled ones, and the links'."""
    members = [row for block in members_by_block(case, Layout.of(case), schedule.rating_mw).values() for row in block]
    lost = np.zeros((len(members), len(hours)))
    sample(lost)
    units = {
        row.unit: index
        for index, (row, _, measure) in enumerate(members)
        if isinstance(row, Unit) and measure == LOST_PU
    }
    links = {row.link: index for index, (row, _, _) in enumerate(members) if not isinstance(row, Unit)}
    summer = case.period.in_months(case.settings.summer_months)
    outages = []
    for column, hour in enumerate(hours):
        full_mw = np.array([unit.rating_mw("summer" if summer[hour] else "winter") for unit in case.units])
        scheduled_mw = full_mw * (1 - schedule.in_service_pu[:, hour // HOURS_PER_DAY])
        outages.append(
            [
                nonzero(units, lost[list(units.values()), column]),
                nonzero((unit.unit for unit in case.units), scheduled_mw),
                nonzero(links, lost[list(links.values()), column]),
            ]
        )
    return outages


def _hour(
    case: Case,
    ready: Prepared,
    resources: list[Resource],
    journal: Journal,
    entry: int,
    outages: list[dict[str, float]],
) -> ReplayedHour:
    _, _, hour, short_stages, stage = journal.places[entry].tolist()
    interfaces = interfaces_of(case, assisted=stage >= ready.system.demand.first_assisted_stage)
    zones = list(Layout.of(case).zone_column) if stage >= ready.system.demand.first_assisted_stage else case.study_zones
    flows = list(zip(interfaces, journal.flow_mw[entry].tolist(), journal.binding[entry].tolist(), strict=False))
    closed, (forced_out_mw, scheduled_out_mw, links_out_pu) = closed_ways(case), outages
    shortage_mw = float(journal.unserved_mw[entry].sum())
    state = list(zip(resources, journal.energy_mwh[entry].tolist(), journal.owed_mwh[entry].tolist(), strict=True))
    return ReplayedHour(
        time_label(case.period.times()[hour]),
        list(step_names(case))[:short_stages],
        shortage_mw if shortage_mw > LOSS_MW else 0.0,
        nonzero(case.study_zones, journal.unserved_mw[entry]),
        dict(zip(zones, journal.need_mw[entry].tolist(), strict=False)),
        {name: mw for (kind, name), mw, _ in flows if kind == "link"},
        {name: mw for (kind, name), mw, _ in flows if kind == "group"},
        [
            name
            for (kind, name), _, binds in flows
            if binds and not (kind == "link" and (name, "forward" if binds > 0 else "reverse") in closed)
        ],
        nonzero((resource.name for resource in resources), journal.output_mw[entry]),
        {resource.name: max(mwh, 0.0) for resource, mwh, _ in state if resource.energy_mwh < np.inf},
        forced_out_mw,
        scheduled_out_mw,
        links_out_pu,
        {resource.name: mwh for resource, _, mwh in state if resource.payback_h},
    )
