"""What is sent to workers. A case's hourly values are most of its size and seldom change, so they travel apart."""

import pickle
from collections.abc import Sequence
from io import BytesIO
from typing import Any

from reliability_core.model.case import Case
from reliability_core.model.draft import SERIES_FOLDERS
from reliability_core.model.series import Series


def hourly_values(case: Case) -> tuple[Series, ...]:
    return tuple(series for table in SERIES_FOLDERS for series in getattr(case, table))


def pack(content: object, hourly: Sequence[Series]) -> bytes:
    """Each of these series is left out, and its number put in its place."""
    numbers = {id(series): number for number, series in enumerate(hourly)}

    class Packer(pickle.Pickler):
        def persistent_id(self, item: object) -> int | None:
            return numbers.get(id(item))

    Packer(parcel := BytesIO(), pickle.HIGHEST_PROTOCOL).dump(content)
    return parcel.getvalue()


def unpack(parcel: bytes, hourly: Sequence[Series]) -> Any:
    class Unpacker(pickle.Unpickler):
        def persistent_load(self, number: int) -> Series:
            return hourly[number]

    return Unpacker(BytesIO(parcel)).load()
