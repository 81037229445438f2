"""ZIP archives and workbooks, measured before anything holds them unpacked."""

import io
import re
import zlib
from copy import copy
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo, is_zipfile

from reliability_core.inputs.source import refusal
from reliability_core.model import limits
from reliability_core.model.problems import InputError

UNREADABLE = (BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError)
_CHUNK_BYTES = 2**20
# Without such a cell, a sheet has at most 702 columns and 99,999 rows, which is within the limit.
_FAR_CELL = re.compile(rb"""r=["'](?:[A-Z]{3}[0-9]|[A-Z]{1,2}[0-9]{6})""")
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Z]{1,3})([0-9]{1,9})["'][^<>]*(?<!/)>\s*<(?!/)""")


def check_archive(data: bytes, file: str) -> None:
    """Refuses an archive that is past the limit, or holds more than it declares. What is no ZIP is let through."""
    if not is_zipfile(io.BytesIO(data)):
        return
    try:
        with ZipFile(io.BytesIO(data)) as archive:
            limits.UNPACKED_SIZE.check(sum(member.file_size for member in archive.infolist()), file)
            for member in archive.infolist():
                _check_declared_size(archive, member)
    except InputError:
        raise
    except UNREADABLE as error:
        raise refusal(f"is not a readable ZIP archive or workbook ({error})", file) from error


def _check_declared_size(archive: ZipFile, member: ZipInfo) -> None:
    if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):  # the others cannot be stopped at a size
        raise NotImplementedError("save it with ordinary deflate compression")
    longer, size = copy(member), 0
    longer.file_size += 1
    with archive.open(longer) as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            size += len(chunk)
    if size > member.file_size:
        raise BadZipFile("it holds more than it declares")


def check_workbook(data: bytes, file: str) -> None:
    """A sheet is read as a full rectangle, so one stray cell in a far corner would take all the memory."""
    check_archive(data, file)
    if not is_zipfile(io.BytesIO(data)):
        return
    with ZipFile(io.BytesIO(data)) as archive:
        for member in archive.infolist():
            if _FAR_CELL.search(xml := archive.read(member)):
                _check_extent(xml, file)


def _check_extent(xml: bytes, file: str) -> None:
    letters, rows = b"", 0
    for cell in _FILLED_CELL.finditer(xml):
        letters, rows = max(letters, cell[1], key=lambda name: (len(name), name)), max(rows, int(cell[2]))
    if message := limits.CELLS.complaint(rows * (column_index(letters.decode()) + 1)):
        raise refusal(f"{message}: a sheet reaches to {letters.decode()}{rows}; delete any stray cells", file)


def column_index(reference: str) -> int:
    letters = reference.rstrip("0123456789").upper()[-3:]
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters))) - 1
