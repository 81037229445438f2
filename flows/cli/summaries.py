"""Parts of a summary that several commands print."""

from collections.abc import Mapping
from textwrap import fill

from flows.cli.output import print_table, say
from reliability_core.methods.convergence import Convergence
from reliability_core.methods.fits import Fit
from reliability_core.methods.thin_rows import ThinRows


def print_convergence(convergence: Convergence) -> None:
    say(convergence.message, "bold green" if convergence.status == "converged" else "bold red")


def print_thin_rows(thin: ThinRows) -> None:
    for note in thin.notes:
        say(f"\n{fill(f'* {note}', 110, break_on_hyphens=False)}")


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
