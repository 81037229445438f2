"""Everything that can fail, as the arrays from which histories are sampled."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.case import Case
from reliability_core.model.demands import daily_demand_mw
from reliability_core.model.outages import NEVER_FAILS, Chain, Chains
from reliability_core.model.rows import Link, Unit
from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import NONE, padded
from reliability_core.simulation.chain_tables import IS_OUT, LOST_PU, ChainTables, build_chain_tables
from reliability_core.simulation.layout import Extra, Layout, own_column
from reliability_core.simulation.randomness import name_key
from reliability_core.simulation.weather import Weather, build_weather, month_of_day, peak_multiplier

# A stretch of one rating. It lies within one month if the item has a capacity model.
PIECE = np.dtype([("start_hour", "u8"), ("stop_hour", "i8"), ("month", "i8"), ("rating", "f8")])
# `measure` is the column of the chain's states that the item adds up: LOST_PU, or IS_OUT for a member of a set.
ITEM = np.dtype(
    [
        ("key", "u8"),
        ("thinning_key", "u8"),
        ("chain", "u8"),
        ("measure", "u8"),
        ("exposure", "i8"),
        ("capacity_model", "i8"),
        ("first_piece", "i8"),
        ("stop_piece", "i8"),
        ("likely_draws", "i8"),
    ]
)
# The items that add up to one column of the history. That column, times a profile, may then be added to a zone's.
BLOCK = np.dtype([("column", "i8"), ("zone", "i8"), ("profile", "i8"), ("first_item", "i8"), ("stop_item", "i8")])


class Fleet(NamedTuple):
    blocks: NDArray[np.void]
    drawn_mw: Floats  # [block, day]: the ratings whose profile is drawn by day, and so is not in the firm need
    items: NDArray[np.void]
    pieces: NDArray[np.void]
    tables: ChainTables
    weather: Weather
    first_outside_block: int
    depends_on_year: bool  # whether another weather year gives another history


class _Place(NamedTuple):
    """Sorting puts a zone's own block before those that are added to it."""

    outside: bool
    zone: int
    column: int
    profile: str = ""


class Member(NamedTuple):
    row: Unit | Link
    daily_rating: Floats
    measure: int = LOST_PU


def build_fleet(case: Case, layout: Layout, rating_mw: Floats) -> Fleet:
    """`rating_mw` is `[unit, day]`."""
    members = members_by_block(case, layout, rating_mw)
    items, blocks = _Items(case), []
    for place, block in members.items():
        profile = layout.profile_index.get(place.profile, NONE)
        blocks.append((place.column, place.zone, profile, len(items.records), len(items.records) + len(block)))
        for member in block:
            items.add(member)
    return Fleet(
        np.array(blocks, BLOCK),
        _drawn_mw(case, layout, rating_mw, list(members)),
        np.array(items.records, ITEM),
        np.array(items.pieces, PIECE),
        build_chain_tables(items.chains),
        build_weather(case, list(map(str, layout.profile_index)), list(items.exposures), list(items.capacity_models)),
        first_outside_block=sum(not place.outside for place in members),
        depends_on_year=bool(items.exposures) or any(place.profile for place in members),
    )


def _place_of(layout: Layout, zone: str, own: Extra | None, profile: str | None) -> _Place:
    outside, column = layout.is_outside(zone), layout.zone_column[zone]
    if not own and not profile:
        return _Place(outside, NONE, column)
    added_to = NONE if own and own[0] == "unit" else column
    return _Place(outside, added_to, layout.extra_column[own or ("scratch",)], profile or "")


def _drawn_mw(case: Case, layout: Layout, rating_mw: Floats, places: list[_Place]) -> Floats:
    drawn_mw = np.zeros((len(places), case.period.days))
    if case.settings.profile_window_days:
        block = {place: index for index, place in enumerate(places)}
        for unit, rating in zip(case.units, rating_mw, strict=True):
            if unit.profile:
                drawn_mw[block[_place_of(layout, unit.zone, own_column(unit), unit.profile)]] += rating
        for row in (row for row in case.demands if row.profile):
            drawn_mw[block[_place_of(layout, row.zone, None, row.profile)]] -= daily_demand_mw(case, row)
    return drawn_mw


