import re
from dataclasses import replace
from math import hypot
from typing import get_args

import numpy as np
import pytest

from reliability_core.examples.catalog import example_case
from reliability_core.inputs.case_writer import case_files
from reliability_core.inputs.masking import kind_of, mask_case, moves_maintenance
from reliability_core.model.capacity import zone_capacities
from reliability_core.model.draft import SERIES_FOLDERS, TABLES
from reliability_core.model.rows import Settings
from reliability_core.model.series import Series
from reliability_core.simulation.evaluator import Evaluator
from tests.reliability_core.extended import fully_extended

KEPT = {"zone", "from_zone", "to_zone", "area", "study_area", "capacity_rich", "localities", "level", "multipliers"}


@pytest.fixture(scope="module")
def case():
    case = fully_extended(example_case("new-york"))
    assert all(getattr(case, part) for part in (*TABLES, *SERIES_FOLDERS))
    return case


@pytest.fixture(scope="module")
def masked(case):
    return mask_case(case)


def holds_text(annotation):
    return annotation is str or any(map(holds_text, get_args(annotation)))


def test_every_field_of_free_text_is_masked_or_is_known_to_be_kept():
    row_types = {table: kind.row_type for table, kind in TABLES.items()} | {"settings": Settings}
    unmasked = {
        name
        for table, row_type in row_types.items()
        for name, field in row_type.model_fields.items()
        if holds_text(field.annotation) and not kind_of(table, name)
    }
    assert unmasked == KEPT


def test_the_files_hold_no_real_name(case, masked):
    files = case_files(masked.case)
    cells = {cell for name in files for cell in re.split(r"[/.]", name)}
    for name, text in files.items():
        heading, _, rows = text.partition("\n")
        cells |= set(re.split('[,\n"]', heading if "/" in name else rows))
    public = {row.zone for row in case.zones} | {row.area for row in case.zones}
    real = {name for name in masked.names.values() if not name.isdigit()} - public
    assert {case.settings.name, "Neptune", "Falls", "Cold", "Smelter", *(unit.unit for unit in case.units)} <= real
    assert not real & cells
    assert set(masked.names) <= cells


def test_the_key_leads_back_to_the_same_case(case, masked):
    def real(name):
        return masked.names.get(name, name) if isinstance(name, str) else name

    def real_row(row):
        return row.model_copy(update={field: real(value) for field, value in row})

    parts = {table: tuple(map(real_row, getattr(masked.case, table))) for table in TABLES}
    for folder in SERIES_FOLDERS:
        series = getattr(masked.case, folder)
        parts[folder] = tuple(Series(real(item.name), tuple(map(real, item.columns)), item.values) for item in series)
    assert replace(masked.case, settings=real_row(masked.case.settings), **parts) == case


def test_neither_order_nor_an_earlier_export_gives_names_away(case, masked):
    places = {unit.unit: place for place, unit in enumerate(case.units)}
    order = [places[masked.names[unit.unit]] for unit in masked.case.units]
    assert abs(np.corrcoef(order, range(len(order)))[0, 1]) < 6 / len(order) ** 0.5
    assert not masked.names.keys() & mask_case(case).names.keys()


def test_capacity_by_zone_is_the_same(case, masked):
    after = zone_capacities(masked.case)
    for zone, before in zone_capacities(case).items():
        assert after[zone].installed_mw == before.installed_mw
        assert after[zone].excess_ucap_mw == pytest.approx(before.excess_ucap_mw)


def test_lole_is_the_same_within_its_standard_error():
    case = example_case("rts79")
    before, after = (Evaluator().simulate(item, 4000).indices().lole_days for item in (case, mask_case(case).case))
    assert abs(after.mean - before.mean) < 5 * hypot(before.se, after.se)


def test_maintenance_that_moves_between_zones_is_noticed(case):
    assert not moves_maintenance(case, case)
    first = case.units[0]
    twins = [
        type(first)(unit=name, zone=zone, summer_mw=3000, maintenance_weeks=4)
        for name, zone in ("1A", "2J", "2A", "1J")
    ]
    assert moves_maintenance(*(replace(case, units=(*case.units, *pair)) for pair in (twins[:2], twins[2:])))
