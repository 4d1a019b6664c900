"""The cells of an xlsx or xls workbook, as text."""

import io
import zipfile
from collections import defaultdict
from dataclasses import dataclass

import polars as pl

from shearbase.data_schema.errors import InputError, nearest
from shearbase.data_schema.limits import MAX_FILE_BYTES
from shearbase.ingest.sheet_marks import Cell, Marks, xls_marks, xlsx_marks

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(raw: bytes) -> bool:
    return raw.startswith((_ZIP, _OLE))


@dataclass(frozen=True)
class Sheet:
    """`merged` pairs a range's first cell with its last row, as positions in `cells`."""

    cells: pl.DataFrame
    merged: list[tuple[Cell, int]]


def _as_shown(cells: pl.DataFrame, marks: Marks, left: int) -> Sheet:
    """`left` counts the empty columns before the first of `cells`."""

    def is_inside(cell: Cell) -> bool:
        return cell[0] < cells.height and 0 <= cell[1] - left < cells.width

    percentages: dict[int, list[int]] = defaultdict(list)
    errors: dict[int, dict[int, str]] = defaultdict(dict)
    for row, column in filter(is_inside, marks.percentages):
        percentages[column - left].append(row)
    for row, column in filter(is_inside, marks.errors):
        errors[column - left][row] = marks.errors[row, column]
    columns = cells.get_columns()
    for index, rows in percentages.items():
        shown = [f"{100 * float(text):.15g}%" for text in columns[index].gather(rows)]
        columns[index] = columns[index].scatter(rows, shown)
    for index, texts in errors.items():
        columns[index] = columns[index].scatter(list(texts), list(texts.values()))
    merged = [((top[0], top[1] - left), last) for top, last in marks.merged if is_inside(top)]
    return Sheet(pl.DataFrame(columns), merged)


class Workbook:
    def __init__(self, raw: bytes, name: str) -> None:
        import fastexcel

        self._raw, self._name = raw, name
        self._failures = (fastexcel.FastExcelError, zipfile.BadZipFile)
        try:
            if raw.startswith(_ZIP):
                with zipfile.ZipFile(io.BytesIO(raw)) as archive:
                    if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
                        raise InputError(f"{name} unpacks to over the limit of 1 GB. Split it.")
            self._reader = fastexcel.read_excel(raw)
        except self._failures as error:
            raise self._unreadable(error) from None
        self.sheets: list[str] = self._reader.sheet_names

    def _unreadable(self, error: Exception) -> InputError:
        reason = str(error).partition("\n")[0]
        return InputError(
            f"{self._name} is not a readable workbook ({reason}). Save it again as xlsx, "
            "with no password."
        )

    def _values(self, sheet: str, rows: int | None) -> tuple[pl.DataFrame, int]:
        if sheet not in self.sheets:
            raise InputError(f"{self._name} has no sheet {sheet!r}. {nearest(sheet, self.sheets)}")
        try:
            loaded = [
                self._reader.load_sheet(
                    sheet, header_row=None, skip_rows=0, n_rows=rows, dtypes=kind
                )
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

    def read(self, sheet: str) -> Sheet:
        """Every cell as the text that it shows, unrounded, from the sheet's first row on."""
        cells, left = self._values(sheet, None)
        try:
            marks = (xlsx_marks if self._raw.startswith(_ZIP) else xls_marks)(self._raw, sheet)
            return _as_shown(cells, marks, left)
        except (*self._failures, LookupError, SyntaxError, ValueError) as error:
            raise self._unreadable(error) from None
