"""Which case is the donor, and which of its parts are asked for."""

from dataclasses import dataclass

from reliability_core.inputs.case_reader import read_case
from reliability_core.inputs.publishers.result import Options
from reliability_core.model.case import Case
from reliability_core.model.problems import InputError, suggestion

# Each part, and what a case lacks without it.
PARTS = {
    "network": "transfer limits",
    "levels": "load forecast uncertainty",
    "neighbours": "neighbours",
    "steps": "operating reserve, emergency steps",
}


@dataclass(frozen=True)
class Donor:
    """`parts` were asked for, and the case has them."""

    case: Case
    parts: tuple[str, ...]


def read_donor(options: Options) -> Donor | None:
    asked = [part.strip().casefold().replace("neighbors", "neighbours") for part in options.take]
    if (source := options.take_from) is None:
        if asked:
            raise InputError("--take chooses parts of another case; name that case with --take-from")
        return None
    for part in asked:
        if part not in PARTS:
            raise InputError(f"--take: {part!r} is not a part ({', '.join(PARTS)}){suggestion(part, PARTS)}")
    if isinstance(source, str) and source.startswith("example:"):
        raise InputError(f"from Python, give an example as take_from=example_case({source.partition(':')[2]!r})")
    case = source if isinstance(source, Case) else read_case(source)
    held = _parts_of(case)
    if lacking := [part for part in asked or PARTS if part not in held and (asked or not held)]:
        raise InputError(f"--take-from: {case.settings.name!r} has no {' or '.join(lacking)} to take")
    return Donor(case, tuple(part for part in held if part in asked or not asked))


def _parts_of(case: Case) -> list[str]:
    inside = set(case.study_zones)
    has = {
        "network": any({row.from_zone, row.to_zone} <= inside for row in case.links),
        "levels": bool(case.load_levels),
        "neighbours": len(case.zones) > len(inside),
        "steps": any(row.zone in inside for row in case.eops)
        or any(row.reserve_mw for row in case.zones if row.zone in inside),
    }
    return [part for part in PARTS if has[part]]
