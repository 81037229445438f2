"""The `--out` of commands that make one table of a case."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated

from typer import Option

from infra.locations import locate
from reliability_core.model.problems import InputError

Out = Annotated[str | None, Option(metavar="FILE.csv", help="Write the table to this new local file.")]


def write_out(out: str | None, rows: Sequence[Mapping[str, object]]) -> list[str]:
    """Returns the files written."""
    from reliability_core.inputs.single_table import write_new_table

    if out is None:
        return []
    if not isinstance(target := locate(out), Path):
        raise InputError(f"--out takes a local file, not {target}")
    write_new_table(target, rows)
    return [str(target)]
