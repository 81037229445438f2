"""The smooth anchor against exact ones."""

import numpy as np

from reliability_core.methods.requirement import tan45_requirement
from reliability_core.methods.smooth.anchor import smooth_anchor
from reliability_core.simulation.evaluator import Evaluator
from tests.reliability_core.methods.smooth import known

MOST_ERROR_POINTS = 0.05
LEVELS, REPLICATIONS = 101, 50_000


def one_seed(seed):
    case = known.with_many_levels(LEVELS)
    return tan45_requirement(Evaluator(seed), case, REPLICATIONS, known.THREE_ZONE_MARGINS).smooth.irm_percent


def report(simulated):
    """Prints each error. Returns the number of targets missed."""
    errors = {
        f"{name}, the worst of {len(known.PLACEMENTS)} placements": max(
            (smooth_anchor(x, {"J": curve(x)}).irm_percent - knee for x in known.PLACEMENTS), key=abs
        )
        for name, (curve, knee) in known.CURVES.items()
    }
    margins, exact = known.THREE_ZONE_MARGINS, known.exact_irm_percent()
    points = [known.exact_lcrs(margin) for margin in margins]
    lcrs = {zone: [point[zone] for point in points] for zone in "JK"}
    errors["three zones, from exact points"] = smooth_anchor(margins, lcrs).irm_percent - exact
    errors[f"three zones, the mean of {len(simulated)} seeds"] = np.mean(simulated) - exact
    print(f"The smooth anchor's error, in points. The three zones' exact IRM is {exact:.3f}%.")
    for name, error in errors.items():
        print(f"{name:52}{error:+.3f}")
    print(f"The seeds, of {REPLICATIONS:,} replications each, have a deviation of {np.std(simulated, ddof=1):.3f}.")
    return sum(abs(error) > MOST_ERROR_POINTS for error in errors.values())
