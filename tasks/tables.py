"""What a TABLE on the command line or in a flow's form means."""

from collections.abc import Sequence

from infra.locations import locate
from reliability_core.inputs.reading_keys import readings_from_options
from reliability_core.inputs.source import FileInMemory, read_bytes


def table_files(paths: Sequence[str], reading: Sequence[str] | None) -> list[FileInMemory]:
    """Each file, read once, with what the `--reading` options say of it."""
    readings = readings_from_options(reading, paths)
    return [FileInMemory(path, read_bytes(locate(path), path), readings.of(path)) for path in paths]
