"""A first case of New York: the Gold Book's generators and NYISO's load, and what another case is asked to add."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import tomli_w

from reliability_core.inputs.case_reader import read_case
from reliability_core.inputs.case_writer import case_files, records_csv, write_new_folder
from reliability_core.inputs.declarations import SETTINGS_FILE
from reliability_core.inputs.publishers.donor import PARTS, Donor, completed, read_donor
from reliability_core.inputs.publishers.gold_book.class_rates import read_class_rates
from reliability_core.inputs.publishers.gold_book.fleet import Fleet, generators_in, read_fleet, summer_rating
from reliability_core.inputs.publishers.gold_book.tables import number_of, read_tables
from reliability_core.inputs.publishers.gold_book.technologies import PROFILES
from reliability_core.inputs.publishers.load_tables import load_files
from reliability_core.inputs.publishers.nyiso_load import ZONES, is_load, read_load
from reliability_core.inputs.publishers.result import Import, Options
from reliability_core.inputs.publishers.years import series_csv
from reliability_core.inputs.readings import Hours, hours_in, year_start
from reliability_core.inputs.source import Source
from reliability_core.inputs.stamps import time_text
from reliability_core.model.case import Case
from reliability_core.model.problems import InputError
from reliability_core.model.rows import Link, LoadLevel, OutageState, Unit, Zone
from reliability_core.model.series import HOURS_PER_COMMON_YEAR

_MOST_SCALING = 4
_AREA = "NYCA"
_LINKS = ("AB", "BC", "CE", "DE", "EF", "EG", "FG", "GH", "HI", "IJ", "IK", "JK")


def import_case(sources: Sequence[Source], options: Options) -> Import:
    result, donor = Import(), read_donor(options)
    load_sources = [source for source in sources if is_load(source)]
    if len(load_sources) in (0, len(sources)):
        raise InputError("the case needs both the Gold Book's Table III-2 and NYISO's zips of load")
    tables = read_tables([source for source in sources if source not in load_sources], result)
    if not tables.existing:
        raise InputError("the case needs the Gold Book's Table III-2, its existing generators")
    for sheet in tables.additions + tables.deactivations:
        result.dropped.append(f"{number_of(sheet)}. tan45 import gold-book makes a study's changes of it.")
    rates = read_class_rates(options.class_rates, result)
    fleet = read_fleet(tables.existing, rates, result)
    rates.report(result)
    years = _scaled(read_load(load_sources, options, result), options.peak_mw, result)
    year, settings = _settings(years)
    units, models = _with_stations_in_steps(fleet.units, result)
    links = [Link.model_validate({"link": "-".join(ends), "from": ends[0], "to": ends[1]}) for ends in _LINKS]
    result.texts = {
        "zones.csv": records_csv(Zone, [Zone(zone=zone, area=_AREA) for zone in ZONES]),
        "units.csv": records_csv(Unit, units),
        **({"outage_models.csv": records_csv(OutageState, models)} if models else {}),
        "links.csv": records_csv(Link, links),
        **load_files(years, "loads/"),
        **_levels(years),
        "profiles/flat.csv": _flat_profiles(fleet, years[year], result),
        SETTINGS_FILE: tomli_w.dumps(settings),
    }
    if len(years) > 1 and not (donor and "levels" in donor.parts):
        result.assumed.append("Each year of load is a level, and all are equally likely.")
    if donor:
        result.texts = case_files(completed(_case_of(result.texts), donor, options, result))
    result.warnings.append(_what_it_lacks(donor))
    return result


def _what_it_lacks(donor: Donor | None) -> str:
    parts = ", ".join(words for part, words in PARTS.items() if not donor or part not in donor.parts)
    lacks = f"{parts} or maintenance" if parts else "maintenance"
    advice = "Its wind and solar never vary." if donor else "--take-from example:new-york adds all but the last."
    return f"This is a first case, and its LOLE is not New York's. It has no {lacks}. {advice}"


def _case_of(texts: Mapping[str, str]) -> Case:
    """By way of its files, so that years with and without 29 February are lined up as in any case."""
    with TemporaryDirectory() as folder:
        write_new_folder(texts, Path(folder))
        return read_case(folder)


def _scaled(years: dict[int, Hours], peak_mw: float | None, result: Import) -> dict[int, Hours]:
    if peak_mw is None:
        result.assumed.append("Load is as it was recorded. --peak-mw scales it to a forecast.")
        return years
    scaled = {}
    for year, hours in years.items():
        recorded_mw = float(np.sum([*hours.columns.values()], axis=0).max())
        if not 1 / _MOST_SCALING < (factor := peak_mw / recorded_mw) < _MOST_SCALING:
            raise InputError(f"--peak-mw {peak_mw:g} is too far from the peak of {year}, {recorded_mw:,.0f} MW")
        scaled[year] = replace(hours, columns={zone: (mw * factor).round(3) for zone, mw in hours.columns.items()})
        result.assumed.append(f"All load of {year} is multiplied by {factor:.4f}, for a peak of {peak_mw:,.1f} MW.")
    return scaled


def _settings(years: Mapping[int, Hours]) -> tuple[int, dict[str, object]]:
    year = max(years)
    start = time_text(years[year].start)
    if not start.endswith("-01 00:00"):
        raise InputError(f"the load starts at {start} standard time, but a case starts on the first of a month")
    if len(years) > 1 and (short := [str(each) for each, hours in years.items() if len(hours) < hours_in(each)]):
        raise InputError(f"with more than one year of load each must be whole, and {', '.join(short)} is not")
    name = f"New York {year}: Gold Book units at class outage rates, with no transfer limits"
    month = {"start_month": int(start[5:7])} if years[year].start != year_start(year) else {}
    localities = {"localities": {"J": ["J"], "K": ["K"]}}
    return year, {"format": 1, "name": name, "study_area": _AREA, "year": year} | month | localities


def _levels(years: Mapping[int, Hours]) -> dict[str, str]:
    if len(years) == 1:
        return {}
    levels = [LoadLevel(level=str(year), probability=1 / len(years), shape=str(year)) for year in years]
    return {"load_levels.csv": records_csv(LoadLevel, levels)}


def _with_stations_in_steps(units: Sequence[Unit], result: Import) -> tuple[list[Unit], list[OutageState]]:
    """A station's equal generators fail and are repaired one at a time, so the number out is binomial."""
    revised, states = [], []
    for unit in units:
        if (count := generators_in(unit)) > 1 and unit.eford and unit.mttr_h and unit.eford < 1:
            repair, failure = 1 / unit.mttr_h, unit.eford / (1 - unit.eford) / unit.mttr_h
            for out in range(count + 1):
                steps = {out + 1: (count - out) * failure, out - 1: out * repair}
                rates = tuple(round(steps.get(to, 0.0), 10) for to in range(count + 1))
                states.append(OutageState(model=unit.unit, state=out + 1, capacity_pu=1 - out / count, rates=rates))
            result.assumed.append(f"{unit.unit} is {count} equal generators, which fail apart.")
            unit = unit.model_copy(update={"eford": None, "mttr_h": None, "outage_model": unit.unit})
        revised.append(unit)
    return revised, states


def _flat_profiles(fleet: Fleet, hours: Hours, result: Import) -> str:
    """Neither source has hourly output. The mean keeps these units from counting at their full rating."""
    shares = {}
    for name in PROFILES:
        running = [u for u in fleet.units if u.profile == name and u.unit in fleet.energy_gwh and summer_rating(u)]
        most_gwh = sum(map(summer_rating, running)) * HOURS_PER_COMMON_YEAR / 1000
        mean = sum(fleet.energy_gwh[unit.unit] for unit in running) / most_gwh if running else 0.0
        shares[name] = round(min(max(mean, 0.0), 1.0), 3)
        basis = "its mean in the Gold Book's year of energy" if running else "as the Gold Book gives no energy for it"
        result.assumed.append(f"{name.title()} gives {shares[name]:.1%} of its rating in every hour, {basis}.")
    return series_csv(hours, {name: np.full(len(hours), share) for name, share in shares.items()})
