"""A case as the Unified Method starts from it (Policy 5, App. A, 2.3)."""

from dataclasses import replace

from reliability_core.model.capacity import is_import
from reliability_core.model.case import Case


def as_found(case: Case) -> tuple[Case, list[str]]:
    """The case without the adjustments of an earlier study, and a note of each thing taken out."""
    notes = []
    if cleared := [row.zone for row in case.zones if row.perfect_mw and row.zone in case.study_zones]:
        notes.append(f"The study starts as found, so perfect_mw was cleared in {', '.join(cleared)}.")
        case = case.with_perfect_mw(dict.fromkeys(cleared, 0.0))
    if any(row.alignment for row in case.eops):
        notes.append("The study starts as found, so the alignment step was cleared.")
        case = replace(case, eops=tuple(row for row in case.eops if not row.alignment))
    # Policy 5, 3.5.2. Simulated but not counted, they would lower the IRM.
    if dropped := [row.contract for row in case.contracts if is_import(case, row) and row.right == "none"]:
        notes.append(f"Imports that are neither grandfathered nor UDRs were left out: {', '.join(dropped)}.")
        case = replace(
            case,
            contracts=tuple(row for row in case.contracts if row.contract not in dropped),
            contract_links=tuple(row for row in case.contract_links if row.contract not in dropped),
        )
    return case, notes
