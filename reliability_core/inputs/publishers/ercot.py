"""ERCOT's Native Load workbooks, and its reports of hourly wind and solar output."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from reliability_core.inputs.publishers.layouts import Layout
from reliability_core.inputs.publishers.result import Import, Options
from reliability_core.inputs.publishers.sheet_finder import read_sheets
from reliability_core.inputs.publishers.sheets import Sheet
from reliability_core.inputs.publishers.years import PER_UNIT_DECIMALS, hourly_years, load_totals, series_csv
from reliability_core.inputs.readings import Hours, year_of, year_start
from reliability_core.inputs.source import Source, refusal
from reliability_core.inputs.stamps import HOUR, time_text
from reliability_core.inputs.standard_time import Clock
from reliability_core.model.series import Floats

TOTAL = "ERCOT"
_TIMEZONE = "America/Chicago"
_ZONES = {
    "COAST": "coast",
    "EAST": "east",
    "FWEST": "f(ar)? ?west",
    "NORTH": "north",
    "NCENT": "n ?cent|north ?c(entral)?",
    "SOUTH": "south(ern)?",
    "SCENT": "s ?cent|south ?c(entral)?",
    "WEST": "west",
}
_ENDING = "(time )?hour ?end(ing)?"
_ROUNDING_MW = 5  # of eight zones to whole MW
_ROUNDING_PERCENT = 0.1
_MOST_PER_UNIT = 1.05

LOAD = Layout(
    "ERCOT's load (Hour Ending, and ERCOT or the weather zones)",
    {"ending": _ENDING} | {name: f"({words})( mw)?" for name, words in (_ZONES | {TOTAL: "ercot|total"}).items()},
    lambda found: "ending" in found and len(found) > 1,
)


def _output_layout(resource: str, names: str) -> Layout:
    columns = {
        "ending": _ENDING,
        "beginning": "time date stamp|(time )?hour beginning",
        "output": f"(ercot |total )?({names}) (gen|generation|output)( mw)?",
        "installed": f"(total )?({names}) installed( capacity)?( mw)?",
        "percent": f"({names}) output % of installed( capacity)?",
    }
    return Layout(
        f"ERCOT's {resource} (a time, {resource.title()} Output and {resource.title()} Installed)",
        columns,
        lambda found: {"output", "installed"} <= set(found) and ("ending" in found) != ("beginning" in found),
    )


WIND, SOLAR = _output_layout("wind", "wind"), _output_layout("solar", "solar|pvgr")


@dataclass
class Published:
    """By calendar year. Load has a column for ERCOT or for each zone; the others have output and installed."""

    load: dict[int, Hours] = field(default_factory=dict)
    wind: dict[int, Hours] = field(default_factory=dict)
    solar: dict[int, Hours] = field(default_factory=dict)


def import_load(sources: Sequence[Source], options: Options) -> Import:
    result = Import()
    for year, hours in sorted(read_published(sources, [LOAD], options, result).load.items()):
        result.texts[f"{year}.csv"] = series_csv(hours, hours.columns)
    return result


def import_wind(sources: Sequence[Source], options: Options) -> Import:
    result = Import()
    published = read_published(sources, [WIND, SOLAR], options, result)
    spans = [{year: len(hours) for year, hours in years.items()} for years in (published.wind, published.solar)]
    resources = {"wind": published.wind, "solar": published.solar}
    if spans[0] and spans[0] != spans[1]:
        for year in resources.pop("solar"):
            result.dropped.append(f"Solar in {year}, as all of a case's years need the same profiles. Import it alone.")
    resources = {name: years for name, years in resources.items() if years}
    for year, hours in sorted(next(iter(resources.values())).items()):
        profiles = {name: per_unit(years[year]) for name, years in resources.items()}
        result.texts[f"{year}.csv"] = series_csv(hours, profiles)
    return result


def per_unit(hours: Hours) -> Floats:
    return np.round(hours.columns["output"] / hours.columns["installed"], PER_UNIT_DECIMALS)


def read_published(sources: Sequence[Source], layouts: Sequence[Layout], options: Options, result: Import) -> Published:
    """Whatever is read, dropped or assumed on the way is added to `result`, with each year's totals."""
    published, origins = Published(), dict[tuple[str, int], str]()
    for sheet in read_sheets(sources, layouts, result):
        kind = "load" if sheet.layout is LOAD else "wind" if sheet.layout is WIND else "solar"
        for year, hours in _read_years(sheet.without_total(result), options, result).items():
            if (kind, year) in origins:
                raise refusal(f"holds the {kind} of {year}, as {origins[kind, year]} does", sheet.table.file)
            origins[kind, year], getattr(published, kind)[year] = sheet.table.file, hours
    _add_totals(published, result)
    return published


