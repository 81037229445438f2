"""Runs the frozen script and program in the current folder, and writes what each part gave to observed.json."""

import io
import json
import traceback
from contextlib import redirect_stderr
from functools import partial
from pathlib import Path

from . import commands
from .shapes import shape


def _attempt(part):
    """One part's failure must not hide the others'."""
    with redirect_stderr(io.StringIO()) as said:
        try:
            return part()
        except Exception:
            return {"failure": said.getvalue() + traceback.format_exc()}


def _program():
    from .program import PARTS

    return {part.__name__: _attempt(lambda part=part: {"shape": shape(part())}) for part in PARTS}


def main():
    from infra.prefect_server import prefect_server
    from infra.settings import load_settings

    runs = json.loads(Path("runs.json").read_text())
    Path("public-key.txt").write_text(commands.printed("keygen key.txt")[1])
    with prefect_server(load_settings()):
        answers = {
            name: _attempt(partial(commands.answer, line.format(**runs))) for name, line in commands.COMMANDS.items()
        }
        Path("observed.json").write_text(json.dumps({"commands": answers, "program": _attempt(_program)}))


if __name__ == "__main__":
    main()
