"""Text that is not UTF-8 and has no byte-order mark."""

import codecs
import re
from contextlib import suppress

from reliability_core.inputs.conventions import remedy
from reliability_core.inputs.source import Log, decode, refusal
from reliability_core.model.problems import InputError

_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)
_LETTERS = "\xc0-\xff\u0152\u0153"
_SIGNS = "\xa0\xa7\xa9\xab\xae\xb0\xb1\xb5\xb7\xbb\u2013\u2014\u2018\u2019\u201c\u201d\u2022\u2026\u20ac\u2122"
# What other code pages, and UTF-8, look like when read as Windows-1252.
_NOT_WESTERN = re.compile(
    f"[^\\x00-\\x7f{_LETTERS}{_SIGNS}]|[{_LETTERS}]{{3}}|[a-z][\xc0-\xd6\xd8-\xde]|[\xc2\xc3][{_SIGNS}]|\xe2\u20ac"
)


def decode_any(data: bytes, file: str, encoding: str | None, log: Log, *, is_table: bool = True) -> str:
    """As `decode`, and also unmarked UTF-16, the code page that is named, or else text that is plainly Western."""
    try:
        return decode(data, file)
    except InputError:
        if data.startswith(_MARKS):
            raise
        if b"\0" not in data:
            named = f", or name its code page: {remedy('encoding', 'cp1250')}"
            return _in_code_page(data, file, encoding, "save the file as UTF-8" + named * is_table, log)
        for name, high_bytes in (("utf-16-le", data[1::2]), ("utf-16-be", data[::2])):
            with suppress(UnicodeDecodeError):
                if 2 * high_bytes.count(0) > len(high_bytes) and "\0" not in (text := data.decode(name)):
                    return text
        raise


def _in_code_page(data: bytes, file: str, encoding: str | None, advice: str, log: Log) -> str:
    if encoding:
        try:
            return data.decode(encoding)
        except ValueError as error:
            row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise refusal(f"is neither UTF-8 nor {encoding}; {advice}", file, row) from error
    text = data.decode("cp1252", "replace")
    if odd := _NOT_WESTERN.search(text):
        row, words = _around(text, odd.start())
        raise refusal(f"is not UTF-8, and Windows-1252 would give {words!r}; {advice}", file, row)
    row, words = _around(text, next(place for place, letter in enumerate(text) if not letter.isascii()))
    log.warn(f"is not UTF-8, and is read as Windows-1252, which gives {words!r}; if that is wrong, {advice}", file, row)
    return text


def _around(text: str, place: int) -> tuple[int, str]:
    """The row, and the cell's text there."""
    before, after = (re.split(r"[,;\t\r\n]", part) for part in (text[:place][-20:], text[place : place + 20]))
    return text.count("\n", 0, place) + 1, before[-1] + after[0]
