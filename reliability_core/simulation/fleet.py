"""Everything that can fail, as the arrays from which histories are sampled."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.case import Case
from reliability_core.model.outages import NEVER_FAILS, Chain, Chains
from reliability_core.model.rows import SEASONS
from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import Positions
from reliability_core.simulation.layout import Layout
from reliability_core.simulation.randomness import CHOICES, name_key

NO_PROFILE = -1
_FOREVER_HOURS = 1e300

# The states of all chains stand in one table, and the pieces of all rating schedules in another.
STATE = np.dtype([("lost_pu", "f8"), ("mean_hours", "f8")])
PIECE = np.dtype([("start_hour", "u8"), ("stop_hour", "i8"), ("rating", "f8")])
ITEM = np.dtype([("key", "u8"), ("chain", "u8"), ("first_piece", "i8"), ("stop_piece", "i8")])
# A chain's thresholds cut the random choices into bands, within which each state has one destination. So a draw's band
# can be found before the state is known. The start is one more state, which leads to the stationary distribution.
CHAIN = np.dtype(
    [
        ("first_threshold", "i8"),
        ("stop_threshold", "i8"),
        ("first_band", "u8"),
        ("band_stride", "u8"),
        ("start_state", "u8"),
    ]
)
# The items of one column that share a profile, or have none.
BLOCK = np.dtype([("column", "i8"), ("profile", "i8"), ("first_item", "i8"), ("stop_item", "i8")])


class Fleet(NamedTuple):
    blocks: NDArray[np.void]
    items: NDArray[np.void]
    pieces: NDArray[np.void]
    chains: NDArray[np.void]
    states: NDArray[np.void]
    thresholds: Floats  # out of CHOICES
    destinations: Positions  # the next state, at first_band + band x band_stride + state
    profiles: Floats  # [weather year, profile, hour]
    first_outside_block: int


class _Item(NamedTuple):
    key: np.uint64
    chain: Chain
    seasonal_rating: tuple[float, ...]


def build_fleet(case: Case, layout: Layout) -> Fleet:
    members = _members(case, layout)
    used_profiles = sorted({profile for _, _, profile in members if profile})
    distinct = dict.fromkeys(item.chain for block in members.values() for item in block)
    chain_index = {chain: index for index, chain in enumerate(distinct)}
    seasons = _season_spans(case)
    blocks: list[tuple[int, ...]] = []
    items: list[tuple[int, ...]] = []
    pieces: list[tuple[int, int, float]] = []
    for (_, column, profile), block in sorted(members.items()):
        profile_index = used_profiles.index(profile) if profile else NO_PROFILE
        blocks.append((column, profile_index, len(items), len(items) + len(block)))
        for key, chain, rating in block:
            spans = seasons if rating[0] != rating[1] else [(0, case.period.hours, 0)]
            items.append((int(key), chain_index[chain], len(pieces), len(pieces) + len(spans)))
            pieces += [(start, stop, rating[season]) for start, stop, season in spans]
    profiles = np.zeros((len(case.profiles), len(used_profiles), case.period.days * HOURS_PER_DAY))
    for year, series in enumerate(case.profiles):
        for index, name in enumerate(used_profiles):
            profiles[year, index, : case.period.hours] = series.column(name)
    tables = np.array(blocks, BLOCK), np.array(items, ITEM), np.array(pieces, PIECE), *_chain_tables(distinct)
    return Fleet(*tables, profiles, first_outside_block=sum(not outside for outside, _, _ in members))


def _members(case: Case, layout: Layout) -> dict[tuple[bool, int, str], list[_Item]]:
    """The items by (outside, column, profile). A column's block without a profile always exists, and sorts first."""
    chains = Chains(case.outage_models, case.class_averages)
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


def _chain_tables(chains: Iterable[Chain]) -> tuple[NDArray[np.void], NDArray[np.void], Floats, Positions]:
    records: list[tuple[int, ...]] = []
    states: list[tuple[float, float]] = []
    thresholds: list[int] = []
    destinations: list[int] = []
    for chain in chains:
        first, count = len(states), len(chain.rates)
        weights = [rates if any(rates) else np.eye(count)[state] for state, rates in enumerate(chain.rates)]
        running = np.cumsum([*weights, chain.stationary], axis=1)
        cumulative = np.rint(running / running[:, -1:] * CHOICES).astype(np.int64)
        cuts = sorted(set(cumulative.ravel().tolist()) - {0, CHOICES})
        records.append(
            (len(thresholds), len(thresholds) + len(cuts), len(destinations) - first, count + 1, first + count)
        )
        thresholds += cuts
        for band_start in (0, *cuts):
            destinations += (first + (cumulative <= band_start).sum(axis=1)).tolist()
        for capacity_pu, rates in zip(chain.capacity_pu, chain.rates, strict=True):
            states.append((1 - capacity_pu, 1 / sum(rates) if any(rates) else _FOREVER_HOURS))
    return (
        np.array(records, CHAIN),
        np.array(states, STATE),
        np.array(thresholds, np.float64),
        np.array(destinations, np.uint32),
    )


def _season_spans(case: Case) -> list[tuple[int, int, int]]:
    """(start hour, stop hour, index in SEASONS) for each unbroken stretch of one season."""
    winter = ~case.period.in_months(case.settings.summer_months)
    starts = [0, *(np.flatnonzero(np.diff(winter)) + 1).tolist()]
    return [(start, stop, int(winter[start])) for start, stop in zip(starts, [*starts[1:], len(winter)], strict=True)]
