"""The ways in which a search gives a case more or less capacity, each measured in MW."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, Self, get_args

from reliability_core.methods.search.terms import Path, Search, Target, Window
from reliability_core.model.adjustments import Adjustment, rated_mw, scalable_units
from reliability_core.model.case import Case
from reliability_core.model.loads import coincident_peak_mw, forecast_peak_mw
from reliability_core.model.problems import InputError
from reliability_core.model.rows import Unit

Method = Literal["scaling", "perfect", "load"]
_LEAST_SCALE = 0.01  # at zero, dynamic limits would count every unit as out
_REACH_OF_PEAK = 3


@dataclass(frozen=True)
class Lever:
    """It scales `fleet_mw` of ratings, or else adds perfect capacity to the study area's zones in these `shares`."""

    words: str
    reach_mw: tuple[float, float]
    fleet_mw: float = 0.0
    shares: tuple[float, ...] = ()

    @property
    def path(self) -> Path:
        """Its x is MW taken away."""
        return Path((0.0,) * len(self.shares), tuple(-share for share in self.shares), self.fleet_mw)

    def at(self, mw: float) -> Adjustment:
        return self.path.at(-mw)

    def search(self, target: Target, window_mw: Window, tolerance_mw: float) -> Search:
        (least, most), (low, high) = self.reach_mw, window_mw
        return Search(self.path, (-most, -least), (-high, -low), tolerance_mw, target)

    @classmethod
    def scaling(cls, case: Case) -> Self:
        if not (fleet_mw := rated_mw(case, scalable_units(case))):
            raise InputError("the study area has no conventional capacity left to scale; use --method perfect")
        reach_mw = (_LEAST_SCALE - 1) * fleet_mw, _REACH_OF_PEAK * forecast_peak_mw(case)
        return cls("of ratings added to the conventional units", reach_mw, fleet_mw)

    @classmethod
    def perfect(cls, case: Case, weights: Mapping[str, float], words: str = "of perfect capacity added") -> Self:
        total, most_mw = sum(weights.values()), _REACH_OF_PEAK * forecast_peak_mw(case)
        return cls(words, (-most_mw, most_mw), shares=tuple(weights.get(z, 0.0) / total for z in case.study_zones))

    @classmethod
    def of(cls, case: Case, method: Method, beside: Sequence[Unit]) -> Self:
        """Perfect capacity goes where the units `beside` are. Load comes off every hour, by the zones' peaks."""
        if method not in get_args(Method):
            raise InputError(f"--method is one of {', '.join(get_args(Method))}, not {method!r}")
        if method == "scaling":
            return cls.scaling(case)
        if method == "load":
            peaks_mw = {zone: coincident_peak_mw(case, [zone]) for zone in case.study_zones}
            return cls.perfect(case, peaks_mw, "of load taken off")
        by_zone = {zone: rated_mw(case, [unit for unit in beside if unit.zone == zone]) for zone in case.study_zones}
        return cls.perfect(case, by_zone if any(by_zone.values()) else dict.fromkeys(by_zone, 1.0))
