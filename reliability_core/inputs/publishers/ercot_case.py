"""A one-zone case in the manner of ERCOT's reserve margin study: real load and wind, and an assumed fleet."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from reliability_core.inputs.case_writer import case_files
from reliability_core.inputs.publishers.ercot import LOAD, SOLAR, TOTAL, WIND, Published, per_unit, read_published
from reliability_core.inputs.publishers.result import Import, Options
from reliability_core.inputs.readings import Hours, hours_in
from reliability_core.inputs.source import Source
from reliability_core.model.case import Case
from reliability_core.model.problems import InputError
from reliability_core.model.rows import ClassAverage, LoadLevel, Settings, Unit, Zone
from reliability_core.model.series import HOURS_PER_COMMON_YEAR, HOURS_PER_DAY, Floats, Period, Series, leap_day_start


class _Class(NamedTuple):
    name: str
    percent_of_fleet: int
    typical_mw: int
    eford: float  # NERC's class average for 2019 to 2023; all else is assumed
    mttr_h: int


_FLEET = (
    _Class("nuclear", 5, 1250, 0.0209, 150),  # Nuclear, 1,000 MW and over
    _Class("coal", 15, 650, 0.1045, 60),  # Fossil coal, 600 to 799 MW
    _Class("combined cycle", 50, 500, 0.0471, 40),
    _Class("gas steam", 15, 400, 0.1344, 60),  # Fossil gas, all sizes
    _Class("gas turbine", 15, 80, 0.0939, 40),  # Gas turbine, 50 MW and over
)
_FLEET_MARGIN_PERCENT = 10
_SCENARIOS = {"extreme": 0.10, "warmer": 0.23, "average": 0.34, "cooler": 0.23, "much cooler": 0.10}
_SUMMER_PEAK_MONTHS = (6, 7, 8, 9)
_WIND_WINDOW_DAYS = 7
_LOAD_SHED_YEAR = 2021


def import_case(sources: Sequence[Source], options: Options) -> Import:
    result = Import()
    published = read_published(sources, [LOAD, WIND, SOLAR], options, result)
    _require_enough(published)
    period = Period(max(published.load), HOURS_PER_COMMON_YEAR)
    loads = {year: _common_year(hours.columns[TOTAL]) for year, hours in sorted(published.load.items())}
    shapes, levels, peak_mw = _scenarios(loads, period, result)
    case = Case(
        settings=Settings(
            name=f"ERCOT {period.year}: real load and wind, with an assumed fleet of class averages",
            study_area=TOTAL,
            year=period.year,
            forecast_peak_mw=peak_mw,
            scenario_histories="separate",
            profile_window_days=_WIND_WINDOW_DAYS,
        ),
        period=period,
        zones=(Zone(zone=TOTAL, area=TOTAL),),
        units=(*_fleet(peak_mw, result), _wind_unit(published.wind, result)),
        loads=shapes,
        load_levels=levels,
        profiles=tuple(
            Series(str(year), ("wind",), _common_year(per_unit(hours))[:, None])
            for year, hours in published.wind.items()
        ),
        class_averages=tuple(
            ClassAverage.model_validate({"class": row.name, "eford": row.eford, "mttr_h": row.mttr_h}) for row in _FLEET
        ),
    )
    _say_what_is_left_out(published, result)
    result.texts = case_files(case)
    return result


def _require_enough(published: Published) -> None:
    if len(published.load) != len(_SCENARIOS) or not published.wind:
        load, wind = (", ".join(map(str, sorted(years))) or "none" for years in (published.load, published.wind))
        raise InputError(
            f"the case needs {len(_SCENARIOS)} years of load, one for each scenario, and a year or more of wind, but "
            f"the files have load for {load} and wind for {wind}; ercot-load and ercot-wind take any number"
        )
    for kind, years in (("load", published.load), ("wind", published.wind)):
        for year, hours in years.items():
            if len(hours) < hours_in(year):
                raise InputError(f"the case needs whole years, but the {kind} of {year} has only {len(hours):,} hours")
    for year, hours in published.load.items():
        if not hours.columns[TOTAL].any():
            raise InputError(f"the load of {year} is all zero")


def _common_year(values: Floats) -> Floats:
    leap_day = range(leap_day_start(1), leap_day_start(1) + HOURS_PER_DAY)
    return values if len(values) == HOURS_PER_COMMON_YEAR else np.delete(values, leap_day)


def _scenarios(
    loads: Mapping[int, Floats], period: Period, result: Import
) -> tuple[tuple[Series, ...], tuple[LoadLevel, ...], float]:
    """Growth is the trend of energy, not each year's own energy or peak, so a hot year stays above a mild one."""
    slope = np.polyfit([year - period.year for year in loads], np.log([mw.sum() for mw in loads.values()]), 1)[0]
    factors = {year: float(np.exp(slope * (period.year - year))) for year in loads}
    grown = {year: np.round(mw * factors[year], 1) for year, mw in loads.items()}
    peaks = {year: float(mw[period.in_months(_SUMMER_PEAK_MONTHS)].max()) for year, mw in grown.items()}
    years = dict(zip(_SCENARIOS, sorted(peaks, key=lambda year: -peaks[year]), strict=True))
    for name, year in years.items():
        result.add_total(
            "scenarios",
            scenario=name,
            year=year,
            probability=_SCENARIOS[name],
            growth_factor=factors[year],
            summer_peak_mw=peaks[year],
        )
    result.assumed += [
        f"Load grows {100 * np.expm1(slope):.2f}% a year, the least-squares trend of the logarithm of annual energy. "
        f"Each year's hours are multiplied by that growth to {period.year}.",
        "The scenarios are the years in order of their peak from June to September, after growth. "
        f"The forecast peak is the average scenario's, {peaks[years['average']]:,.1f} MW.",
    ]
    shapes = tuple(Series(str(year), (TOTAL,), mw[:, None]) for year, mw in grown.items())
    levels = tuple(LoadLevel(level=name, probability=_SCENARIOS[name], shape=str(year)) for name, year in years.items())
    return shapes, levels, peaks[years["average"]]


