"""The room on links and groups whose limits vary, and what becomes of firm contracts.

Both follow from the links' states, the number of each set's units that are out, and the day's season and contracts.
Those change seldom, so the network is worked out only when one does, as a new *state*.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.case import Case
from reliability_core.model.contracts import daily_amount_mw, path_of
from reliability_core.model.rows import SEASONS, UNLIMITED_MW, DynamicLimit, LevelLimit
from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import NONE, Integers, Positions, aligned_zeros
from reliability_core.simulation.demand import level_probabilities
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.lanes import LANES, load, lowest_bit, maximum, store, true_lanes
from reliability_core.simulation.layout import Interface, Layout
from reliability_core.simulation.network import closed_ways
from reliability_core.simulation.running_sums import History, lost_at

_FULLY_LOST = 1 - 1e-9
OWN_LIMITS = 0  # the first *set* of limits. Each further one is that of some load levels

# A *way* is an interface in one direction: twice its index, plus 1 in reverse. Ways are the rows' last columns.
WAY = np.dtype([("lost_column", "i8"), ("is_closed", "u8")])
RULE = np.dtype([("way", "u4"), ("count_column", "u4"), ("units_out", "f8"), ("limit_mw", "f8")])
# A contract's flow on a way. Only a link's way cuts it.
LEG = np.dtype([("contract", "u4"), ("way", "u4"), ("coefficient", "f8"), ("is_link", "u8")])


class Interfaces(NamedTuple):
    ways: NDArray[np.void]
    limit_mw: Floats  # [set, season, way]
    rules: NDArray[np.void]
    legs: NDArray[np.void]
    first_column: int
    season: Positions  # [day]
    amount_mw: Floats  # [day, contract]
    new_terms: NDArray[np.bool_]  # [day]: whether its season or its contracts differ from the day before
    contract_zones: Positions  # [contract, seller or buyer]
    input_columns: Positions
    # The inputs last worked out, and what they gave.
    inputs: Floats
    room_mw: Floats  # [set, way]
    wanted_mw: Floats  # [way]
    delivered_mw: Floats  # [set, contract]
    # The replication's network.
    state_at: Positions  # [hour]
    state_rows: Floats  # [state, way]: minus the room, under the own limits
    # For level_limits.py.
    level_set: Integers  # [level]
    level_columns: Integers  # those of a row that a level's limits can change
    state_levels: Floats  # [state, set, place in level_columns]: a zone's further need, or minus a way's room
    level_worst: Floats  # [day, set, place in level_columns]


def _finite(limits_mw: tuple[float | None, float | None]) -> list[float]:
    return [UNLIMITED_MW if mw is None else min(mw, UNLIMITED_MW) for mw in limits_mw]


def _interface_of(row: DynamicLimit | LevelLimit) -> Interface:
    return ("link", row.link) if row.link else ("group", row.group or "")


def _limit_sets(case: Case, way: dict[Interface, int]) -> tuple[Floats, Integers]:
    """The distinct `[season, way]` limits, with the own limits first, and each level's place among them."""
    rows = {("link", row.link): row for row in case.links} | {("group", row.group): row for row in case.groups}
    own = np.array([[mw for name in way for mw in _finite(rows[name].limits_mw(season))] for season in SEASONS])
    sets, level_set = {own.tobytes(): (OWN_LIMITS, own)}, []
    for level in level_probabilities(case)[0]:
        limit_mw = own.copy()
        for row in (row for row in case.level_limits if row.level == level):
            seasons = slice(None) if row.season is None else SEASONS.index(row.season)
            both_ways = limit_mw[seasons, way[_interface_of(row)] : way[_interface_of(row)] + 2]
            np.minimum(both_ways, _finite((row.forward_mw, row.reverse_mw)), out=both_ways)
        level_set.append(sets.setdefault(limit_mw.tobytes(), (len(sets), limit_mw))[0])
    return np.array([limit_mw for _, limit_mw in sets.values()], np.float64), np.array(level_set, np.int64)


def _level_columns(limit_mw: Floats, legs: NDArray[np.void], ends: Positions, first_column: int) -> Integers:
    """The ways whose limits differ by level. If that can cut a contract, also all that contracts touch."""
    ways = np.flatnonzero((limit_mw != limit_mw[OWN_LIMITS]).any(axis=(0, 1)))
    if not np.isin(legs["way"][legs["is_link"] > 0], ways).any():
        return np.asarray(first_column + ways, np.int64)
    ways = np.concatenate([ways, legs["way"], legs["way"] ^ 1])
    return np.unique(np.concatenate([ends.ravel(), first_column + ways]).astype(np.int64))


