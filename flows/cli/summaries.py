"""Parts of a summary that several commands print."""

from collections.abc import Mapping, Sequence
from textwrap import fill

from flows.cli.output import print_table, say
from reliability_core.methods.convergence import Convergence
from reliability_core.methods.fits import Fit
from reliability_core.methods.results import Interval, SmoothAnchor
from reliability_core.methods.thin_rows import ThinRows


def print_convergence(convergence: Convergence) -> None:
    say(convergence.message, "bold green" if convergence.status == "converged" else "bold red")


def print_thin_rows(thin: ThinRows) -> None:
    for note in thin.notes:
        say(f"\n{fill(f'* {note}', 110, break_on_hyphens=False)}")


def print_smooth(smooth: SmoothAnchor, cautions: Sequence[str]) -> None:
    def shown(name: str, percent: float, interval: Interval | None) -> str:
        return f"{name} {percent:.2f}%" + (f" ({interval.low:.2f} to {interval.high:.2f})" if interval else "")

    lcrs = (shown(f"LCR {name}", lcr, smooth.lcr_intervals.get(name)) for name, lcr in smooth.lcr_percent.items())
    figures = ", ".join([shown("IRM", smooth.irm_percent, smooth.irm_interval), *lcrs])
    say(f"\nSmooth anchor, for comparing cases: {figures}.")
    for line in cautions:
        say(f"Caution: {line}", "bold yellow")


def print_fits(fits: Mapping[str, Fit]) -> None:
    print_table(
        "Chosen fits: LCR = a SRM² + b SRM + c",
        ["Locality", "SRM %", "Points", "a", "b", "c", "R²", "Tan 45 %"],
        (
            [
                name,
                f"{fit.from_srm_percent:g} to {fit.to_srm_percent:g}",
                str(fit.points),
                *(f"{coefficient:.6g}" for coefficient in (fit.a, fit.b, fit.c)),
                "no knee" if fit.is_of_a_corner else f"{fit.r_squared:.6f}",
                f"{fit.tan45_percent:.2f}",
            ]
            for name, fit in fits.items()
        ),
    )
