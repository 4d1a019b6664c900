"""The cells of an xlsx or xls workbook, as text."""

import io
import zipfile
import zlib
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from shearbase.data_schema.errors import InputError, nearest
from shearbase.data_schema.limits import MAX_FILE_BYTES, Limit
from shearbase.ingest.binary_formats import refuse_other_office_file, refuse_other_zip
from shearbase.ingest.number_formats import is_percentage
from shearbase.ingest.sheet_marks import (
    Cell,
    Marks,
    hidden_xlsx_sheets,
    sheet_member,
    xls_marks,
    xlsx_marks,
)
from shearbase.ingest.sheet_repair import repaired
from shearbase.ingest.text_file import holds_over

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(raw: bytes) -> bool:
    return raw.startswith((_ZIP, _OLE))


@dataclass(frozen=True)
class Sheet:
    """Every cell, row and column here is a position in `cells`, from 0.

    `merged` pairs a range's first cell with its last row, and `merged_right` with its last
    column. `failed` holds the formulas that gave an error or have no saved value.
    """

    cells: pl.DataFrame
    merged: list[tuple[Cell, int]]
    merged_right: dict[Cell, int]
    failed: set[Cell]
    formats: dict[Cell, str]
    hidden_rows: list[int]
    hidden_columns: list[int]


def _as_shown(cells: pl.DataFrame, marks: Marks, left: int) -> Sheet:
    """`left` counts the empty columns before the first of `cells`."""

    def is_inside(cell: Cell) -> bool:
        return cell[0] < cells.height and 0 <= cell[1] - left < cells.width

    def moved(cell: Cell) -> Cell:
        return cell[0], cell[1] - left

    percent = set(filter(is_percentage, set(marks.formats.values())))
    percentages: dict[int, list[int]] = defaultdict(list)
    errors: dict[int, dict[int, str]] = defaultdict(dict)
    for row, column in filter(is_inside, marks.formats):
        if marks.formats[row, column] in percent:
            percentages[column - left].append(row)
    for row, column in filter(is_inside, marks.errors):
        errors[column - left][row] = marks.errors[row, column]
    columns = cells.get_columns()
    for index, rows in percentages.items():
        shown = [f"{100 * float(text):.15g}%" for text in columns[index].gather(rows)]
        columns[index] = columns[index].scatter(rows, shown)
    for index, texts in errors.items():
        columns[index] = columns[index].scatter(list(texts), list(texts.values()))
    merged = {moved(first): moved(last) for first, last in marks.merged if is_inside(first)}
    return Sheet(
        pl.DataFrame(columns),
        merged=[(first, last[0]) for first, last in merged.items()],
        merged_right={first: min(last[1], cells.width - 1) for first, last in merged.items()},
        failed={moved(cell) for cell in marks.errors.keys() - marks.typed_errors},
        formats={moved(cell): code for cell, code in marks.formats.items() if code not in percent},
        hidden_rows=marks.hidden_rows,
        hidden_columns=[column - left for column in marks.hidden_columns],
    )


_FILLED_ROW = rb"</(?:v|is)></c>(?:<c[^>]*/>)*</row>"
_SPARE_ROWS = 100


class Workbook:
    def __init__(self, raw: bytes, name: str, limit: Limit | None = None) -> None:
        import fastexcel

        self._limit = limit
        self._raw, self._name, self._is_xlsx = raw, name, raw.startswith(_ZIP)
        self._failures = (
            fastexcel.FastExcelError,
            zipfile.BadZipFile,
            zlib.error,
            LookupError,
            SyntaxError,
        )
        self._hidden: list[str] = []
        try:
            if self._is_xlsx:
                with zipfile.ZipFile(io.BytesIO(raw)) as archive:
                    if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
                        raise InputError(f"{name} unpacks to over the limit of 1 GB. Split it.")
                    refuse_other_zip(archive.namelist(), name)
                    self._hidden = hidden_xlsx_sheets(archive)
            self._reader = fastexcel.read_excel(raw)
        except self._failures as error:
            refuse_other_office_file(raw, name)
            raise self._unreadable(error) from None
        self.sheets: list[str] = self._reader.sheet_names

    @cached_property
    def visible_sheets(self) -> list[str]:
        if self._is_xlsx:
            return [sheet for sheet in self.sheets if sheet not in self._hidden]
        try:
            loaded = [self._reader.load_sheet(s, header_row=None, n_rows=0) for s in self.sheets]
        except self._failures as error:
            raise self._unreadable(error) from None
        return [one.name for one in loaded if one.visible == "visible"]

    def is_too_long(self, sheet: str) -> bool:
        """Counted without loading it. An xls sheet cannot be long."""
        if not (self._limit and self._is_xlsx):
            return False
        with suppress(*self._failures), zipfile.ZipFile(io.BytesIO(self._raw)) as archive:
            content = archive.open(sheet_member(archive, sheet))
            return holds_over(content, _FILLED_ROW, self._limit.most + _SPARE_ROWS)
        return False

    def _unreadable(self, error: Exception) -> InputError:
        reason = str(error).partition("\n")[0]
        return InputError(
            f"{self._name} is not a readable workbook ({reason}). Save it again as xlsx, "
            "with no password."
        )

    def _values(self, sheet: str, rows: int | None) -> tuple[pl.DataFrame, int]:
        import fastexcel

        if sheet not in self.sheets:
            raise InputError(f"{self._name} has no sheet {sheet!r}. {nearest(sheet, self.sheets)}")
        if self._limit and self.is_too_long(sheet):
            raise self._limit.error(f"{self._name} (sheet {sheet!r})")
        try:
            copy, far = repaired(self._raw, sheet) if self._is_xlsx else (None, [])
            if far and rows is None:
                raise InputError(
                    f"{self._name}, sheet {sheet!r}: cell {', '.join(far[:5])} lies far from the "
                    "others. Delete it, or move it next to them."
                )
            reader = fastexcel.read_excel(copy) if copy else self._reader
            loaded = [
                reader.load_sheet(sheet, header_row=None, skip_rows=0, n_rows=rows, dtypes=kind)
                for kind in ("string", "float")
            ]
            texts, numbers = (one.to_polars() for one in loaded)
        except self._failures as error:
            raise self._unreadable(error) from None
        # The reader's text keeps nine decimals, so restore the numbers that it rounded.
        cells = pl.DataFrame(
            pl.select(
                pl.when((text.cast(pl.Float64, strict=False) - number).abs() > 0)
                .then(number.cast(pl.String))
                .otherwise(text)
                .fill_null("")
                .str.strip_chars()
                .alias(text.name)
            ).to_series()
            for text, number in zip(texts, numbers, strict=True)
        )
        return cells, min((one.absolute_index for one in loaded[0].selected_columns), default=0)

    def preview(self, sheet: str, rows: int) -> pl.DataFrame:
        """The first rows' values as text, to find a header by."""
        return self._values(sheet, rows)[0]

    def read(self, sheet: str, *, every_format: bool = False) -> Sheet:
        """Every cell as the text that it shows, unrounded, from the sheet's first row on.

        `every_format` fills the sheet's `formats`, which is slow for a long record.
        """
        cells, left = self._values(sheet, None)
        try:
            marks = (xlsx_marks if self._is_xlsx else xls_marks)(self._raw, sheet, every_format)
            return _as_shown(cells, marks, left)
        except (*self._failures, ValueError) as error:
            raise self._unreadable(error) from None
