"""NYISO's Load and Capacity Data report, the Gold Book: its generators, additions and deactivations."""

from collections.abc import Sequence

from reliability_core.inputs.case_writer import records_csv
from reliability_core.inputs.publishers.gold_book.changes import add_changes
from reliability_core.inputs.publishers.gold_book.class_rates import read_class_rates
from reliability_core.inputs.publishers.gold_book.fleet import generators_in, read_fleet
from reliability_core.inputs.publishers.gold_book.tables import read_tables
from reliability_core.inputs.publishers.result import Import, Options
from reliability_core.inputs.source import Source
from reliability_core.model.problems import InputError
from reliability_core.model.rows import Unit


def import_tables(sources: Sequence[Source], options: Options) -> Import:
    result = Import()
    tables, rates = read_tables(sources, result), read_class_rates(options.class_rates, result)
    if not tables.deactivations and not tables.additions and (options.case or options.year):
        raise InputError("--case and --year are for additions and deactivations, and the files have neither")
    units = read_fleet(tables.existing, rates, result).units if tables.existing else None
    if units:
        result.texts["units.csv"] = records_csv(Unit, units)
        if profiles := sorted({unit.profile for unit in units if unit.profile}):
            result.assumed.append(f"The case that takes these units has the profiles {' and '.join(profiles)}.")
        result.warnings += [
            f"{unit.unit} has {count} generators, but fails as one unit of {unit.summer_mw:,.0f} MW. Split its row."
            for unit in units
            if (count := generators_in(unit)) > 1
        ]
    if tables.deactivations or tables.additions:
        add_changes(tables, units, rates, options, result)
    rates.report(result)
    return result
