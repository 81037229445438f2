"""Each question by the name of its flow. Its terms are plain data, so that a record can ask it again."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from reliability_core.methods.cost_result import LeastCost
from reliability_core.methods.least_cost import least_cost_lcrs
from reliability_core.methods.valuation.accreditation import Accreditation, accredit
from reliability_core.methods.valuation.elcc import Elcc, elcc
from reliability_core.methods.valuation.interfaces import InterfaceValues, interface_values
from reliability_core.methods.valuation.reserve_margin import ReserveMargin, reserve_margin
from reliability_core.methods.valuation.zones import ZoneMargins, zone_margins
from reliability_core.model.costs import Costs
from tasks.documents import from_json
from tasks.valuation import sheets
from tasks.valuation.sheet import Sheet


@dataclass(frozen=True)
class Question:
    title: str
    method: Callable[..., Any]  # (evaluator, case, rule=, announce=, **terms)
    result: type[Any]
    sheet: Callable[[Any], Sheet]


def _least_cost(evaluator: Any, case: Any, irm_percent: float, costs: Mapping[str, Any], **terms: Any) -> LeastCost:
    return least_cost_lcrs(evaluator, case, irm_percent, from_json(costs, Costs), **terms)


QUESTIONS = {
    "reserve_margin": Question("Target reserve margin", reserve_margin, ReserveMargin, sheets.of_reserve_margin),
    "elcc": Question("Effective load carrying capability", elcc, Elcc, sheets.of_elcc),
    "accreditation": Question("Capacity accreditation factors", accredit, Accreditation, sheets.of_accreditation),
    "zone_margin": Question("Zones' distance from the criterion", zone_margins, ZoneMargins, sheets.of_zone_margins),
    "interface_value": Question(
        "Reliability value of interfaces", interface_values, InterfaceValues, sheets.of_interfaces
    ),
    "least_cost": Question("Least-cost locational requirements", _least_cost, LeastCost, sheets.of_least_cost),
}


def sheet_of(document: Mapping[str, Any]) -> Sheet:
    """From a run's result.json."""
    question = QUESTIONS[document["question"]]
    return question.sheet(from_json(document, question.result))
