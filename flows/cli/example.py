"""`tan45 example`"""

from pathlib import Path
from typing import Annotated

from typer import Argument

from flows.cli import options, output
from infra.locations import locate
from reliability_core.model.problems import InputError


def example(
    name: Annotated[str, Argument(metavar="NAME", help="rts79 or new-york.")],
    folder: Annotated[str, Argument(metavar="FOLDER", help="A local folder that is new or empty.")],
    as_json: options.Json = False,
) -> None:
    """Write out a built-in example as a case to edit."""
    from reliability_core.examples.catalog import example_case
    from reliability_core.inputs.case_writer import write_case

    target = locate(folder)
    if not isinstance(target, Path):
        raise InputError(f"an example is written to a local folder, not to {target}")
    case = example_case(name)
    files = [str(file) for file in write_case(case, target)]
    if as_json:
        output.print_json({"example": name, "folder": str(target), "files": files})
    else:
        output.say(case.settings.name, "bold")
        output.print_list("Written", files)
