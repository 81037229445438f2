"""How the limited units of a plant share its connection."""

from reliability_core.simulation.jit import compiled
from reliability_core.simulation.limited.moment import Moment
from reliability_core.simulation.replication import System

SPILL, EXPORT, IMPORT = range(3)  # what a plant's limited units share


@compiled
def share_connections(system: System, moment: Moment, hour: int, kind: int) -> None:
    """Cuts the claims of each plant's units, in turn, to what it has left.

    Its export room goes first to those that are spared last, which leaves the others the least to give. A store that
    the network cuts short leaves none for the next in its zone, so import room too can go out before the dispatch.
    """
    resources, claims = system.resources, moment.claims
    for index in range(len(system.plants)):
        plant, output_mw = system.plants[index], max(system.hours.plant_mw[index, hour], 0.0)
        members = resources.plant_members[resources.first_member[index] : resources.first_member[index + 1]]
        delivered_mw = min(output_mw, plant["export_mw"])
        room_mw = output_mw - delivered_mw if kind == SPILL else plant["import_mw"] + delivered_mw
        if kind == EXPORT:
            room_mw = plant["export_mw"] - delivered_mw
            for slot in members:
                room_mw -= max(moment.output_mw[hour, slot], 0.0)
        for slot in members:
            left_mw = room_mw
            for other in members:
                is_before = other != slot and (claims.turn[other] > claims.turn[slot]) == (kind == EXPORT)
                left_mw -= claims.most_mw[other] if is_before else 0.0
            claims.most_mw[slot] = min(claims.most_mw[slot], max(left_mw, 0.0))
