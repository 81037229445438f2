"""Edits to chosen units."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date
from typing import Any, Literal

import numpy as np
from pydantic import Field

from reliability_core.model.changes.base import (
    Edit,
    Factor,
    NameList,
    cells_in_words,
    listed,
    mistake,
    require_known,
    revised,
)
from reliability_core.model.draft import Draft
from reliability_core.model.outages import Chain, Chains
from reliability_core.model.rows import Failing, OutageState, Unit


class _OfChosenUnits(Edit):
    units: NameList | None = Field(None, description="Units by name.")
    zones: NameList | None = Field(None, description="Only units in these zones. Without names: the study area's.")
    classes: NameList | None = Field(None, description="Only units of these classes.")

    def chosen(self, draft: Draft) -> set[str]:
        require_known("units", "unit", self.units or (), {unit.unit for unit in draft.units})
        require_known("zones", "zone", self.zones or (), draft.area_of)
        require_known("classes", "class", self.classes or (), {unit.unit_class or "" for unit in draft.units})
        zones = self.zones or (draft.area_of if self.units else draft.study_zones)
        names = {
            unit.unit
            for unit in draft.units
            if unit.zone in zones
            and (not self.units or unit.unit in self.units)
            and (not self.classes or unit.unit_class in self.classes)
        }
        if left_out := [name for name in self.units or () if name not in names]:
            raise mistake("units", f"{listed(left_out)}: not in the zones or classes given")
        if not names:
            raise mistake("classes" if self.classes else "zones", "no unit matches")
        return names

    def units_in_words(self) -> str:
        if self.units:
            return listed(self.units)
        where = listed(self.zones) if self.zones else "the study area"
        return f"{listed(self.classes) if self.classes else 'all'} units in {where}"


class RetireUnits(_OfChosenUnits):
    kind: Literal["retire_units"] = "retire_units"
    on: date | None = Field(None, strict=True, description="Their first day out. Absent: for the whole period.")

    def apply(self, draft: Draft) -> Draft:
        if not (self.units or self.zones or self.classes):
            raise mistake("units", "say which to retire, by units, zones or classes")
        if self.on is None:
            return without_units(draft, self.chosen(draft))
        assert draft.dates is not None
        if self.on > (last := draft.dates[-1].item()):
            raise mistake("on", f"{self.on} is after the case's period, which ends on {last}; nothing would change")
        chosen = self.chosen(draft)
        # One that retires sooner keeps its own day, and one that would come in later never does.
        running = [unit for unit in draft.units if unit.unit in chosen and self.on < (unit.retired or date.max)]
        unbuilt = {unit.unit for unit in running if unit.in_service and unit.in_service >= self.on}
        dated = _with_cells(draft, {unit.unit for unit in running} - unbuilt, {"retired": self.on})
        return without_units(dated, unbuilt)

    def describe(self) -> str:
        return f"Retire {self.units_in_words()}" + (f" on {self.on}" if self.on else "")


def without_units(draft: Draft, names: Collection[str]) -> Draft:
    """A member of a set stays, with no rating, so that the dynamic limits count it as out. An emptied plant goes."""
    closed = {u.plant for u in draft.units if u.unit in names} - {u.plant for u in draft.units if u.unit not in names}
    in_sets = {row.unit for row in draft.unit_sets}.intersection(names)
    emptied = (
        Unit(unit=unit.unit, zone=unit.zone, summer_mw=0.0) if unit.unit in in_sets else unit for unit in draft.units
    )
    return replace(
        draft,
        units=tuple(unit for unit in emptied if unit.unit not in names or unit.unit in in_sets),
        planned_outages=tuple(row for row in draft.planned_outages if row.unit not in names),
        plants=tuple(row for row in draft.plants if row.plant not in closed),
    )


class EditUnits(_OfChosenUnits):
    kind: Literal["edit_units"] = "edit_units"
    set: dict[str, Any] = Field({}, description="Columns of units, and their new values.")
    clear: NameList | None = Field(None, description="Columns to leave blank.")

    def apply(self, draft: Draft) -> Draft:
        if not self.set and not self.clear:
            raise mistake("set", "give set or clear, or nothing would change")
        return _with_cells(draft, self.chosen(draft), self.set, self.clear or ())

    def cautions(self, before: Draft, after: Draft) -> Iterator[str]:
        held = [
            new.unit
            for old, new in zip(before.units, after.units, strict=True)
            if new.icap_mw and new.icap_mw == old.icap_mw and new.rating_mw("summer") != old.rating_mw("summer")
        ]
        if held:
            yield f"the rating of {listed(held)} changes, but icap_mw holds its installed capacity still"

    def describe(self) -> str:
        return f"For {self.units_in_words()}: {cells_in_words(self.set, self.clear or ())}"


def _with_cells(draft: Draft, names: Collection[str], cells: dict[str, Any], cleared: tuple[str, ...] = ()) -> Draft:
    return replace(draft, units=tuple(revised(u, cells, cleared) if u.unit in names else u for u in draft.units))


class ScaleEford(_OfChosenUnits):
    """Units fail more or less often, and take as long to repair."""

    kind: Literal["scale_eford"] = "scale_eford"
    factor: Factor = Field(description="Each unit's EFORd is multiplied by this.")

    def apply(self, draft: Draft) -> Draft:
        names, chains = self.chosen(draft), Chains(draft.outage_models)
        averages = {row.unit_class: row for row in draft.class_averages}
        # A class's average is scaled where all its users are. Otherwise those chosen take its rates as their own.
        partly = {unit.unit_class for unit in draft.units if unit.outage_source != "own" and unit.unit not in names}
        wholly = {unit.unit_class for unit in draft.units if unit.outage_source != "own"} - partly
        new_models: dict[str, tuple[OutageState, ...]] = {}

        def scaled(item: Failing, owner: str) -> dict[str, Any]:
            if (model := item.outage_model) in chains.models:
                name = f"{model} x {self.factor:g}"
                while name in chains.models:
                    name += "'"
                new_models[name] = new_models.get(name) or self._scaled_model(name, chains.models[model], owner)
                return {"outage_model": name}
            if item.eford and item.eford * self.factor > 1:
                raise mistake("factor", f"would take the EFORd of {owner} from {item.eford:g} to above 1")
            return {"eford": item.eford and item.eford * self.factor, "mttr_h": item.mttr_h, "outage_model": model}

        def scaled_unit(unit: Unit) -> Unit:
            rates = unit if unit.outage_source == "own" else averages.get(unit.unit_class or "")
            if unit.unit not in names or rates is None or (rates is not unit and unit.unit_class in wholly):
                return unit
            return unit.model_copy(update=scaled(rates, unit.unit) | {"outage_source": "own"})

        units = tuple(map(scaled_unit, draft.units))
        class_averages = tuple(
            row.model_copy(update=scaled(row, f"class {name}")) if name in wholly else row
            for name, row in averages.items()
        )
        was_used = {item.outage_model for item in (*draft.units, *draft.class_averages)}
        is_used = {item.outage_model for item in (*units, *class_averages, *draft.links)}
        kept = [row for row in draft.outage_models if row.model in is_used or row.model not in was_used]
        models = (*kept, *(row for rows in new_models.values() for row in rows))
        return replace(draft, units=units, class_averages=class_averages, outage_models=models)

    def _scaled_model(self, name: str, chain: Chain, owner: str) -> tuple[OutageState, ...]:
        """Multiplying the rates out of the fullest states by k divides their weight by k, and leaves the others'.

        So with P in those states, each losing l, and R in the rest, losing L in all: EFORd = (l P/k + L) / (P/k + R).
        """
        capacity, rates, target = np.array(chain.capacity_pu), np.array(chain.rates), chain.eford * self.factor
        fullest = capacity == capacity[chain.recurrent].max()
        rest = chain.stationary * ~fullest
        if target > 0:
            above, below = float((rest * (1 - capacity - target)).sum()), target - (1 - capacity[fullest][0])
            if above <= 0 or below <= 0:
                raise mistake("factor", f"no rate of failure gives {owner} an EFORd of {target:.4g} with its states")
            rates[fullest] *= (1 - rest.sum()) * below / above
        return tuple(
            OutageState(model=name, state=state, capacity_pu=capacity_pu, rates=tuple(row))
            for state, (capacity_pu, row) in enumerate(zip(chain.capacity_pu, rates.tolist(), strict=True), start=1)
        )

    def describe(self) -> str:
        return f"Multiply the EFORd of {self.units_in_words()} by {self.factor:g}"
