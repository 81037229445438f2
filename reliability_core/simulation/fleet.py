"""Everything that can fail, as the arrays from which histories are sampled."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.case import Case
from reliability_core.model.outages import NEVER_FAILS, Chain, Chains
from reliability_core.model.rows import SEASONS
from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.layout import Layout
from reliability_core.simulation.randomness import CHOICES, name_key
from reliability_core.simulation.vectors import Integers, Positions, padded

NO_PROFILE = -1
_FOREVER_HOURS = 1e300

# The states of all chains stand in one table, and the pieces of all rating schedules in another.
STATE = np.dtype([("lost_pu", "f8"), ("mean_hours", "f8"), ("first_threshold", "u8"), ("start_threshold", "i8")])
PIECE = np.dtype([("start_hour", "u8"), ("stop_hour", "i8"), ("rating", "f8")])
ITEM = np.dtype([("key", "u8"), ("first_state", "u8"), ("states", "u8"), ("first_piece", "i8"), ("stop_piece", "i8")])
# The items of one column that share a profile, or have none.
BLOCK = np.dtype([("column", "i8"), ("profile", "i8"), ("first_item", "i8"), ("stop_item", "i8")])


class Fleet(NamedTuple):
    blocks: NDArray[np.void]
    items: NDArray[np.void]
    pieces: NDArray[np.void]
    states: NDArray[np.void]
    thresholds: Integers  # for each state, the cumulative chances of its destinations, out of CHOICES
    slot: Positions  # where each hour stands in a flat [hour of day, day] array
    profiles: Floats  # [weather year, profile, hour of day, day]
    first_outside_block: int


class _Item(NamedTuple):
    key: np.uint64
    chain: Chain
    seasonal_rating: tuple[float, ...]


def build_fleet(case: Case, layout: Layout) -> Fleet:
    members = _members(case, layout)
    used_profiles = sorted({profile for _, _, profile in members if profile})
    first_state, states, thresholds = _state_table([item.chain for items in members.values() for item in items])
    seasons = _season_spans(case)
    blocks: list[tuple[int, ...]] = []
    items: list[tuple[int, ...]] = []
    pieces: list[tuple[int, int, float]] = []
    for (_, column, profile), block in sorted(members.items()):
        profile_index = used_profiles.index(profile) if profile else NO_PROFILE
        blocks.append((column, profile_index, len(items), len(items) + len(block)))
        for key, chain, rating in block:
            spans = seasons if rating[0] != rating[1] else [(0, case.period.hours, 0)]
            items.append((int(key), first_state[chain], len(chain.rates), len(pieces), len(pieces) + len(spans)))
            pieces += [(start, stop, rating[season]) for start, stop, season in spans]
    day, hour_of_day = np.divmod(np.arange(case.period.hours), HOURS_PER_DAY)
    profiles = np.zeros((len(case.profiles), len(used_profiles), HOURS_PER_DAY, padded(case.period.days)))
    for year, series in enumerate(case.profiles):
        for index, name in enumerate(used_profiles):
            profiles[year, index, hour_of_day, day] = series.column(name)
    return Fleet(
        blocks=np.array(blocks, BLOCK),
        items=np.array(items, ITEM),
        pieces=np.array(pieces, PIECE),
        states=states,
        thresholds=thresholds,
        slot=(hour_of_day * padded(case.period.days) + day).astype(np.uint32),
        profiles=profiles,
        first_outside_block=sum(not outside for outside, _, _ in members),
    )


def _members(case: Case, layout: Layout) -> dict[tuple[bool, int, str], list[_Item]]:
    """The items by (outside, column, profile). A column's block without a profile always exists, and sorts first."""
    chains = Chains(case.outage_models)
    members: dict[tuple[bool, int, str], list[_Item]] = defaultdict(list)
    for unit in case.units:
        if (chain := chains.of(unit)) is not NEVER_FAILS:
            place = layout.is_outside(unit.zone), layout.zone_column[unit.zone]
            members.setdefault((*place, ""), [])
            rating = tuple(unit.rating_mw(season) for season in SEASONS)
            members[*place, unit.profile or ""].append(_Item(name_key("unit", unit.unit), chain, rating))
    for link in case.links:
        if link.link in layout.link_column:
            item = _Item(name_key("link", link.link), chains.of(link), (1.0, 1.0))
            members[False, layout.link_column[link.link], ""].append(item)
    return members


def _state_table(chains: list[Chain]) -> tuple[dict[Chain, int], NDArray[np.void], Integers]:
    first_state: dict[Chain, int] = {}
    states: list[tuple[float, float, int, int]] = []
    thresholds: list[int] = []
    for chain in dict.fromkeys(chains):
        first_state[chain] = len(states)
        for capacity_pu, rates, start in zip(
            chain.capacity_pu, chain.rates, _cumulative(chain.stationary), strict=True
        ):
            leaving = sum(rates)
            states.append((1 - capacity_pu, 1 / leaving if leaving else _FOREVER_HOURS, len(thresholds), start))
            thresholds += _cumulative(np.array(rates)) if leaving else [CHOICES] * len(rates)
    return first_state, np.array(states, STATE), np.array(thresholds, np.int64)


def _cumulative(weights: Floats) -> list[int]:
    running = np.cumsum(weights)
    return [round(share * CHOICES) for share in (running / running[-1]).tolist()]


def _season_spans(case: Case) -> list[tuple[int, int, int]]:
    """(start hour, stop hour, index in SEASONS) for each unbroken stretch of one season."""
    winter = ~case.period.in_months(case.settings.summer_months)
    starts = [0, *(np.flatnonzero(np.diff(winter)) + 1).tolist()]
    return [(start, stop, int(winter[start])) for start, stop in zip(starts, [*starts[1:], len(winter)], strict=True)]
