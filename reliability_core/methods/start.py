"""What one Tan 45 leaves for the next to start from."""

from dataclasses import dataclass

from reliability_core.methods.search.surface import Trial


@dataclass(frozen=True)
class Start:
    """It chooses where the searches look first, and which margins are placed, so it is part of an answer's record.

    `rough_lowest_percent` is the lowest achievable margin on a short run, if the margins were placed automatically.
    """

    case_digest: str
    srm_percent: tuple[float, ...]
    rough_lowest_percent: float | None
    trials: tuple[Trial, ...]
