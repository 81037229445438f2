"""A Parquet file as rows of text."""

import pyarrow as pa
import pyarrow.parquet as pq

from reliability_core.inputs.source import refusal


def parquet_grid(data: bytes, file: str) -> list[tuple[str, ...]]:
    try:
        table = pq.ParquetFile(pa.BufferReader(data)).read(use_threads=False)
        table.validate(full=True)
        columns = [
            [name, *_texts(column)]
            for name, column in zip(table.column_names, table.columns, strict=True)
            if not name.startswith("__index_level_")  # pandas' row labels
        ]
    except (pa.ArrowException, OSError, ValueError) as error:
        raise refusal(f"is not a Parquet table of text, numbers and times ({error})", file) from error
    return list(zip(*columns, strict=True))


def _texts(column: pa.ChunkedArray) -> list[str]:
    missing = (None, "nan") if pa.types.is_floating(column.type) else (None,)
    return ["" if text in missing else text for text in column.cast(pa.string()).to_pylist()]
