"""Outage rates and load multipliers that are out of line with their fellows."""

import re
from itertools import pairwise
from statistics import fmean, median

from reliability_core.model.draft import Draft, Finding, Findings
from reliability_core.model.outages import Chains
from reliability_core.model.rows import LoadLevel

_FEWEST_IN_A_CLASS = 3
_TIMES_ABOVE, _POINTS_ABOVE = 3, 0.1
_TIMES_BELOW, _POINTS_BELOW = 10, 0.02
_HIGHEST_EFORD = 0.5
_ROUNDING = 0.001
_RANK = re.compile(r"[-+]?\d{1,3}(\.\d+)?")  # a year is no rank


def far_from_class(draft: Draft) -> Findings:
    """A unit with a profile is left out, as its outages are often in the profile."""
    chains = Chains(draft.outage_models, draft.class_averages)
    averages = {row.unit_class: chains.of(row).eford for row in draft.class_averages}
    for name, indices in draft.grouped("units", "unit_class").items():
        units = {index: draft.units[index] for index in indices}
        rates = {
            index: chains.of(unit).eford
            for index, unit in units.items()
            if unit.outage_source == "own" and not unit.profile and unit.summer_mw
        }
        usual, basis = averages.get(name), "average"
        if usual is None and name and len(rates) >= _FEWEST_IN_A_CLASS:
            usual, basis = median(rates.values()), "median"
        for index, rate in rates.items():
            column = "outage_model" if units[index].outage_model else "eford"
            if usual is not None and _is_far(rate, usual):
                message = f"an EFORd of {rate:.2%}, where the {basis} of class {name!r} is {usual:.2%}"
                yield Finding("units", index, column, message)
            elif rate > _HIGHEST_EFORD:
                yield Finding("units", index, column, f"an EFORd of {rate:.2%} is above that of any class")


def _is_far(rate: float, usual: float) -> bool:
    is_high = rate > max(_TIMES_ABOVE * usual, usual + _POINTS_ABOVE)
    return is_high or rate < min(usual / _TIMES_BELOW, usual - _POINTS_BELOW)


def multipliers_out_of_order(draft: Draft) -> Findings:
    found: dict[tuple[int, str], Finding] = {}  # a level for both seasons is reported once
    for season in draft.seasons or ():
        levels = {index: row for index, row in enumerate(draft.load_levels) if row.season in (season, None)}
        zones = sorted({zone for row in levels.values() for zone in row.multipliers})
        rising = _from_lowest(levels, zones) if zones else []
        for zone in zones:
            for low, high in pairwise(rising):
                lower, higher = (levels[index].multipliers.get(zone, 1.0) for index in (low, high))
                if higher < lower - _ROUNDING:
                    message = (
                        f"level {levels[high].level} has {higher:g}, which is below the {lower:g} of level"
                        f" {levels[low].level}, though it is the higher level"
                    )
                    found.setdefault((high, zone), Finding("load_levels", high, zone, message))
                    break
    yield from found.values()


def _from_lowest(levels: dict[int, LoadLevel], zones: list[str]) -> list[int]:
    """Numbered levels run whichever way most steps do. Others have an order only if they share a shape."""

    def row(index: int) -> list[float]:
        return [levels[index].multipliers.get(zone, 1.0) for zone in zones]

    if all(_RANK.fullmatch(level.level) for level in levels.values()):
        order = sorted(levels, key=lambda index: float(levels[index].level))
        steps = [pair for low, high in pairwise(order) for pair in zip(row(low), row(high), strict=True)]
        return order if sum((high > low) - (high < low) for low, high in steps) >= 0 else order[::-1]
    if len({level.shape for level in levels.values()}) > 1:
        return []
    return sorted(levels, key=lambda index: (median(row(index)), fmean(row(index)), levels[index].level))
