"""The room on links and groups whose limits vary, and what becomes of firm contracts.

Both follow from the links' states, the number of each set's units that are out, and the day's contracts. Those change
seldom, so the network is worked out only when one does.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.case import Case
from reliability_core.model.contracts import daily_amount_mw, path_of
from reliability_core.model.rows import Limited
from reliability_core.model.series import HOURS_PER_DAY, Floats
from reliability_core.simulation.arrays import Positions
from reliability_core.simulation.histories import History
from reliability_core.simulation.jit import compiled, inlined
from reliability_core.simulation.lanes import LANES, first_true, load, store
from reliability_core.simulation.layout import Interface, Layout

# A limit that varies must be finite, because an outage can turn "no limit" into zero and back.
UNLIMITED_MW = 1e7
_NEVER_LOST, _FULLY_LOST = -1, 1 - 1e-9

# A *way* is an interface in one direction: twice its index, plus 1 in reverse. Ways are the rows' last columns.
WAY = np.dtype([("limit_mw", "f8"), ("lost_column", "i8")])
RULE = np.dtype([("way", "u4"), ("count_column", "u4"), ("units_out", "f8"), ("limit_mw", "f8")])
# A contract's flow on a way. Only a link's way cuts it.
LEG = np.dtype([("contract", "u4"), ("way", "u4"), ("coefficient", "f8"), ("is_link", "u8")])


class Interfaces(NamedTuple):
    ways: NDArray[np.void]
    rules: NDArray[np.void]
    legs: NDArray[np.void]
    first_column: int
    amount_mw: Floats  # [day, contract]
    new_amounts: NDArray[np.bool_]  # [day]
    contract_zones: Positions  # [contract, seller or buyer]
    input_columns: Positions
    # The inputs last worked out, and what they gave.
    inputs: Floats
    room_mw: Floats  # [way]
    wanted_mw: Floats  # [way]
    delivered_mw: Floats  # [contract]


def _both_limits(row: Limited) -> list[float]:
    return [UNLIMITED_MW if mw is None else min(mw, UNLIMITED_MW) for mw in (row.forward_mw, row.reverse_mw)]


def build_interfaces(case: Case, layout: Layout) -> Interfaces:
    way = {interface: column - layout.zone_width for interface, column in layout.room_column.items()}
    rows: dict[Interface, Limited] = {("link", row.link): row for row in case.links}
    rows |= {("group", row.group): row for row in case.groups}
    ways = [
        (limit_mw, layout.extra_column.get(("link", name), _NEVER_LOST) if kind == "link" else _NEVER_LOST)
        for kind, name in way
        for limit_mw in _both_limits(rows[kind, name])
    ]
    rules = [
        (way[("link", row.link) if row.link else ("group", row.group or "")] + reverse, column, row.units_out, limit_mw)
        for row in case.dynamic_limits
        for column in [layout.extra_column["set", row.unit_set]]
        for reverse, limit_mw in enumerate(_both_limits(row))
    ]
    legs: list[tuple[int, int, float, bool]] = []
    for index, contract in enumerate(case.contracts):
        path = path_of(case, contract)
        legs += [(index, way["link", link] + (direction < 0), 1.0, True) for link, direction in path.items()]
        members = (row for row in case.group_links if row.link in path)
        legs += [(index, way["group", row.group], row.coefficient * path[row.link], False) for row in members]
    amounts = [daily_amount_mw(case, contract) for contract in case.contracts]
    amount_mw = np.array(amounts, np.float64).reshape(-1, case.period.days).T.copy()
    ends = [(layout.zone_column[row.from_zone], layout.zone_column[row.to_zone]) for row in case.contracts]
    inputs = [column for extra, column in layout.extra_column.items() if extra[0] in ("link", "set")]
    return Interfaces(
        ways=np.array(ways, WAY),
        rules=np.array(rules, RULE),
        legs=np.array(legs, LEG),
        first_column=layout.zone_width,
        amount_mw=amount_mw,
        new_amounts=np.concatenate([[True], (amount_mw[1:] != amount_mw[:-1]).any(axis=1)]),
        contract_zones=np.array(ends, np.uint32).reshape(-1, 2),
        input_columns=np.array(inputs, np.uint32),
        inputs=np.zeros(len(inputs)),
        room_mw=np.zeros(len(ways)),
        wanted_mw=np.zeros(len(ways)),
        delivered_mw=np.zeros(len(ends)),
    )


@compiled
def apply_interfaces(interfaces: Interfaces, history: History) -> None:
    """Writes the ways' columns, and adds cuts in contracts to their zones' columns, which must be sampled already."""
    lost, worst, room_mw, first_column = history.lost, history.worst, interfaces.room_mw, interfaces.first_column
    for day in range(len(worst) if len(room_mw) else 0):
        midnight = day * HOURS_PER_DAY
        if interfaces.new_amounts[day]:
            _work_out(interfaces, lost, day, midnight)
        steady = _holds_all_day(interfaces, lost, midnight)
        for way in range(len(room_mw)):
            worst[day, first_column + way] = -room_mw[way] if steady else -np.inf
            for part in (0, LANES, 2 * LANES):
                store(lost, (first_column + way, midnight + part), -room_mw[way])
        if steady:
            _cut_contracts(interfaces, history, day, midnight, midnight + HOURS_PER_DAY)
            continue
        for hour in range(midnight, midnight + HOURS_PER_DAY):
            for index in range(len(interfaces.inputs)):
                if lost[interfaces.input_columns[index], hour] != interfaces.inputs[index]:
                    _work_out(interfaces, lost, day, hour)
            for way in range(len(room_mw)):
                lost[first_column + way, hour] = -room_mw[way]
                worst[day, first_column + way] = max(worst[day, first_column + way], -room_mw[way])
            _cut_contracts(interfaces, history, day, hour, hour + 1)


@inlined
def _holds_all_day(interfaces: Interfaces, lost: Floats, midnight: int) -> bool:
    steady = True
    for index in range(len(interfaces.inputs)):
        for part in (0, LANES, 2 * LANES):
            hours = load(lost, (interfaces.input_columns[index], midnight + part))
            steady &= first_true((hours > interfaces.inputs[index]) | (hours < interfaces.inputs[index])) == LANES
    return steady


@compiled
def _work_out(interfaces: Interfaces, lost: Floats, day: int, hour: int) -> None:
    room_mw, wanted_mw, delivered_mw = interfaces.room_mw, interfaces.wanted_mw, interfaces.delivered_mw
    amount_mw = interfaces.amount_mw[day]
    for index in range(len(interfaces.inputs)):
        interfaces.inputs[index] = lost[interfaces.input_columns[index], hour]
    for way in range(len(room_mw)):
        room_mw[way], wanted_mw[way] = interfaces.ways[way]["limit_mw"], 0.0
    for index in range(len(interfaces.rules)):
        rule = interfaces.rules[index]
        if lost[rule["count_column"], hour] > rule["units_out"] - 0.5:
            room_mw[rule["way"]] = min(room_mw[rule["way"]], rule["limit_mw"])
    for way in range(len(room_mw)):
        column = interfaces.ways[way]["lost_column"]
        if column != _NEVER_LOST and (room_mw[way] < UNLIMITED_MW or lost[column, hour] > _FULLY_LOST):
            room_mw[way] *= 0.0 if lost[column, hour] > _FULLY_LOST else 1 - lost[column, hour]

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
        room_mw[way] = max(room_mw[way], 0.0)


@inlined
def _cut_contracts(interfaces: Interfaces, history: History, day: int, first_hour: int, stop_hour: int) -> None:
    """The seller's worst of the day is left as it was, which only errs on the safe side."""
    for contract in range(len(interfaces.delivered_mw)):
        cut_mw = interfaces.amount_mw[day, contract] - interfaces.delivered_mw[contract]
        seller, buyer = interfaces.contract_zones[contract, 0], interfaces.contract_zones[contract, 1]
        for hour in range(first_hour, stop_hour if cut_mw > 0 else first_hour):
            history.lost[seller, hour] -= cut_mw
            history.lost[buyer, hour] += cut_mw
            history.worst[day, buyer] = max(history.worst[day, buyer], history.lost[buyer, hour])