def _read_years(sheet: Sheet, options: Options, result: Import) -> dict[int, Hours]:
    file, time = sheet.table.file, "ending" if "ending" in sheet.headings else "beginning"
    clock = Clock(_TIMEZONE, "ending" if time == "ending" else "beginning")
    sheet = _with_last_row_settled(sheet, time, clock, result)
    stamps = sheet.stamps(time)
    columns = _load(sheet, options, result) if sheet.layout is LOAD else _output(sheet, result)
    named = {sheet.headings.get(meaning, meaning): values for meaning, values in columns.items()}
    years = hourly_years(stamps, named, clock, options, result)
    result.read.append(f"{file}: {len(stamps.rows):,} rows, as {clock}, moved to Central Standard Time.")
    sheet.drop_unread(result)
    if time == "beginning" and "beginning" not in sheet.headings[time].casefold():
        result.assumed.append(f"{file}: each value stands for the hour that its stamp begins.")
    return {
        year: replace(hours, columns=dict(zip(columns, hours.columns.values(), strict=True)))
        for year, hours in years.items()
    }


def _with_last_row_settled(sheet: Sheet, time: str, clock: Clock, result: Import) -> Sheet:
    """A last row with no stamp is the year's last hour, if just that hour is missing."""
    *stamps, last = sheet.cells(time)
    place = f"{sheet.table.file}, row {sheet.table.rows[-1]}"
    if last or not stamps:
        return sheet
    stamped = sheet.only([True] * len(stamps) + [False])
    following = int(stamped.stamps(time).shown[-1]) + HOUR
    end = following + HOUR * (clock.marks == "beginning")
    if end != year_start(year_of(end)):
        return sheet
    copied = all(len(set(sheet.cells(meaning)[-2:])) == 1 for meaning in sheet.headings if meaning != time)
    remark = " Its values repeat the row above." if copied else ""
    result.assumed.append(f"{place}: has no stamp, and is taken as the year's last hour.{remark}")
    return sheet.with_cells(time, [*stamps, time_text(following)])


def _load(sheet: Sheet, options: Options, result: Import) -> dict[str, Floats]:
    table = sheet.table
    columns = {name: sheet.numbers(name) for name in (*_ZONES, TOTAL) if name in sheet.headings}
    for name, values in columns.items():
        sheet.refuse(name, values < 0, "is negative")
    wanted = list(_ZONES) if options.by_zone else [TOTAL]
    if missing := [name for name in wanted if name not in columns]:
        advice = "" if options.by_zone else "; --by-zone reads the weather zones"
        raise refusal(f"this column is missing{advice}", table.file, table.header_row, missing[0])
    if len(columns) == len(_ZONES) + 1:
        excess = np.nan_to_num(np.abs(sum(columns[zone] for zone in _ZONES) - columns[TOTAL]))
        complaint = f"the zones differ from the total by up to {excess.max():,.0f} MW"
        sheet.doubt(excess > _ROUNDING_MW, complaint, result)
    if others := [sheet.headings[name] for name in columns if name not in wanted]:
        result.dropped.append(f"{table.file}: {', '.join(others)}, as a table has the total or the zones, not both.")
    return {name: columns[name] for name in wanted}


def _output(sheet: Sheet, result: Import) -> dict[str, Floats]:
    output, installed = sheet.numbers("output"), sheet.numbers("installed")
    sheet.refuse("installed", installed <= 0, "is no installed capacity")
    sheet.refuse("output", output > _MOST_PER_UNIT * installed, "is more than the installed capacity")
    sheet.refuse("output", output < (1 - _MOST_PER_UNIT) * installed, "is too far below 0 to be the plants' own use")
    if "percent" in sheet.headings:
        cells = [cell.removesuffix("%").strip() for cell in sheet.cells("percent")]
        stated = sheet.with_cells("percent", cells)
        differs = np.abs(100 * output / installed - stated.numbers("percent")) > _ROUNDING_PERCENT
        sheet.doubt(differs, f"output over installed capacity is not the {sheet.headings['percent']!r}", result)
    if negative := np.count_nonzero(output < 0):
        result.assumed.append(f"{sheet.table.file}: negative output is taken as 0, in {negative:,} of the rows.")
    return {"output": np.maximum(output, 0), "installed": installed}


def _add_totals(published: Published, result: Import) -> None:
    for year, hours in sorted(published.load.items()):
        result.add_total("load", year=year, **load_totals(hours, np.sum(list(hours.columns.values()), axis=0)))
    for resource in ("wind", "solar"):
        for year, hours in sorted(getattr(published, resource).items()):
            result.add_total(
                resource,
                year=year,
                hours=len(hours),
                energy_mwh=float(hours.columns["output"].sum()),
                peak_mw=float(hours.columns["output"].max()),
                last_installed_mw=float(hours.columns["installed"][-1]),
                mean_percent=100 * float(per_unit(hours).mean()),
            )
