"""`tan45 reserve-margin`, `elcc`, `accredit`, `zone-margin`, `interface-value` and `least-cost`"""

from typing import Annotated

from typer import Option

from flows.cli import options
from flows.cli.asking import ask
from reliability_core.methods.convergence import DEFAULT_MAXIMUM
from reliability_core.methods.valuation.increments import DEFAULT_EFFICIENCY
from reliability_core.methods.valuation.levers import Method
from reliability_core.simulation.indices import INDEX_NAMES

_Metric = Annotated[str, Option(metavar="INDEX", help=f"One of {', '.join(INDEX_NAMES)}.")]
_Target = Annotated[float, Option(metavar="X", help="The metric's target, for a year.")]
_FirstTarget = Annotated[float | None, Option(metavar="X", help="First bring the case to this value of the metric.")]
_Method = Annotated[Method, Option(help="Scale the conventional units, add perfect capacity, or change the load.")]
_Tolerance = Annotated[float | None, Option(metavar="MW", help="How closely the search closes in.")]
_Zones = Annotated[list[str] | None, Option("--zone", metavar="NAME", help="May be repeated. Default: every zone.")]
_Classes = Annotated[
    list[str] | None,
    Option("--class", metavar="NAME", help="A class of the case, perfect, or such as storage:4h. May be repeated."),
]
_Interfaces = Annotated[
    list[str] | None, Option("--interface", metavar="NAME", help="A link or group. May be repeated. Default: all.")
]
_Increment = Annotated[float | None, Option(metavar="MW", help="The size of each addition.")]


def reserve_margin(
    case: options.CaseName,
    metric: _Metric = "lolev",
    target: _Target = 0.1,
    method: _Method = "scaling",
    tolerance_mw: _Tolerance = None,
    seed: options.Seed = None,
    replications: options.Replications = None,
    max_replications: options.MaxReplications = DEFAULT_MAXIMUM,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    shard_size: options.ShardSize = None,
    store: options.Store = None,
    by: options.StartedBy = None,
    as_json: options.Json = False,
) -> None:
    """Find the reserve margin that meets a target, as ERCOT does."""
    ask("reserve_margin", locals())


def elcc(
    case: options.CaseName,
    unit_class: Annotated[str, Option("--class", metavar="NAME", help="A value of the units' class column.")],
    metric: _Metric = "lolev",
    method: _Method = "scaling",
    target: _FirstTarget = None,
    tolerance_mw: _Tolerance = None,
    seed: options.Seed = None,
    replications: options.Replications = None,
    max_replications: options.MaxReplications = DEFAULT_MAXIMUM,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    shard_size: options.ShardSize = None,
    store: options.Store = None,
    by: options.StartedBy = None,
    as_json: options.Json = False,
) -> None:
    """Find the effective load carrying capability of a class of units."""
    ask("elcc", locals())


def accredit(
    case: options.CaseName,
    classes: _Classes = None,
    zones: _Zones = None,
    metric: _Metric = "lole_days",
    target: _FirstTarget = None,
    increment_mw: _Increment = None,
    storage_efficiency: Annotated[
        float, Option(metavar="X", help="Of storage named by its hours.")
    ] = DEFAULT_EFFICIENCY,
    tolerance_mw: _Tolerance = None,
    seed: options.Seed = None,
    replications: options.Replications = None,
    max_replications: options.MaxReplications = DEFAULT_MAXIMUM,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    shard_size: options.ShardSize = None,
    store: options.Store = None,
    by: options.StartedBy = None,
    as_json: options.Json = False,
) -> None:
    """Find the marginal ELCC of classes in zones."""
    ask("accreditation", locals())


def zone_margin(
    case: options.CaseName,
    zones: _Zones = None,
    metric: _Metric = "lole_days",
    target: _Target = 0.1,
    tolerance_mw: _Tolerance = None,
    seed: options.Seed = None,
    replications: options.Replications = None,
    max_replications: options.MaxReplications = DEFAULT_MAXIMUM,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    shard_size: options.ShardSize = None,
    store: options.Store = None,
    by: options.StartedBy = None,
    as_json: options.Json = False,
) -> None:
    """Find the perfect MW that each zone can lose, or must gain."""
    ask("zone_margin", locals())


def interface_value(
    case: options.CaseName,
    interfaces: _Interfaces = None,
    metric: _Metric = "lole_days",
    target: _FirstTarget = None,
    increment_mw: _Increment = None,
    seed: options.Seed = None,
    replications: options.Replications = None,
    max_replications: options.MaxReplications = DEFAULT_MAXIMUM,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    shard_size: options.ShardSize = None,
    store: options.Store = None,
    by: options.StartedBy = None,
    as_json: options.Json = False,
) -> None:
    """Find what one more MW on each link and group is worth."""
    ask("interface_value", locals())


def least_cost(
    case: options.CaseName,
    irm_percent: Annotated[float, Option("--irm", metavar="PERCENT", help="The installed reserve margin.")],
    costs: Annotated[str, Option(metavar="TABLE", help="Each locality's cost curve and floor.")],
    reading: options.Reading = None,
    tolerance_mw: _Tolerance = None,
    seed: options.Seed = None,
    replications: options.Replications = None,
    max_replications: options.MaxReplications = DEFAULT_MAXIMUM,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    shard_size: options.ShardSize = None,
    store: options.Store = None,
    by: options.StartedBy = None,
    as_json: options.Json = False,
) -> None:
    """Find the cheapest LCRs at a given IRM."""
    ask("least_cost", locals())
