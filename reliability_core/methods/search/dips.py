"""Where to look when no trial meets the criterion, until it is plain that none between them can."""

from math import inf
from typing import NamedTuple

import numpy as np

from reliability_core.methods.search.response import Response

_UPTURN, _LEAST_UPTURN = 0.1, 0.01  # as shares of the lowest LOLE
FINEST_DIP = 16  # in tolerances
_WIDEST_GAP = 1 / 8  # of the first window


class Lowest(NamedTuple):
    x: float
    value: float

    def is_reached_by(self, found: Response) -> bool:
        return found.best_value < self.value * (1 + _LEAST_UPTURN / 2)


def lowest_predicted(predicted: Response | None) -> Lowest | None:
    """If LOLE is predicted to turn up on both sides of it."""
    if predicted is None or min(predicted.values[[0, -1]]) <= predicted.values.min() * (1 + 2 * _LEAST_UPTURN):
        return None
    return Lowest(float(predicted.x[predicted.index_at(0.0)]), float(predicted.values.min()))


def trials_around_lowest(found: Response, predicted: Response | None, stride: float) -> list[float]:
    """None once LOLE has turned up, or capacity has run out, on both sides of a dip that cannot reach the criterion."""
    x, values, best, (least, most) = found.x, found.values, found.best, found.search.reach
    further, upturn = [x[0] - stride, x[-1] + stride / 2], _UPTURN
    if predicted and (lowest := lowest_predicted(predicted)):
        if not lowest.is_reached_by(found) and np.abs(x - lowest.x).min() > found.search.tolerance_mw:
            return [lowest.x]
        # Other trials already show LOLE rising on both sides, so this search's own need show less.
        upturn = float(np.clip((values[best] / found.level - 1) / 2, _LEAST_UPTURN, _UPTURN))
        turned = predicted.x[predicted.values > values[best] * (1 + 1.5 * upturn)]
        beyond_mw = np.ptp(x) / 2 + found.search.tolerance_mw
        further = [
            max(turned[turned < x[0] - beyond_mw], default=further[0]),
            min(turned[turned > x[-1] + beyond_mw], default=further[1]),
        ]
    is_open = (values[[0, -1]] <= values[best] * (1 + upturn)) & [x[0] > least, x[-1] < most]
    if is_open.any():
        return list(np.array(further)[is_open])
    # A convex curve cannot dip on one side of its lowest trial faster than it rises on the other.
    beside = [max(best - 1, 0), min(best + 1, len(x) - 1)]
    widths, rises = np.abs(x[beside] - x[best]), values[beside] - values[best]
    dips = np.divide(rises[::-1] * widths, widths[::-1], out=np.where(widths > 0, inf, 0.0), where=widths[::-1] > 0)
    # But a count of days is only roughly convex, and two trials may tie on one stair. So no wide gap is left untried.
    is_wide = (values[best] < found.level * (1 + _UPTURN)) & (widths > _WIDEST_GAP * found.search.width)
    is_doubtful = ((values[best] - dips <= found.most) | is_wide) & (widths > FINEST_DIP * found.search.tolerance_mw)
    return list(((x[beside] + x[best]) / 2)[is_doubtful])
