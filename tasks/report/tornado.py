"""The sensitivities, ranked by how far they move the IRM."""

from dataclasses import dataclass

from tasks.study.records import Sensitivities
from tasks.study.tables import half_width


@dataclass(frozen=True)
class Bar:
    """`side` tells the cases of a pair apart. `noise_points` is half the width of the 95% interval."""

    side: str
    points: float
    noise_points: float | None
    is_shift: bool
    is_unreliable: bool = False


@dataclass(frozen=True)
class TornadoRow:
    name: str
    bars: tuple[Bar, ...]

    @property
    def swing_points(self) -> float:
        ends = [0.0, *(bar.points for bar in self.bars)]
        return max(ends) - min(ends)


def tornado(record: Sensitivities) -> list[TornadoRow]:
    """Widest first. Sweeps, and cases with no result, are left out."""
    bars: dict[tuple[str, bool], list[Bar]] = {}
    for case in record.cases:
        if case.requirement and case.impact and not case.sweep:
            side = case.name.removeprefix(f"{case.pair} ") if case.pair else ""
            noise, is_shift = half_width(case.impact.best.irm_interval), case.requirement.method == "shift"
            row = bars.setdefault((case.pair or case.name, bool(case.pair)), [])
            row.append(Bar(side, case.impact.best.irm_points, noise, is_shift, not case.impact.best.bracketed))
    rows = (TornadoRow(name, tuple(sorted(row, key=lambda bar: bar.points))) for (name, _), row in bars.items())
    return sorted(rows, key=lambda row: -row.swing_points)
