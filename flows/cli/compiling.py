"""`tan45 compile`"""

from typing import Annotated

from typer import Option

from flows.cli import options, output
from infra.errors import ServiceError


def compile_(
    workers: Annotated[
        int,
        Option(min=1, metavar="N", help="Processes that compile. Each one more repeats the steps that kernels share."),
    ] = 1,
    as_json: options.Json = False,
) -> None:
    """Compile every simulation kernel now, so that no later command has to."""
    from reliability_core.simulation.compiling.ahead import all_kernels, jobs_for
    from reliability_core.simulation.compiling.cache import CACHE_FOLDER, is_writable
    from reliability_core.simulation.compiling.compilation import Compilation
    from reliability_core.simulation.compiling.watching import Watcher, watched_by

    jobs = jobs_for(all_kernels())
    unwritable = ServiceError(f"kernels cannot be kept in {CACHE_FOLDER}. Name a writable folder in NUMBA_CACHE_DIR")
    if not all(job.is_done() for job in jobs) and not is_writable():
        raise unwritable
    with watched_by(Watcher(output.tell)), Compilation(jobs, children=workers) as compilation:
        compilation.wait()
    files = {job.name: job.kernel.cache.path(job.signature) for job in jobs}
    if not all(file.is_file() for file in files.values()):  # as on a full disk
        raise unwritable
    if as_json:
        kernels = {name: str(file) for name, file in files.items()}
        output.print_json({"folder": str(CACHE_FOLDER), "kernels": kernels, "compiled": sorted(compilation.compiled)})
    else:
        output.say(f"All {len(files)} kernels are in {CACHE_FOLDER}. Compiled now: {len(compilation.compiled)}.")
