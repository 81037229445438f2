"""A Parquet file as rows of text."""

import pyarrow as pa
import pyarrow.parquet as pq

from reliability_core.inputs.source import refusal
from reliability_core.model import limits
from reliability_core.model.problems import InputError


def parquet_grid(data: bytes, file: str) -> list[tuple[str, ...]]:
    try:
        parquet = pq.ParquetFile(pa.BufferReader(data))
        _check_size(parquet.metadata, file)
        table = parquet.read(use_threads=False)
        table.validate(full=True)
        columns = [
            [name, *_texts(column)]
            for name, column in zip(table.column_names, table.columns, strict=True)
            if not name.startswith("__index_level_")  # pandas' row labels
        ]
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        raise refusal(f"is not a Parquet table of text, numbers and times ({error})", file) from error
    return list(zip(*columns, strict=True))


def _check_size(metadata: pq.FileMetaData, file: str) -> None:
    groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
    limits.UNPACKED_SIZE.check(sum(group.total_byte_size for group in groups), file)
    limits.CELLS.check(sum(group.num_rows * group.num_columns for group in groups), file)


def _texts(column: pa.ChunkedArray) -> list[str]:
    missing = (None, "nan") if pa.types.is_floating(column.type) else (None,)
    return ["" if text in missing else text for text in column.cast(pa.string()).to_pylist()]
