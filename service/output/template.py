"""A blank workbook for new tests, derived from the registry."""

import io
from pathlib import Path

import polars as pl

from shearbase.data_schema.errors import InputError, require_choice
from shearbase.data_schema.registry import HISTORY_FILE, RESPONSE_FIELDS, WALL_FIELDS
from shearbase.data_schema.units import UNIT_SYSTEMS
from shearbase.output.dictionary import fields
from shearbase.output.spreadsheet import add_sheet, new_workbook

_ROWS = 2000


def write_template(path: str | Path, *, units: str = "si") -> Path:
    """Write an xlsx file with units, drop-downs and descriptions. It never overwrites one."""
    path = Path(path)
    require_choice("unit system", units, UNIT_SYSTEMS)
    if path.suffix.lower() != ".xlsx" or path.exists():
        raise InputError(
            f"{path} exists or is not an .xlsx name. Choose a new name that ends in .xlsx."
        )
    columns = sorted(
        (HISTORY_FILE, *WALL_FIELDS, *RESPONSE_FIELDS), key=lambda field: not field.required
    )
    target = io.BytesIO()
    with new_workbook(target) as book:
        sheet = add_sheet(
            book, "tests", pl.DataFrame(schema={f.title(units): pl.String for f in columns})
        )
        as_text = book.add_format({"num_format": "@"})
        for index, field in enumerate(columns):
            terms = ["yes", "no"] if field.kind == "boolean" else list(field.vocabulary)
            rule = {"validate": "list", "source": terms} if terms else {"validate": "any"}
            hint = f"{'Required. ' if field.required else ''}{field.description}"
            sheet.data_validation(1, index, _ROWS, index, rule | {"input_message": hint})
            if field.kind == "text" or field.name == "edge_spacing_mm":
                # Otherwise a spreadsheet turns 6/12, or a specimen named 1-2, into a date.
                sheet.set_column(index, index, len(field.title(units)) + 4, as_text)
        sheet.freeze_panes(1, 2)
        guide = (
            fields()
            .filter(pl.col("group") != "Derived")
            .select("label", "unit", "allowed", "description")
        )
        add_sheet(
            book, "guide", guide.rename({"unit": "stored unit", "allowed": "allowed, in that unit"})
        )
    path.write_bytes(target.getvalue())
    return path
