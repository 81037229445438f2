"""Decimal commas and thousands separators. A table has one decimal mark, which its own numbers show if they can."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence

from reliability_core.inputs.cells import Table
from reliability_core.inputs.conventions import remedy
from reliability_core.inputs.source import Log, refusal

_SPACES = " '\u2019\u00a0\u2009\u202f"
_FORMS = {
    decimal: re.compile(
        rf"([-+\u2212]?)(?=[.,]?[0-9])([0-9]*|[1-9][0-9]{{0,2}}([{grouping}{_SPACES}])[0-9]{{3}}(?:\3[0-9]{{3}})*)"
        rf"(?:[{decimal}]([0-9]*))?([eE][-+]?[0-9]{{1,4}})?\s*(%?)"
    )
    for decimal, grouping in (".,", ",.")
}
_SURE_POINT = re.compile(r"(?m)^-?(?:0\.[0-9]+|[0-9]+\.[0-9]{1,2}|[0-9]+\.[0-9]{4,})$")
_MARKS, _NAMES = {"point": ".", "comma": ","}, {".": "point", ",": "comma"}
_REMEDY = remedy("decimal", "point", "comma")


def readings_of_number(cell: str) -> dict[str, str]:
    """The cell as a plain number, under each decimal mark that makes it one."""
    found = {}
    for mark, form in _FORMS.items():
        if match := form.fullmatch(cell):
            sign, whole, grouping, fraction, exponent, percent = match.groups("")
            sign, whole = sign.replace("\u2212", "-"), whole.replace(grouping, "") if grouping else whole
            found[mark] = f"{sign}{whole}{'.' * bool(fraction)}{fraction}{exponent}{percent}"
    return found


def distinct(cells: Sequence[str]) -> Collection[str]:
    """In order. A very long column has its own way to find them."""
    return cells.distinct() if hasattr(cells, "distinct") else dict.fromkeys(cells)


def place_of(table: Table, headings: Iterable[str], cell: str) -> tuple[str, int, str]:
    """The file, row and column of the first such cell."""
    heading = next(heading for heading in headings if cell in table.columns[heading])
    return table.file, table.rows[list(table.columns[heading]).index(cell)], heading


def plain_numbers(table: Table, headings: Collection[str], log: Log) -> Mapping[str, str]:
    """The plain form of these columns' cells, where it may differ. Raises InputError if the mark cannot be told."""
    if _is_plain(table, headings):
        return {}
    forms = {cell: readings_of_number(cell) for heading in headings for cell in distinct(table.columns[heading])}
    doubtful = [cell for cell, found in forms.items() if len(set(found.values())) > 1]
    if table.delimiter is None:  # number cells are written with a point, however the text cells were typed
        forms = {cell: found for cell, found in forms.items() if re.search(f"[,{_SPACES}]|\\..*\\.", cell)}
    shown = {mark: [cell for cell, found in forms.items() if list(found) == [mark]] for mark in _FORMS}
    mark = _decimal_mark(table, headings, shown, doubtful, log)
    typed = [cell for cell in doubtful if cell not in forms]
    if mark == "," and typed and re.search("[,.]", "".join(forms)):
        message = f"{typed[0]!r} may be text with a thousands mark, as other cells are; turn those into number cells"
        raise refusal(message, *place_of(table, headings, typed[0]))
    return {cell: found[mark] for cell, found in forms.items() if mark in found}


def _is_plain(table: Table, headings: Collection[str]) -> bool:
    columns = (table.columns[heading] for heading in headings)
    text = "\n".join("\n".join(distinct(cells) if hasattr(cells, "distinct") else cells) for cells in columns)
    if any(mark in text for mark in f",{_SPACES}"):
        return False
    has_point = table.delimiter is None or (table.delimiter == "," and table.reading.decimal != "comma")
    return has_point or "." not in text or bool(_SURE_POINT.search(text))


def _decimal_mark(
    table: Table, headings: Collection[str], shown: dict[str, list[str]], doubtful: list[str], log: Log
) -> str:
    """`shown` has the cells that only each mark can read, and `doubtful` those that the two read differently."""
    points, commas, stated = shown["."], shown[","], _MARKS.get(table.reading.decimal or "")

    def about(cell: str, words: str) -> tuple[str, str, int, str]:
        return f"{cell!r} {words}", *place_of(table, headings, cell)

    if points and commas:
        if len(points) >= len(commas) and not any("," in cell for cell in doubtful):
            return "."  # each cell with a comma is then reported by itself
        row = place_of(table, headings, commas[0])[1]
        raise refusal(*about(points[0], f"has a decimal point, but {commas[0]!r} in row {row} has a comma; use one"))
    # Away from semicolons, 1,20 among many like 1,200 is more likely a slip than a sign.
    if commas and (stated == "," or table.delimiter == ";" or len(commas) >= len(doubtful)):
        if table.delimiter in (",", None) and stated != ",":
            log.warn(*about(commas[0], f"is read as {readings_of_number(commas[0])[',']}, with a decimal comma"))
        return ","
    if points or not doubtful or stated:
        return "." if points else stated or "."
    cell = next((cell for cell in doubtful if "," in cell), doubtful[0])
    as_point, as_comma = readings_of_number(cell).values()
    if commas or table.delimiter == ";" or ("," in cell and table.delimiter != ","):
        raise refusal(*about(cell, f"could be {as_point} or {as_comma}, as the mark may be for thousands; {_REMEDY}"))
    if "," in cell or table.delimiter not in (",", None):
        log.warn(*about(cell, f"is read as {as_point}; if it is {as_comma}, {remedy('decimal', 'comma')}"))
    return "."
