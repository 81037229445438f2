"""Contracts and emergency assistance that share the ties in a way that was probably not meant."""

from reliability_core.model.checks.contracts import highest_in_season_mw, sound_paths
from reliability_core.model.checks.interfaces import COLUMN_OF_SIGN, own_limit
from reliability_core.model.checks.quality.network import open_links
from reliability_core.model.draft import Draft, Finding, Findings


def _inward_signs(draft: Draft) -> dict[str, int]:
    """For each link across the study area's border, the sign of a flow into it."""
    inside = {
        row.link: (row.to_zone in draft.study_zones) - (row.from_zone in draft.study_zones) for row in draft.links
    }
    return {link: sign for link, sign in inside.items() if sign}


def cables_open_out_of_season(draft: Draft) -> Findings:
    paths, inward, seasons = sound_paths(draft), _inward_signs(draft), draft.seasons or ()
    udrs = {index: path for index, path in paths.items() if draft.contracts[index].right == "udr"}
    for index, link in enumerate(draft.links):
        if not (own := [at for at, path in udrs.items() if path.get(link.link, 0) == inward.get(link.link)]):
            continue
        sign, shares = inward[link.link], dict.fromkeys(own, 1.0)
        idle = [season for season in seasons if not highest_in_season_mw(draft, shares, season)]
        # A UDR that elects nothing all year has left its cable to assistance on purpose.
        if len(idle) == 1 < len(seasons) and any(udrs[at].items() <= open_links(draft, idle[0]) for at in own):
            column = COLUMN_OF_SIGN[sign]
            remedy = f"winter_{column} to 0" if idle[0] == "winter" else f"{column} to 0 and give winter_{column}"
            message = (
                f"UDR {draft.contracts[own[0]].contract!r} has no MW in {idle[0]}, but its cable {link.link!r} stays"
                f" open to emergency assistance then; if it carries nothing in {idle[0]}, set {remedy} (format 2)"
            )
            yield Finding("links", index, own_limit(link, idle[0], sign).column, message)


def assistance_used_by_contracts(draft: Draft) -> Findings:
    """A cap on assistance has only ties, all counted one way, and is named so or spans several neighbours."""
    paths, inward, members = sound_paths(draft), _inward_signs(draft), draft.grouped("group_links", "group")
    areas = {row.link: {draft.area_of[row.from_zone], draft.area_of[row.to_zone]} for row in draft.links}
    for index, group in enumerate(draft.groups):
        rows = (draft.group_links[at] for at in members.get(group.group, ()))
        terms = {row.link: row.coefficient for row in rows if row.coefficient}
        signs = {inward.get(link, 0) * (1 if coefficient > 0 else -1) for link, coefficient in terms.items()}
        neighbours = {area for link in terms for area in areas[link]} - {draft.settings.study_area}
        is_cap = signs in ({1}, {-1}) and (len(neighbours) > 1 or "assist" in group.group.casefold())
        if group.non_firm_only or not is_cap or not draft.seasons:
            continue
        sign = signs.pop()
        shares = {at: sign * sum(terms.get(link, 0) * way for link, way in path.items()) for at, path in paths.items()}
        limits = {season: own_limit(group, season, sign) for season in draft.seasons}
        used_mw = {one: highest_in_season_mw(draft, shares, one) for one in limits if limits[one].mw < float("inf")}
        if any(used_mw.values()):
            season = max(used_mw, key=used_mw.__getitem__)
            names = ", ".join(draft.contracts[at].contract for at, share in shares.items() if share > 0)
            message = (
                f"contracts ({names}) take {used_mw[season]:,.6g} of the {limits[season].mw:,.6g} MW of"
                f" {group.group!r} in {season}; if it limits only emergency assistance, set non_firm_only (format 2)"
            )
            yield Finding("groups", index, limits[season].column, message)
