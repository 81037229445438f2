"""A system like New York's in 2019: published zonal figures, a generated fleet and synthetic hourly shapes.

docs/examples.md says which figures are published and which are assumed.
"""

from reliability_core.examples.new_york_fleet import outage_models, units
from reliability_core.examples.new_york_network import group_links, groups, links
from reliability_core.examples.new_york_shapes import YEAR, load_shape, weather_year
from reliability_core.examples.weather import HOURS
from reliability_core.model.case import Case
from reliability_core.model.rows import LoadLevel, Relief, Settings, Zone
from reliability_core.model.series import Period

# Peak, operating reserve, and special case resources' installed capacity, summer relief and winter relief, in MW.
_ZONES = {
    "A": (2742, 240, 281, 191, 86),
    "B": (2027, 0, 55, 37, 24),
    "C": (2915, 260, 118, 80, 58),
    "D": (781, 0, 58, 39, 41),
    "E": (1458, 0, 40, 27, 24),
    "F": (2406, 600, 103, 70, 50),
    "G": (2302, 400, 63, 43, 29),
    "H": (673, 0, 12, 8, 7),
    "I": (1456, 0, 37, 25, 16),
    "J": (11318, 750, 494, 336, 224),
    "K": (5549, 370, 48, 33, 22),
}
_NEIGHBOUR_PEAKS_MW = {"HQ": 36000, "IESO": 22272, "ISONE": 24484, "PJM": 150116}
_APPEALS_MW = {"A": 60, "C": 40, "J": 80, "K": 60}
_ASSISTANCE_STEP = 6

# Seven levels from highest to lowest: a normal distribution cut at half-sigmas.
_PROBABILITIES = (0.0062, 0.0606, 0.2417, 0.383, 0.2417, 0.0606, 0.0062)
# An extreme peak comes in a year with one sharp heat wave, and a low one in a year with many days alike.
_SHAPES = ("peaked", "peaked", "typical", "typical", "flat", "flat", "flat")
_SUMMER_MULTIPLIERS = {
    "ABCDE": (1.1602, 1.1111, 1.0570, 1.0000, 0.9422, 0.8858, 0.8328),
    "FG": (1.1717, 1.1170, 1.0570, 0.9936, 0.9289, 0.8648, 0.8033),
    "HI": (1.1356, 1.0946, 1.0406, 0.9768, 0.9066, 0.8335, 0.7606),
    "J": (1.1073, 1.0733, 1.0289, 0.9767, 0.9191, 0.8586, 0.7979),
    "K": (1.1638, 1.1197, 1.0598, 1.0000, 0.9188, 0.8234, 0.7552),
}
_WINTER_MULTIPLIERS = {"ABCDEFGHIJK": (1.1222, 1.0777, 1.0369, 1.0000, 0.9669, 0.9376, 0.9122)}
_NEIGHBOUR_PERCENT_PER_LEVEL = {"HQ": 2, "IESO": 4, "ISONE": 5, "PJM": 4}


def new_york() -> Case:
    zones = tuple(
        Zone(zone=zone, area="NYCA", peak_mw=peak, reserve_mw=reserve) for zone, (peak, reserve, *_) in _ZONES.items()
    ) + tuple(Zone(zone=zone, area=zone, peak_mw=peak) for zone, peak in _NEIGHBOUR_PEAKS_MW.items())
    peaks_mw = {row.zone: row.peak_mw for row in zones if row.peak_mw}
    return Case(
        settings=Settings(
            name="New York-like system (synthetic)",
            study_area="NYCA",
            year=YEAR,
            forecast_peak_mw=32296,
            assistance_step=_ASSISTANCE_STEP,
            capacity_rich=("A", "C", "D"),
            localities={"J": ("J",), "K": ("K",)},
        ),
        period=Period(YEAR, HOURS),
        zones=zones,
        units=units(),
        loads=tuple(load_shape(name, peaks_mw) for name in set(_SHAPES)),
        load_levels=_load_levels(),
        outage_models=outage_models(),
        profiles=tuple(weather_year(f"weather-{number}") for number in (1, 2, 3)),
        links=links(),
        groups=groups(),
        group_links=group_links(),
        eops=_emergency_steps(),
    )


def _load_levels() -> tuple[LoadLevel, ...]:
    return tuple(
        LoadLevel(
            level=str(index + 1),
            probability=probability,
            shape=shape,
            season="summer" if table is _SUMMER_MULTIPLIERS else "winter",
            multipliers={zone: values[index] for zones, values in table.items() for zone in zones}
            | {zone: (100 + percent * (3 - index)) / 100 for zone, percent in _NEIGHBOUR_PERCENT_PER_LEVEL.items()},
        )
        for index, (probability, shape) in enumerate(zip(_PROBABILITIES, _SHAPES, strict=True))
        for table in (_SUMMER_MULTIPLIERS, _WINTER_MULTIPLIERS)
    )


def _emergency_steps() -> tuple[Relief, ...]:
    rows = []
    for zone, (_, reserve, icap, summer, winter) in _ZONES.items():
        rows += [
            Relief(step=1, name="Special case resources", zone=zone, summer_mw=summer, winter_mw=winter, icap_mw=icap),
            Relief(step=2, name="Manual voltage reduction", zone=zone, percent_of_load=0.2),
            Relief(step=4, name="Remote voltage reduction", zone=zone, percent_of_load=1.2),
        ]
        if zone in _APPEALS_MW:
            rows.append(Relief(step=5, name="Curtailment and public appeals", zone=zone, summer_mw=_APPEALS_MW[zone]))
        if reserve:
            rows += [
                Relief(step=3, name="Thirty-minute reserve to zero", zone=zone, summer_mw=reserve / 2),
                Relief(step=_ASSISTANCE_STEP + 1, name="Ten-minute reserve to zero", zone=zone, summer_mw=reserve / 2),
            ]
    return tuple(rows)