def _fleet(peak_mw: float, result: Import) -> list[Unit]:
    units = []
    for row in _FLEET:
        total_mw = peak_mw * (1 + _FLEET_MARGIN_PERCENT / 100) * row.percent_of_fleet / 100
        count = max(1, round(total_mw / row.typical_mw))
        size_mw = round(total_mw / count, 2)
        shared = {"zone": TOTAL, "class": row.name, "summer_mw": size_mw, "outage_source": "class_average"}
        units += [Unit.model_validate({"unit": f"assumed {row.name} {n + 1:03}"} | shared) for n in range(count)]
        figures = {"units": count, "unit_mw": size_mw, "total_mw": count * size_mw, "eford": row.eford}
        result.add_total("assumed_fleet", **{"class": row.name}, **figures, mttr_h=row.mttr_h)
    result.assumed.append(
        f"The fleet is assumed, and is not ERCOT's. Without wind it is {_FLEET_MARGIN_PERCENT}% over that peak. "
        "Its EFORd is NERC's class average for 2019 to 2023. Its shares, sizes and repair times are round figures. "
        "It has no maintenance, and one rating all year."
    )
    return units


def _wind_unit(wind: Mapping[int, Hours], result: Import) -> Unit:
    installed_mw = float(wind[max(wind)].columns["installed"][-1])
    result.assumed.append(
        f"Wind is the {installed_mw:,.0f} MW installed at the end of {max(wind)}. Each replication draws one of its "
        f"years, and each day from within {_WIND_WINDOW_DAYS} days of the date, whatever the load's weather."
    )
    cells = {"unit": "wind", "zone": TOTAL, "class": "wind", "summer_mw": installed_mw, "profile": "wind"}
    return Unit.model_validate(cells)


def _say_what_is_left_out(published: Published, result: Import) -> None:
    for year in sorted(published.solar):
        result.dropped.append(f"Solar in {year}: as in ERCOT's study, wind is the only variable resource.")
    for year in sorted({*published.load, *published.wind}):
        if hours_in(year) > HOURS_PER_COMMON_YEAR:
            result.dropped.append(f"29 February {year}, as the case has 365 days.")
    result.assumed.append("There is no solar, storage, hydro, demand response, import or operating reserve.")
    if _LOAD_SHED_YEAR in published.load:
        result.warnings.append(f"The load of February {_LOAD_SHED_YEAR} is what was served while load was being shed.")
