"""A case's files as one ZIP archive in memory. An archive from elsewhere is trusted in nothing."""

import io
import re
import zipfile

from reliability_core.inputs.case_reader import read_case
from reliability_core.inputs.case_writer import case_files
from reliability_core.inputs.declarations import SETTINGS_FILE
from reliability_core.inputs.packed import UNREADABLE
from reliability_core.inputs.source import refusal
from reliability_core.model import limits
from reliability_core.model.case import Case
from reliability_core.model.draft import SERIES_FOLDERS, TABLES
from reliability_core.model.problems import InputError

_TABLE, _FOLDER = "|".join(TABLES), "|".join(SERIES_FOLDERS)
_MEMBER = re.compile(rf"{re.escape(SETTINGS_FILE)}|({_TABLE})\.csv|({_FOLDER})/[a-z0-9][a-z0-9-]{{0,99}}\.csv")


def pack(masked: Case) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in case_files(masked).items():
            archive.writestr(name, text)
    return stream.getvalue()


def unpack(content: bytes, file: str) -> Case:
    """The archive is read as a case in memory, so none of its names is ever used as a path."""
    plain = io.BytesIO()
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, zipfile.ZipFile(plain, "w") as checked:
            _check_members(archive.infolist(), file)
            for member in archive.infolist():
                with archive.open(member) as stream:
                    # A read without a size inflates all that is there, whatever size was declared.
                    checked.writestr(member.filename, stream.read(member.file_size))
    except InputError:
        raise
    except UNREADABLE:
        raise refusal("decrypts, but holds no archive that tan45 mask wrote", file) from None
    with zipfile.ZipFile(plain) as checked:
        checked.filename = file  # for messages
        return read_case(zipfile.Path(checked))


def _check_members(members: list[zipfile.ZipInfo], file: str) -> None:
    seen = set()
    for member in members:
        if not _MEMBER.fullmatch(member.orig_filename):
            raise refusal(f"holds {member.orig_filename[:80]!r}, which is no file of a masked case", file)
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise NotImplementedError  # the other methods cannot be stopped at a size
        if member.filename in seen:
            raise refusal(f"holds {member.filename!r} twice", file)
        seen.add(member.filename)
    limits.UNPACKED_SIZE.check(sum(member.file_size for member in members), file)
