"""A .pras file as items with hourly values, in MW and MWh."""

import re
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from reliability_core.inputs.publishers.pras.clock import Clock, read_clock
from reliability_core.inputs.publishers.pras.hdf5 import Hdf5, is_text, opened
from reliability_core.inputs.publishers.pras.layout import ATTRIBUTES, GROUPS, NO_LIMIT, Item, Measure
from reliability_core.inputs.publishers.result import Import
from reliability_core.inputs.publishers.whole_system import listed
from reliability_core.inputs.source import Source, read_bytes, refusal
from reliability_core.model import limits
from reliability_core.model.frozen import one_spelling
from reliability_core.model.problems import closest, suggestion
from reliability_core.model.series import Floats

_POWER_OF_TEN = {"k": -3, "M": 0, "G": 3, "T": 6}
_LARGEST = 2.0**63  # PRAS holds 64-bit integers
_RANGES = {"share": (0, 1), "interest": (-1, _LARGEST), "steps": (-1, _LARGEST)}


class System(NamedTuple):
    clock: Clock
    items: dict[str, list[Item]]  # by group, empty where the file has none


def read_system(source: Source, year: int | None, result: Import) -> System:
    file = str(source)
    with opened(read_bytes(source, file), file) as hdf5:
        version = hdf5.attribute("pras_dataversion")
        if not re.fullmatch(r"v0\.[5-8]\.[0-9]+", version):
            raise refusal(f"is in version {version!r} of the format, but v0.5 to v0.8 are read", file)
        power, energy = _unit(hdf5, "power_unit", "W"), _unit(hdf5, "energy_unit", "Wh")
        result.read.append(f"{file}: PRAS {version}, in {power} and {energy}")
        scales = {"power": power, "limit": power, "energy": energy}
        clock = read_clock(hdf5, year, result)
        _say_what_is_unread(hdf5, result)
        # Every size is known to be within the limits before any array is read.
        declared = {group: _declared(hdf5, group, clock) for group in GROUPS if group in _names(hdf5.root)}
        items: dict[str, list[Item]] = {group: [] for group in GROUPS}
        for group, datasets in declared.items():
            items[group] = _items(hdf5, group, datasets, clock, scales)
        _check_references(hdf5, items)
    result.read.append(", ".join(f"{group}: {len(rows):,}" for group, rows in items.items() if rows))
    return System(clock, items)


def _names(group: Any) -> list[str]:
    return [str(name) for name in group]


def _unit(hdf5: Hdf5, name: str, base: str) -> str:
    known = [prefix + base for prefix in _POWER_OF_TEN]
    if (unit := hdf5.attribute(name)) not in known:
        raise hdf5.refusal(name, f"is {unit!r}, and not one of {', '.join(known)}")
    return unit


def _say_what_is_unread(hdf5: Hdf5, result: Import) -> None:
    present = _names(hdf5.root)
    unread = [name for name in present if name not in GROUPS]
    for name in unread:
        if meant := closest(name, set(GROUPS) - set(present), cutoff=0.85):
            raise hdf5.refusal(repr(name), f"is not a group of the format; did you mean {meant!r}?")
    for group in (name for name in present if name in GROUPS):
        known = ("_core", *GROUPS[group].datasets)
        unread += [f"{group}/{name}" for name in _names(hdf5.group(group)) if name not in known]
    if unread:
        result.dropped.append(f"What version v0.8.0 of the format does not have: {listed(list(map(ascii, unread)))}.")
    if notes := [ascii(name) for name in hdf5.root.attrs if name not in ATTRIBUTES]:
        result.dropped.append(f"The file's own attributes: {listed(notes)}.")


