"""Hours of load that look like a meter's fault or a filled gap, and changes to a shape that its scaling undoes."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reliability_core.model.draft import Draft, Finding, Findings
from reliability_core.model.series import Floats
from reliability_core.model.shapes import scaled_parts

_FEWEST_HOURS = 168
_WINDOW_HOURS = 7  # whose median passes over a spike of up to three hours
_RISE_TO, _RISE_TO_AT_PEAK = 1.4, 1.15
_DIP_TO = 0.5  # a smaller dip may be real, as when a smelter trips
_LEAST_JUMP_OF_MEAN = 0.1
_FLAT_HOURS = 12
_AT_PEAK, _OFF_PEAK = 0.001, 0.005  # how far a shape's own peak is from the one that it is scaled to
_MOST_ZONES = 2 / 3


def _shapes(draft: Draft) -> Iterator[tuple[str, str, Floats]]:
    for table, series in draft.series("loads"):
        if len(series.values) >= _FEWEST_HOURS:
            yield from ((table, zone, np.ascontiguousarray(series.column(zone))) for zone in series.columns)


def _others(count: int, noun: str) -> str:
    return f"; {count - 1:,} other {noun}{'s are' if count > 2 else ' is'} like it" * (count > 1)


def spikes(draft: Draft) -> Findings:
    for table, zone, load in _shapes(draft):
        windows = sliding_window_view(np.pad(load, _WINDOW_HOURS // 2, mode="reflect"), _WINDOW_HOURS)
        around = np.sort(windows, axis=1)[:, _WINDOW_HOURS // 2]
        rise_to = np.where(load == load.max(), _RISE_TO_AT_PEAK, _RISE_TO)
        is_odd = ((load > rise_to * around) | (load < _DIP_TO * around)) & (load > 0) & (around > 0)
        jump = np.abs(load - around) * is_odd
        if count := int((jump > _LEAST_JUMP_OF_MEAN * load.mean()).sum()):
            hour = int(jump.argmax())
            peak = ", and it sets the zone's peak" * bool(load[hour] == load.max())
            message = f"{load[hour]:,.6g} where the hours around it have {around[hour]:,.6g}{peak}"
            yield Finding(table, hour, zone, message + _others(count, "hour"))


def flat_runs(draft: Draft) -> Findings:
    for table, zone, load in _shapes(draft):
        starts = np.flatnonzero(np.diff(load, prepend=-1))
        lengths = np.diff(starts, append=len(load)) * (load[starts] > 0)
        # A load that is constant, in blocks, or rounded to a few values is flat by design.
        if (count := int((lengths >= _FLAT_HOURS).sum())) and np.median(lengths) <= 1:
            hour = int(starts[lengths.argmax()])
            message = f"{load[hour]:,.6g} for {lengths.max():,} hours in a row"
            yield Finding(table, hour, zone, message + _others(count, "run"))


def zeros(draft: Draft) -> Findings:
    loaded = {zone for _, zone, load in _shapes(draft) if load.any()}
    for table, zone, load in _shapes(draft):
        if zone in loaded and (count := int((load == 0).sum())):
            message = f"0 in {count:,} of {len(load):,} hours, from this one; is it a code for a missing value?"
            yield Finding(table, int(load.argmin()), zone, message)


def peaks_scaled_away(draft: Draft) -> Findings:
    """One case can show a changed shape only if its shapes were made to peak at `peak_mw`, as its other zones' do.

    A zone that is low in every shape is passed over, as raising `peak_mw` is the usual way to add load.
    """
    peaks: dict[str, dict[int, dict[str, float]]] = {}  # by column, zone and shape
    for index, row in enumerate(draft.zones):
        for shape in draft.loads:
            for column, load in scaled_parts(row, shape, draft.summer_hours).items():
                if getattr(row, column) and load.any():
                    peaks.setdefault(column, {}).setdefault(index, {})[shape.name] = float(load.max())
    for column, zones in peaks.items():
        held_mw = {index: getattr(draft.zones[index], column) for index in zones}
        gaps = {index: {name: mw / held_mw[index] - 1 for name, mw in zones[index].items()} for index in zones}
        unscaled = Counter(name for own in gaps.values() for name, gap in own.items() if abs(gap) <= _AT_PEAK)
        for index, own in gaps.items():
            fits_another = any(abs(gap) <= _AT_PEAK for gap in own.values())
            odd = [name for name, gap in own.items() if (abs(gap) if fits_another else gap) > _OFF_PEAK]
            for name in [name for name in odd if unscaled[name] >= _MOST_ZONES * len(zones)][:1]:
                message = (
                    f"zone {draft.zones[index].zone!r} peaks at {zones[index][name]:,.6g} in shape {name!r} and is"
                    f" scaled to {held_mw[index]:,.6g} MW, while {unscaled[name]} other zones need no scaling; if the"
                    f" shape was changed to move the peak, change {column} too, or add the load as a row of demands"
                )
                yield Finding("zones", index, column, message)
