"""`mttf_h` is another way to give `eford` or `mttr_h`, and becomes them: eford = mttr / (mttf + mttr)."""

from decimal import Decimal
from math import inf

MTTF = "mttf_h"
MTTF_MEANING = "Mean time to failure, in hours, in place of eford or of mttr_h."
_FLOAT_NOISE = Decimal("1e-12")


def eford_and_mttr(mttf_h: float, eford: float | None, mttr_h: float | None) -> tuple[float, float]:
    """Raises ValueError with what is wrong, worded to follow the value of `mttf_h`."""
    if not 0 < mttf_h < inf:
        raise ValueError("should be a finite number greater than 0")
    if eford in (0, 1):
        raise ValueError(f"cannot go with an eford of {eford:g}, which is {'always' if eford else 'never'} out")
    # In decimals, 2940 h and 0.02 give exactly the 60 h that would have been typed.
    up = _typed(mttf_h)
    if mttr_h is None:
        if eford is None:
            raise ValueError("needs mttr_h or eford beside it")
        mttr_h = float(up * _typed(eford) / (1 - _typed(eford)))
        if not 0 < mttr_h < inf:
            raise ValueError("implies no usable mttr_h")
    elif eford is None:
        eford = float(_unavailability(up, _typed(mttr_h)))
    else:
        _require_agreement(up, _typed(mttr_h), _typed(eford))
    return eford, mttr_h


def _require_agreement(up: Decimal, down: Decimal, eford: Decimal) -> None:
    """Each is taken as rounded at its last digit, and no more coarsely than to an hour or one percent."""
    up_error, down_error = _rounding(up, coarsest=0), _rounding(down, coarsest=0)
    least, most = _unavailability(up + up_error, down - down_error), _unavailability(up - up_error, down + down_error)
    error = _rounding(eford, coarsest=-2) + _FLOAT_NOISE
    if not least - error <= eford <= most + error:
        implied = f"with mttr_h {float(down):g} implies an eford of {float(_unavailability(up, down)):.4g}"
        raise ValueError(f"{implied}, not {float(eford):g}; correct one of the three, or leave one blank")


def _unavailability(up: Decimal, down: Decimal) -> Decimal:
    return down / (up + down)


def _typed(value: float) -> Decimal:
    return Decimal(repr(float(value))).normalize()


def _rounding(value: Decimal, coarsest: int) -> Decimal:
    return Decimal("0.5").scaleb(min(int(value.as_tuple().exponent), coarsest))
