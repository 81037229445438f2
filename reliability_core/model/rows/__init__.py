"""Each input's type, unit, default and meaning, declared once for the reader, the checks and the docs."""

from reliability_core.model.rows.base import (
    SEASONS,
    Count,
    Failing,
    Fraction,
    Megawatts,
    Month,
    Name,
    Names,
    Rationed,
    Row,
    Season,
)
from reliability_core.model.rows.demand import Area, LoadLevel, Relief, Zone
from reliability_core.model.rows.derates import (
    CapacityOutcome,
    LoadTemperature,
    MonthlyDerate,
    PlannedOutage,
    TemperatureDerate,
)
from reliability_core.model.rows.network import (
    Contract,
    ContractLink,
    DynamicLimit,
    Group,
    GroupLink,
    Limited,
    Link,
    SetMember,
)
from reliability_core.model.rows.settings import Settings
from reliability_core.model.rows.units import ClassAverage, OutageMultiplier, OutageState, Unit

__all__ = [
    "SEASONS",
    "Area",
    "CapacityOutcome",
    "ClassAverage",
    "Contract",
    "ContractLink",
    "Count",
    "DynamicLimit",
    "Failing",
    "Fraction",
    "Group",
    "GroupLink",
    "Limited",
    "Link",
    "LoadLevel",
    "LoadTemperature",
    "Megawatts",
    "Month",
    "MonthlyDerate",
    "Name",
    "Names",
    "OutageMultiplier",
    "OutageState",
    "PlannedOutage",
    "Rationed",
    "Relief",
    "Row",
    "Season",
    "SetMember",
    "Settings",
    "TemperatureDerate",
    "Unit",
    "Zone",
]
