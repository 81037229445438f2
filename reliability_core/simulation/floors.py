"""A tree over trials, by which many of them are proved safe at once.

A node's *floor* is the least capacity that any of its members adds to each zone. What is safe at the floor is safe for
them all. Members that are alike should stand side by side.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability_core.model.series import Floats
from reliability_core.simulation.arrays import aligned_zeros

_BRANCHES = 3
NODE = np.dtype([("first_member", "i8"), ("members", "i8"), ("next_sibling", "i8")])


class Tree(NamedTuple):
    nodes: NDArray[np.void]  # each parent before its children
    floors: Floats  # [node, column]


def build_tree(added_mw: Floats, most_under_a_root: int | None = None) -> Tree:
    """`added_mw` is `[member, column]`. With a limit, there may be several roots, each the next sibling of the last."""
    nodes: list[tuple[int, int, int]] = []

    def plant(members: NDArray[np.intp]) -> None:
        index = len(nodes)
        nodes.append((0, 0, 0))
        for branch in np.array_split(members, min(_BRANCHES, len(members))) if len(members) > 1 else ():
            plant(branch)
        nodes[index] = int(members[0]), len(members), len(nodes)

    for members in np.array_split(np.arange(len(added_mw)), -(-len(added_mw) // (most_under_a_root or len(added_mw)))):
        plant(members)
    floors = aligned_zeros(len(nodes), added_mw.shape[1])
    floors[:] = [added_mw[first : first + members].min(axis=0) for first, members, _ in nodes]
    return Tree(np.array(nodes, NODE), floors)
