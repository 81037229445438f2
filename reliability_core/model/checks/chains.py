"""Outage models that are not Markov chains with one stationary distribution."""

from collections.abc import Iterator
from math import isnan

from reliability_core.model.draft import Draft, Finding, Findings, readable
from reliability_core.model.outages import Chain


def well_numbered(draft: Draft) -> Iterator[tuple[str, list[int]]]:
    """The models whose states run from 1 to n. In the others it is not known which rate leads where."""
    if "" in draft.models:
        return
    for model, indices in draft.models.items():
        if [draft.outage_models[index].state for index in indices] == list(range(1, len(indices) + 1)):
            yield model, indices


def chain_of(draft: Draft, indices: list[int]) -> Chain:
    rows = [draft.outage_models[index] for index in indices]
    return Chain(tuple(row.capacity_pu for row in rows), tuple(row.rates[: len(rows)] for row in rows))


def _gap_in_states(draft: Draft) -> Findings:
    for model, indices in draft.models.items():
        states = [draft.outage_models[index].state for index in indices]
        # An unreadable or repeated number is reported already, and may be the one that is missing.
        if "" in draft.models or not readable(*states) or len(set(states)) < len(states):
            continue
        for expected, (index, state) in enumerate(zip(indices, states, strict=True), start=1):
            if state != expected:
                message = f"model {model!r} has no state {expected}; number its states from 1 with no gaps"
                yield Finding("outage_models", index, "state", message)
                break


def _rate_to_itself(draft: Draft) -> Findings:
    for _, indices in well_numbered(draft):
        for index in indices:
            row = draft.outage_models[index]
            if row.state <= len(row.rates) and row.rates[row.state - 1] > 0:
                message = "a state's rate to itself must be 0; give transitions per hour, not probabilities"
                yield Finding("outage_models", index, f"to_{row.state}", message)


def _rates_not_matching_states(draft: Draft) -> Findings:
    for model, indices in well_numbered(draft):
        size = len(indices)
        for index in indices:
            rates = draft.outage_models[index].rates
            if len(rates) < size:
                message = f"model {model!r} has {size} states, so it needs to_1 to to_{size}"
                yield Finding("outage_models", index, f"to_{len(rates) + 1}", message)
            for state, rate in enumerate(rates[size:], start=size + 1):
                if rate > 0:
                    message = f"model {model!r} has no state {state}, so this must be blank or 0"
                    yield Finding("outage_models", index, f"to_{state}", message)


def _no_single_stationary_distribution(draft: Draft) -> Findings:
    for model, indices in well_numbered(draft):
        chain = chain_of(draft, indices)
        complete = all(len(rates) == len(indices) and not isnan(sum(rates)) for rates in chain.rates)
        if complete and not chain.recurrent.any():
            message = f"model {model!r} has no single stationary distribution: no state can be reached from all others"
            yield Finding("outage_models", indices[0], "model", message)


def _changing_too_fast(draft: Draft) -> Findings:
    """Each transition is simulated, so a rate without limit would be a run without end."""
    for index, row in enumerate(draft.outage_models):
        for state, rate in enumerate(row.rates, start=1):
            if rate > _FASTEST_PER_HOUR:
                yield Finding("outage_models", index, f"to_{state}", f"over {_FASTEST_PER_HOUR} transitions an hour")
    for table in ("units", "links", "class_averages"):
        for index, item in enumerate(getattr(draft, table)):
            if item.mttr_h and item.mttr_h < 1 / _FASTEST_PER_HOUR:
                yield Finding(table, index, "mttr_h", "a repair cannot take less than a minute; give it in hours")


_FASTEST_PER_HOUR = 60
CHECKS = (
    _changing_too_fast,
    _gap_in_states,
    _rate_to_itself,
    _rates_not_matching_states,
    _no_single_stationary_distribution,
)
