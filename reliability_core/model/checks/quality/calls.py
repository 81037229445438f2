"""Calls whose hours are spent before the peak comes."""

from reliability_core.model.draft import Draft, Finding, Findings
from reliability_core.model.rows import Rationed
from reliability_core.model.series import HOURS_PER_DAY


def _goes_to_first_need(row: Rationed) -> bool:
    has_window = row.first_hour is not None or row.last_hour is not None
    return (row.hours_per_call or HOURS_PER_DAY) < HOURS_PER_DAY and not has_window


def spent_before_the_peak(draft: Draft) -> Findings:
    steps: dict[int, list[int]] = {}
    for index, row in enumerate(draft.eops):
        if _goes_to_first_need(row) and row.call == "need":
            steps.setdefault(row.step, []).append(index)
    for step, (first, *others) in sorted(steps.items()):
        rows = f", in this row and {len(others)} more," * bool(others)
        message = (
            f"the {draft.eops[first].hours_per_call} hours of step {step}{rows} go to the first hours that need it,"
            " and may be gone before the day's peak; set call to peak, or give first_hour and last_hour (format 2)"
        )
        yield Finding("eops", first, "hours_per_call", message)
    # What waits for the last step spends its hours only on a loss of load, and none is worth saving them for.
    last_step = max([draft.settings.assistance_step, *(row.step for row in draft.eops)])
    for table in ("units", "demands"):
        for index, item in enumerate(getattr(draft, table)):
            if _goes_to_first_need(item) and item.before_step and item.before_step <= last_step:
                message = (
                    f"its {item.hours_per_call} hours go to the first hours that need step {item.before_step}, and may"
                    " be gone before the day's peak; give first_hour and last_hour (format 2), or clear before_step"
                )
                yield Finding(table, index, "hours_per_call", message)
