"""A study file's sensitivities and sweeps, each tried on the preliminary base case (Policy 5, 3.6)."""

from collections.abc import Iterator, Sequence
from itertools import product
from math import prod
from typing import Any

from reliability_core.inputs.edit_reader import EditReader, Placed
from reliability_core.inputs.study_keys import (
    AxisKeys,
    MethodKeys,
    OptionKeys,
    PairKeys,
    SensitivityKeys,
    SweepKeys,
    split_keys,
)
from reliability_core.inputs.toml_file import Place, TomlFile
from reliability_core.model import limits
from reliability_core.model.as_found import as_found
from reliability_core.model.case import Case
from reliability_core.model.problems import suggestion
from reliability_core.model.rows import SEASONS
from reliability_core.model.study import Method, Sensitivity

_SWITCHES = (
    "internal_limits",
    "outside_assistance",
    "load_uncertainty",
    "wind",
    "special_case_resources",
    "winter_derates",
    "storage",
)
# Each pair's title, the edit that it makes, and its default size.
_PAIRS = {
    "eford": ("EFORd", "scale_eford", 10.0),
    "load": ("Load", "scale_load", 2.0),
    "neighbour_reserves": ("Neighbours' reserves", "neighbour_reserves", 2.0),
}
READY_MADE = (*(f"no_{model}" for model in _SWITCHES), *_PAIRS, "wheel_through", "future_changes")
_OWN_KEYS = (*SensitivityKeys.model_fields, *PairKeys.model_fields)


def checked_method(toml: TomlFile, keys: MethodKeys, case: Case, place: Place) -> Method:
    for zone in (zone for zone in keys.shift_zones or () if zone not in case.study_zones):
        toml.error((*place, "shift_zones"), f"the study area has no zone {zone!r}{suggestion(zone, case.study_zones)}")
    return keys.chosen_method()


class SensitivityReader:
    def __init__(self, toml: TomlFile, edits: EditReader, case: Case) -> None:
        self._toml, self._edits, self._case = toml, edits, case
        self._as_found = as_found(case)[0]
        self.found: dict[str, Sensitivity] = {}

    def add_sensitivity(self, entry: dict[str, Any], place: Place) -> None:
        own, rest = split_keys(entry, SensitivityKeys)
        if (keys := self._toml.validated(SensitivityKeys, own, place)) is None:
            return
        if keys.ready in _PAIRS:
            self._add_pair(keys, rest, place)
            return
        name, group = keys.name, "other"
        if keys.ready == "future_changes":
            name, group = name or "Future system changes", "future"
        elif keys.ready == "wheel_through":
            name, group, rest = name or "Wheel-through", "uncertainty", self._preset(rest, place, kind=keys.ready)
        elif keys.ready in READY_MADE:
            name, group = name or keys.ready.replace("_", " ").capitalize(), "parameter"
            rest = self._preset(rest, place, kind="switch_off", model=keys.ready.removeprefix("no_"))
        elif keys.ready:
            advice = suggestion(keys.ready, READY_MADE) or f"; they are {', '.join(READY_MADE)}"
            self._toml.error((*place, "ready"), f"{keys.ready!r} is not a ready-made sensitivity{advice}")
            return
        if name is None:
            self._toml.error((*place, "name"), "this required key is missing")
        elif placed := self._edits.placed(rest, place, _OWN_KEYS):
            self._add(name, placed, keys, place, group=group, pair=keys.pair)

    def _preset(self, given: dict[str, Any], place: Place, **preset: Any) -> dict[str, Any]:
        for key in given.keys() & preset:
            self._toml.error((*place, key), "the ready-made sensitivity sets this itself")
        return {key: value for key, value in given.items() if key not in preset} | preset

    def _add_pair(self, keys: SensitivityKeys, rest: dict[str, Any], place: Place) -> None:
        title, kind, default = _PAIRS[keys.ready or ""]
        if (pair := self._toml.validated(PairKeys, rest, place)) is None:
            return
        if (season := (pair.model_extra or {}).get("season")) in SEASONS:
            title = f"{season.capitalize()} {title.lower()}"
        title, size = keys.name or title, pair.size or default
        for signed in (size, -size):
            amount, unit = (
                ({"points": signed}, " points") if kind == keys.ready else ({"factor": 1 + signed / 100}, "%")
            )
            edit = self._preset(pair.model_extra or {}, place, kind=kind, **amount)
            name = f"{title} {signed:+g}{unit}"
            self._add(name, [(place, edit)], keys, place, group="uncertainty", pair=keys.pair or title)

    def add_sweep(self, entry: dict[str, Any], place: Place) -> None:
        if (keys := self._toml.validated(SweepKeys, entry, place)) is None:
            return
        axes = dict(axis for index, raw in enumerate(keys.axes) for axis in self._axis(raw, (*place, "axes", index)))
        if len(axes) < len(keys.axes):
            if len({str(raw.get("name")) for raw in keys.axes}) < len(keys.axes):
                self._toml.error((*place, "axes"), "two axes have the same name")
            return
        if message := limits.SWEEP_SIZE.complaint(prod(map(len, axes.values()))):
            self._toml.error(place, message)
            return
        for point in product(*axes.values()):
            coordinates = {axis: label for axis, (label, _) in zip(axes, point, strict=True)}
            name = f"{keys.name}: {', '.join(f'{axis} {label}' for axis, label in coordinates.items())}"
            placed = [edit for _, edits in point for edit in edits]
            self._add(name, placed, keys, place, group="sweep", sweep=keys.name, coordinates=coordinates)

    def _axis(self, entry: dict[str, Any], place: Place) -> Iterator[tuple[str, list[tuple[str, list[Placed]]]]]:
        """Its name, with each value's label and edits. Nothing if it has a mistake."""
        own, rest = split_keys(entry, AxisKeys)
        if (keys := self._toml.validated(AxisKeys, own if "options" not in own else entry, place)) is None:
            return
        values = [
            (
                f"{value:.12g}" if isinstance(value, float) else str(value),
                [(place, _with_key(rest, keys.vary or "", value))],
            )
            for value in keys.values or ()
        ]
        for index, option in enumerate(keys.options or ()):
            where, (own, edits) = (*place, "options", index), split_keys(option, OptionKeys)
            if (named := self._toml.validated(OptionKeys, own, where)) is None:
                return
            # An option with only a name leaves the case alone.
            if (placed := self._edits.placed(edits, where, ["name"]) if edits else []) is None:
                return
            values.append((named.name, placed))
        yield keys.name, values

    def _add(self, name: str, placed: Sequence[Placed], keys: MethodKeys, place: Place, **labels: Any) -> None:
        if (edited := self._edits.apply(self._case, placed, place, _OWN_KEYS)) is None:
            return
        method = checked_method(self._toml, keys, edited.case, place)
        if name in self.found:
            self._toml.error(place, f"another sensitivity is also named {name!r}")
        if "sweep" not in labels and not edited.is_provisional and as_found(edited.case)[0] == self._as_found:
            self._toml.warn(place, f"{name!r} changes nothing that is simulated")
        labels["has_limited_resources"] = edited.case.has_limited_resources
        self.found[name] = Sensitivity(name, edited.edits, edited.case.digest, method, **labels)


def _with_key(keys: Any, dotted: str, value: Any) -> dict[str, Any]:
    key, _, inner = dotted.partition(".")
    others: dict[str, Any] = keys if isinstance(keys, dict) else {}
    return others | {key: _with_key(others.get(key), inner, value) if inner else value}
