"""Workbooks in which text is always text, and never a formula or a link."""

import io
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date, datetime
from typing import Any

import polars as pl
import xlsxwriter

from shearbase.data_schema.errors import InputError
from shearbase.output.formatting import flattened

_MAX_ROWS = 1_048_575
_MAX_TEXT = 32_767


@contextmanager
def new_workbook(target: io.BytesIO) -> Iterator[Any]:
    with xlsxwriter.Workbook(
        target, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}
    ) as book:
        # With a fixed date, the same content gives the same bytes.
        book.set_properties({"created": datetime(2000, 1, 1)})
        yield book


def _write_cell(sheet: Any, row: int, column: int, value: object, style: Any = None) -> None:
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, date):
        sheet.write_datetime(row, column, value)
    elif isinstance(value, int | float) and math.isfinite(value):
        sheet.write_number(row, column, value, style)
    elif value is not None:
        text = str(value)
        if len(text) > _MAX_TEXT:
            raise InputError(
                f"A cell of xlsx holds {_MAX_TEXT:,} characters, and row {row} has more. Use CSV."
            )
        if text.startswith("<r>"):  # The library would take it for its own markup.
            sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
        else:
            sheet.write_string(row, column, text, style)


def _number_format(column: pl.Series) -> str:
    """About three digits, by the column's largest value."""
    sizes = [abs(value) for value in column.drop_nulls() if math.isfinite(value)]
    if column.name.startswith("pf") or 0 < max(sizes, default=0) < 0.005:
        return "0.0E+00"
    limits = ((100, "#,##0"), (10, "0.0"), (2, "0.00"))
    return next((form for limit, form in limits if max(sizes, default=0) >= limit), "0.000")


def add_sheet(book: Any, name: str, table: pl.DataFrame, is_rounded: bool = False) -> Any:
    """`is_rounded` shortens how numbers show; the cells keep every digit."""
    if table.height > _MAX_ROWS:
        raise InputError(
            f"A sheet holds {_MAX_ROWS:,} rows, and this table has {table.height:,}. Use CSV."
        )
    name += " data" if name.lower() == "history" else ""  # Excel keeps that name for itself.
    sheet, bold = book.add_worksheet(name), book.add_format({"bold": True, "bg_color": "#E3ECF4"})
    table = flattened(table).with_columns(pl.col(pl.Decimal).cast(pl.Float64))
    for index, column in enumerate(table):
        values = column.to_list()
        longest = max((len(v) for v in values[:200] if isinstance(v, str)), default=10)
        sheet.set_column(index, index, min(max(len(column.name), longest) + 2, 70))
        _write_cell(sheet, 0, index, column.name, bold)
        is_short = is_rounded and column.dtype.is_float()
        style = book.add_format({"num_format": _number_format(column)}) if is_short else None
        for row, value in enumerate(values, 1):
            _write_cell(sheet, row, index, value, style)
    sheet.freeze_panes(1, 0)
    return sheet


def to_xlsx(sheets: Mapping[str, pl.DataFrame], *, is_rounded: bool = False) -> bytes:
    target = io.BytesIO()
    with new_workbook(target) as book:
        for name, table in sheets.items():
            add_sheet(book, name, table, is_rounded)
    return target.getvalue()
