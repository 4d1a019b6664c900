"""The cells of an xlsx or xls workbook, as text."""

import io
import zipfile

import polars as pl

from shearbase.data_schema.errors import InputError, nearest
from shearbase.data_schema.limits import MAX_FILE_BYTES

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(raw: bytes) -> bool:
    return raw.startswith((_ZIP, _OLE))


class Workbook:
    def __init__(self, raw: bytes, name: str) -> None:
        import fastexcel

        self._name = name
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
        reason = str(error).splitlines()[0]
        return InputError(
            f"{self._name} is not a readable workbook ({reason}). Save it again as xlsx, "
            "with no password."
        )

    def cells(self, sheet: str, rows: int | None = None) -> pl.DataFrame:
        """Every cell as text, from the sheet's first row on; blank cells are empty strings."""
        if sheet not in self.sheets:
            raise InputError(f"{self._name} has no sheet {sheet!r}. {nearest(sheet, self.sheets)}")
        try:
            texts, numbers = (
                self._reader.load_sheet(
                    sheet, header_row=None, skip_rows=0, n_rows=rows, dtypes=kind
                ).to_polars()
                for kind in ("string", "float")
            )
        except self._failures as error:
            raise self._unreadable(error) from None
        # The reader's text keeps nine decimals, so restore the numbers that it rounded.
        return pl.DataFrame(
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
