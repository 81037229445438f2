"""The commands that must start at once."""

import os
import tempfile
import time
from pathlib import Path

from tests.benchmarks.measure import NEW_YORK, Figure, files_in, run_tan45

_HEAVY = {"prefect", "dask", "distributed", "numba"}


def quick_commands_import_and_compile_nothing():
    faults, times = [], []
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"PYTHONPROFILEIMPORTTIME": "1", "NUMBA_CACHE_DIR": folder}
        for arguments in (["--help"], ["check", NEW_YORK]):
            started = time.monotonic()
            lines = run_tan45(arguments, folder, environment).stderr.splitlines()
            times.append(f"{arguments[0]} takes {time.monotonic() - started:.1f} s")
            imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in lines}
            assert "typer" in imported, "the imports were not listed"
            faults += sorted(_HEAVY & imported)
        faults += files_in(Path(folder))
    what = "Imports of Prefect, Dask or numba, and kernels compiled, in `tan45 --help` and `tan45 check`"
    return Figure(what, len(faults), ", ".join(faults + times), at_most=0)
