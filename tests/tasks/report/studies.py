"""Reports built from round numbers, with no simulation.

The IRM: 17 in effect, 16.8 run again, 17.3 and 17.2 after the steps, 17.25 preliminary, 17.05 locked, 17.45 with the
late change, and 17 adopted. The peak is 10,000 MW. Each smooth anchor is at 90% of the IRM's distance from 15.
"""

from dataclasses import replace
from datetime import date

from reliability_core.methods.alignment import AlignedZone, Alignment
from reliability_core.methods.convergence import Convergence, Evaluation
from reliability_core.methods.explain import Binding, Explanation, Share
from reliability_core.methods.fits import Fit
from reliability_core.methods.impact import impact
from reliability_core.methods.requirement import Curves, Requirement
from reliability_core.methods.results import Interval, SmoothAnchor, Unachievable
from reliability_core.methods.review import Review
from reliability_core.methods.voting import Proceedings, Vote
from reliability_core.model.capacity import SubstitutedRate, ZoneCapacity
from reliability_core.model.decisions import Decision
from reliability_core.simulation.indices import Estimate, FourIndices, Indices, StepUse
from reliability_core.simulation.risk import Event
from tasks.report.content import RecordedApproval, StageOrigin, StudyReport
from tasks.study import records

TIME, DIGEST = "2030-12-01T10:00:00+00:00", "0123456789abcdef" * 4
CONVERGED = Convergence("converged", 0.02, "Converged at 1,000 replications.")
MARKUP = "</text></svg></td><script>window.ran=1</script><img src=/pixel.png onerror=window.ran=1>"
HOSTILE = f'=1+1 {MARKUP} $\\frac$ {{{{7*7}}}} "\x00\x1b\u202e\ud800 東京 שלום _x0041_ {"W" * 300} '


