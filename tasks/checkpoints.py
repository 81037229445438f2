"""The long passes of an evaluation that is under way, kept so that a run which is killed need not repeat them."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import astuple
from io import BytesIO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from infra.sealed import hash_of
from infra.store import Store
from reliability_core.model.case import Case
from reliability_core.simulation.lines import Line, LineLole

_FOLDER = "checkpoints"
LEAST_CPU_SECONDS = 3.0  # a shorter pass is hardly worth writing


class Checkpoints:
    """`key` is the evaluation's, which covers its seed and engine."""

    def __init__(self, store: Store, key: str) -> None:
        self._store, self._prefix = store, f"{key[:32]}-"
        self._names = {name for name in store.names(_FOLDER) if name.startswith(self._prefix)}

    def find(self, case: Case, lines: Sequence[Line], replications: range) -> list[LineLole] | None:
        """One that is damaged is as good as none."""
        if self._names and (name := self._name(case, lines, replications)) in self._names:
            with suppress(pa.ArrowException, OSError, ValueError, KeyError, TypeError):
                data = pa.BufferReader(self._store.read(f"{_FOLDER}/{name}") or b"")
                table = pq.ParquetFile(data).read(use_threads=False)
                found = [
                    LineLole(mean.values.to_numpy(), samples.values.to_numpy().reshape(len(replications), -1))
                    for mean, samples in zip(table["mean"], table["samples"], strict=True)
                ]
                if table.schema.metadata[b"sha256"].decode() == _checksum(name, found):
                    return found
        return None

    def keep(
        self, case: Case, lines: Sequence[Line], replications: range, found: list[LineLole], cpu_seconds: float
    ) -> None:
        if cpu_seconds >= LEAST_CPU_SECONDS:
            name, data = self._name(case, lines, replications), BytesIO()
            columns = {"mean": [line.mean for line in found], "samples": [line.samples.ravel() for line in found]}
            table = pa.table(columns, metadata={"format": "1", "sha256": _checksum(name, found)})
            pq.write_table(table, data, compression="zstd")
            self._store.overwrite(f"{_FOLDER}/{name}", data.getvalue())
            self._names.add(name)

    def discard(self) -> None:
        for name in self._names:
            self._store.discard(f"{_FOLDER}/{name}")

    def _name(self, case: Case, lines: Sequence[Line], replications: range) -> str:
        scan = [case.digest, list(map(astuple, lines)), replications.start, replications.stop]
        return f"{self._prefix}{hash_of(scan)[:32]}.parquet"


def _checksum(name: str, found: Sequence[LineLole]) -> str:
    digest = hashlib.sha256(name.encode())
    for line in found:
        for values in (line.mean, line.samples):
            digest.update(np.ascontiguousarray(values, "<f8").tobytes())
    return digest.hexdigest()
