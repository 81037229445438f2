"""The formulas of NYISO's Attachment J."""

from dataclasses import dataclass

MONTHS_IN_WINDOW, MONTHS_OF_LAG = 12, 3  # 3.1: month m looks at months m-14 to m-3
SUMMER_MONTHS = range(5, 11)  # the Summer Capability Period
_FULL_DATA_UNIT_MW, _FULL_DATA_PLANT_MW = 10, 25


@dataclass(frozen=True)
class Hours:
    """A unit's totals over some months. `equivalent_derated` is EFOH less FOH, in service or on reserve."""

    service: float
    reserve: float
    forced: float
    equivalent_derated: float
    forced_outages: float
    attempted_starts: float
    successful_starts: float
    other_available: float = 0.0  # pumping and synchronous condensing

    @property
    def available(self) -> float:
        return self.service + self.reserve + self.other_available


def _per_hour(count: float, hours: float) -> float:
    return count / hours if hours > 0 else 0.0


def full_factor(hours: Hours) -> float:
    """ff (1-3): the share of forced outage hours that fall on demand. It is 1 where nothing says that any did not."""
    if hours.reserve <= 0 or hours.service <= 0:
        return 1.0
    repairs, calls = _per_hour(hours.forced_outages, hours.forced), _per_hour(hours.attempted_starts, hours.reserve)
    return (repairs + calls) / (repairs + calls + hours.successful_starts / hours.service) if repairs + calls else 1.0


def partial_factor(hours: Hours) -> float:
    """fp (1-4)."""
    return hours.service / hours.available if hours.available > 0 else 1.0


def eford(hours: Hours) -> float:
    """(1-2). A unit that was never in demand has not failed."""
    forced = full_factor(hours) * hours.forced
    demand = hours.service + forced
    return min(1.0, (forced + partial_factor(hours) * hours.equivalent_derated) / demand) if demand > 0 else 0.0


def outage_factor(generation_mwh: float, capable_mwh: float) -> float:
    """3.2: one less the capacity factor. `capable_mwh` is NDC x (FOH + AH). The text has `1 -` twice over."""
    return 1 - min(max(generation_mwh / capable_mwh, 0.0), 1.0) if capable_mwh > 0 else 1.0


def phased_in(own: float, months_in_service: int, class_eford: float) -> float:
    """3.1 and 3.2."""
    share = months_in_service / MONTHS_IN_WINDOW
    return share * own + (1 - share) * class_eford


def ucap_mw(outage_rate: float, dmnc_mw: float, cris_mw: float | None) -> float:
    """(1-1), with the smaller of DMNC and CRIS (Policy 5, App. E)."""
    return (1 - outage_rate) * (dmnc_mw if cris_mw is None else min(dmnc_mw, cris_mw))


def owes_full_data(nameplate_mw: float, plant_mw: float) -> bool:
    """3.0."""
    return nameplate_mw > _FULL_DATA_UNIT_MW or plant_mw > _FULL_DATA_PLANT_MW
