"""The line of a summary that names the units whose outage rates are not their own."""

from collections.abc import Mapping
from typing import Any

from flows.cli.output import say

_MOST_NAMED = 10
_TITLES = {"class_average": "Class-average outage rates", "proxy": "Proxy outage rates"}


def print_substitutions(document: Mapping[str, Any]) -> None:
    for source, title in _TITLES.items():
        if rates := [rate for rate in document.get("substituted_rates", ()) if rate["outage_source"] == source]:
            named = ", ".join(f"{rate['unit']} (EFORd {rate['eford']:.2%})" for rate in rates[:_MOST_NAMED])
            rest = f", and {len(rates) - _MOST_NAMED:,} more, which --json lists" if rates[_MOST_NAMED:] else ""
            say(f"{title}: {named}{rest}")
