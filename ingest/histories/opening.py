"""A file as blocks of channels, by the reader that its signature calls for."""

from functools import lru_cache

import polars as pl

from shearbase.data_schema.errors import InputError
from shearbase.data_schema.limits import POINTS
from shearbase.data_schema.wording import worded
from shearbase.ingest.histories.formats import FORMATS
from shearbase.ingest.histories.formats.known import File, Format
from shearbase.ingest.histories.plain.blocks import read_plain
from shearbase.ingest.histories.recording import Block
from shearbase.ingest.mapping import HistoryFormat
from shearbase.ingest.workbook import Workbook, is_workbook


@lru_cache(maxsize=1)
def _workbook(raw: bytes, name: str) -> Workbook:
    """Kept, since one workbook often holds a sheet for every test."""
    return Workbook(raw, name)


@lru_cache(maxsize=1)
def _sheet_text(book: Workbook, sheet: str | None) -> str:
    if sheet is None:
        filled = [one for one in book.visible_sheets if book.preview(one, 50).height]
        if len(filled) != 1:
            sheets = ", ".join(map(repr, filled or book.sheets))
            raise InputError(f"it has the sheets {sheets}. " + worded("Name one with {@sheet}."))
        sheet = filled[0]
    cells = book.read(sheet).cells
    if cells.is_empty():
        return ""
    lines = pl.concat_str(pl.all().str.replace_all(r'[\t\r\n"]', " "), separator="\t")
    return str(cells.select(lines.str.join("\n")).item()) + "\n"


@lru_cache(maxsize=1)
def _binary_blocks(known: Format, raw: bytes, name: str) -> list[Block]:
    """Kept, since one file often holds every specimen."""
    return known.read(File(raw, name, HistoryFormat()))


def open_blocks(file: File, *, is_half: bool = False) -> list[Block]:
    """`is_half` is for a file that holds only one of the two quantities."""
    for known in FORMATS:
        if known.is_binary and known.recognizes(file):
            return _binary_blocks(known, file.raw, file.name)
    if is_workbook(file.raw):
        text = _sheet_text(_workbook(file.raw, file.name), file.form.sheet)
        return read_plain(text, file.form.decimal, is_half=is_half)
    text = file.text
    if len(text) > POINTS.most and text.count("\n") > POINTS.lines:  # As an upload may be.
        raise POINTS.error()
    for known in FORMATS:
        if not known.is_binary and known.recognizes(file):
            return known.read(file)
    return read_plain(text, file.form.decimal, is_half=is_half)
