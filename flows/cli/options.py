"""Arguments and options that several commands share."""

from functools import partial
from typing import Annotated

from typer import Argument, Option

from reliability_core.examples.studies import DEFAULT_STUDY, STUDIES
from reliability_core.model import limits


def _within_limit(replications: int | None) -> int | None:
    return replications and limits.REPLICATIONS.check(replications)


_count = partial(Option, min=1, metavar="N", callback=_within_limit)
CaseName = Annotated[str, Argument(metavar="CASE", help="A case's folder or workbook, an s3:// URL, or example:NAME.")]
EXAMPLE_STUDY = f"example:{DEFAULT_STUDY}"
EXAMPLE_STUDIES = [f"example:{name}" for name in STUDIES]
StudyName = Annotated[str, Argument(metavar="STUDY", help="A study's .toml file, or an s3:// URL.")]
Store = Annotated[str | None, Option(metavar="FOLDER", help="Where results go, or an s3:// URL. Default: tan45-store")]
StartedBy = Annotated[str | None, Option(metavar="NAME", help="Your name, for the record. Default: your login.")]
Json = Annotated[bool, Option("--json", help="Print one JSON document, and nothing else, on standard output.")]
Reading = Annotated[
    list[str] | None,
    Option(metavar="KEY=VALUE", help="Settles what a table leaves in doubt, such as decimal=comma. May be repeated."),
]
Seed = Annotated[
    int | None,
    Option(min=0, max=2**63 - 1, metavar="N", help="The seed of the outage histories. The default is always the same."),
]
Replications = Annotated[int | None, _count(help="A fixed number of replications, in place of the convergence rule.")]
MaxReplications = Annotated[int, _count(help="Where the convergence rule stops.")]
Workers = Annotated[
    int | None, Option(min=0, metavar="N", help="Local Dask workers: by default one a core. 0 runs in this process.")
]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="A Dask scheduler, in place of local workers.")]
ShardSize = Annotated[
    int | None, Option(min=1, metavar="N", help="Replications in each task. It never changes a result.")
]
