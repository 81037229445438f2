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
    in_format_2,
)

# Stands for no limit where a number is needed: in the engine, as an outage can turn it into zero and back, and in
# winter, where a blank means the same as in summer.
UNLIMITED_MW = 1e7


class Limited(Row):
    """The columns of a limit in each direction."""

    forward_mw: Megawatts | None = Field(None, description="The limit in the forward direction. Blank: none.")
    reverse_mw: Megawatts | None = Field(None, description="The limit in the reverse direction. Blank: none.")


class Interface(Limited):
    """The limit columns that links and groups share."""

    winter_forward_mw: Megawatts | None = in_format_2("The forward limit in winter. Blank: as in summer.")
    winter_reverse_mw: Megawatts | None = in_format_2("The reverse limit in winter. Blank: as in summer.")

    def limits_mw(self, season: Season) -> tuple[float | None, float | None]:
        """Forward and reverse. None is no limit."""
        if season == "summer":
            return self.forward_mw, self.reverse_mw
        return (
            self.forward_mw if self.winter_forward_mw is None else self.winter_forward_mw,
            self.reverse_mw if self.winter_reverse_mw is None else self.winter_reverse_mw,
        )


class Link(Failing, Interface):
    link: Name = Field(description="The link's name. It keys the link's random outages.")
    from_zone: Name = Field(alias="from", description="The zone that forward flow leaves.")
    to_zone: Name = Field(alias="to", description="The zone that forward flow enters.")


class Group(Interface):
    group: Name = Field(description="The interface group's name.")
    non_firm_only: bool = in_format_2(
        "It limits only the flow on top of contracts, and takes no account of theirs.", False
    )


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


class LevelLimit(Limited):
    """A limit at one load level. The lowest limit that applies holds."""

    level: Name = Field(description="A level in load_levels.")
    link: Name | None = Field(None, description="The link that is limited. Give this or group.")
    group: Name | None = Field(None, description="The group that is limited.")
    season: Season | None = Field(None, description="summer or winter. Blank for both.")