class Builder:
    """`prefix` starts every name that a user would give. Without `smooth` it is as the first release recorded."""

    def __init__(self, prefix="", localities=("City", "Island"), intervals=True, smooth=True):
        self.prefix, self.intervals, self.smooth = prefix, intervals, smooth
        self.localities = [prefix + name for name in localities]

    def around(self, value, half_width):
        return Interval(value - half_width, value + half_width) if self.intervals else None

    def estimate(self, mean):
        return Estimate(mean, mean / 50 if self.intervals else None)

    def requirement(self, irm, method="tan45", notes=(), cautions=()):
        lcrs = {name: 80.0 + 10 * index for index, name in enumerate(self.localities)}
        margins = tuple(irm + offset / 2 for offset in range(-4, 5))
        # Each is lcr - x + x² / 4, where x is the distance from the IRM.
        fits = {
            name: Fit(margins[0], margins[-1], 9, 0.25, -1 - irm / 2, lcr + irm + irm**2 / 4, 0.999, irm)
            for name, lcr in lcrs.items()
        }
        points = {name: tuple(map(fit.lcr_percent, margins)) for name, fit in fits.items()}
        curves = Curves(margins, points, (Unachievable(irm - 2.5, "too little capacity"),), fits, "fit")
        at = 15 + 0.9 * (irm - 15)
        smooth = SmoothAnchor(at, lcrs, dict.fromkeys(lcrs, at), irm_interval=self.around(at, 0.1))
        return Requirement(
            *(method, DIGEST, 1000, irm, lcrs, 10_000 + 100 * irm, 10_000.0, self.around(irm, 0.2)),
            lcr_intervals={name: self.around(lcr, 0.3) for name, lcr in lcrs.items() if self.intervals},
            icr_interval=self.around(10_000 + 100 * irm, 20),
            lole_days=self.estimate(0.1),
            convergence=CONVERGED,
            perfect_mw={},
            curves=curves if method == "tan45" else None,
            notes=(*notes, *cautions),
            smooth=smooth if self.smooth and method == "tan45" else None,
            cautions=cautions,
        )

    def impact(self, before, after):
        change = impact(before, after)
        if own := change.smooth:
            settle = 4000 if abs(own.irm_points) < 0.12 else None
            own = replace(own, irm_interval=self.around(own.irm_points, 0.12), replications_to_settle=settle)
        return replace(change, irm_interval=self.around(change.irm_points, 0.15), smooth=own)

    def assumption(self, part, name):
        texts = (self.prefix + text for text in ("Planning data", "edit units"))
        return records.Assumption(part, self.prefix + name, date(2030, 6, 1), *texts, -120.0, 35.5, DIGEST)

    def parametric(self, irms):
        start = previous = self.requirement(16.8)
        steps = []
        for name, irm in irms.items():
            found = self.requirement(irm, notes=("A note of every step.",))
            change, total = self.impact(previous, found), self.impact(start, found)
            steps.append(records.StepResult(self.prefix + name, found, change, change, total, "down", not steps))
            previous = found
        notices = ("Notice: the number of replications has changed.",)
        return records.Parametric(1000, notices, start, tuple(steps), self.impact(start, previous))

    def sensitivity(self, name, points, method="tan45", pair=None, sweep=None, coordinates=None):
        found = self.requirement(17.25 + points, method)
        pair, sweep = (label and self.prefix + label for label in (pair, sweep))
        return records.SensitivityResult(
            *(self.prefix + name, "other", pair, sweep, coordinates or {}, f"{self.prefix}scale load", "done"),
            requirement=found,
            impact=self.impact(self.requirement(17.25), found),
        )

    def unsolved(self, name, status, reason):
        return records.SensitivityResult(self.prefix + name, "other", None, None, {}, "", status, self.prefix + reason)

    def sensitivities(self, sweep_cases):
        grid = ({f"{self.prefix}mw": f"{self.prefix}{100 * index}"} for index in range(sweep_cases))
        cases = (
            self.sensitivity("No wind", -1.0),
            self.sensitivity("Load +2%", 0.9, pair="Load"),
            self.sensitivity("Load -2%", -0.7, pair="Load"),
            self.sensitivity("No assistance", 6.0, "shift"),
            self.unsolved("No ties", "out_of_reach", "LOLE stays at 0.4."),
            self.unsolved("New cable", "failed", "The cable has no zone."),
            *(self.sensitivity(f"Grid {n}", n / 100, "shift", None, "Grid", at) for n, at in enumerate(grid)),
        )
        return records.Sensitivities(17.25, cases)

    def review(self):
        zone, warning = f"{self.prefix}North", f"{self.prefix}A unit has no outages."
        rate = SubstitutedRate(f"{self.prefix}Unit 1", zone, "steam", "class", 0.08)
        differences = tuple(f"{self.prefix}difference {number}" for number in range(300))
        zones = {zone: ZoneCapacity(12_000, 0.05, 10_000, 1400)}
        return Review(DIGEST, 12_000, 10_000, 20.0, zones, (warning,), (rate,), differences)

    def explanation(self):
        four = [self.estimate(mean) for mean in (0.1, 0.4, 150.0, 0.12)]
        steps = tuple(StepUse(n, self.prefix + name, self.estimate(6 / n)) for n, name in ((1, "Appeals"), (2, "Ties")))
        zones = {f"{self.prefix}North": FourIndices(*four)}
        hours = [[0.0] * 24 for _ in range(12)]
        hours[6][16], hours[7][15] = 0.3, 0.1
        share = Share(*four[:3])
        return Explanation(
            Evaluation(Indices(*four, 1000, None, zones, steps, {}), CONVERGED),
            *({7: share}, {16: share}, {f"{self.prefix}1": share}, hours),
            binding=[Binding("link", f"{self.prefix}North-City", "forward", self.estimate(0.1), 0.25)],
            worst_events=[Event(4, f"{self.prefix}1", 0.1, "2031-07-20 16:00", 3, 900.0, 400.0, {})],
        )

    def approval(self, gate, source, in_force=True, **more):
        decision = Decision.model_construct(by=f"{self.prefix}The committee", why=f"{self.prefix}Minute 4", **more)
        return RecordedApproval(TIME, records.Approval(gate, DIGEST, decision, source), in_force)

    def report(self, steps=None, sweep_cases=3):
        parametric = self.parametric({"Retirements": 17.3, "New line": 17.2} if steps is None else steps)
        last = parametric.steps[-1].requirement if parametric.steps else parametric.start
        preliminary, locked = self.requirement(17.25), self.requirement(17.05)
        final = self.requirement(17.45, notes=("A note of the base case.",), cautions=("The IRM lies outside a fit.",))
        in_time = (
            *(self.assumption("parametric", step.name.removeprefix(self.prefix)) for step in parametric.steps),
            self.assumption("fall_forecast", "Fall forecast"),
        )
        late = (self.assumption("late", "Late retirement"),)
        special = records.SpecialSensitivity(late, locked, final, self.impact(locked, final))
        history = {count: self.estimate(mean) for count, mean in ((250, 0.11), (500, 0.098), (1000, 0.1))}
        votes = (Vote(1, "base", 17.45, 6, None, 8), Vote(2, "17", 17, 4, None, 10), Vote(3, "18", 18, 3, None, None))
        before, after = self.estimate(0.125), self.estimate(0.0998)
        zones = {f"{self.prefix}North": AlignedZone(10_000, 55.5, before, after)}
        alignment = Alignment(17, 17.45, "step_added", 55.5, zones, before, after, final.lcr_percent, {})
        flagged = f"{self.prefix}Retirements"
        return StudyReport(
            name=f"{self.prefix}Study of 2031",
            last_year_case=f"{self.prefix}Case of 2030",
            last_year_irm_percent=17.0,
            assumptions=(*in_time, *late),
            parametric=parametric,
            preliminary=records.Preliminary(preliminary, self.impact(last, preliminary), self.review(), (flagged,), ()),
            sensitivities=self.sensitivities(sweep_cases),
            lock_down=records.LockDown(records.Lock(date(2030, 10, 1), 1, DIGEST, in_time), self.review(), special),
            final=records.Final("special", final, self.impact(preliminary, final), (), self.explanation(), history),
            adoption=records.Adoption(17.0, 11_700.0, 17.45, 17.0, Proceedings(votes, "adopted", 17.0)),
            aligned=records.Aligned(alignment, "study/final-case", "study/aligned-case"),
            approvals=(
                self.approval("preliminary", "form", False, explanations={flagged: "A withdrawn explanation."}),
                self.approval("preliminary", "command line", explanations={flagged: f"{self.prefix}Good units left."}),
                self.approval("adoption", "study file"),
            ),
            origins=(StageOrigin("final", TIME, "run-1", "engine-1", "0.1.0", DIGEST),),
            seed=2**63 - 1,
            run_id="run-2",
            made_at=TIME,
            store=f"{self.prefix}store",
            packages={"tan45": "0.1.0"},
        )


