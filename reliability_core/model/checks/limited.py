"""Mistakes in storage, energy-limited units, and limits on calls and hours."""

from reliability_core.model.draft import LIMITED_TABLES, Draft, Finding, Findings, readable
from reliability_core.model.rows import SEASONS, Rationed, Unit

_NEED_ENERGY = {
    name: Unit.model_fields[name].default for name in ("charge_mw", "efficiency", "initial_charge", "refill", "inflow")
}
_LIMITS = tuple(Rationed.model_fields)
_COUNTS = tuple(column for column in _LIMITS if column not in ("first_hour", "last_hour"))
# Beyond these, the energy was probably given in GWh or kWh.
_LIKELY_HOURS = (0.25, 2000)


def _storage_column_without_energy(draft: Draft) -> Findings:
    for index, row in enumerate(draft.units):
        if row.energy_mwh is None:
            for column, default in _NEED_ENERGY.items():
                if (value := getattr(row, column)) != default and readable(value):
                    yield Finding("units", index, column, "needs energy_mwh, the most energy that the unit holds")


def _charging_without_efficiency(draft: Draft) -> Findings:
    for index, row in enumerate(draft.units):
        if row.charges and row.efficiency is None:
            advice = "give refill instead if it never charges" if row.charge_mw is None else "1 means no losses"
            yield Finding(
                "units", index, "efficiency", f"a unit that charges needs its round-trip efficiency; {advice}"
            )


def _step_without_a_limit(draft: Draft) -> Findings:
    for index, row in enumerate(draft.units):
        if row.before_step and readable(row.before_step) and not row.is_limited:
            message = "only a unit with energy_mwh, or a limit on calls or hours, is held back to a step"
            yield Finding("units", index, "before_step", message)


def _limited_unit_with_profile(draft: Draft) -> Findings:
    for index, row in enumerate(draft.units):
        if row.profile and row.is_limited:
            message = "a unit with limited energy, calls or hours runs when needed, so it cannot follow a profile"
            yield Finding("units", index, "profile", message)


def _limit_outside_study_area(draft: Draft) -> Findings:
    for table, columns in (("units", ("energy_mwh", *_LIMITS)), ("eops", _LIMITS)):
        for index, row in enumerate(getattr(draft, table)):
            if row.zone in draft.outside_zones:
                for column in [column for column in columns if getattr(row, column) is not None][:1]:
                    message = f"zone {row.zone!r} is outside the study area, where this limit cannot be simulated"
                    yield Finding(table, index, column, message)


def _peak_call_without_hours(draft: Draft) -> Findings:
    for index, row in enumerate(draft.eops):
        if row.call == "peak" and row.hours_per_call is None:
            yield Finding("eops", index, "hours_per_call", "is blank, but a call on the peak needs its length in hours")


def _flexibility_without_flexible_mw(draft: Draft) -> Findings:
    for index, row in enumerate(draft.demands):
        if row.flexible_mw is None:
            for column in ("before_step", "payback_h", *_LIMITS):
                if (value := getattr(row, column)) is not None and readable(value):
                    yield Finding("demands", index, column, "needs flexible_mw, the part of it that can be dropped")


def _more_flexible_than_drawn(draft: Draft) -> Findings:
    for index, row in enumerate(draft.demands):
        amounts_mw = [row.amount_mw(season) for season in SEASONS]
        if row.flexible_mw and all(row.flexible_mw > mw for mw in amounts_mw):
            message = f"{row.flexible_mw:g} MW is more than the demand itself, which is at most {max(amounts_mw):g} MW"
            yield Finding("demands", index, "flexible_mw", message)


def _flexible_demand_outside_study_area(draft: Draft) -> Findings:
    for index, row in enumerate(draft.demands):
        if (row.flexible_mw or 0) > 0 and row.zone in draft.outside_zones:
            message = f"zone {row.zone!r} is outside the study area, where a demand cannot be flexible"
            yield Finding("demands", index, "flexible_mw", message)


def _pre_emergency_in_study_area(draft: Draft) -> Findings:
    for index, row in enumerate(draft.eops):
        if row.pre_emergency and row.zone in draft.study_zones:
            message = f"marks an outside area's demand response, but zone {row.zone!r} is in the study area"
            yield Finding("eops", index, "pre_emergency", message)


def _energy_out_of_scale(draft: Draft) -> Findings:
    least, most = _LIKELY_HOURS
    for index, row in enumerate(draft.units):
        if row.charges and row.energy_mwh and (rating_mw := max(map(row.rating_mw, SEASONS))):
            hours = row.energy_mwh / rating_mw
            if not least <= hours <= most:
                message = f"lasts {hours:.4g} hours at the unit's {rating_mw:g} MW; is it in MWh?"
                yield Finding("units", index, "energy_mwh", message)


def _never_usable(draft: Draft) -> Findings:
    amounts = {"units": ("energy_mwh", *_COUNTS), "eops": (*_COUNTS, "performance"), "demands": _COUNTS}
    for table, columns in amounts.items():
        for index, row in enumerate(getattr(draft, table)):
            for column in columns:
                if getattr(row, column) == 0:
                    yield Finding(table, index, column, "is 0, so this can never be used")
    for index, unit in enumerate(draft.units):
        if unit.is_limited and not any(map(unit.rating_mw, SEASONS)):
            yield Finding("units", index, "summer_mw", "the rating is 0, so the unit can never be used")
        elif unit.initial_charge == 0 and not (unit.charges or unit.inflow) and unit.refill in (None, "never"):
            message = "the unit starts empty and neither charges nor refills, so it can never be used"
            yield Finding("units", index, "initial_charge", message)


def _window_past_midnight(draft: Draft) -> Findings:
    for table in LIMITED_TABLES:
        seen = set()
        for index, row in enumerate(getattr(draft, table)):
            window = row.step if table == "eops" else index, row.first_hour, row.last_hour
            if row.last_hour is not None and row.last_hour < (row.first_hour or 0) and window not in seen:
                message = (
                    f"is before first_hour, so the window runs from hour {row.first_hour} past midnight to hour"
                    f" {row.last_hour}; 6 p.m. is 18"
                )
                yield Finding(table, index, "last_hour", message)
            seen.add(window)


CHECKS = (
    _storage_column_without_energy,
    _charging_without_efficiency,
    _step_without_a_limit,
    _limited_unit_with_profile,
    _limit_outside_study_area,
    _peak_call_without_hours,
    _flexibility_without_flexible_mw,
    _more_flexible_than_drawn,
    _flexible_demand_outside_study_area,
    _pre_emergency_in_study_area,
)
DOUBTS = (_energy_out_of_scale, _never_usable, _window_past_midnight)
