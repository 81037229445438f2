"""Completes an imported case with parts of another, the donor: its network, load levels, steps and neighbours.

Start at `completed`. The study area's units and load are always the imported ones.
"""

from reliability_core.inputs.publishers.donor.choice import PARTS, Donor, read_donor
from reliability_core.inputs.publishers.donor.completion import completed

__all__ = ["PARTS", "Donor", "completed", "read_donor"]
