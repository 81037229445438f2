"""What a CASE on the command line or in a flow's form means."""

from collections.abc import Iterator
from contextlib import contextmanager

from infra.locations import locate
from reliability_core.examples.catalog import example_case
from reliability_core.inputs.case_reader import CaseCheck, check_case
from reliability_core.model.case import Case
from reliability_core.model.problems import InputError, Problem
from reliability_core.model.schedules import outage_plan

EXAMPLE = "example:"
_already_read: dict[str, tuple[Case, tuple[Problem, ...]]] = {}


@contextmanager
def already_read(name: str, case: Case, warnings: tuple[Problem, ...]) -> Iterator[None]:
    """A command checks its case before it starts a flow, which then need not read it again."""
    _already_read[name] = case, warnings
    try:
        yield
    finally:
        del _already_read[name]


def check_named_case(name: str) -> CaseCheck:
    """Checks a folder or a workbook, an s3:// URL or `example:NAME`."""
    try:
        if name.startswith(EXAMPLE):
            return CaseCheck((), (), example_case(name.removeprefix(EXAMPLE)))
        return check_case(locate(name), review=True)
    except InputError as error:
        return CaseCheck(error.problems, (), None)


def read_named_case(name: str) -> tuple[Case, tuple[Problem, ...]]:
    """The case and its warnings. Raises InputError with every error."""
    if name in _already_read:
        return _already_read[name]
    checked = check_named_case(name)
    if checked.case is None:
        raise InputError(checked.errors)
    return checked.case, (*checked.warnings, *outage_plan(checked.case).warnings)
