"""The results as a case's `outage_models` and the outage columns of its `units`."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

from reliability_core.gads.analysis import Analysis, UnitResult, peer_efords
from reliability_core.gads.attachment_j import full_factor
from reliability_core.gads.units import class_rate
from reliability_core.inputs.spellings import speller
from reliability_core.model.changes import Edit
from reliability_core.model.changes.base import listed, mistake
from reliability_core.model.draft import Draft
from reliability_core.model.problems import suggestion
from reliability_core.model.rows import ClassAverage, OutageState, Season, Unit

FLAGGED = "flagged"
_NEARLY_PU = 0.98  # ratings from two sources seldom agree more closely
_NO_RATES = {"eford": None, "mttr_h": None, "outage_model": None}


class NewOutageRates(Edit):
    """`cells` are each unit's outage columns. The `unrated` keep their own, and the case keeps its class averages."""

    cells: dict[str, dict[str, Any]]
    models: tuple[OutageState, ...]
    class_averages: tuple[ClassAverage, ...]
    origin: str
    unrated: tuple[str, ...] = ()

    def apply(self, draft: Draft) -> Draft:
        names = _names_in_case(self.cells, draft)
        cells = {names[name]: own for name, own in self.cells.items()}
        return self.model_copy(update={"cells": cells, "unrated": tuple(map(names.get, self.unrated))})._apply(draft)

    def _apply(self, draft: Draft) -> Draft:
        if not any(unit.unit in self.cells for unit in draft.units):
            raise mistake("units", "none of the records' units is in the case")
        units = tuple(self._revised(unit) for unit in draft.units)
        averages = {row.unit_class: row for row in (*self.class_averages, *draft.class_averages)}
        needed = {unit.unit_class for unit in units if unit.outage_source != "own"}
        if lacking := [u.unit for u in units if u.outage_source != "own" and u.unit_class not in averages]:
            raise mistake(
                "proxy", f"{listed(lacking)}: no class average, with a repair time, in the case or from the records"
            )
        class_averages = tuple(row for name, row in averages.items() if name in needed or row in draft.class_averages)
        was_used, new = {unit.outage_model for unit in draft.units}, {row.model for row in self.models}
        is_used = {item.outage_model for item in (*units, *class_averages, *draft.links)}
        others = {
            item.outage_model
            for item in (
                *class_averages,
                *draft.links,
                *(u for u in units if u.unit not in self.cells or u.unit in self.unrated),
            )
        }
        if shared := sorted(new & others):
            raise mistake("units", f"the case's outage model {shared[0]!r} also serves something else; rename it")
        kept = [
            r for r in draft.outage_models if r.model not in new and (r.model in is_used or r.model not in was_used)
        ]
        models = (*kept, *(row for row in self.models if row.model in is_used))
        return replace(draft, units=units, class_averages=class_averages, outage_models=models)

    def _revised(self, unit: Unit) -> Unit:
        """The case's own class holds, if it has one."""
        cells = {} if unit.unit in self.unrated else self.cells.get(unit.unit, {})
        return (
            unit.model_copy(update=cells | {"unit_class": unit.unit_class or cells.get("unit_class")})
            if cells
            else unit
        )

    def describe(self) -> str:
        return f"Outage rates of {len(self.cells) - len(self.unrated):,} units from {self.origin}"


def _names_in_case(names: Collection[str], case: Draft) -> dict[str, str]:
    """The case's spelling of each of the records' units, where only one of them could be meant."""
    spelt = speller({unit.unit for unit in case.units})
    claims = Counter(map(spelt, names))
    return {name: spelt(name) if claims[spelt(name)] == 1 else name for name in names}


