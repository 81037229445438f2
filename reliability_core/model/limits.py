"""How large an input may be. Each limit is far above real use, and is checked before the work or memory is spent."""

from dataclasses import dataclass

from reliability_core.model.problems import InputError, Problem

_GIB = 2**30


@dataclass(frozen=True)
class Limit:
    name: str
    most: int
    unit: str

    def complaint(self, count: int) -> str | None:
        if count <= self.most:
            return None
        return f"{count:,} is past the limit on {self.name}, which is {self.most:,} {self.unit}"

    def check(self, count: int, file: str | None = None) -> int:
        if message := self.complaint(count):
            raise InputError([Problem(message, file)])
        return count


FILE_SIZE = Limit("file size", 2 * _GIB, "bytes")
UNPACKED_SIZE = Limit("unpacked size", 8 * _GIB, "bytes")
CELLS = Limit("cells", 100_000_000, "in a table")
ZONES = Limit("zones", 1000, "in a case")
UNITS = Limit("units", 200_000, "in a case")
STATES = Limit("states", 100, "in an outage model")
HOURS = Limit("hours", 8784, "in a period")
REPLICATIONS = Limit("replications", 10_000_000, "in a run")
SWEEP_SIZE = Limit("sweep size", 5000, "cases")
MARGINS = Limit("margins", 1000, "on a curve")

ROWS = {"zones": ZONES, "units": UNITS}
