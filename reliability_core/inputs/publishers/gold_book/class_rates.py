"""Outage rates by class and size, as the Gold Book has none: NERC's, or those of the user's own table."""

import re
from collections import Counter
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

from reliability_core.inputs.numbers import Scale, number_column
from reliability_core.inputs.publishers.layouts import Layout, words
from reliability_core.inputs.publishers.result import Cell, Import
from reliability_core.inputs.publishers.sheets import Sheet, settle
from reliability_core.inputs.source import Log, Source, as_source, refusal
from reliability_core.inputs.table import read_table
from reliability_core.model.problems import closest

# EFORd in percent, by the least nameplate MW of each band: NERC's Generating Availability Data System, 2019 to 2023.
# Outside its bands, a class has its average for all sizes. Repair times are round figures.
_BUILT_IN: dict[str, tuple[float, dict[int, float]]] = {
    "fossil coal": (60, {0: 8.45, 100: 10.79, 200: 9.05, 300: 12.79, 400: 9.67, 600: 10.45, 800: 9.8, 1000: 9.96}),
    "fossil oil gas": (
        60,
        {0: 19.19, 100: 10.82, 200: 8.92, 300: 10.07, 400: 15.7, 600: 19.15, 800: 11.56, 1000: 13.63},
    ),
    "fossil all fuels": (
        60,
        {0: 13.21, 100: 10.21, 200: 8.94, 300: 11.15, 400: 11.09, 600: 11.21, 800: 9.33, 1000: 13.38},
    ),
    "nuclear": (150, {0: 2.05, 400: 3.11, 800: 1.72, 1000: 2.09}),
    "jet engine": (40, {0: 17.44, 20: 9.09}),
    "gas turbine": (40, {0: 16.54, 20: 11.38, 50: 9.39}),
    "combined cycle": (40, {0: 4.71}),
    "hydro": (100, {0: 16.08, 30: 4.71}),
    "pumped storage": (100, {0: 7.75}),
    "diesel": (40, {0: 6.4}),
}
_BY_ONE_FUEL = ("fossil oil", "fossil gas")  # NERC has these too, but a unit's first fuel need not be its main one
_HEADINGS = ("class", "size_mw", "eford_pct", "eford", "mttr_h")
_COLUMNS = Layout(
    "class rates",
    {
        "class": "(unit )?class",
        "size": "size( mw)?",
        "percent": "eford (pct|percent|%)",
        "fraction": "eford",
        "mttr": "mttr( h)?",
    },
    lambda found: True,
)
_SIZE = r"(?i)all|(?P<least>\d{1,6})\s*(?:[-\N{EN DASH}]\s*(?P<most>\d{1,6})|\+|plus)|"


class Rate(NamedTuple):
    nerc_class: str
    least_mw: float
    under_mw: float
    eford: float
    mttr_h: float
    source: str


@dataclass
class ClassRates:
    """`own` is from the user's table."""

    own: list[Rate] = field(default_factory=list)
    used: Counter[Rate] = field(default_factory=Counter)

    def rate(self, nerc_class: str, size_mw: float) -> Rate:
        """The narrowest band that holds the size, in the user's table if it has one."""
        mttr_h, bands = _BUILT_IN[nerc_class]
        built_in = [
            Rate(nerc_class, least, under, round(bands[least] / 100, 6), mttr_h, "built in")
            for least, under in zip(bands, [*bands, inf][1:], strict=True)
        ]
        rate = min(
            (r for r in self.own + built_in if r.nerc_class == nerc_class and r.least_mw <= size_mw < r.under_mw),
            key=lambda rate: (rate in built_in, -rate.least_mw, rate.under_mw),
        )
        self.used[rate] += 1
        return rate

    def report(self, result: Import) -> None:
        for rate, count in sorted(self.used.items()):
            size = f"{rate.least_mw:g}+" if rate.under_mw == inf else f"{rate.least_mw:g}-{rate.under_mw - 1:g}"
            figures: dict[str, Cell] = {
                "units": count,
                "eford": rate.eford,
                "mttr_h": f"{rate.mttr_h:g}",
                "source": rate.source,
            }
            result.add_total("class_rates", **{"class": rate.nerc_class}, size_mw=size, **figures)
        if self.used:
            result.assumed.append(
                "Each unit is fully in or fully out, at the EFORd of its class and nameplate size. The built-in "
                "rates are NERC's for 2019 to 2023, with round repair times. --class-rates takes your own."
            )