def new_outage_rates(analysis: Analysis, proxy: Collection[str], origin: str) -> NewOutageRates:
    """`proxy` names the units that take their class's average, or is FLAGGED for all that are suspect."""
    for name in (name for name in proxy if name not in (FLAGGED, *analysis.set_aside) and name not in analysis.units):
        raise mistake("proxy", f"the records have no unit {name!r}{suggestion(name, analysis.units)}")
    cells, models, unrated = {}, list[OutageState](), []
    for name, found in analysis.units.items():
        own: dict[str, Any] = _NO_RATES | {"outage_source": "own"}
        if name in proxy or (FLAGGED in proxy and found.flags):
            own |= {"outage_source": "class_average" if found.is_new else "proxy", "unit_class": found.unit.unit_class}
        elif not found.matrix.has_hours:
            unrated.append(name)
        elif found.matrix.capacity_pu != (1.0,):
            own["outage_model"] = model = f"GADS {name}"
            states = enumerate(zip(found.matrix.capacity_pu, found.matrix.rates, strict=True), start=1)
            models += (OutageState(model=model, state=n, capacity_pu=pu, rates=rates) for n, (pu, rates) in states)
        cells[name] = own
    period = f"{origin}, {analysis.choices.first_day} up to {analysis.choices.end_day}"
    return NewOutageRates(
        cells=cells,
        models=tuple(models),
        class_averages=tuple(_class_averages(analysis)),
        origin=period,
        unrated=tuple(unrated),
    )


def _class_averages(analysis: Analysis) -> Iterator[ClassAverage]:
    """A case has one for each class, whatever the size. Its repair time is the table's, or that of the sound units."""
    classes: dict[str, list[UnitResult]] = {}
    for found in analysis.units.values():
        if found.unit.unit_class:
            classes.setdefault(found.unit.unit_class, []).append(found)
    fleet_hours, peers = _repair_hours(list(analysis.units.values())), peer_efords(analysis.units.values())
    for name, members in classes.items():
        given = class_rate(analysis.class_rates, name)
        eford = given.rate if given else peers.get(name)
        mttr_h = (given and given.mttr_h) or _repair_hours(members) or fleet_hours
        if eford is not None and mttr_h:
            yield ClassAverage(unit_class=name, eford=eford, mttr_h=max(mttr_h, 1.0))


def _repair_hours(members: list[UnitResult]) -> float | None:
    sound = [one.totals for one in members if not one.flags]
    outages = sum(totals.forced_outages for totals in sound)
    return sum(totals.forced * full_factor(totals) for totals in sound) / outages if outages else None


def unmatched(analysis: Analysis, case: Draft) -> list[str]:
    """A name that differs between the records and the case would silently leave a unit on its old rates."""
    names = {unit.unit for unit in case.units}
    in_case = _names_in_case(analysis.units, case)
    rated, strangers = set(in_case.values()), [name for name in in_case.values() if name not in names]
    old = [u.unit for u in case.units if u.zone in case.study_zones and not u.profile and u.unit not in rated]
    notes = [f"Units of the records that the case lacks: {listed(strangers)}."] if strangers else []
    if respelt := [name for name, spelt in in_case.items() if name != spelt]:
        notes.append(f"Units that the case has in another letter case or spacing: {listed(respelt)}.")
    if idle := [
        name for name, found in analysis.units.items() if in_case[name] in names and not found.matrix.has_hours
    ]:
        notes.append(f"Units with no hours on demand, which keep their old rates unless given a proxy: {listed(idle)}.")
    return notes + ([f"Units of the study area that keep their old rates: {listed(old)}."] if old else [])


def other_ratings(analysis: Analysis, case: Draft) -> list[str]:
    """A state is a share of the case's rating, so that should be the rating that its derates were measured from."""
    units, in_case = {unit.unit: unit for unit in case.units}, _names_in_case(analysis.units, case)
    lower, higher = [], []
    for name, found in analysis.units.items():
        if (unit := units.get(in_case[name])) is None or not found.matrix.has_hours:
            continue
        if (mw := found.summer_net_max_mw) and unit.summer_mw < _NEARLY_PU * mw:
            lower.append(f"{name} ({unit.summer_mw:g} MW against {mw:g})")
        dmnc_mw: dict[Season, float | None] = {"summer": found.unit.summer_dmnc_mw, "winter": found.unit.winter_dmnc_mw}
        higher += [
            f"{name} ({unit.rating_mw(season):g} MW against {mw:g} in {season})"
            for season, mw in dmnc_mw.items()
            if mw and _NEARLY_PU * unit.rating_mw(season) > mw
        ]
    notes = []
    if lower:
        notes.append(
            "Units whose summer_mw in the case is below the net_max_mw that their summer derates are measured from:"
            f" {listed(lower)}. Unless they have shrunk, that overstates the derates; give their summer_dmnc_mw."
        )
    if higher:
        notes.append(
            f"Units that the case rates above their dependable capability in the records: {listed(higher)}."
            " Their outage rates do not cover the difference."
        )
    return notes
