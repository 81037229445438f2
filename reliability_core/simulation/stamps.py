"""What a case keeps on a shelf, and for each column a hash of everything that the kernels sample it from."""

import hashlib
from collections import defaultdict
from functools import cache
from typing import Any

import numpy as np

from reliability_core.simulation.arrays import NONE
from reliability_core.simulation.chain_tables import ChainTables
from reliability_core.simulation.interfaces import OWN_LIMITS
from reliability_core.simulation.replication import System
from reliability_core.simulation.shelf import NO_ZONE, Contents

_OWN_FIELDS = ("key", "thinning_key", "measure", "exposure", "capacity_model")


def contents_of(system: System) -> Contents:
    fleet, demand, interfaces = system.fleet, system.demand, system.interfaces
    needs_outside = demand.last_stage >= demand.first_stage_with_outside or len(interfaces.contract_zones)
    blocks = fleet.blocks if needs_outside else fleet.blocks[: fleet.first_outside_block]
    block_zones = np.where(blocks["zone"] != NONE, blocks["zone"], blocks["column"])
    block_zones[block_zones >= demand.zones] = NO_ZONE
    sources: dict[int, list[int]] = defaultdict(list)
    for zone, stamp in zip(block_zones.tolist(), _block_stamps(system), strict=False):
        sources[zone].append(stamp)
    limits = interfaces.limit_mw[OWN_LIMITS], interfaces.season
    fixed = *limits, interfaces.ways, interfaces.rules, interfaces.legs, interfaces.amount_mw, interfaces.contract_zones
    cuts = _hash(*fixed, blocks["column"][block_zones == NO_ZONE], sources.pop(NO_ZONE, []))
    # Each entry is a column, its zone, and which of the zone's blocks it is the sum of.
    kept = [(zone, zone, NONE) for zone in sources]
    for zone, column, *_ in system.derates.groups.tolist():
        own = blocks["column"][block_zones == zone].tolist()
        kept += [(column, zone, own.index(column))] if column in own else []
    period = len(demand.firm_need), int(demand.hours.sum())
    stamps = [
        _hash(sources[zone], which, period, (zone, cuts) if zone in interfaces.contract_zones else 0)
        for _, zone, which in kept
    ]
    columns, zones, _ = np.array(kept, np.int64).reshape(-1, 3).T.copy()
    return Contents(columns, zones, np.array(stamps, np.uint64), block_zones, np.zeros(demand.zones, np.bool_))


def _block_stamps(system: System) -> list[int]:
    fleet, stamps = system.fleet, []
    chains = np.array([_chain_stamp(fleet.tables, chain) for chain in fleet.tables.chains], np.uint64)
    weather = cache(lambda: _hash(*fleet.weather))
    for block, drawn_mw in zip(fleet.blocks, fleet.drawn_mw, strict=True):
        items = fleet.items[block["first_item"] : block["stop_item"]]
        pieces = fleet.pieces[items["first_piece"][0] : items["stop_piece"][-1]] if len(items) else 0
        uses_weather = max([block["profile"], *items["exposure"], *items["capacity_model"]]) != NONE
        own = *(items[field] for field in _OWN_FIELDS), items["stop_piece"] - items["first_piece"]
        stamps.append(
            _hash(*own, chains[items["chain"]], pieces, drawn_mw, block["profile"], uses_weather and weather())
        )
    return stamps


def _chain_stamp(tables: ChainTables, chain: Any) -> int:
    """It does not depend on where the chain stands in the tables."""
    first_threshold, stop_threshold, first_band, stride, start_state = chain.tolist()
    first_state, bands = start_state - (stride - 1), stop_threshold - first_threshold + 1
    destinations = tables.destinations[first_band + first_state :][: bands * stride].astype(np.int64) - first_state
    return _hash(
        tables.thresholds[first_threshold:stop_threshold], tables.states[first_state:start_state], destinations
    )


def _hash(*parts: Any) -> int:
    digest = hashlib.blake2b(digest_size=8)
    for part in parts:
        digest.update(
            repr(part.shape).encode() + part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode()
        )
        digest.update(b";")
    return int.from_bytes(digest.digest(), "little") | 1
