"""The load forecast uncertainty (LFU) model, in the three steps of Policy 5, 3.5.1.

1. The weather that brings each summer's peak is taken as normally distributed, over all years.
2. Recent years' daily peaks give load as a function of that weather.
3. Each level's weather, through that function and over the load at design weather, is its multiplier.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import NormalDist

import numpy as np

from reliability_core.inputs.daily_history import DailyHistory
from reliability_core.inputs.source import Log, refusal
from reliability_core.methods.lfu_history import AreaHistory, area_histories, working_days
from reliability_core.methods.weather_response import WeatherResponse, fit_response
from reliability_core.model.problems import InputError, Problem, suggestion
from reliability_core.model.rows import LoadLevel

_OLDEST_YEARS = 10
_FEWEST_SUMMERS = 5
_ENOUGH_SUMMERS = 15
_FEWEST_HOT_DAYS = 10
_POOR_R_SQUARED = 0.7
_PROBABILITY_PARTS = 10**8
_MULTIPLIER_DECIMALS = 6


@dataclass(frozen=True)
class LfuChoices:
    areas: Mapping[str, Sequence[str]] = field(default_factory=dict)  # zones that share multipliers
    study_year: int | None = None  # by default, the year after the last peak
    years: Sequence[int] = ()  # for step 2; by default, all that are recent enough
    levels: int = 7
    degree: int = 3
    summer_months: tuple[int, ...] = (6, 7, 8, 9)
    hottest_day: bool = False  # step 1 takes each summer's hottest day, not its peak day
    design_percentile: Mapping[str, float] = field(default_factory=dict)  # by area; by default 50


@dataclass(frozen=True)
class AreaModel:
    """`weather` and `multipliers` are by level, highest first."""

    zones: tuple[str, ...]
    summers: int
    weather_mean: float
    weather_sd: float
    design_weather: float
    year_scales: dict[int, float]
    r_squared: float
    fitted_weather: tuple[float, float]
    weather: tuple[float, ...]
    multipliers: tuple[float, ...]


@dataclass(frozen=True)
class LfuModel:
    study_year: int
    levels: tuple[LoadLevel, ...]
    areas: dict[str, AreaModel]
    warnings: tuple[Problem, ...]


def level_probabilities(levels: int) -> list[float]:
    """Of bins one standard deviation wide, centred on whole ones. The outer two take the tails."""
    if levels not in range(3, 12, 2):
        raise InputError(f"the number of levels must be 3, 5, 7, 9 or 11, not {levels}")
    below = [0.0, *(NormalDist().cdf(sigma + 0.5) for sigma in range(-(levels // 2), 0))]
    side = [round(_PROBABILITY_PARTS * (upper - lower)) for lower, upper in pairwise(below)]
    return [parts / _PROBABILITY_PARTS for parts in (*side, _PROBABILITY_PARTS - 2 * sum(side), *side[::-1])]


def build_lfu(weather: DailyHistory, peaks: DailyHistory, choices: LfuChoices | None = None) -> LfuModel:
    """`weather` has a column for each LFU area, or one for all. `peaks` has each zone's daily peak MW."""
    choices = choices or LfuChoices()
    probabilities = level_probabilities(choices.levels)
    weather, peaks = weather.in_months(choices.summer_months), peaks.in_months(choices.summer_months)
    histories = area_histories(weather, peaks, choices.areas)
    for area, percentile in choices.design_percentile.items():
        if area not in histories:
            raise InputError(f"a design percentile is given for {area!r}, no LFU area{suggestion(area, histories)}")
        if not 1 <= percentile <= 99:
            raise InputError(f"the design percentile of {area} must be from 1 to 99, not {percentile:g}")
    steps = _Steps(weather, peaks, choices)
    for column in sorted(weather.columns.keys() - {history.weather_column for history in histories.values()}):
        steps.log.warn(
            f"is not used, as no zone of {peaks.file} is in an area of this name", weather.file, None, column
        )
    areas = {area: steps.model(area, history) for area, history in histories.items()}
    levels = tuple(
        LoadLevel(
            level=str(index + 1),
            probability=probability,
            multipliers={zone: area.multipliers[index] for area in areas.values() for zone in area.zones},
        )
        for index, probability in enumerate(probabilities)
    )
    return LfuModel(steps.study_year, levels, areas, (*weather.warnings, *peaks.warnings, *steps.log.warnings))


