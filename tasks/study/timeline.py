"""Which stages and decisions each stage waits for (Policy 5, Table 2-1)."""

from reliability_core.model.decisions import GATES, Gate
from reliability_core.model.study import Study
from tasks.study.records import Stage

# The committee weighs the sensitivities (5.1).
NEEDS: dict[str, tuple[Stage, ...]] = {
    "parametric": (),
    "preliminary": ("parametric",),
    "sensitivities": ("preliminary",),
    "lock_down": ("preliminary",),
    "final": ("lock_down",),
    "adoption": ("final", "sensitivities"),
    "alignment": ("adoption",),
    "report": ("final", "sensitivities"),
}
_LAST_GATE: dict[str, Gate] = {
    "parametric": "assumptions",
    "preliminary": "assumptions",
    "sensitivities": "preliminary",
    "lock_down": "lock_down",
    "final": "promotion",
    "adoption": "adoption",
    "alignment": "adoption",
}


def gates_before(stage: str, study: Study) -> list[Gate]:
    """All of them, as an earlier one may have closed again."""
    gates = GATES[: GATES.index(_LAST_GATE[stage]) + 1] if stage in _LAST_GATE else ()
    return [gate for gate in gates if gate != "promotion" or study.late_changes]


def with_earlier(stages: set[str]) -> set[str]:
    """These stages, and all that they rest on."""
    earlier = {needed for stage in stages for needed in NEEDS[stage]}
    return stages if earlier <= stages else with_earlier(stages | earlier)