def build_interfaces(case: Case, layout: Layout, season: Positions) -> Interfaces:
    way = {interface: column - layout.zone_width for interface, column in layout.room_column.items()}
    closed, non_firm = closed_ways(case), {row.group for row in case.groups if row.non_firm_only}
    ways = [
        (layout.extra_column.get(("link", name), NONE), (name, direction) in closed) if kind == "link" else (NONE, 0)
        for kind, name in way
        for direction in ("forward", "reverse")
    ]
    rules = [
        (way[_interface_of(row)] + reverse, layout.extra_column["set", row.unit_set], row.units_out, limit_mw)
        for row in case.dynamic_limits
        for reverse, limit_mw in enumerate(_finite((row.forward_mw, row.reverse_mw)))
    ]
    legs: list[tuple[int, int, float, bool]] = []
    for index, contract in enumerate(case.contracts):
        path = path_of(case, contract)
        legs += [(index, way["link", link] + (direction < 0), 1.0, True) for link, direction in path.items()]
        members = (row for row in case.group_links if row.link in path and row.group not in non_firm)
        legs += [(index, way["group", row.group], row.coefficient * path[row.link], False) for row in members]
    amounts = [daily_amount_mw(case, contract) for contract in case.contracts]
    amount_mw = np.array(amounts, np.float64).reshape(-1, case.period.days).T.copy()
    ends = [(layout.zone_column[row.from_zone], layout.zone_column[row.to_zone]) for row in case.contracts]
    inputs = [column for extra, column in layout.extra_column.items() if extra[0] in ("link", "set")]
    limit_mw, level_set = _limit_sets(case, way)
    leg_table, contract_zones = np.array(legs, LEG), np.array(ends, np.uint32).reshape(-1, 2)
    level_columns = _level_columns(limit_mw, leg_table, contract_zones, layout.zone_width)
    new_terms = (amount_mw[1:] != amount_mw[:-1]).any(axis=1) | (season[1:] != season[:-1])
    hours = case.period.days * HOURS_PER_DAY  # as many states as there can be. Those never written take no memory
    return Interfaces(
        ways=np.array(ways, WAY),
        limit_mw=limit_mw,
        rules=np.array(rules, RULE),
        legs=leg_table,
        first_column=layout.zone_width,
        season=season,
        amount_mw=amount_mw,
        new_terms=np.concatenate([[True], new_terms]),
        contract_zones=contract_zones,
        input_columns=np.array(inputs, np.uint32),
        inputs=np.zeros(len(inputs)),
        room_mw=np.zeros((len(limit_mw), len(ways))),
        wanted_mw=np.zeros(len(ways)),
        delivered_mw=np.zeros((len(limit_mw), len(ends))),
        state_at=np.zeros(hours, np.uint32),
        state_rows=aligned_zeros(hours, layout.width - layout.zone_width),
        level_set=level_set,
        level_columns=level_columns,
        state_levels=np.zeros((hours, len(limit_mw), len(level_columns))),
        level_worst=np.zeros((case.period.days, len(limit_mw), len(level_columns))),
    )


@compiled
def apply_interfaces(interfaces: Interfaces, history: History) -> None:
    """Finds each hour's state, and adds cuts in contracts to their zones' columns, which must be sampled already."""
    state = -1
    for day in range(len(history.worst) if len(interfaces.ways) else 0):
        midnight, changes = day * HOURS_PER_DAY, _changing_hours(interfaces, history, day) | interfaces.new_terms[day]
        start = 0
        while start < HOURS_PER_DAY:
            if changes >> start & 1:
                state += 1
                _add_state(interfaces, history, day, start, state)
            stop = lowest_bit((changes | 1 << HOURS_PER_DAY) >> start + 1 << start + 1)
            for hour in range(np.uint64(midnight + start), np.uint64(midnight + stop)):
                interfaces.state_at[hour] = state
            _note_worst(interfaces, history, day, state, start == 0)
            _cut_contracts(interfaces, history, day, midnight + start, midnight + stop)
            start = stop


@inlined
def _changing_hours(interfaces: Interfaces, history: History, day: int) -> int:
    """As bits, those in which some input is not what it was the hour before."""
    changes = 0
    for index in range(len(interfaces.inputs)):
        column = interfaces.input_columns[index]
        lost, midnight, own = history.lost[column], history.midnight[column, day], 0
        for part in (0, LANES, 2 * LANES):
            hours, before = load(lost, midnight + part), load(lost, midnight + part - 1)
            own |= true_lanes((hours > before) | (hours < before)) << part
        # What stands before a day's first hour is in the array, as other columns come first, but may be any day's.
        changes |= own & ~1 | (lost[midnight] != interfaces.inputs[index])
    return changes


