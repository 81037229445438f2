"""The columns of a history whose distribution in any one hour is known exactly, and the outages that make them up."""

from typing import NamedTuple

import numpy as np

from reliability_core.model.case import Case
from reliability_core.model.contracts import path_of
from reliability_core.model.outages import NEVER_FAILS, Chains
from reliability_core.model.schedules import unit_schedule
from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.model.weather_years import has_tied_weather
from reliability_core.simulation.arrays import Integers
from reliability_core.simulation.layout import Layout

# A unit that has a profile and can fail gives each hour of each weather year a distribution of its own.
_MOST_YEARS, _MOST_PROFILED_UNIT_YEARS = 10, 100


class Sources(NamedTuple):
    """Units and links that fail independently. Each adds its stake x its state's `lost_pu` to one column."""

    column: Integers  # [source]
    rating: Floats  # [source, day]: MW, or 1 for a link
    profile: tuple[str | None, ...]  # [source]
    lost_pu: Floats  # [source, state], padded with states that cannot occur
    chance: Floats  # [source, state]: in any hour, since a chain starts in its stationary distribution


def exact_sources(case: Case, layout: Layout) -> Sources:
    chain_of = Chains(case.outage_models, case.class_averages).of
    failing = [
        (index, unit, chain)
        for index, unit in enumerate(case.units)
        if (chain := chain_of(unit)) is not NEVER_FAILS and ("unit", unit.unit) not in layout.extra_column
    ]
    left_out, profiled = _unknown_zones(case, layout), [unit.zone for _, unit, _ in failing if unit.profile]
    too_many = len(case.profiles) > _MOST_YEARS or len(case.profiles) * len(profiled) > _MOST_PROFILED_UNIT_YEARS
    if too_many or has_tied_weather(case):
        left_out.update(profiled)
    units = [entry for entry in failing if entry[1].zone not in left_out]
    links = [link for link in case.links if ("link", link.link) in layout.extra_column]
    chains = [*(chain for *_, chain in units), *map(chain_of, links)]
    lost_pu, chance = np.zeros((2, len(chains), max((len(chain.rates) for chain in chains), default=1)))
    for index, chain in enumerate(chains):
        lost_pu[index, : len(chain.rates)], chance[index, : len(chain.rates)] = chain.capacity_pu, chain.stationary
    rating_mw = unit_schedule(case).rating_mw[[index for index, *_ in units]]
    columns = [layout.zone_column[unit.zone] for _, unit, _ in units]
    return Sources(
        np.array(columns + [layout.extra_column["link", link.link] for link in links], np.int64),
        np.vstack([rating_mw, np.ones((len(links), case.period.days))]),
        (*(unit.profile for _, unit, _ in units), *(None for _ in links)),
        np.where(chance > 0, 1 - lost_pu, 0),
        chance,
    )


def _unknown_zones(case: Case, layout: Layout) -> set[str]:
    """Those whose column holds anything but independent, stationary outages. A new kind of randomness belongs here."""
    zones = {
        unit.zone
        for unit in case.units
        if (unit.capacity_model or unit.outage_curve or (unit.profile and case.settings.profile_window_days))
        and not unit.is_limited
    }
    zones |= {row.zone for row in case.demands if row.profile and case.settings.profile_window_days}
    varying = {link.link for link in case.links if ("link", link.link) in layout.extra_column}
    varying |= {row.link for row in case.dynamic_limits if row.link}
    can_be_cut = (contract for contract in case.contracts if not varying.isdisjoint(path_of(case, contract)))
    return zones.union(*((contract.from_zone, contract.to_zone) for contract in can_be_cut))


def stakes_at(case: Case, sources: Sources, hours: Integers) -> tuple[Floats, Integers]:
    """The distinct rows of `[row, source]` that these hours have, and the row of each `[weather year, hour]`."""
    rows: dict[bytes, int] = {}
    profiled = [(index, name) for index, name in enumerate(sources.profile) if name]
    row_of = []
    for series in case.profiles if profiled else (None,):
        stakes = sources.rating[:, hours // HOURS_PER_DAY]
        for index, name in profiled:
            stakes[index] *= series.column(name)[hours] if series else 1
        row_of.append([rows.setdefault(row.tobytes(), len(rows)) for row in stakes.T])
    return np.frombuffer(b"".join(rows)).reshape(len(rows), len(sources.column)), np.array(row_of, np.int64)
