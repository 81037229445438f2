"""One named check for each mistake that spans cells, rows or tables. `Case` and the case reader both run them."""

from reliability_core.model.checks import chains, doubts, hourly, names, study, values
from reliability_core.model.draft import Draft, Finding

_ERRORS = (*names.CHECKS, *study.CHECKS, *values.CHECKS, *chains.CHECKS, *hourly.CHECKS)


def find_errors(draft: Draft) -> list[Finding]:
    return [finding for check in _ERRORS for finding in check(draft)]


def find_warnings(draft: Draft) -> list[Finding]:
    """What is legal but probably unintended. The draft must be free of errors."""
    return [finding for check in doubts.CHECKS for finding in check(draft)]
