"""`tan45 anchor`"""

from dataclasses import asdict
from typing import Annotated

from typer import Argument

from flows.cli import options, output
from flows.cli.summaries import print_fits, print_smooth
from reliability_core.methods.fits import ranked_anchors
from reliability_core.methods.smooth.anchor import smooth_anchor, smooth_cautions

_Points = Annotated[str, Argument(metavar="POINTS", help="A table: srm_percent, then an LCR column for each locality.")]
_UNCHECKED = (
    "LOLE at this anchor has not been checked. Simulate it in the program that made the points:"
    " it must be at most 0.1005 days a year."
)


def anchor(points: _Points, reading: options.Reading = None, as_json: options.Json = False) -> None:
    """Find the Tan 45 anchor of curves from another program."""
    from reliability_core.inputs.points import read_points
    from reliability_core.inputs.source import Log
    from tasks.tables import table_files

    log = Log()
    curves = read_points(table_files([points], reading)[0], log)
    output.complain("warning", log.warnings)
    best, smooth = ranked_anchors(*curves)[0], smooth_anchor(*curves)
    cautions = [*smooth_cautions(best.irm_percent, smooth, curves[0]), *best.cautions(*curves)]
    if as_json:
        told = {"cautions": cautions, "notes": [*cautions, _UNCHECKED], "warnings": list(map(asdict, log.warnings))}
        output.print_json(asdict(best) | {"smooth": asdict(smooth)} | told)
        return
    output.say(f"IRM: {best.irm_percent:.2f}%", "bold")
    for name, lcr in best.lcr_percent.items():
        output.say(f"LCR {name}: {lcr:.2f}%", "bold")
    print_smooth(smooth, cautions)
    print_fits(best.fits)
    output.print_list("Notes", [_UNCHECKED])
