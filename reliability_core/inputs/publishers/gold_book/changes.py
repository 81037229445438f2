"""Additions and deactivations as the `[[changes]]` of a study file."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

import tomli_w

from reliability_core.inputs.case_reader import read_case
from reliability_core.inputs.case_writer import records_csv
from reliability_core.inputs.dates import parse_date
from reliability_core.inputs.numbers import about
from reliability_core.inputs.publishers.gold_book.additions import read_additions
from reliability_core.inputs.publishers.gold_book.class_rates import ClassRates
from reliability_core.inputs.publishers.gold_book.tables import Tables, names, number_of, zones
from reliability_core.inputs.publishers.gold_book.technologies import STORAGE_NOTE
from reliability_core.inputs.publishers.layouts import words
from reliability_core.inputs.publishers.result import Import, Options
from reliability_core.inputs.publishers.sheets import Sheet
from reliability_core.inputs.source import refusal
from reliability_core.inputs.study_keys import STUDY_FORMAT
from reliability_core.model.problems import closest
from reliability_core.model.rows import Unit

_Entry = dict[str, Any]


@dataclass
class _Study:
    """Its period, and the units of last year's case by `_key`, if they are known."""

    start: date
    end: date  # the first day after it
    units: dict[tuple[str, str], str] | None


def add_changes(
    tables: Tables, fleet: Sequence[Unit] | None, rates: ClassRates, options: Options, result: Import
) -> None:
    case = read_case(options.case) if options.case else None
    sheets = tables.deactivations + tables.additions
    known = max((day for sheet in sheets if (day := _as_of(sheet))), default=None)
    if not known and not options.year:
        raise refusal("its title has no 'as of' date, so give the study's year with --year", sheets[0].table.file)
    year = options.year or (known.year + 1 if known else 0)
    if not known:
        known = date(year - 1, 1, 1)
        result.assumed.append(f"The titles have no 'as of' date, so the changes are dated {known}.")
    month, units = (case.settings.start_month, case.units) if case else (1, fleet)
    by_key = None if units is None else {_key(unit.unit, unit.zone): unit.unit for unit in units}
    study = _Study(date(year, month, 1), date(year + 1, month, 1), by_key)
    result.assumed.append(f"The study is of the twelve months from {study.start}. --year sets it.")
    if units is None:
        result.warnings.append("No name was matched to a case, so tan45 check may not find some. --case matches them.")
    changes: list[_Entry] = []
    if not case or case.settings.year != year:
        move = {"kind": "edit_settings", "set": {"year": year}}
        changes.append({"name": f"The period moves to {year}", "source": "The study's year", "edits": [move]})
    for sheet in tables.deactivations:
        changes += _change(sheet, "deactivations", _retirements(sheet, study, result))
    proposed: list[Unit] = []
    for sheet in tables.additions:
        changes += _change(sheet, "additions", _additions(sheet, study, rates, proposed, result))
    preamble = (
        f"# Changes for a study file of format {STUDY_FORMAT}. Add them to its end, and say what you expect of each.\n"
    )
    result.texts["changes.toml"] = preamble + "".join(_toml({"date": known} | change) for change in changes)
    if proposed:
        result.texts["proposed.csv"] = records_csv(Unit, proposed)
    if tables.deactivations:
        result.assumed.append("A unit leaves on the table's date. tan45 deactivations says whether Policy 5 agrees.")


def _as_of(sheet: Sheet) -> date | None:
    with suppress(ValueError):
        match = re.search(r"as of (\w+ \d+ \d+)", words(sheet.title))
        day = datetime.strptime(match[1] if match else "", "%B %d %Y").date()
        return day if 1900 <= day.year < 2200 else None
    return None


def _key(name: str, zone: str) -> tuple[str, str]:
    """`Auburn - State St.` is `Auburn State St`, and `Ravenswood 09` is `Ravenswood 9`."""
    return re.sub(r"\b0+(?=\d)", "", words(name)), zone


