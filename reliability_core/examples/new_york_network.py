"""Transfer limits and interface groups, after NYISO's 2020 Reliability Needs Assessment."""

from reliability_core.model.rows import Group, GroupLink, Link

# From, to, forward MW, reverse MW.
_INTERNAL = {
    "Dysinger East": ("A", "B", 1700, None),
    "West Central": ("B", "C", 1300, 1600),
    "Volney East": ("C", "E", 5650, None),
    "Moses South": ("D", "E", 2650, 1600),
    "Central East": ("E", "F", 3100, None),
    "Marcy South": ("E", "G", 1750, 1600),
    "Capital-Hudson Valley": ("F", "G", 3475, None),
    "UPNY-ConEd": ("G", "H", 7000, None),
    "Millwood South": ("H", "I", 8450, None),
    "Dunwoodie South": ("I", "J", 4350, None),
    "Y49/Y50": ("I", "K", 1293, 515),
    "Jamaica ties": ("J", "K", 320, 505),
}
_TIES = {
    "HQ-D": ("HQ", "D", 1690, 1000),
    "IESO-A": ("IESO", "A", 1700, 1300),
    "IESO-D": ("IESO", "D", 150, 150),
    "ISONE-F": ("ISONE", "F", 800, 800),
    "ISONE-G": ("ISONE", "G", 600, 800),
    "ISONE-K": ("ISONE", "K", 260, 414),
    "PJM-A": ("PJM", "A", 550, 550),
    "PJM-C": ("PJM", "C", 900, 500),
    "PJM-G": ("PJM", "G", 1045, 1000),
    "PJM-J": ("PJM", "J", 105, 0),
}
_CABLE_MODELS = {"Dunwoodie South": "dunwoodie_cables", "Y49/Y50": "long_island_cables"}

# Forward MW, reverse MW, and each link's coefficient.
_GROUPS = {
    "Ontario ties": (1850, 1650, {"IESO-A": 1, "IESO-D": 1}),
    "Zone A exports": (1850, None, {"Dysinger East": 1, "PJM-A": -1}),
    "Central East group": (5000, 3400, {"Central East": 1, "Marcy South": 1}),
    "UPNY-SENY": (5250, None, {"Marcy South": 1, "Capital-Hudson Valley": 1, "ISONE-G": 1}),
    "Dunwoodie and Y49/Y50": (5643, None, {"Dunwoodie South": 1, "Y49/Y50": 1}),
    "ConEd-LIPA": (1613, 220, {"Y49/Y50": 1, "Jamaica ties": 1}),
    "New England ties": (1400, 1400, {"ISONE-F": 1, "ISONE-G": 1, "ISONE-K": 1}),
    "Emergency assistance": (3500, None, dict.fromkeys(_TIES, 1)),
}


def links() -> tuple[Link, ...]:
    fields = ("from", "to", "forward_mw", "reverse_mw")
    return tuple(
        Link.model_validate(dict(zip(fields, values, strict=True), link=name, outage_model=_CABLE_MODELS.get(name)))
        for name, values in (_INTERNAL | _TIES).items()
    )


def groups() -> tuple[Group, ...]:
    return tuple(
        Group(group=name, forward_mw=forward, reverse_mw=reverse) for name, (forward, reverse, _) in _GROUPS.items()
    )


def group_links() -> tuple[GroupLink, ...]:
    return tuple(
        GroupLink(group=name, link=link, coefficient=coefficient)
        for name, (_, _, members) in _GROUPS.items()
        for link, coefficient in members.items()
    )
