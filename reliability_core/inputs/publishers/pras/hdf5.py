"""An HDF5 file from anywhere. It is read from memory, leads to no other file, and is measured before it is unpacked."""

import io
import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from math import prod
from typing import Any

from reliability_core.inputs.publishers.pras.layout import h5py
from reliability_core.inputs.source import refusal
from reliability_core.model import limits
from reliability_core.model.problems import InputError, suggestion

# Deflate, shuffle, Fletcher, szip and LZF. For any other, the library would look for a plug-in to load.
_BUILT_IN_FILTERS = {1, 2, 3, 4, 32000}
_HEAP_ENTRY = struct.Struct("<H6xQ")
# What h5py turns the library's errors into.
_DAMAGE = (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError, MemoryError)


class Hdf5:
    def __init__(self, root: Any, file: str) -> None:
        self.root, self.file = root, file
        self._unpacked_bytes = 0

    def refusal(self, path: str, message: str) -> InputError:
        return refusal(f"{path} {message}", self.file)

    def group(self, name: str) -> Any:
        return self._member(self.root, name, name, h5py().Group)

    def dataset(self, group: str, name: str, rows: int | None = None) -> Any:
        """Not yet read, but counted against the limit on unpacked size: all of it, or as so many rows."""
        path = f"{group}/{name}"
        dataset = self._member(self.group(group), name, path, h5py().Dataset)
        layout = dataset.id.get_create_plist()
        if layout.get_layout() == h5py().h5d.VIRTUAL or layout.get_external_count():
            raise self.refusal(path, "keeps its values in another file, which is never opened")
        if {layout.get_filter(index)[0] for index in range(layout.get_nfilters())} - _BUILT_IN_FILTERS:
            raise self.refusal(path, "is compressed by a plug-in; save it with gzip or with no compression")
        if dataset.shape is None:
            raise self.refusal(path, "holds no array")
        # A chunk is unpacked whole, and every number becomes a float of 8 bytes.
        shape = dataset.shape if rows is None else (rows, *dataset.shape[1:])
        cells = max(prod(shape), prod(dataset.chunks or ()))
        self._unpacked_bytes += cells * max(dataset.dtype.itemsize, 8)
        if message := limits.UNPACKED_SIZE.complaint(self._unpacked_bytes):
            raise self.refusal(path, f"is too large: {message}")
        return dataset

    def _member(self, group: Any, name: str, path: str, kind: type) -> Any:
        if (link := group.get(name, getlink=True)) is None:
            raise self.refusal(path, f"is missing{suggestion(name, map(str, group))}")
        if not isinstance(link, h5py().HardLink):
            raise self.refusal(path, "is a link to another place or file, which is never followed")
        if not isinstance(member := group[name], kind):
            raise self.refusal(path, f"should be a {kind.__name__.lower()}")
        return member

    def attribute(self, name: str) -> str:
        """A single text or number, as text."""
        if name not in self.root.attrs:
            raise refusal(f"has no attribute {name}, which every .pras file has", self.file)
        declared = self.root.attrs.get_id(name)
        if declared.shape not in ((), (1,)) or not (declared.dtype.kind in "iuf" or is_text(declared.dtype)):
            raise self.refusal(name, "should be a single text or number")
        value = self.root.attrs[name]
        return self.text(value[0] if declared.shape else value, name)

    def text(self, value: object, path: str) -> str:
        try:
            text = (value if isinstance(value, bytes) else str(value).encode()).partition(b"\0")[0].decode()
        except UnicodeError as error:
            raise self.refusal(path, f"holds {value!r}, which is not UTF-8 text") from error
        return " ".join(text.split())


def is_text(dtype: Any) -> bool:
    return h5py().check_string_dtype(dtype) is not None


def _check_heaps(data: bytes) -> None:
    """Texts of variable length lie in global heaps, where an entry of no length keeps the library looping for ever."""
    checked = 0
    for heap in re.finditer(rb"GCOL\x01(?s:.{3}(.{8}))", data):
        place, end = heap.end(), heap.start() + int.from_bytes(heap[1], "little")
        while place + _HEAP_ENTRY.size <= end <= len(data):
            index, size = _HEAP_ENTRY.unpack_from(data, place)
            # Entry 0 is the free space, whose size includes its header. The others are padded to 8 bytes.
            length = _HEAP_ENTRY.size + -(-size // 8) * 8 if index else size
            checked += length
            if not 0 < length <= end - place or checked > len(data):
                raise ValueError(f"a heap's entry at byte {place:,} has a wrong length")
            place += length


@contextmanager
def opened(data: bytes, file: str) -> Iterator[Hdf5]:
    try:
        _check_heaps(data)
        with h5py().File(io.BytesIO(data), "r") as root:
            yield Hdf5(root, file)
    except InputError:
        raise
    except _DAMAGE as error:
        raise refusal(f"is not an HDF5 file, as a .pras file is, or is damaged ({error})", file) from error
