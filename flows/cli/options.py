"""Arguments and options that several commands share."""

from typing import Annotated

from typer import Argument, Option

CaseName = Annotated[str, Argument(metavar="CASE", help="A case's folder, an s3:// URL, or example:NAME.")]
Json = Annotated[bool, Option("--json", help="Print one JSON document, and nothing else, on standard output.")]
Seed = Annotated[
    int | None,
    Option(min=0, max=2**63 - 1, metavar="N", help="The seed of the outage histories. The default is always the same."),
]
Replications = Annotated[
    int | None, Option(min=1, metavar="N", help="A fixed number of replications, in place of the convergence rule.")
]
MaxReplications = Annotated[int, Option(min=1, metavar="N", help="Where the convergence rule stops.")]
Workers = Annotated[
    int | None, Option(min=0, metavar="N", help="Local Dask workers: by default one a core. 0 runs in this process.")
]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="A Dask scheduler, in place of local workers.")]
ShardSize = Annotated[
    int | None, Option(min=1, metavar="N", help="Replications in each task. It never changes a result.")
]
