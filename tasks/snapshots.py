"""Cases kept in the store under their digests. Hourly tables are kept apart, as most cases share them."""

import hashlib
from dataclasses import asdict
from io import BytesIO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from infra.sealed import damaged, seal, unseal
from infra.store import Store
from reliability_core.model.case import Case
from reliability_core.model.draft import SERIES_FOLDERS, TABLES
from reliability_core.model.rows import Settings
from reliability_core.model.series import Period, Series


def keep_case(store: Store, case: Case) -> None:
    path = f"cases/{case.digest}.json"
    if store.has(path):
        return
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
    store.create(path, seal(content)[0])


def kept_case(store: Store, digest: str) -> Case:
    path = f"cases/{digest}.json"
    content = unseal(_required(store, path), store.location(path))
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


def _required(store: Store, path: str) -> bytes:
    if (data := store.read(path)) is None:
        raise damaged(store.location(path), "is missing")
    return data


def _hash(series: Series) -> str:
    return hashlib.sha256("\0".join(series.columns).encode() + series.values.astype("<f8").tobytes()).hexdigest()


def _keep_series(store: Store, series: Series) -> str:
    key = _hash(series)
    if not store.has(path := f"series/{key}.parquet"):
        data = BytesIO()
        table = pa.table(dict(zip(series.columns, series.values.T, strict=True)), metadata={"format": "1"})
        pq.write_table(table, data, compression="zstd")
        store.create(path, data.getvalue())
    return key


def _kept_series(store: Store, name: str, key: str) -> Series:
    path = f"series/{key}.parquet"
    data = _required(store, path)
    try:
        table = pq.ParquetFile(pa.BufferReader(data)).read(use_threads=False)
        series = Series(name, tuple(table.column_names), np.stack([c.to_numpy() for c in table.columns], axis=1))
    except (pa.ArrowException, OSError, ValueError) as error:
        raise damaged(store.location(path), "is cut short, or is not Parquet") from error
    if _hash(series) != key:
        raise damaged(store.location(path), "has been altered: its values do not match its hash")
    return series