def _declared(hdf5: Hdf5, group: str, clock: Clock) -> dict[str, Any]:
    kind, core = GROUPS[group], hdf5.dataset(group, "_core")
    if core.ndim != 1 or not all(
        field in (core.dtype.names or ()) and is_text(core.dtype[field]) for field in kind.core
    ):
        raise hdf5.refusal(f"{group}/_core", f"should be a list with the texts {', '.join(kind.core)}")
    if message := (limits.ZONES if group == "regions" else limits.UNITS).complaint(len(core)):
        raise hdf5.refusal(f"{group}/_core", f"has too many items: {message}")
    datasets = {"_core": core}
    rows = max(clock.rows.stop - clock.rows.start, clock.period.hours)  # one year of a longer file; days become hours
    for name in kind.datasets if len(core) else ():
        if name not in kind.optional or name in _names(hdf5.group(group)):
            datasets[name] = dataset = hdf5.dataset(group, name, rows)
            if dataset.shape != (clock.steps, len(core)):
                message = f"has the shape {dataset.shape}, and not (steps, items), which is {(clock.steps, len(core))}"
                raise hdf5.refusal(f"{group}/{name}", message)
            if dataset.dtype.kind not in "iuf":
                raise hdf5.refusal(f"{group}/{name}", "should hold numbers")
    return datasets


def _items(hdf5: Hdf5, group: str, datasets: dict[str, Any], clock: Clock, units: dict[str, str]) -> list[Item]:
    kind, path = GROUPS[group], f"{group}/_core"
    rows = datasets["_core"].fields(list(kind.core))[()]
    items = [Item({field: one_spelling(hdf5.text(row[field], path)) for field in kind.core}, {}) for row in rows]
    for number, item in enumerate(items, start=1):
        for field, text in item.core.items():
            if not text.isprintable() or not (text or field == "category"):
                raise hdf5.refusal(path, f"has the {field} {text!r} for item {number}, which cannot be a name")
    for name, measure in kind.datasets.items():
        if name in datasets:
            with np.errstate(all="ignore"):  # a value that no float holds is refused next
                values = np.asarray(datasets[name][clock.rows], dtype=np.float64)
            _check_range(hdf5, f"{group}/{name}", values, measure, items, clock)
            hourly = clock.hourly(_in_megawatts(values, measure, units.get(measure, "M")))
        else:
            hourly = np.ones((clock.period.hours, len(items)))
        for item, column in zip(items, hourly.T, strict=True):
            item.hourly[name] = column
    return items


def _check_range(hdf5: Hdf5, path: str, values: Floats, measure: Measure, items: list[Item], clock: Clock) -> None:
    least, most = _RANGES.get(measure, (0, np.inf if measure == "limit" else _LARGEST))
    if (wrong := ~((values >= least) & (values <= most))).any():
        step, item = np.unravel_index(wrong.argmax(), wrong.shape)
        place = f"for {items[item].name!r} at step {clock.rows.start + step + 1:,}"
        allowed = "from 0 to 1" if measure == "share" else f"a 64-bit number from {least} up"
        raise hdf5.refusal(path, f"is {values[step, item]:g} {place}, but should be {allowed}")


def _in_megawatts(values: Floats, measure: Measure, unit: str) -> Floats:
    if measure == "limit":
        values[values >= NO_LIMIT] = np.inf
    if power := _POWER_OF_TEN[unit[0]]:
        return np.asarray(values * 10**power if power > 0 else values / 10**-power)
    return values


def _check_references(hdf5: Hdf5, items: dict[str, list[Item]]) -> None:
    if not (regions := {item.name for item in items["regions"]}):
        raise hdf5.refusal("regions", "is missing or empty")
    if not items["generators"] and not items["generatorstorages"]:
        raise refusal("has neither generators nor generatorstorages", hdf5.file)
    for group, rows in items.items():
        path = f"{group}/_core"
        keys = [" and ".join(sorted(item.ends)) if group == "interfaces" else item.name for item in rows]
        for key, count in Counter(keys).most_common(1):
            if count > 1:
                raise hdf5.refusal(path, f"lists {key!r} {count} times")
        for item in rows:
            places = [text for field, text in item.core.items() if field.startswith("region")]
            for region in sorted(set(places) - regions):
                message = f"gives {item.name!r} the unknown region {region!r}{suggestion(region, regions)}"
                raise hdf5.refusal(path, message)
            if len(set(places)) < len(places):
                raise hdf5.refusal(path, f"has {item.name!r} join region {places[0]!r} to itself")
    joined = {frozenset(item.ends) for item in items["interfaces"]}
    for line in items["lines"]:
        if frozenset(line.ends) not in joined:
            raise hdf5.refusal("interfaces", f"has none between {' and '.join(line.ends)} for line {line.name!r}")
