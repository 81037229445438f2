"""The capacity arithmetic of the Unified Method (Policy 5, Appendix A)."""

from math import fsum

import numpy as np

from reliability_core.model.as_found import as_found
from reliability_core.model.capacity import (
    grandfathered_mw,
    installed_mw,
    reserve_margin_percent,
    zone_capacities,
)
from reliability_core.model.case import Case
from reliability_core.model.frozen import natural_order
from reliability_core.model.loads import coincident_peak_mw, forecast_peak_mw
from reliability_core.model.problems import InputError, Problem
from reliability_core.model.series import Floats

_MARGIN_TOLERANCE_PERCENT = 1e-6
_FULL_YEAR_DAYS = 364


def _settings_error(message: str) -> InputError:
    return InputError([Problem(message, file="case.toml")])


class CapacityShifts:
    """Turns a study reserve margin (SRM) and a shift for each locality into `perfect_mw` by zone.

    A shift is installed MW moved out of a locality and into the capacity-rich zones. Arrays by zone follow
    `Case.study_zones`, and arrays by locality follow `localities`.
    """

    def __init__(self, case: Case) -> None:
        if not case.settings.localities:
            raise _settings_error("the Unified Method needs at least one locality under [localities]")
        self.case, self.notes = as_found(case)
        self.localities = sorted(case.settings.localities, key=natural_order)
        self.peak_mw = forecast_peak_mw(case)
        if case.period.days < _FULL_YEAR_DAYS:
            self.notes.append(
                f"The period covers only {case.period.days} of the year's days."
                " Its LOLE is held to 0.1 as if the rest of the year had no risk."
            )

        capacities = list(zone_capacities(case).values())
        zone_installed_mw = np.array([zone.installed_mw for zone in capacities])
        self._removable_mw = np.maximum(zone_installed_mw, 0)  # a zone may sell more than it has
        self._ucap_per_icap = np.array([1 - zone.outage_rate for zone in capacities])
        self.removable_ucap_mw = self._removable_mw * self._ucap_per_icap
        self.ucap_mw = np.array([zone.excess_ucap_mw + zone.peak_mw for zone in capacities])
        members = [case.settings.localities[name] for name in self.localities]
        self._member = np.array([[zone in zones for zone in case.study_zones] for zones in members])
        self.locality_installed_mw = (self._member * zone_installed_mw).sum(axis=1)
        self.locality_peak_mw = np.array([coincident_peak_mw(case, zones) for zones in members])
        self._check_localities()
        removable_mw = self._member * self._removable_mw
        self._locality_share = removable_mw / removable_mw.sum(axis=1)[:, None]
        self._rich_share = self._share_by_excess(np.array([zone.excess_ucap_mw for zone in capacities]))
        # [locality, shift]: a shift from one locality also takes from those that overlap it.
        self._overlap = (self._member[:, None] * self._locality_share[None]).sum(axis=2)
        if np.linalg.matrix_rank(self._overlap) < len(self.localities):
            raise _settings_error("one locality's capacity is fixed by the others', so it cannot have its own LCR")
        self.as_found_srm_percent = reserve_margin_percent(self.case)

    def _check_localities(self) -> None:
        for name, installed, peak in zip(
            self.localities, self.locality_installed_mw, self.locality_peak_mw, strict=True
        ):
            if installed <= 0 or peak <= 0:
                lacking = "installed capacity to shift" if installed <= 0 else "load"
                raise _settings_error(f"locality {name} has no {lacking}, so it has no LCR")
        if dead := [zone for zone, ucap in zip(self.case.study_zones, self._ucap_per_icap, strict=True) if ucap <= 0]:
            raise InputError(f"every unit in {', '.join(dead)} is always out, so no capacity can be shifted there")

    def _share_by_excess(self, excess_ucap_mw: Floats) -> Floats:
        """App. A, 3.1."""
        zones, named = np.array(self.case.study_zones), self.case.settings.capacity_rich
        candidates = np.isin(zones, named) if named else ~self._member.any(axis=0)
        rich = candidates & (excess_ucap_mw > 0)
        if not rich.any():
            where = "in capacity_rich" if named else "outside the localities"
            raise _settings_error(f"no zone {where} has more UCAP than its peak, so no zone can balance a shift")
        if not named:
            self.notes.append(
                f"capacity_rich is not set, so the zones with excess UCAP serve: {', '.join(zones[rich])}."
            )
        elif (candidates & ~rich).any():
            poor = ", ".join(zones[candidates & ~rich])
            self.notes.append(f"Capacity-rich zones with no excess UCAP take no part in shifts: {poor}.")
        return np.asarray(rich * excess_ucap_mw / excess_ucap_mw[rich].sum())

    def _icap_of_shifts(self, shift_mw: Floats) -> Floats:
        """App. A, 4.3 and 6.4: what leaves the localities goes to the capacity-rich zones."""
        return np.asarray(self._rich_share * shift_mw.sum() - (self._locality_share * shift_mw[:, None]).sum(axis=0))

    def _icap_of_margin(self, srm_percent: float) -> Floats:
        """App. A, 3.0."""
        return self._rich_share * (srm_percent - self.as_found_srm_percent) / 100 * self.peak_mw

    def ucap_of_shifts(self, shift_mw: Floats) -> Floats:
        """App. A, 3.2."""
        return np.asarray(self._icap_of_shifts(shift_mw) * self._ucap_per_icap)

    def perfect_mw(self, srm_percent: float, shift_mw: Floats) -> Floats:
        return np.asarray(self._icap_of_margin(srm_percent) * self._ucap_per_icap + self.ucap_of_shifts(shift_mw))

    def adjusted_case(self, srm_percent: float, shift_mw: Floats) -> Case:
        perfect_mw = self.perfect_mw(srm_percent, shift_mw).tolist()
        return self.case.with_perfect_mw(dict(zip(self.case.study_zones, perfect_mw, strict=True)))

    def achieved_srm_percent(self, adjusted: Case, srm_percent: float) -> float:
        """App. A, 3.3: adds up the adjusted case's own tables, and refuses a margin other than the one asked for."""
        perfect_mw = {row.zone: row.perfect_mw for row in adjusted.zones}
        zones = zip(adjusted.study_zones, self._ucap_per_icap.tolist(), strict=True)
        total_mw = fsum(installed_mw(adjusted, zone) + perfect_mw[zone] / ucap for zone, ucap in zones)
        achieved = 100 * ((total_mw + grandfathered_mw(adjusted)) / self.peak_mw - 1)
        if abs(achieved - srm_percent) > _MARGIN_TOLERANCE_PERCENT:
            raise ArithmeticError(f"the adjusted case has a margin of {achieved:.6f}%, not {srm_percent:g}%")
        return achieved

    def requirements_percent(self, perfect_mw: Floats) -> Floats:
        """The margin, then each LCR, along the last axis, that this `perfect_mw` by zone amounts to."""
        added_mw = perfect_mw / self._ucap_per_icap
        margin = self.as_found_srm_percent + 100 * added_mw.sum(axis=-1, keepdims=True) / self.peak_mw
        local_mw = self.locality_installed_mw + (self._member * added_mw[..., None, :]).sum(axis=-1)
        return np.concatenate([margin, 100 * local_mw / self.locality_peak_mw], axis=-1)

    def taken_mw(self, shift_mw: Floats) -> Floats:
        """What these shifts take from each locality. The localities are the last axis."""
        return np.asarray((self._overlap * shift_mw[..., None, :]).sum(axis=-1))

    def lcr_percent(self, shift_mw: Floats) -> Floats:
        """App. A, 7.0. The localities are the last axis."""
        remaining_mw = self.locality_installed_mw - self.taken_mw(shift_mw)
        return np.asarray(100 * remaining_mw / self.locality_peak_mw)

    def shift_for(self, lcr_percent: Floats) -> Floats:
        removed_mw = self.locality_installed_mw - lcr_percent / 100 * self.locality_peak_mw
        return np.asarray(np.linalg.solve(self._overlap, removed_mw))

    def is_possible(self, srm_percent: float, shift_mw: Floats) -> bool:
        """Whether every zone is left with zero installed MW or more."""
        return bool(
            (self._removable_mw + self._icap_of_margin(srm_percent) + self._icap_of_shifts(shift_mw) >= 0).all()
        )

    def reach(self, srm_percent: float, direction: Floats) -> tuple[float, float]:
        """The least and greatest multiples of these shifts that are possible. The first is the greater if none is."""
        left_mw, change = self._removable_mw + self._icap_of_margin(srm_percent), self._icap_of_shifts(direction)
        gaining, losing = change > 0, change < 0
        if (left_mw[~gaining & ~losing] < 0).any():
            return np.inf, -np.inf
        return float((-left_mw[gaining] / change[gaining]).max()), float((-left_mw[losing] / change[losing]).min())
