"""Mistakes in what is studied: the area, its localities, its capacity-rich zones and its scenarios."""

from reliability_core.model.draft import Draft, Finding, Findings
from reliability_core.model.problems import suggestion
from reliability_core.model.rows import SEASONS


def _study_area_without_zones(draft: Draft) -> Findings:
    area, areas = draft.settings.study_area, draft.names("zones", "area")
    if area and areas is not None and area not in areas:
        yield Finding("settings", None, "study_area", f"no zone is in area {area!r}{suggestion(area, areas)}")


def _zone_not_in_study_area(draft: Draft) -> Findings:
    known = draft.names("zones", "zone")
    lists = {f"localities.{name}": zones for name, zones in draft.settings.localities.items()}
    for key, zones in (lists | {"capacity_rich": draft.settings.capacity_rich}).items():
        for zone in zones:
            if known is not None and zone not in known:
                yield Finding("settings", None, key, f"unknown zone {zone!r}{suggestion(zone, known)}")
            elif zone in draft.outside_zones:
                yield Finding("settings", None, key, f"zone {zone!r} is outside the study area")


def _capacity_rich_zone_in_locality(draft: Draft) -> Findings:
    for name, zones in draft.settings.localities.items():
        for zone in sorted(set(zones) & set(draft.settings.capacity_rich)):
            message = f"zone {zone!r} is in locality {name!r}, so it cannot also be capacity-rich"
            yield Finding("settings", None, "capacity_rich", message)


def _empty_or_repeated_locality(draft: Draft) -> Findings:
    first_with: dict[frozenset[str], str] = {}
    for name, zones in draft.settings.localities.items():
        if not zones:
            yield Finding("settings", None, f"localities.{name}", "the locality has no zones")
        elif (first := first_with.setdefault(frozenset(zones), name)) != name:
            yield Finding("settings", None, f"localities.{name}", f"has the same zones as locality {first!r}")


def _scenario_of_one_season(draft: Draft) -> Findings:
    """A scenario is run alone and then weighted, so it must have one probability all year."""
    if draft.settings.scenario_histories == "separate" and len(draft.seasons or ()) > 1:
        for level, indices in draft.grouped("load_levels", "level").items():
            rows = [draft.load_levels[index] for index in indices]
            summer, winter = (sum(row.probability for row in rows if row.season in (s, None)) for s in SEASONS)
            if level and abs(summer - winter) > 0:
                message = (
                    f"level {level!r} has {summer:g} in summer and {winter:g} in winter,"
                    ' but with scenario_histories = "separate" each level is a whole year with one probability'
                )
                yield Finding("load_levels", indices[0], "probability", message)


CHECKS = (
    _scenario_of_one_season,
    _study_area_without_zones,
    _zone_not_in_study_area,
    _capacity_rich_zone_in_locality,
    _empty_or_repeated_locality,
)
