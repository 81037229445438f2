"""Where each zone and link stands in the engine's rows.

A *row* describes one hour, and in every column more is worse. A zone's column holds its need in MW: load and reserve,
less capacity and relief. A link that can fail has a column for the share of its limits that is lost. So the
column-wise maximum of several rows, their *envelope*, is at least as short as each of them.
"""

from dataclasses import dataclass

from reliability_core.model.case import Case
from reliability_core.model.outages import NEVER_FAILS, Chains
from reliability_core.simulation.arrays import padded


@dataclass(frozen=True)
class Layout:
    """The study area's zones come first, then the outside zones, and after padding the links that can fail."""

    zone_column: dict[str, int]
    link_column: dict[str, int]
    study_zones: int

    @classmethod
    def of(cls, case: Case) -> "Layout":
        zones = [*case.study_zones, *(row.zone for row in case.zones if row.zone not in case.study_zones)]
        chains = Chains(case.outage_models, case.class_averages)
        links = [link.link for link in case.links if chains.of(link) is not NEVER_FAILS]
        return cls(
            {zone: column for column, zone in enumerate(zones)},
            {link: column for column, link in enumerate(links, start=padded(len(zones)))},
            len(case.study_zones),
        )

    @property
    def zone_width(self) -> int:
        return padded(len(self.zone_column))

    @property
    def width(self) -> int:
        return self.zone_width + padded(len(self.link_column))

    def is_outside(self, zone: str) -> bool:
        return self.zone_column[zone] >= self.study_zones
