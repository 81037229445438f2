"""Links, the limits on them, and the contracts over them."""

from datetime import date
from typing import Literal

from pydantic import Field

from reliability_core.model.rows.base import (
    Count,
    Failing,
    Megawatts,
    Name,
    Row,
    Season,
)


class Limited(Row):
    """The limit columns that links and groups share."""

    forward_mw: Megawatts | None = Field(None, description="The limit in the forward direction. Blank: none.")
    reverse_mw: Megawatts | None = Field(None, description="The limit in the reverse direction. Blank: none.")


class Link(Failing, Limited):
    link: Name = Field(description="The link's name. It keys the link's random outages.")
    from_zone: Name = Field(alias="from", description="The zone that forward flow leaves.")
    to_zone: Name = Field(alias="to", description="The zone that forward flow enters.")


class Group(Limited):
    group: Name = Field(description="The interface group's name.")


class GroupLink(Row):
    group: Name = Field(description="A group.")
    link: Name = Field(description="One of its links.")
    coefficient: float = Field(description="The group's flow is the sum of coefficient x forward flow.")


class Contract(Row):
    """A firm transfer. Its zones' areas make it a purchase, a sale, a wheel or a transfer inside an area."""

    contract: Name = Field(description="The contract's name.")
    from_zone: Name = Field(alias="from", description="The zone that delivers.")
    to_zone: Name = Field(alias="to", description="The zone that receives.")
    summer_mw: Megawatts = Field(description="The amount in summer.")
    winter_mw: Megawatts | None = Field(None, description="The amount in winter. Blank: as in summer.")
    right: Literal["none", "grandfathered", "udr"] = Field(
        "none", description="An import counts in the IRM only if grandfathered, or elected on a UDR's cable."
    )
    first_day: date | None = Field(None, description="Its first day. Blank: before the period.")
    last_day: date | None = Field(None, description="Its last day, which is included. Blank: after the period.")

    def amount_mw(self, season: Season) -> float:
        return self.winter_mw if season == "winter" and self.winter_mw is not None else self.summer_mw


class ContractLink(Row):
    contract: Name = Field(description="A contract.")
    link: Name = Field(description="A link that it uses. Together they form one path between its zones.")


class SetMember(Row):
    unit_set: Name = Field(alias="set", description="The set's name.")
    unit: Name = Field(description="One of its units.")


class DynamicLimit(Limited):
    """A limit that applies while at least this many of a set's units are out. The lowest limit that applies holds."""

    unit_set: Name = Field(alias="set", description="A set in unit_sets.")
    units_out: Count = Field(description="How many of its units have no capacity, for any reason.")
    link: Name | None = Field(None, description="The link that is limited. Give this or group.")
    group: Name | None = Field(None, description="The group that is limited.")
