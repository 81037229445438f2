"""One named check for each mistake that spans cells, rows or tables. `Case` and the case reader both run them."""

from reliability_core.model.checks import (
    chains,
    contracts,
    dates,
    derates,
    doubts,
    dynamic_limits,
    failures,
    hourly,
    limited,
    names,
    plants,
    sizes,
    study,
    values,
)
from reliability_core.model.draft import Draft, Finding

_SUBJECTS = (failures, dates, derates, limited, plants, contracts, dynamic_limits)
_ERRORS = [check for module in (names, study, values, chains, hourly, *_SUBJECTS) for check in module.CHECKS]
_DOUBTS = [check for module in (doubts, *_SUBJECTS) for check in module.DOUBTS]


def find_errors(draft: Draft) -> list[Finding]:
    return list(sizes.past_limits(draft)) or [finding for check in _ERRORS for finding in check(draft)]


def find_warnings(draft: Draft, *, unused: bool = True) -> list[Finding]:
    """What is legal but probably unintended. The draft must be free of errors."""
    return [finding for check in _DOUBTS if unused or check not in doubts.UNUSED for finding in check(draft)]