def _change(sheet: Sheet, what: str, edits: list[_Entry]) -> list[_Entry]:
    source = f"NYISO Gold Book, {number_of(sheet)}"
    return [{"name": f"{number_of(sheet)} {what}", "source": source, "edits": edits}] if edits else []


def _days(sheet: Sheet) -> Iterator[date]:
    for row, cell in zip(sheet.table.rows, sheet.cells("date"), strict=True):
        try:
            yield parse_date(cell)
        except ValueError as error:
            raise refusal(about(cell, error), sheet.table.file, row, sheet.headings["date"]) from None


def _retirements(sheet: Sheet, study: _Study, result: Import) -> list[_Entry]:
    edits = []
    for row, name, zone, day in zip(
        sheet.table.rows, names(sheet), zones(sheet), _days(sheet.dates("date")), strict=True
    ):
        place = f"{sheet.table.file}, row {row}"
        if day >= study.end:
            result.dropped.append(f"{place}: {name} leaves on {day}, after the period.")
        elif study.units is None or _key(name, zone) in study.units:
            unit = name if study.units is None else study.units.pop(_key(name, zone))
            edits.append({"kind": "retire_units", "units": [unit]} | ({"on": day} if day > study.start else {}))
            result.add_total("deactivations", unit=unit, zone=zone, day=str(day), table=number_of(sheet))
        elif "not listed" in words(sheet.title):
            result.dropped.append(f"{place}: {name} is out of the case already.")
        else:
            like = closest(name, [unit for (_, its_zone), unit in study.units.items() if its_zone == zone])
            advice = f" If it is {like!r}, retire that." if like else ""
            result.warnings.append(f"{place}: the case has no {name!r} in zone {zone}, so nothing retires.{advice}")
    sheet.drop_unread(result, ["ptid", "notes"])
    return edits


def _additions(sheet: Sheet, study: _Study, rates: ClassRates, proposed: list[Unit], result: Import) -> list[_Entry]:
    added: list[Unit] = []
    for unit, has_cris in read_additions(sheet, rates, result):
        assert unit.in_service is not None
        if _key(unit.unit, unit.zone) in (study.units or ()):
            result.dropped.append(f"{sheet.table.file}: {unit.unit} is in the case already.")
        elif has_cris and unit.in_service < study.end:
            added.append(unit)
            day = str(unit.in_service)
            result.add_total("additions", unit=unit.unit, zone=unit.zone, day=day, summer_mw=unit.summer_mw)
        else:
            proposed.append(unit)
    result.assumed.append(
        f"{sheet.table.file}: a project is added if it has CRIS and is due by the period's end, from the first of its "
        f"month. {len(proposed):,} others, of {sum(unit.summer_mw for unit in proposed):,.1f} MW, are in proposed.csv. "
        "No project retires a unit that it replaces."
    )
    if any(unit.energy_mwh for unit in added + proposed) and STORAGE_NOTE not in result.assumed:
        result.assumed.append(STORAGE_NOTE)
    rows = [unit.model_dump(by_alias=True, exclude_defaults=True) for unit in added]
    return [{"kind": "add_units", "rows": rows}] if rows else []


def _toml(change: _Entry) -> str:
    """Always as [[changes]], which can follow other changes. tomli_w would make a short list one inline array."""
    own: _Entry = {key: change[key] for key in ("name", "date", "source")}
    edits = "".join(f"  {_inline(edit)},\n" for edit in change["edits"])
    return f"\n[[changes]]\n{tomli_w.dumps(own)}edits = [\n{edits}]\n"


def _inline(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_inline(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list) and isinstance(value[0], dict):
        return "[\n" + "".join(f"    {_inline(item)},\n" for item in value) + "  ]"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    return tomli_w.dumps({"_": value}).removeprefix("_ = ").rstrip("\n")