def unpromoted(report):
    locked = report.lock_down.special.locked
    change = impact(report.preliminary.requirement, locked)
    return replace(report, final=replace(report.final, basis="locked", requirement=locked, from_preliminary=change))


def none_adopted(report):
    votes = Proceedings((Vote(1, "18", 18, 13, None, 8),), "current_stands", 17.0)
    return replace(report, adoption=replace(report.adoption, proceedings=votes))


def bare():
    """A draft with one locality and no intervals, and without everything that a study may lack."""
    builder = Builder(localities=["City"], intervals=False, smooth=False)
    report, found, risk = builder.report(steps={}), builder.requirement(16.8), builder.explanation()
    same, indices = impact(found, found), replace(risk.evaluation.indices, eop_steps=())
    risk = replace(risk, evaluation=Evaluation(indices, CONVERGED), binding=[], month_by_hour_lolh=[[0.0] * 24] * 12)
    return replace(
        report,
        last_year_irm_percent=None,
        assumptions=(),
        preliminary=replace(report.preliminary, requirement=found, from_last_step=same),
        sensitivities=records.Sensitivities(16.8, ()),
        lock_down=replace(report.lock_down, special=None),
        final=records.Final("locked", found, same, (), risk, {1: Estimate(0.0, None)}),
        adoption=None,
        aligned=None,
        approvals=(),
    )


def large():
    steps = {f"Change of assumption number {number}": 17 + number % 7 / 10 for number in range(40)}
    builder = Builder(localities=["City", "Island", "Lower Valley", "Capital", "West"])
    report = builder.report(steps, sweep_cases=200)
    more = (
        *(builder.sensitivity(f"Retirement {number}", number / 10 - 1) for number in range(36)),
        builder.sensitivity("A very mild winter", 4.0, pair="Winter"),
        builder.sensitivity("A very harsh winter", 4.2, "shift", pair="Winter"),
    )
    return replace(report, sensitivities=records.Sensitivities(17.25, (*report.sensitivities.cases, *more)))


SHAPES = {
    "usual": Builder().report,
    "released": Builder(smooth=False).report,
    "bare": bare,
    "large": large,
    "hostile": Builder(HOSTILE).report,
}