@compiled
def _add_state(interfaces: Interfaces, history: History, day: int, hour: int, state: int) -> None:
    for index in range(len(interfaces.inputs)):
        interfaces.inputs[index] = lost_at(history, interfaces.input_columns[index], day, hour)
    for limits in range(len(interfaces.room_mw)):
        _work_out(interfaces, history, day, hour, limits)
        for index, column in enumerate(interfaces.level_columns):
            way = column - interfaces.first_column
            value = -interfaces.room_mw[limits, way] if way >= 0 else _further_need_mw(interfaces, limits, column)
            interfaces.state_levels[state, limits, index] = value
    for way in range(len(interfaces.ways)):
        interfaces.state_rows[state, way] = -interfaces.room_mw[OWN_LIMITS, way]


@inlined
def _further_need_mw(interfaces: Interfaces, limits: int, zone: int) -> float:
    """What the zone loses by cuts in contracts, beyond those under the own limits."""
    need_mw = 0.0
    for contract in range(len(interfaces.contract_zones)):
        cut_mw = interfaces.delivered_mw[OWN_LIMITS, contract] - interfaces.delivered_mw[limits, contract]
        need_mw -= cut_mw * (interfaces.contract_zones[contract, 0] == zone)
        need_mw += cut_mw * (interfaces.contract_zones[contract, 1] == zone)
    return need_mw


@inlined
def _note_worst(interfaces: Interfaces, history: History, day: int, state: int, is_first: bool) -> None:
    for way in range(0, interfaces.state_rows.shape[1], LANES):
        column, row = interfaces.first_column + way, load(interfaces.state_rows, (state, way))
        store(history.worst, (day, column), row if is_first else maximum(row, load(history.worst, (day, column))))
    for index in range(len(interfaces.level_columns)):
        for limits in range(len(interfaces.room_mw)):
            so_far = -np.inf if is_first else interfaces.level_worst[day, limits, index]
            interfaces.level_worst[day, limits, index] = max(so_far, interfaces.state_levels[state, limits, index])


@inlined
def _work_out(interfaces: Interfaces, history: History, day: int, hour: int, limits: int) -> None:
    """The room on each way, and what each contract delivers, under one set of limits."""
    room_mw, wanted_mw, delivered_mw = interfaces.room_mw[limits], interfaces.wanted_mw, interfaces.delivered_mw[limits]
    amount_mw = interfaces.amount_mw[day]
    for way in range(len(room_mw)):
        room_mw[way], wanted_mw[way] = interfaces.limit_mw[limits, interfaces.season[day], way], 0.0
    for index in range(len(interfaces.rules)):
        rule = interfaces.rules[index]
        if lost_at(history, rule["count_column"], day, hour) > rule["units_out"] - 0.5:
            room_mw[rule["way"]] = min(room_mw[rule["way"]], rule["limit_mw"])
    for way in range(len(room_mw)):
        column = interfaces.ways[way]["lost_column"]
        lost_pu = 0.0 if column == NONE else lost_at(history, column, day, hour)
        if room_mw[way] < UNLIMITED_MW or lost_pu > _FULLY_LOST:
            room_mw[way] *= 0.0 if lost_pu > _FULLY_LOST else 1 - lost_pu

    legs = interfaces.legs
    for index in range(len(legs)):
        wanted_mw[legs[index]["way"]] += legs[index]["is_link"] * amount_mw[legs[index]["contract"]]
    for contract in range(len(delivered_mw)):
        delivered_mw[contract] = amount_mw[contract]
    for index in range(len(legs)):
        contract, way = legs[index]["contract"], legs[index]["way"]
        if wanted_mw[way] > room_mw[way]:
            delivered_mw[contract] = min(delivered_mw[contract], amount_mw[contract] * room_mw[way] / wanted_mw[way])
    for index in range(len(legs)):
        flow_mw = legs[index]["coefficient"] * delivered_mw[legs[index]["contract"]]
        room_mw[legs[index]["way"]] -= flow_mw
        room_mw[legs[index]["way"] ^ 1] += flow_mw
    for way in range(len(room_mw)):
        room_mw[way] = 0.0 if interfaces.ways[way]["is_closed"] else max(room_mw[way], 0.0)


@inlined
def _cut_contracts(interfaces: Interfaces, history: History, day: int, first_hour: int, stop_hour: int) -> None:
    """The seller's worst of the day is left as it was, which only errs on the safe side."""
    for contract in range(len(interfaces.contract_zones)):
        cut_mw = interfaces.amount_mw[day, contract] - interfaces.delivered_mw[OWN_LIMITS, contract]
        seller, buyer = interfaces.contract_zones[contract, 0], interfaces.contract_zones[contract, 1]
        for hour in range(first_hour, stop_hour if cut_mw > 0 else first_hour):
            history.lost[seller, hour] -= cut_mw
            history.lost[buyer, hour] += cut_mw
            history.worst[day, buyer] = max(history.worst[day, buyer], history.lost[buyer, hour])
