"""Items as the bytes of a .pras file, laid out as PRAS's own are."""

import io
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliability_core.inputs.publishers.pras.layout import GROUPS, NO_LIMIT, Item, Measure, h5py
from reliability_core.model.problems import InputError
from reliability_core.model.series import Floats, Period

VERSION = "v0.8.0"
PER_MEGAWATT = {"MW": 1, "kW": 1000}
_NAME_BYTES = 128


def pras_bytes(items: Mapping[str, Sequence[Item]], period: Period, power_unit: str, notes: Mapping[str, str]) -> bytes:
    texts = {
        "pras_dataversion": VERSION,
        "start_timestamp": f"{period.year}-{period.start_month:02}-01T00:00:00+00:00",
        "timestep_unit": "h",
        "power_unit": power_unit,
        "energy_unit": f"{power_unit}h",
    }
    stream = io.BytesIO()
    with h5py().File(stream, "w") as root:
        root.attrs.update(timestep_count=np.int64(period.hours), timestep_length=np.int64(1))
        for name, text in {**notes, **texts}.items():
            root.attrs.create(name, text.encode(), dtype=h5py().string_dtype("utf-8", len(text.encode())))
        for group, kind in GROUPS.items():
            if rows := items.get(group):
                root[f"{group}/_core"] = _core(rows, kind.core)
                for name, measure in kind.datasets.items():
                    columns = [_stored(row, name, measure, power_unit, period.hours) for row in rows]
                    root[group].create_dataset(name, data=np.stack(columns, axis=1), compression="gzip")
    return stream.getvalue()


def whole(mw: Floats, power_unit: str) -> Floats:
    """What is left of MW in a file that holds whole numbers of this unit."""
    return np.asarray(np.rint(mw * PER_MEGAWATT[power_unit]) / PER_MEGAWATT[power_unit])


def _core(rows: Sequence[Item], fields: Sequence[str]) -> NDArray[Any]:
    texts = [tuple(row.core[field].encode() for field in fields) for row in rows]
    width = max(_NAME_BYTES, *(len(text) + 1 for row in texts for text in row))
    return np.array(texts, dtype=[(field, f"S{width}") for field in fields])


def _stored(row: Item, name: str, measure: Measure, power_unit: str, hours: int) -> NDArray[Any]:
    values = row.hourly[name]
    if measure == "steps":
        values = values.astype(np.int64)
    elif measure not in ("share", "interest"):
        values = np.rint(values * PER_MEGAWATT[power_unit])
        if measure != "limit" and not values.max() < NO_LIMIT:
            raise InputError(f"the {name} of {row.name!r} is past the format's limit of {NO_LIMIT:,} {power_unit}")
        values = np.minimum(values, NO_LIMIT).astype(np.int64)
    return np.broadcast_to(values, hours)