class _Steps:
    def __init__(self, weather: DailyHistory, peaks: DailyHistory, choices: LfuChoices) -> None:
        self._weather, self._peaks, self._choices, self.log = weather, peaks, choices, Log()
        self.study_year = choices.study_year or int(peaks.years[-1]) + 1
        self._recent = range(self.study_year - _OLDEST_YEARS, self.study_year)
        if stale := ", ".join(str(year) for year in choices.years if year not in self._recent):
            raise InputError(
                f"a study of {self.study_year} may use {self._recent[0]} to {self._recent[-1]}, not {stale}"
            )
        self._candidates = working_days(peaks) & np.isin(peaks.years, list(choices.years or self._recent))
        self._check_summers(weather if choices.hottest_day else peaks)

    def _check_summers(self, history: DailyHistory) -> None:
        years, days = np.unique(history.years, return_counts=True)
        if len(years) < _FEWEST_SUMMERS:
            raise refusal(f"has {len(years)} summers, and step 1 needs {_FEWEST_SUMMERS}", history.file, column="date")
        if len(years) < _ENOUGH_SUMMERS:
            self.log.warn(f"has only {len(years)} summers, so the spread of the levels is uncertain", history.file)
        # A single row stands for an old summer of which only the peak is known. In the last, the file may just end.
        is_partial = ((days > 1) | (years == years[-1])) & (days < 0.6 * days.max())
        if partial := ", ".join(map(str, years[is_partial])):
            self.log.warn(f"has only a part of the summer of {partial}, which may miss its peak", history.file)
        if unused := np.setdiff1d(self._weather.years, years).size:
            message = f"{unused} of its summers have no peaks and are left out; --hottest-day would use them"
            self.log.warn(message, self._weather.file)

    def _peak_weather(self, area: str, history: AreaHistory) -> NormalDist:
        """Step 1."""
        years, ranking, weather = self._peaks.years, history.peak_mw, history.weather
        if self._choices.hottest_day:
            years, ranking, weather = self._weather.years, history.all_weather, history.all_weather
        found = NormalDist.from_samples(
            float(weather[years == year][ranking[years == year].argmax()]) for year in np.unique(years)
        )
        if not found.stdev:
            raise refusal(
                f"every summer's peak in {area} has the same weather, so it has no spread", self._weather.file
            )
        return found

    def _response(self, area: str, history: AreaHistory, lowest: float) -> WeatherResponse:
        """Step 2. Mild days, when load hardly follows the weather, would bend the curve where it matters."""
        years, days = self._peaks.years, self._candidates.copy()
        if days.any():
            days &= history.weather >= min(float(np.median(history.weather[days])), lowest)
        counts = {year: int((years[days] == year).sum()) for year in self._choices.years or self._recent}
        thin = [year for year, count in counts.items() if count < _FEWEST_HOT_DAYS]
        if thin and (self._choices.years or len(thin) == len(counts)):
            message = f"step 2 needs {_FEWEST_HOT_DAYS} hot working days a year, which {area} lacks in"
            raise refusal(f"{message} {', '.join(map(str, thin))}", self._peaks.file, column="date")
        days &= ~np.isin(years, thin)
        if len(np.unique(history.weather[days])) <= self._choices.degree:
            raise refusal(f"the hot days of {area} have too few different values for the curve", self._weather.file)
        response = fit_response(history.weather[days], history.peak_mw[days], years[days], self._choices.degree)
        if response.r_squared < _POOR_R_SQUARED:
            message = f"the weather explains only {response.r_squared:.0%} of the variance of {area}'s daily peaks"
            self.log.warn(message, self._peaks.file)
        return response

    def model(self, area: str, history: AreaHistory) -> AreaModel:
        """Step 3."""
        spread, outer = self._peak_weather(area, history), self._choices.levels // 2
        weather = [spread.mean + sigma * spread.stdev for sigma in range(outer, -outer - 1, -1)]
        design = spread.inv_cdf(self._choices.design_percentile.get(area, 50) / 100)
        response = self._response(area, history, weather[-1])
        peaks_mw = [response.peak_mw(value, spread.mean) for value in weather]
        if not all(higher > lower > 0 for higher, lower in pairwise(peaks_mw[outer:])):
            message = f"the curve for {area} does not rise from its lowest level to its middle one, or is not positive"
            raise refusal(f"{message}; check its weather, or try other years or a lower degree", self._peaks.file)
        self._warn_of_levels(area, response, weather, peaks_mw)
        design_mw = response.peak_mw(design, spread.mean)
        return AreaModel(
            zones=history.zones,
            summers=len(np.unique((self._weather if self._choices.hottest_day else self._peaks).years)),
            weather_mean=spread.mean,
            weather_sd=spread.stdev,
            design_weather=design,
            year_scales=response.scales,
            r_squared=response.r_squared,
            fitted_weather=(response.coolest, response.hottest),
            weather=tuple(weather),
            multipliers=tuple(round(peak_mw / design_mw, _MULTIPLIER_DECIMALS) for peak_mw in peaks_mw),
        )

    def _warn_of_levels(self, area: str, fit: WeatherResponse, weather: list[float], peaks_mw: list[float]) -> None:
        for level, (value, peak_mw) in enumerate(zip(weather, peaks_mw, strict=True), start=1):
            if not fit.coolest <= value <= fit.hottest:
                fitted = f"the days fitted run from {fit.coolest:.4g} to {fit.hottest:.4g}"
                message = f"level {level} of {area} is extrapolated: its weather is {value:.4g}, and {fitted}"
                self.log.warn(message, self._weather.file)
            if peak_mw > fit.curve(value) * (1 + 10.0**-_MULTIPLIER_DECIMALS):
                message = f"the curve for {area} turns down before level {level}, whose load is held at its top"
                self.log.warn(message, self._peaks.file)
