"""The noise in effects, and how often their intervals hold the mean over all the seeds."""

from functools import cache
from pathlib import Path

import numpy as np

from reliability_core.inputs.case_reader import read_case
from reliability_core.methods.fits import NoKneeError
from reliability_core.methods.impact import effect_of, impact
from reliability_core.methods.requirement import tan45_requirement
from reliability_core.methods.single_shift import single_shift
from reliability_core.model.changes import RetireUnits, ScaleEford, ScaleLoad, SetLimit, apply_edits
from reliability_core.simulation.evaluator import Evaluator

MOST_DEVIATION_POINTS, COVERAGE = 0.07, (0.90, 0.99)
_CASES = Path(__file__).parents[3] / "shared" / "cases"


@cache
def _system(name):
    """The case, its changes, the replications and the margins."""
    if name == "nyca-2019":
        changes = {
            "Roseton 2 retires": RetireUnits(units=["Roseton 2"]),
            "Load 1% higher": ScaleLoad(factor=1.01),
            "Dunwoodie South 200 MW lower": SetLimit(link="Dunwoodie South", forward_mw=4150),
            "Every outage rate a tenth higher": ScaleEford(factor=1.1),
        }
        return read_case(_CASES / name), changes, 2000, np.arange(13.75, 18.1, 0.25).tolist()
    return read_case(_CASES / name), {"Roseton 2 retires": RetireUnits(units=["Roseton 2"])}, 500, None


@cache
def _fixed_anchor_mw(name):
    case, _, replications, margins = _system(name)
    return tan45_requirement(Evaluator(0), case, replications, margins).perfect_mw


def one_seed(name, seed):
    """By change and method: the effect on the IRM, then on each LCR, each with its interval's half-width.

    A "shift" starts from one anchor for all the seeds, and an "own shift" from that seed's.
    """
    case, changes, replications, margins = _system(name)
    evaluator, found = Evaluator(seed), {}
    try:
        before = tan45_requirement(evaluator, case, replications, margins)
    except NoKneeError:
        return found
    anchors = {"shift": _fixed_anchor_mw(name), "own shift": before.perfect_mw}
    unchanged = {method: single_shift(evaluator, case, mw, replications) for method, mw in anchors.items()}
    for title, edit in changes.items():
        changed = apply_edits(case, [edit])
        for method, mw in anchors.items():
            shifted = single_shift(evaluator, changed, mw, replications)
            found[title, method] = _figures(effect_of([(unchanged[method], shifted)]))
        try:
            change = impact(before, tan45_requirement(evaluator, changed, replications, margins, before.next_start))
        except NoKneeError:
            continue
        found[title, "smooth"] = _figures(change.smooth)
        found[title, "Policy 5"] = [(change.irm_points, _half(change.irm_interval))]
    return found


def _half(interval):
    return (interval.high - interval.low) / 2 if interval else np.nan


def _figures(effect):
    lcrs = [(points, _half(effect.lcr_intervals.get(name))) for name, points in effect.lcr_points.items()]
    return [(effect.irm_points, _half(effect.irm_interval)), *lcrs]


def report(name, by_seed):
    """Prints a row for each change and method. Returns the number of targets missed."""
    print(f"\n{name}, {len(by_seed)} seeds of {_system(name)[2]:,} replications")
    print(f"{'':46}seeds  effect  deviation  half-width  covered  LCRs covered")
    small, covered = 0, {"smooth": [], "shift": []}
    for title, method in dict.fromkeys(key for found in by_seed for key in found):
        rows = np.array([found[title, method] for found in by_seed if (title, method) in found])
        points, half_widths = rows[..., 0], rows[..., 1]
        # Each seed is held to the mean of the others.
        errors = (points - points.mean(axis=0)) * len(rows) / (len(rows) - 1)
        holds = np.where(np.isnan(half_widths), np.nan, np.abs(errors) <= half_widths)
        deviation = points[:, 0].std(ddof=1)
        lcrs = f"{np.nanmean(holds[:, 1:]):14.0%}" if method in covered else ""
        print(
            f"{title:36}{method:10}{np.isfinite(holds[:, 0]).sum():5}{points[:, 0].mean():+8.2f}{deviation:11.3f}"
            f"{np.nanmedian(half_widths[:, 0]):12.3f}{np.nanmean(holds[:, 0]):9.0%}{lcrs}"
        )
        small += method == "smooth" and deviation <= MOST_DEVIATION_POINTS
        covered.get(method, []).extend(holds[:, 0])
    shares = {method: np.nanmean(holds) for method, holds in covered.items()}
    print("Covered in all:", ", ".join(f"{method} {share:.1%}" for method, share in shares.items()))
    if name != "nyca-2019":
        return 0
    print(f"{small} changes have a smooth effect with a deviation of at most {MOST_DEVIATION_POINTS}, and 3 must.")
    return (small < 3) + sum(not COVERAGE[0] <= share <= COVERAGE[1] for share in shares.values())