def read_class_rates(path: str | Source | None, result: Import) -> ClassRates:
    if path is None:
        return ClassRates()
    sheet = _sheet(as_source(path), result)
    file, classes = sheet.table.file, [words(name) for name in sheet.cells("class")]
    for index, name in enumerate(classes):
        if name not in (*_BUILT_IN, *_BY_ONE_FUEL) and (meant := closest(name, _BUILT_IN, cutoff=0.85)):
            raise refusal(f"unknown class; did you mean {meant!r}?", file, sheet.table.rows[index], "class")
    if not set(classes) & set(_BUILT_IN):
        raise refusal(f"has none of the classes {', '.join(_BUILT_IN)}", file, None, sheet.headings["class"])
    if others := [name for name in dict.fromkeys(classes) if name not in _BUILT_IN]:
        result.dropped.append(f"{file}: the classes {', '.join(others)}, which no type of unit takes.")
    sheet.drop_unread(result)
    result.read.append(f"{file}: {len(classes):,} class rates.")
    return ClassRates(_rates(sheet.only([name in _BUILT_IN for name in classes])))


def _sheet(source: Source, result: Import) -> Sheet:
    log = Log()
    table = read_table(source, str(source), log, {name: name == "class" for name in _HEADINGS})
    settle(log, result.warnings)
    assert table is not None
    headings: dict[str, str] = {}
    for heading in table.columns:
        if not (meaning := _COLUMNS.meaning(heading)):
            if meant := closest(heading, _HEADINGS, cutoff=0.7):
                raise refusal(f"unknown column; did you mean {meant!r}?", table.file, table.header_row, heading)
        elif headings.setdefault(meaning, heading) != heading or {"percent", "fraction"} <= set(headings):
            raise refusal("duplicate column", table.file, table.header_row, heading)
    sheet = Sheet(_COLUMNS, table, headings, warnings=result.warnings)
    sheet.require("class", "class")
    sheet.require("percent" if "percent" in headings else "fraction", "eford")
    return sheet


def _rates(sheet: Sheet) -> list[Rate]:
    scale: Scale = "percent" if "percent" in sheet.headings else "fraction"
    log = Log()
    eford = number_column(sheet.table, sheet.headings[scale], scale, log) / (100 if scale == "percent" else 1)
    settle(log, sheet.warnings)
    sheet.refuse(scale, (eford < 0) | (eford > 1), "is not from 0 to 100%; 5% is 0.05 in eford, and 5 in eford_pct")
    if scale == "percent" and 0 < eford.max() < 0.005 and "%" not in "".join(sheet.cells(scale)):
        sheet.refuse(scale, eford == eford.max(), "is the highest, so these look like fractions; name the column eford")
    mttr_h = sheet.numbers("mttr")
    sheet.refuse("mttr", mttr_h <= 0, "is no repair time")
    sizes = [re.fullmatch(_SIZE, cell) for cell in sheet.cells("size")]
    sheet.refuse("size", [not size for size in sizes], "is not a band of MW, such as 100-199, 50+ or all")
    rates = []
    for name, size, share, hours in zip(map(words, sheet.cells("class")), sizes, eford, mttr_h, strict=True):
        assert size is not None
        least, under = int(size["least"] or 0), int(size["most"]) + 1 if size["most"] else inf
        repair_h = float(hours) if hours > 0 else _BUILT_IN[name][0]
        # NERC's first band is written 001-099, and holds units under 1 MW too.
        rates.append(Rate(name, least if least > 1 else 0, under, round(float(share), 8), repair_h, "your table"))
    sheet.refuse("size", [rate.least_mw >= rate.under_mw for rate in rates], "ends before it starts")
    bands = [rate[:3] for rate in rates]
    sheet.refuse("class", [band in bands[:index] for index, band in enumerate(bands)], "has this size twice")
    return rates
