"""What a sheet shows that its values do not: percentages, errors and merged cells.

The fast reader gives 2.1% as 0.021, and an error or a merged cell's lower rows as blanks.
"""

import io
import posixpath
import re
import zipfile
from dataclasses import dataclass, field
from xml.etree import ElementTree

from shearbase.data_schema.vocabulary import UNCALCULATED

Cell = tuple[int, int]

_BUILT_IN_PERCENT = ("9", "10")
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
_MARKED = re.compile(rb"""mergeCell |t=["']e["']|[<:]f[ >/]""")


@dataclass
class Marks:
    """Cells are (row, column) from 0. `merged` pairs a range's first cell with its last row."""

    percentages: list[Cell] = field(default_factory=list)
    errors: dict[Cell, str] = field(default_factory=dict)
    merged: list[tuple[Cell, int]] = field(default_factory=list)


def _is_percentage(number_format: str) -> bool:
    """A quoted percent sign is decoration, and scales nothing."""
    return "%" in _LITERAL.sub("", number_format)


def _cell_at(reference: str) -> Cell:
    letters = reference.rstrip("0123456789")
    column = sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters[::-1]))
    return int(reference[len(letters) :]) - 1, column - 1


def _percentage_styles(archive: zipfile.ZipFile) -> set[str]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = dict.fromkeys(_BUILT_IN_PERCENT, "%") | {
        one.attrib["numFmtId"]: one.get("formatCode", "")
        for one in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    return {
        str(index)
        for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if _is_percentage(formats.get(style.get("numFmtId", ""), ""))
    }


def _sheet_xml(archive: zipfile.ZipFile, sheet: str) -> bytes:
    book, links = (
        ElementTree.fromstring(archive.read(name))
        for name in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    )
    entry = {one.get("name"): one for one in book.iterfind("{*}sheets/{*}sheet")}[sheet]
    link = {name.rpartition("}")[2]: value for name, value in entry.items()}["id"]
    target = {one.get("Id"): one.attrib["Target"] for one in links}[link]
    return archive.read(posixpath.normpath(posixpath.join("/xl", target)).lstrip("/"))


def _mark_row(marks: Marks, row: int, cells: ElementTree.Element, percent: set[str]) -> None:
    column = -1
    for cell in cells.iterfind("{*}c"):
        column = _cell_at(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
        kind, value = cell.get("t", "n"), cell.findtext("{*}v")
        if kind == "e":
            marks.errors[row, column] = value or UNCALCULATED
        elif kind == "n" and value:
            if cell.get("s") in percent:
                marks.percentages.append((row, column))
        elif kind == "n" and cell.find("{*}f") is not None:
            marks.errors[row, column] = UNCALCULATED


def xlsx_marks(raw: bytes, sheet: str) -> Marks:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        percent, content = _percentage_styles(archive), _sheet_xml(archive, sheet)
    marks, row = Marks(), -1
    if not percent and not _MARKED.search(content):
        return marks
    for _, element in ElementTree.iterparse(io.BytesIO(content)):
        tag = element.tag.rpartition("}")[2]
        if tag == "row":
            row = int(element.get("r", row + 2)) - 1
            _mark_row(marks, row, element, percent)
            element.clear()
        elif tag == "mergeCell":
            corners = [_cell_at(corner) for corner in element.attrib["ref"].split(":")]
            marks.merged.append((corners[0], corners[-1][0]))
    return marks


def xls_marks(raw: bytes, sheet: str) -> Marks:
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=raw, formatting_info=True, on_demand=True, logfile=io.StringIO()
        )
        cells = book.sheet_by_name(sheet)
    except Exception as error:  # xlrd has no one error for a damaged file.
        raise ValueError(repr(error)) from None
    formats = {key for key, one in book.format_map.items() if _is_percentage(one.format_str or "")}
    percent = {index for index, style in enumerate(book.xf_list) if style.format_key in formats}
    marks = Marks(merged=[((top, left), end - 1) for top, end, left, _ in cells.merged_cells])
    for row in range(cells.nrows):
        for column, cell in enumerate(cells.row(row)):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                marks.errors[row, column] = xlrd.error_text_from_code.get(cell.value, UNCALCULATED)
            elif cell.ctype == xlrd.XL_CELL_NUMBER and cell.xf_index in percent:
                marks.percentages.append((row, column))
    return marks
