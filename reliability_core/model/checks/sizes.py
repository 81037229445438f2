"""A case that is past a limit. No other check runs on one."""

from reliability_core.model import limits
from reliability_core.model.draft import Draft, Finding, Findings


def past_limits(draft: Draft) -> Findings:
    for table, limit in limits.ROWS.items():
        if message := limit.complaint(len(getattr(draft, table))):
            yield Finding(table, None, None, message)
    for model, indices in draft.models.items():
        if model and (message := limits.STATES.complaint(len(indices))):
            yield Finding("outage_models", indices[-1], "state", message)
    if draft.period and (message := limits.HOURS.complaint(draft.period.hours)):
        yield Finding("period", None, "hours", f"{message}; a period lasts from one hour to one year")
