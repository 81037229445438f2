"""Everything that can fail, as the arrays from which histories are sampled."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.case import Case
from reliability_core.model.outages import NEVER_FAILS, Chain, Chains
from reliability_core.model.rows import Link, Unit
from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import padded
from reliability_core.simulation.chain_tables import IS_OUT, LOST_PU, ChainTables, build_chain_tables
from reliability_core.simulation.layout import Layout, own_column
from reliability_core.simulation.randomness import name_key
from reliability_core.simulation.weather import Weather, build_weather, month_of_day, peak_multiplier

NONE = -1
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
    items, profiles, blocks = _Items(case), sorted({place.profile for place in members} - {""}), []
    for place, block in members.items():
        profile = profiles.index(place.profile) if place.profile else NONE
        blocks.append((place.column, place.zone, profile, len(items.records), len(items.records) + len(block)))
        for member in block:
            items.add(member)
    return Fleet(
        np.array(blocks, BLOCK),
        _drawn_mw(case, layout, rating_mw, list(members)),
        np.array(items.records, ITEM),
        np.array(items.pieces, PIECE),
        build_chain_tables(items.chains),
        build_weather(case, profiles, list(items.exposures), list(items.capacity_models)),
        first_outside_block=sum(not place.outside for place in members),
    )


def _drawn_mw(case: Case, layout: Layout, rating_mw: Floats, places: list[_Place]) -> Floats:
    drawn_mw = np.zeros((len(places), case.period.days))
    blocks = {(place.zone, place.profile): index for index, place in enumerate(places)}
    for unit, rating in zip(case.units, rating_mw, strict=True):
        if unit.profile and case.settings.profile_window_days:
            drawn_mw[blocks[layout.zone_column[unit.zone], unit.profile]] += rating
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
        expected = self._chain_of(row).transitions_per_hour * self._case.period.hours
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

    def zone_block(zone: str) -> list[Member]:
        """Whatever adds to a zone's column needs this block to reset it first, even if it is empty."""
        return members[_Place(layout.is_outside(zone), NONE, layout.zone_column[zone])]

    for unit, rating in zip(case.units, rating_mw, strict=True):
        is_steady = chains.of(unit) is NEVER_FAILS and not unit.capacity_model
        if is_steady and not (unit.profile and case.settings.profile_window_days):
            continue
        own = own_column(unit) or (("scratch",) if unit.profile else None)
        block = zone_block(unit.zone)
        if own:
            zone = NONE if unit.is_limited else layout.zone_column[unit.zone]
            block = members[_Place(layout.is_outside(unit.zone), zone, layout.extra_column[own], unit.profile or "")]
        if not is_steady:
            block.append(Member(unit, rating))
    for contract in case.contracts:
        zone_block(contract.from_zone)
        zone_block(contract.to_zone)
    for link in case.links:
        if column := layout.extra_column.get(("link", link.link)):
            members[_Place(False, NONE, column)].append(Member(link, np.ones(case.period.days)))
    index_of = {unit.unit: index for index, unit in enumerate(case.units)}
    for row in case.unit_sets:
        if column := layout.extra_column.get(("set", row.unit_set)):
            index = index_of[row.unit]
            members[_Place(False, NONE, column)].append(Member(case.units[index], rating_mw[index], IS_OUT))
    return dict(sorted(members.items()))