class _Items:
    """The items' records, and an index of each thing that they share."""

    def __init__(self, case: Case) -> None:
        self._case, self._months = case, month_of_day(case)
        self._chain_of = Chains(case.outage_models, case.class_averages).of
        self.records: list[tuple[int, ...]] = []
        self.pieces: list[tuple[int, int, int, float]] = []
        self.chains: dict[tuple[Chain, float], int] = {}
        self.exposures: dict[tuple[str, str], int] = {}
        self.capacity_models: dict[str, int] = {}

    def add(self, member: Member) -> None:
        row, daily_rating, measure = member
        key = name_key("unit", row.unit) if isinstance(row, Unit) else name_key("link", row.link)
        thinning_key, factor, exposure, model = 0, 1.0, NONE, NONE
        changes = daily_rating[1:] != daily_rating[:-1]
        if isinstance(row, Unit) and row.outage_curve and row.weather:
            thinning_key, factor = int(name_key("weather", row.unit)), peak_multiplier(self._case, row.outage_curve)
            exposure = self.exposures.setdefault((row.outage_curve, row.weather), len(self.exposures))
        if isinstance(row, Unit) and row.capacity_model:
            model = self.capacity_models.setdefault(row.capacity_model, len(self.capacity_models))
            changes |= self._months[1:] != self._months[:-1]
        chain = self.chains.setdefault((self._chain_of(row), factor), len(self.chains))
        expected = self._chain_of(row).transitions_per_hour * self._case.period.hours * (1 + factor) / 2
        likely_draws = 1 + int(expected + expected**0.5 / 2)  # it bears only on speed
        days = [0, *(changes.nonzero()[0] + 1).tolist()]
        pieces = len(self.pieces), len(self.pieces) + len(days)
        self.records.append((int(key), thinning_key, chain, measure, exposure, model, *pieces, padded(likely_draws)))
        hours = [*(day * HOURS_PER_DAY for day in days), self._case.period.hours]
        self.pieces += zip(hours, hours[1:], self._months[days].tolist(), daily_rating[days].tolist(), strict=False)


def members_by_block(case: Case, layout: Layout, rating_mw: Floats) -> dict[_Place, list[Member]]:
    """The fleet's items, in its order."""
    chains = Chains(case.outage_models, case.class_averages)
    members: dict[_Place, list[Member]] = defaultdict(list)

    def block_of(zone: str, own: Extra | None = None, profile: str | None = None) -> list[Member]:
        """Whatever adds to a zone's column needs the zone's own block to reset it first, even if that is empty."""
        members.setdefault(_place_of(layout, zone, None, None), [])
        return members[_place_of(layout, zone, own, profile)]

    for unit, rating in zip(case.units, rating_mw, strict=True):
        if chains.of(unit) is not NEVER_FAILS or unit.capacity_model:
            block_of(unit.zone, own_column(unit), unit.profile).append(Member(unit, rating))
        elif unit.profile and case.settings.profile_window_days:
            block_of(unit.zone, own_column(unit), unit.profile)
    for demand in case.demands:
        if demand.profile and case.settings.profile_window_days:
            block_of(demand.zone, None, demand.profile)
    for contract in case.contracts:
        block_of(contract.from_zone)
        block_of(contract.to_zone)
    for link in case.links:
        if column := layout.extra_column.get(("link", link.link)):
            members[_Place(False, NONE, column)].append(Member(link, np.ones(case.period.days)))
    index_of = {unit.unit: index for index, unit in enumerate(case.units)}
    for row in case.unit_sets:
        if column := layout.extra_column.get(("set", row.unit_set)):
            index = index_of[row.unit]
            members[_Place(False, NONE, column)].append(Member(case.units[index], rating_mw[index], IS_OUT))
    return dict(sorted(members.items()))
