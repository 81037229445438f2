"""The approvals of Policy 5, Table 2-1. A stage starts only when every gate before it is open."""

from reliability_core.methods.requirement import Requirement
from reliability_core.methods.voting import Proceedings, hold_votes
from reliability_core.model.changes import edits_in_words
from reliability_core.model.decisions import GATE_TITLES, Decision, Gate
from reliability_core.model.problems import InputError, suggestion
from tasks.study.ledger import Ledger
from tasks.study.records import Approval, Final, LockDown, Parametric, Preliminary
from tasks.study.tables import effect_in_words, requirement_in_words, vote_in_words


class AwaitingDecision(Exception):
    """`lines` say what is to be decided on, and why the gate is not open."""

    def __init__(self, gate: Gate, lines: list[str]) -> None:
        super().__init__(gate, lines)
        self.gate, self.lines = gate, lines

    def __str__(self) -> str:
        return "\n  ".join([f"Waiting for a decision on {GATE_TITLES[self.gate]}.", *self.lines])


def pass_gate(ledger: Ledger, run_id: str | None, gate: Gate) -> None:
    """Records the decision if the study file supplies it."""
    if (approval := ledger.approval(gate)) is None:
        earlier = ledger.journal.latest("approval", gate=gate)
        lapsed = [f"The decision of {earlier.time} was on something that has changed since."] if earlier else []
        raise AwaitingDecision(gate, [*matter(ledger, gate), *lapsed])
    decision = approval.decision
    if obstacles := _obstacles(ledger, gate, decision):
        raise AwaitingDecision(gate, obstacles)
    ledger.keep_approval(approval, run_id)
    if not decision.approved and gate != "promotion":
        raise AwaitingDecision(gate, [*matter(ledger, gate), f"{decision.by} refused it: {decision.why}"])


def decide(ledger: Ledger, approval: Approval, run_id: str | None = None) -> None:
    """Records a decision made apart from the study file. Raises AwaitingDecision if it does not settle the matter."""
    gate = approval.gate
    if misfit := approval.decision.misfit(gate):
        raise InputError(misfit)
    if gate == "promotion" and not ledger.study.late_changes:
        raise InputError("the study has no late changes, so there is nothing to promote")
    steps = [step.change.name for step in ledger.study.steps]
    for name in (name for name in approval.decision.explanations if name not in steps):
        raise InputError(f"no step is named {name!r}{suggestion(name, steps)}")
    if obstacles := _obstacles(ledger, gate, approval.decision):
        raise AwaitingDecision(gate, obstacles)
    ledger.keep_approval(approval, run_id)


def proceedings(ledger: Ledger, decision: Decision) -> Proceedings:
    assert decision.ballot is not None
    return hold_votes(decision.ballot, ledger.record(Final).requirement.irm_percent, ledger.study.last_year.irm_percent)


def _obstacles(ledger: Ledger, gate: Gate, decision: Decision) -> list[str]:
    if gate == "preliminary" and decision.approved:
        unexplained = [name for name in ledger.record(Preliminary).flagged_steps if name not in decision.explanations]
        return _flags(ledger, unexplained)
    if gate == "adoption" and (votes := proceedings(ledger, decision)).pending:
        return ["The order of votes:", *map(vote_in_words, votes.order), f"No IRM is adopted yet: {votes.pending}."]
    return []


def _flags(ledger: Ledger, names: list[str]) -> list[str]:
    return [
        f"The step {step.name!r} moved the IRM by {effect_in_words(step.effect.best)}, and was expected to go"
        f" {step.expected}. It needs an explanation."
        for step in ledger.record(Parametric).steps
        if step.name in names
    ]


def matter(ledger: Ledger, gate: Gate) -> list[str]:
    """What the decision is about."""
    study = ledger.study
    if gate in ("assumptions", "lock_down"):
        rows = (
            ledger.lock.assumptions[len(study.steps) :]
            if gate == "lock_down"
            else ledger.assumptions[: len(study.steps)]
        )
        lines = [f"{row.name} ({row.date}, {row.source}): {row.description}" for row in rows]
        if gate == "lock_down":
            return [*lines, f"The case to be frozen has the digest {ledger.lock.case_digest}."]
        names = {
            one.sweep or one.name: "a sweep" if one.sweep else edits_in_words(one.edits) for one in study.sensitivities
        }
        return [*lines, *(f"Sensitivity {name}: {what}" for name, what in names.items())]
    if gate == "preliminary":
        base = ledger.record(Preliminary)
        doubts = [f"Data review: {warning}" for warning in base.review.warnings]
        return [*_result(base.requirement), *base.cautions, *doubts, *_flags(ledger, [*base.flagged_steps])]
    if gate == "promotion":
        special = ledger.record(LockDown).special
        assert special is not None
        return [
            *_result(special.locked, "The locked case: "),
            *_result(special.requirement, "With the late changes: "),
            f"Their effect on the IRM is {effect_in_words(special.impact.best)}.",
        ]
    final = ledger.record(Final)
    return [*_result(final.requirement, "The final base case: "), *final.cautions]


def _result(found: Requirement, opening: str = "") -> list[str]:
    return [opening + requirement_in_words(found), *(f"Caution: {line}" for line in found.cautions)]
