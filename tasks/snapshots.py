"""Inputs kept in the store under their hashes. Hourly tables are kept apart, as most cases share them."""

import hashlib
from base64 import b64decode, b64encode
from dataclasses import asdict
from io import BytesIO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from infra.sealed import DamagedError, damaged, seal, unseal
from infra.store import Store
from reliability_core.model.case import Case
from reliability_core.model.draft import SERIES_FOLDERS, TABLES
from reliability_core.model.rows import Settings
from reliability_core.model.series import Period, Series


def keep_file(store: Store, data: bytes) -> str:
    """Returns its hash."""
    sha256 = hashlib.sha256(data).hexdigest()
    _keep(store, f"inputs/{sha256}.json", seal({"base64": b64encode(data).decode()})[0])
    return sha256


def kept_file(store: Store, sha256: str) -> bytes:
    path = f"inputs/{sha256}.json"
    data = b64decode(unseal(required_file(store, path), store.location(path)).get("base64", ""))
    if hashlib.sha256(data).hexdigest() != sha256:
        raise damaged(store.location(path), "has been altered: it is not the file that its name says")
    return data


def _keep(store: Store, path: str, data: bytes) -> None:
    """A copy that is there already may have been damaged, and this run's record must not rest on it."""
    if store.read(path) != data:
        store.overwrite(path, data)


def keep_case(store: Store, case: Case) -> str:
    """Returns its digest."""
    content = {
        "settings": case.settings.model_dump(mode="json", exclude_defaults=True),
        "period": asdict(case.period),
        "tables": {
            table: [row.model_dump(mode="json", by_alias=True, exclude_defaults=True) for row in rows]
            for table in TABLES
            if (rows := getattr(case, table))
        },
        "series": {
            folder: {s.name: _keep_series(store, s) for s in getattr(case, folder)} for folder in SERIES_FOLDERS
        },
    }
    _keep(store, f"cases/{case.digest}.json", seal(content)[0])
    return case.digest


def kept_case(store: Store, digest: str) -> Case:
    path = f"cases/{digest}.json"
    content = unseal(required_file(store, path), store.location(path))
    parts = {
        table: tuple(map(TABLES[table].row_type.model_validate, rows)) for table, rows in content["tables"].items()
    }
    series = {
        folder: tuple(_kept_series(store, name, key) for name, key in keys.items())
        for folder, keys in content["series"].items()
    }
    case = Case(Settings.model_validate(content["settings"]), Period(**content["period"]), **(parts | series))  # type: ignore[arg-type]
    if case.digest != digest:
        raise damaged(store.location(path), "has been altered: it is not the case that its name says")
    return case


def required_file(store: Store, path: str) -> bytes:
    if (data := store.read(path)) is None:
        raise damaged(store.location(path), "is missing")
    return data


def _hash(series: Series) -> str:
    return hashlib.sha256("\0".join(series.columns).encode() + series.values.astype("<f8").tobytes()).hexdigest()


def _keep_series(store: Store, series: Series) -> str:
    key = _hash(series)
    try:
        _kept_series(store, series.name, key)
    except DamagedError:
        data = BytesIO()
        table = pa.table(dict(zip(series.columns, series.values.T, strict=True)), metadata={"format": "1"})
        pq.write_table(table, data, compression="zstd")
        store.overwrite(f"series/{key}.parquet", data.getvalue())
    return key


def _kept_series(store: Store, name: str, key: str) -> Series:
    path = f"series/{key}.parquet"
    data = required_file(store, path)
    try:
        table = pq.ParquetFile(pa.BufferReader(data)).read(use_threads=False)
        series = Series(name, tuple(table.column_names), np.stack([c.to_numpy() for c in table.columns], axis=1))
    except (pa.ArrowException, OSError, ValueError) as error:
        raise damaged(store.location(path), "is cut short, or is not Parquet") from error
    if _hash(series) != key:
        raise damaged(store.location(path), "has been altered: its values do not match its hash")
    return series
