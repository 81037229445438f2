"""`tan45 lfu`"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, TypeVar

from typer import Argument, Option

from flows.cli import options, output
from flows.cli.new_table import Out, write_out
from reliability_core.model.frozen import one_spelling
from reliability_core.model.problems import InputError, Problem

if TYPE_CHECKING:
    from reliability_core.methods.lfu import LfuModel

_OWN_COLUMNS = ("level", "probability", "shape", "season")
_Value = TypeVar("_Value")
_Weather = Annotated[str, Argument(metavar="WEATHER", help="date, then the weather metric of each LFU area.")]
_Peaks = Annotated[str, Argument(metavar="PEAKS", help="date, then each zone's daily peak in MW.")]
_Areas = Annotated[list[str] | None, Option(metavar="NAME=A,B,...", help="Zones that share multipliers. Repeatable.")]
_Design = Annotated[
    list[str] | None, Option(metavar="AREA=67", help="The percentile of weather that its forecast assumes. Default: 50")
]
_StudyYear = Annotated[int | None, Option(min=1900, metavar="YEAR", help="Default: the year after the last peak.")]
_Years = Annotated[str | None, Option(metavar="2018,2019,...", help="The years for step 2. Default: the last ten.")]
_Shapes = Annotated[str | None, Option(metavar="NAME,NAME,...", help="Each level's load shape, highest level first.")]
_Hottest = Annotated[bool, Option("--hottest-day", help="In step 1, take each summer's hottest day, not its peak day.")]


def lfu(
    weather: _Weather,
    peaks: _Peaks,
    area: _Areas = None,
    design: _Design = None,
    study_year: _StudyYear = None,
    years: _Years = None,
    months: Annotated[str, Option(metavar="6,7,...", help="The months of summer. Default: 6,7,8,9")] = "6,7,8,9",
    levels: Annotated[int, Option(metavar="N", help="An odd number of levels. Default: 7")] = 7,
    degree: Annotated[int, Option(min=1, max=4, metavar="N", help="Of the curve in step 2. Default: 3")] = 3,
    hottest_day: _Hottest = False,
    shapes: _Shapes = None,
    out: Out = None,
    reading: options.Reading = None,
    as_json: options.Json = False,
) -> None:
    """Make a load_levels table from the history of weather and peak loads."""
    from reliability_core.inputs.daily_history import read_daily_history
    from reliability_core.methods.lfu import LfuChoices, build_lfu
    from tasks.tables import table_files

    choices = LfuChoices(
        areas=_by_name(area, "--area", "Upstate=A,B,C", _names),
        study_year=study_year,
        years=_whole_numbers(years, "--years", range(1800, 2201)) if years else (),
        levels=levels,
        degree=degree,
        summer_months=_whole_numbers(months, "--months", range(1, 13)),
        hottest_day=hottest_day,
        design_percentile=_by_name(design, "--design", "J=67", float),
    )
    shape_cells = [{"shape": name} for name in _names(shapes)] if shapes else None
    if shape_cells is not None and len(shape_cells) != levels:
        raise InputError(f"--shapes needs a name for each of the {levels} levels, not {len(shape_cells)}")
    weather_history, peak_history = map(read_daily_history, table_files([weather, peaks], reading))
    model = build_lfu(weather_history, peak_history, choices)
    if taken := [zone for zone in model.levels[0].multipliers if zone.casefold() in _OWN_COLUMNS]:
        raise InputError([Problem("is a column of load_levels, so no zone can have this name", peaks, None, taken[0])])
    rows = [
        {"level": row.level, "probability": row.probability, **shape, **row.multipliers}
        for row, shape in zip(model.levels, shape_cells or [{}] * levels, strict=True)
    ]
    files = write_out(out, rows)
    output.complain("warning", model.warnings)
    if as_json:
        areas = {name: asdict(found) for name, found in model.areas.items()}
        document = {"study_year": model.study_year, "load_levels": rows, "areas": areas, "files": files}
        output.print_json(document | {"warnings": [asdict(warning) for warning in model.warnings]})
    else:
        _print_summary(model)
        output.print_list("Written", files)


def _names(text: str) -> list[str]:
    return [one_spelling(name.strip()) for name in text.split(",") if name.strip()]


def _whole_numbers(text: str, option: str, allowed: range) -> tuple[int, ...]:
    if not (parts := _names(text)) or not set(parts) <= set(map(str, allowed)):
        raise InputError(f"{option} takes numbers from {allowed[0]} to {allowed[-1]} with commas between, not {text!r}")
    return tuple(map(int, parts))


def _by_name(texts: list[str] | None, option: str, example: str, parse: Callable[[str], _Value]) -> dict[str, _Value]:
    values: dict[str, _Value] = {}
    for text in texts or ():
        name, _, given = (one_spelling(part.strip()) for part in text.partition("="))
        try:
            value = parse(given)
        except ValueError:
            value = None
        if not name or not value or name in values:
            raise InputError(f"{option} is given once for an area, as in {example}, not as {text!r}")
        values[name] = value
    return values


def _print_summary(model: LfuModel) -> None:
    output.say(f"Load forecast uncertainty for {model.study_year}", "bold")
    output.print_table(
        "Multipliers",
        ["Level", "Probability", *model.areas],
        (
            [row.level, f"{row.probability:.4f}", *(f"{area.multipliers[index]:.4f}" for area in model.areas.values())]
            for index, row in enumerate(model.levels)
        ),
    )
    output.print_table(
        "Peak weather, and the fit of daily peaks",
        ["Area", "Zones", "Years fitted", "Summers", "Mean", "Standard deviation", "R²"],
        (
            [
                name,
                ", ".join(area.zones),
                ", ".join(map(str, area.year_scales)),
                str(area.summers),
                *(f"{value:.3f}" for value in (area.weather_mean, area.weather_sd, area.r_squared)),
            ]
            for name, area in model.areas.items()
        ),
        labels=3,
    )
