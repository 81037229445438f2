"""Trial cases that differ only in perfect capacity, which a search sends many at a time."""

from dataclasses import dataclass

from reliability_core.model.series import Floats


@dataclass(frozen=True)
class Line:
    """Trials 0 to `trials - 1`: trial k adds `origin_mw + k * step_mw` to the `perfect_mw` of `Case.study_zones`.

    Each replication's own LOLE is kept for the trials in `sampled`, in rising order.
    """

    origin_mw: tuple[float, ...]
    step_mw: tuple[float, ...]
    trials: int
    sampled: tuple[int, ...] = ()

    @classmethod
    def point(cls, added_mw: Floats, *, sampled: bool = False) -> "Line":
        return cls(tuple(added_mw), (0.0,) * len(added_mw), 1, (0,) if sampled else ())


@dataclass(frozen=True)
class LineLole:
    """LOLE in days a year: `mean[trial]`, and `samples[replication, k]` for the line's k-th sampled trial."""

    mean: Floats
    samples: Floats
