"""Rows of values as an .xlsx workbook. Written directly, as openpyxl keeps 16 digits of a number that may need 17."""

import io
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, timedelta
from html import escape
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from reliability_core.inputs.source import refusal

Rows = Sequence[Sequence[object]]

_LONGEST_NAME, _LONGEST_TEXT = 31, 32_767
_UNFIT_NAME = re.compile(r"[\x00-\x1f\[\]:*?/\\]|^'|'$|_x[0-9A-Fa-f]{4}_")
_UNFIT_TEXT = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_x[0-9A-Fa-f]{4}_")
# Excel counts a 29 February 1900, so its serial numbers hold only after that.
_EPOCH, _FIRST_SERIAL = datetime(1899, 12, 30), datetime(1900, 3, 1)

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_HEADING, _DAY, _HOUR = 1, 2, 3  # places in cellXfs
_STYLES = f"""<styleSheet {_MAIN}><numFmts count="2"><numFmt numFmtId="164" formatCode="yyyy-mm-dd"/>
<numFmt numFmtId="165" formatCode="yyyy-mm-dd hh:mm"/></numFmts>
<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font>
</fonts><fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>
</fills><borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>
<cellXfs count="4"><xf numFmtId="0"/><xf numFmtId="0" fontId="1" applyFont="1"/>
<xf numFmtId="164" applyNumberFormat="1"/><xf numFmtId="165" applyNumberFormat="1"/></cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>"""
_FROZEN_HEADER = (
    '<sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" '
    'state="frozen"/></sheetView></sheetViews>'
)


def write_new_workbook(sheets: Mapping[str, Rows], path: Path) -> None:
    """Each sheet's first row is its header. Text is always text, never a formula."""
    _check_names(list(sheets), str(path))
    content = io.BytesIO()
    with ZipFile(content, "w") as archive:
        for member, xml in _members(sheets, str(path)):
            text = f'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n{xml}'
            archive.writestr(ZipInfo(member), text, ZIP_DEFLATED, compresslevel=3)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists():
            raise refusal("already exists; choose a new name, so that nothing is overwritten", str(path))
        with path.open("xb") as stream:
            stream.write(content.getvalue())
    except OSError as error:
        raise refusal(f"cannot be written: {error.strerror}", str(error.filename or path)) from error


def _check_names(names: Sequence[str], file: str) -> None:
    seen: dict[str, str] = {}
    for name in names:
        if _UNFIT_NAME.search(name) or _UNFIT_TEXT.search(name):
            fault = "it cannot hold any of [ ] : * ? / \\ or a control character, or end in an apostrophe"
        elif len(name.encode("utf-16-le")) > 2 * _LONGEST_NAME:
            fault = f"it has over {_LONGEST_NAME} characters"
        elif seen.setdefault(name.casefold(), name) != name:
            fault = f"it differs from {seen[name.casefold()]!r} only in letter case"
        else:
            continue
        raise refusal(f"{name!r} cannot be a sheet's name, as {fault}; rename it, or write a folder", file)


def _members(sheets: Mapping[str, Rows], file: str) -> Iterator[tuple[str, str]]:
    parts = [*(("worksheet", f"worksheets/sheet{n + 1}.xml") for n in range(len(sheets))), ("styles", "styles.xml")]
    types = "".join(
        f'<Override PartName="/xl/{part}" ContentType="{_TYPE}.{kind}+xml"/>'
        for kind, part in [("sheet.main", "workbook.xml"), *parts]
    )
    default = '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
    yield "[Content_Types].xml", f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">{default}{types}</Types>'
    yield "_rels/.rels", _relations([("officeDocument", "xl/workbook.xml")])
    yield "xl/_rels/workbook.xml.rels", _relations(parts)
    listed = "".join(f'<sheet name="{escape(name)}" sheetId="{n}" r:id="rId{n}"/>' for n, name in enumerate(sheets, 1))
    body = f"<bookViews><workbookView/></bookViews><sheets>{listed}</sheets>"
    yield "xl/workbook.xml", f'<workbook {_MAIN} xmlns:r="{_RELATIONS}">{body}</workbook>'
    yield "xl/styles.xml", _STYLES
    for (_, part), (name, rows) in zip(parts, sheets.items(), strict=False):
        yield f"xl/{part}", _sheet(rows, f"{file}, sheet {name}")


def _relations(parts: Sequence[tuple[str, str]]) -> str:
    listed = "".join(
        f'<Relationship Id="rId{number}" Type="{_RELATIONS}/{kind}" Target="{part}"/>'
        for number, (kind, part) in enumerate(parts, start=1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{listed}</Relationships>'


def _sheet(rows: Rows, file: str) -> str:
    letters, lines = [_letters(place) for place in range(len(rows[0]))], []
    for number, row in enumerate(rows, start=1):
        cells = []
        for letter, heading, value in zip(letters, rows[0], row, strict=True):
            if isinstance(value, str) and (_UNFIT_TEXT.search(value) or len(value) > _LONGEST_TEXT):
                raise refusal(f"a cell cannot hold {value[:60]!r}; write a folder instead", file, number, str(heading))
            if value != "":
                cells.append(f'<c r="{letter}{number}"{_content(value, is_heading=number == 1)}</c>')
        lines.append(f'<row r="{number}">{"".join(cells)}</row>')
    # A date in too narrow a column shows as ####.
    widths = (min(40, max(10, *(len(str(cell)) for cell in column)) + 2) for column in zip(*rows[:100], strict=True))
    columns = "".join(
        f'<col min="{n}" max="{n}" width="{width}" customWidth="1"/>' for n, width in enumerate(widths, 1)
    )
    return (
        f"<worksheet {_MAIN}>{_FROZEN_HEADER}<cols>{columns}</cols><sheetData>{''.join(lines)}</sheetData></worksheet>"
    )


def _content(value: object, is_heading: bool) -> str:
    """A cell's XML, from after its reference."""
    if isinstance(value, bool):
        return f' t="b"><v>{value:d}</v>'
    if isinstance(value, int | float):
        return f"><v>{value}</v>"
    if isinstance(value, date):
        time, style = (value, _HOUR) if isinstance(value, datetime) else (datetime(*value.timetuple()[:3]), _DAY)
        if time >= _FIRST_SERIAL:
            return f' s="{style}"><v>{(time - _EPOCH) / timedelta(days=1)}</v>'
    return f' s="{_HEADING * is_heading}" t="inlineStr"><is><t xml:space="preserve">{escape(str(value))}</t></is>'


def _letters(place: int) -> str:
    return (_letters(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)
