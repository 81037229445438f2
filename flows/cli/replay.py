"""`tan45 replay`"""

from __future__ import annotations

from dataclasses import asdict
from datetime import datetime
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from flows.cli import options, output, simulating
from tasks.documents import provenance

if TYPE_CHECKING:
    from reliability_core.model.case import Case
    from reliability_core.simulation.replay import Replay, ReplayedHour

_LARGEST_SHOWN = 15


def replay(
    case: options.CaseName,
    replication: Annotated[int, Argument(min=0, max=2**62, help="Its number, as `tan45 explain` lists it.")],
    level: Annotated[str | None, Option(metavar="NAME", help="Only events at this load level.")] = None,
    day: Annotated[datetime | None, Option(formats=["%Y-%m-%d"], help="Only events on this day.")] = None,
    seed: options.Seed = None,
    as_json: options.Json = False,
) -> None:
    """Show a replication's worst event hour by hour: the units out, the flows and the steps used."""
    system, warnings = simulating.read(case)
    from reliability_core.simulation.replay import replay

    with simulating.evaluator_for(system, seed, 0, None, None, "replay") as (evaluator, begin):
        begin("Replaying")
        found = replay(system, evaluator.seed, replication, level, day.date() if day else None)
    if as_json:
        output.print_json(provenance(system, warnings, evaluator) | asdict(found))
    else:
        output.say(f"{system.settings.name} (seed {evaluator.seed})", "bold")
        _print_event(system, found)


def _print_event(case: Case, found: Replay) -> None:
    event, weather = found.event, f", weather year {found.weather_year}" if found.weather_year else ""
    output.say(f"Replication {event.replication}, load level {event.level}{weather}")
    output.say(f"{event.unserved_mwh:,.1f} MWh unserved in {event.hours} h from {event.start}")
    _print_hours([hour for hour in found.hours if hour.steps_used or hour.limited_output_mw or hour.shortage_mw])
    in_event = [hour for hour in found.hours if hour.time >= event.start][: event.hours]
    _print_hour(case, max(in_event, key=lambda hour: hour.shortage_mw))


def _print_hours(hours: list[ReplayedHour]) -> None:
    amounts = {
        "Limited resources, MW": [sum(hour.limited_output_mw.values()) for hour in hours],
        "Stored MWh": [sum(hour.stored_mwh.values()) for hour in hours],
        "Owed MWh": [sum(hour.owed_mwh.values()) for hour in hours],
        "Shortage, MW": [sum(hour.unserved_mw.values()) for hour in hours],
    }
    defers = any(hour.owed_mwh for hour in hours)
    if not defers:
        del amounts["Owed MWh"]
    output.print_table(
        "Hours with a step, a limited resource or a loss",
        ["Hour beginning", "Steps used", "Binding", *amounts],
        (
            [hour.time, ", ".join(map(str, hour.steps_used)), ", ".join(hour.binding), *(f"{n:,.1f}" for n in numbers)]
            for hour, *numbers in zip(hours, *amounts.values(), strict=True)
        ),
        labels=3,
    )
    if defers:
        output.say("Deferred demand that is still owed when it falls due is a shortage. No step is used for it.")


def _print_hour(case: Case, hour: ReplayedHour) -> None:
    output.say(f"\nThe deepest hour, {hour.time}. --json gives every hour in full.", "bold")
    zones = ([z, f"{hour.need_mw[z]:,.1f}", f"{hour.unserved_mw.get(z, 0):,.1f}"] for z in case.study_zones)
    output.print_table("", ["Zone", "Load and reserve less supply, MW", "Unserved, MW"], zones)
    # What an outside zone cannot serve is left out of its need, so 0 does not mean that it is in balance.
    if outside := [[zone, f"{0.0 - mw:,.1f}"] for zone, mw in hour.need_mw.items() if zone not in case.study_zones]:
        output.print_table("", ["Outside zone", "Surplus, or (-) help drawn, MW"], outside)
    flows = [
        [name, kind, f"{mw + 0.0:,.1f}" if abs(mw) >= 0.05 else "0.0", "binds" * (name in hour.binding)]
        for kind, amounts in (("link", hour.link_flow_mw), ("group", hour.group_flow_mw))
        for name, mw in amounts.items()
    ]
    if flows:
        output.print_table("", ["Interface", "Kind", "Flow beyond contracts, MW", ""], flows, labels=2)
    for heading, amounts in (
        ("Units forced out or derated", hour.forced_out_mw),
        ("Units out by schedule", hour.scheduled_out_mw),
        ("Limited resources running", hour.limited_output_mw),
    ):
        if shown := _largest(case, amounts):
            output.print_table("", [heading, "MW"], ([name, f"{mw:,.1f}"] for name, mw in shown))
    output.print_list("Deferred and owed", [f"{name}: {mwh:,.1f} MWh" for name, mwh in hour.owed_mwh.items() if mwh])
    output.print_list("Links derated", [f"{name}: {share:.0%} lost" for name, share in hour.links_out_pu.items()])


def _largest(case: Case, amounts: dict[str, float]) -> list[tuple[str, float]]:
    """The study area's largest items and the rest of them, then each outside area's total."""
    areas = {row.zone: row.area for row in case.zones if row.zone not in case.study_zones}
    outside = {unit.unit: areas[unit.zone] for unit in case.units if unit.zone in areas and unit.unit in amounts}
    own = sorted((item for item in amounts.items() if item[0] not in outside), key=lambda item: -item[1])
    shown, rest = own[:_LARGEST_SHOWN], own[_LARGEST_SHOWN:]
    if rest:
        shown.append((f"{len(rest)} more in {case.settings.study_area}", sum(mw for _, mw in rest)))
    for area in sorted(set(outside.values())):
        shown.append((f"All in {area}", sum(amounts[name] for name in outside if outside[name] == area)))
    return shown
