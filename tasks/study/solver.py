"""The questions that a study asks of its cases."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from infra.sealed import hash_of
from reliability_core.methods.alignment import Alignment, align
from reliability_core.methods.convergence import Evaluation, ReplicationRule, evaluate_together, lole_history
from reliability_core.methods.explain import Explanation, explain
from reliability_core.methods.fits import NoKneeError, ranked_anchors
from reliability_core.methods.impact import Impact, Pair, impact
from reliability_core.methods.requirement import Curves, Requirement, case_at, tan45_requirement
from reliability_core.methods.single_shift import OutOfReachError, single_shift
from reliability_core.methods.years_replications import replications_for_knees
from reliability_core.model.case import Case
from reliability_core.model.study import Method
from reliability_core.simulation.indices import Estimate
from tasks.answers import Answers
from tasks.documents import as_json


class Changed(NamedTuple):
    """A changed case's requirement, the change's own effect, and the two results that measured it."""

    requirement: Requirement
    effect: Impact
    pair: Pair


@dataclass(frozen=True)
class Solver:
    """With `whole`, a Tan 45 or a shift goes to one worker. Unless it `uses_starts`, every Tan 45 begins afresh."""

    answers: Answers
    srm_percent: tuple[float, ...] | None
    whole: bool = False
    uses_starts: bool = True

    def tan45(self, case: Case, replications: int, origin: Requirement | None = None) -> Requirement:
        """It starts from `origin`, which the study fixes beforehand: never whichever case happens to finish first."""
        start = origin.start_for(case, replications) if origin and self.uses_starts else None
        terms: dict[str, Any] = {"replications": replications, "srm_percent": self.srm_percent}
        work = partial(tan45_requirement, case=case, start=start, **terms)
        if start:
            terms["start"] = {"case": start.case_digest, "sha256": hash_of(as_json(start))}
        return self.answers.answer("tan45", case, terms, Requirement, work, whole=self.whole)

    def shift(self, case: Case, anchor_mw: dict[str, float], replications: int, zones: tuple[str, ...]) -> Requirement:
        terms = {"replications": replications, "anchor_mw": anchor_mw, "zones": zones}
        work = partial(single_shift, case=case, anchor_mw=anchor_mw, replications=replications, zones=zones)
        return self.answers.answer("shift", case, terms, Requirement, work, whole=self.whole)

    def by_method(
        self,
        case: Case,
        method: Method,
        anchor_mw: dict[str, float],
        replications: int,
        takes_corner: bool | None = None,
        origin: Requirement | None = None,
    ) -> Requirement:
        """Unless it `takes_corner`, a curve with no knee means the shift. Recorded studies in format 1 took that."""
        takes_corner = case.format > 1 if takes_corner is None else takes_corner
        notes: list[str] = []
        if method.name == "tan45":
            try:
                found = self.tan45(case, replications, origin)
                if not takes_corner and found.curves and found.curves.has_a_corner:
                    ranked_anchors(found.curves.srm_percent, found.curves.lcr_percent)  # raises, and names the curve
                return found
            except NoKneeError as error:
                notes.append(f"The single shift was used, as there is no Tan 45 point. {error}")
        shifted = self.shift(case, anchor_mw, replications, method.shift_zones)
        return replace(shifted, notes=(*notes, *shifted.notes))

    def changed(
        self, earlier: Case, before: Requirement, case: Case, method: Method, origin: Requirement | None = None
    ) -> Changed:
        """`before` is the requirement of the `earlier` case. The change is measured between results of one method.

        A fitted anchor is seldom at exactly 0.1, so a shift moves it even with no change. And a shift keeps a pattern
        of capacity that a Tan 45 would not. Neither is any effect of the change.
        """
        if self.whole and method.name == "shift":  # every case needs it, so all the workers find it first
            replace(self, whole=False)._shifted(earlier, before, method, before)
        like = before
        if method.name == "tan45" and before.method == "shift":
            like = self.by_method(earlier, Method(), before.perfect_mw, before.replications, origin=origin)
        # A filed figure must not pass from a knee to a corner unseen.
        at_corner = bool(like.curves and like.curves.has_a_corner)
        after = self.by_method(case, method, before.perfect_mw, before.replications, at_corner, origin)
        if after.method == like.method == "tan45":
            return Changed(after, impact(before, after, [(like, after)]), (like, after))
        unchanged = self._shifted(earlier, before, method, before)
        if after.method == "shift":
            return Changed(after, impact(unchanged, after, [(unchanged, after)]), (unchanged, after))
        # The earlier case has no knee, so shifts measure the change.
        pair = unchanged, self._shifted(case, before, method, after)
        return Changed(after, impact(before, after, [pair]), pair)

    def _shifted(self, case: Case, before: Requirement, method: Method, otherwise: Requirement) -> Requirement:
        with suppress(OutOfReachError):
            return self.shift(case, before.perfect_mw, before.replications, method.shift_zones)
        return otherwise

    def converged(self, case: Case, at: Requirement, maximum: int) -> Evaluation:
        """The point's indices under the convergence rule."""
        point, rule = case_at(case, at.perfect_mw), ReplicationRule(maximum=maximum)
        return self.answers.answer(
            "converge", point, {"maximum": maximum}, Evaluation, lambda e: evaluate_together(e, point, rule)
        )

    def replications_for_knees(self, case: Case, curves: Curves, start: int, maximum: int) -> int:
        terms = {"curves": hash_of(as_json(curves)), "start": start, "maximum": maximum}
        work = partial(
            replications_for_knees, case=case, curves=curves, rule=ReplicationRule(None, maximum), start=start
        )
        return self.answers.answer("replications", case, terms, int, work)

    def explained(self, case: Case, at: Requirement) -> Explanation:
        point, rule = case_at(case, at.perfect_mw), ReplicationRule(fixed=at.replications)
        terms = {"replications": at.replications}
        return self.answers.answer("explain", point, terms, Explanation, lambda e: explain(e, point, rule))

    def history(self, case: Case, at: Requirement) -> dict[int, Estimate]:
        point, terms = case_at(case, at.perfect_mw), {"replications": at.replications}
        return self.answers.answer(
            "history", point, terms, dict[int, Estimate], lambda e: lole_history(e, point, at.replications)
        )

    def aligned(self, case: Case, base: Requirement, adopted_irm_percent: float) -> Alignment:
        terms = {
            "base": as_json(replace(base.without_resamples(), started_from=None, next_start=None)),
            "adopted_irm_percent": adopted_irm_percent,
        }
        return self.answers.answer("align", case, terms, Alignment, lambda e: align(e, case, base, adopted_irm_percent))
