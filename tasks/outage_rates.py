"""What the command, the flow and a study's step share in turning outage records into a case's rates."""

import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import PurePath
from typing import Any

from pydantic import ValidationError

from reliability_core.examples.outage_records import RECORDS_NAME, outage_records
from reliability_core.gads.analysis import Analysis, analyse
from reliability_core.gads.choices import Choices
from reliability_core.gads.into_case import new_outage_rates, other_ratings, unmatched
from reliability_core.gads.outputs import output_files
from reliability_core.gads.reading import Files
from reliability_core.inputs.dates import parse_date
from reliability_core.inputs.declarations import complaint
from reliability_core.inputs.source import FileInMemory
from reliability_core.model.case import Case
from reliability_core.model.changes.base import draft_of
from reliability_core.model.problems import InputError, Problem
from tasks.cases import EXAMPLE
from tasks.tables import table_files

EXAMPLE_RECORDS = EXAMPLE + RECORDS_NAME


def choices_of(given: dict[str, Any], prefix: str = "") -> Choices:
    """Dates may be text. An error names the option, with `prefix` before it."""

    def named(key: object) -> str:
        return prefix + (str(key).replace("_", "-") if prefix else str(key))

    values = dict(given)
    for key in ("from", "to", "ucap_month"):
        if isinstance(text := values.get(key), str):
            try:
                values[key] = parse_date(
                    f"{text}-01" if key == "ucap_month" and re.fullmatch(r"\d+-\d+", text) else text
                )
            except ValueError as error:
                raise InputError(f"{named(key)}: {text!r} {error}") from error
    try:
        return Choices.model_validate(values)
    except ValidationError as invalid:
        raise InputError(
            Problem(f"{named(e['loc'][0])}: {e['input']!r} {complaint(e)}" if e["loc"] else complaint(e))
            for e in invalid.errors()
        ) from invalid


def read_inputs(paths: Mapping[str, str | None], reading: Sequence[str] | None = None) -> dict[str, FileInMemory]:
    """By role. The example brings its own units."""
    found = {}
    if paths["events"] == EXAMPLE_RECORDS:
        found = {PurePath(name).stem: FileInMemory(name, text.encode()) for name, text in outage_records().items()}
    given = {role: path for role, path in paths.items() if path and path != EXAMPLE_RECORDS}
    return found | dict(zip(given, table_files(list(given.values()), reading), strict=True))


def files_of(analysis: Analysis, proxy: Collection[str], origin: str, case: Case | None) -> dict[str, str]:
    return output_files(analysis, new_outage_rates(analysis, proxy, origin), case) if analysis.units else {}


def findings_of(analysis: Analysis, case: Case | None) -> dict[str, Any]:
    checks = {"notes": unmatched, "rating_notes": other_ratings}
    notes = {key: check(analysis, draft_of(case)) if case else [] for key, check in checks.items()}
    return analysis.as_document() | notes


def rate_units(
    inputs: Mapping[str, FileInMemory], choices: Choices, proxy: Collection[str], case: Case | None
) -> tuple[dict[str, Any], dict[str, str]]:
    """The findings, and the text of each file to write."""
    analysis = analyse(Files(**inputs), choices)
    findings = findings_of(analysis, case)
    if "outside_control_codes" not in choices.model_fields_set:
        # The request is the first release's, and is being verified. Keys that it never recorded are no difference.
        del findings["choices"]["outside_control_codes"], findings["ratings"], findings["rating_notes"]
    return findings, files_of(analysis, proxy, inputs["events"].name, case)
