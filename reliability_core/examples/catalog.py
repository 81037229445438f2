"""The built-in cases, by name."""

from collections.abc import Callable

from reliability_core.examples.new_york import new_york
from reliability_core.examples.new_york_2026 import new_york_2026
from reliability_core.examples.rts79 import rts79
from reliability_core.model.case import Case
from reliability_core.model.problems import InputError

EXAMPLES: dict[str, Callable[[], Case]] = {"new-york": new_york, "rts79": rts79, "new-york-2026": new_york_2026}


def example_case(name: str) -> Case:
    if name not in EXAMPLES:
        raise InputError(f"there is no example named {name!r}; the examples are {', '.join(EXAMPLES)}")
    return EXAMPLES[name]()
