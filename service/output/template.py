"""A blank workbook for new tests, derived from the registry."""

import io
import os
from collections import Counter
from pathlib import Path

import polars as pl

from shearbase.data_schema.errors import InputError, require_choice
from shearbase.data_schema.registry import HISTORY_FILE, RESPONSE_FIELDS
from shearbase.data_schema.systems import fields_of_system
from shearbase.data_schema.units import UNIT_SYSTEMS
from shearbase.data_schema.wording import worded
from shearbase.data_schema.writing import write_whole
from shearbase.ingest.tables.finding import files_below, may_be_data
from shearbase.output.dictionary import fields
from shearbase.output.spreadsheet import add_sheet, new_workbook

_ROWS = 2000


def _rows(folder: Path, home: Path) -> pl.DataFrame:
    """A row for each file that may be a history, named for it."""
    if not folder.is_dir():
        raise InputError(worded("{@histories} gives {path}, which is no folder.", path=folder))
    if not (files := [path for path in files_below(folder) if may_be_data(path)]):
        raise InputError(f"{folder} holds no file that could be a history. Check the folder.")
    stems = Counter(path.stem for path in files)
    return pl.DataFrame(
        {
            "specimen": [p.stem if stems[p.stem] == 1 else " ".join(p.parts) for p in files],
            HISTORY_FILE.name: [Path(os.path.relpath(folder / p, home)).as_posix() for p in files],
        }
    )


def write_template(
    path: str | Path,
    *,
    units: str = "si",
    system: str | None = None,
    histories: str | Path | None = None,
) -> Path:
    """Write an xlsx file with units, drop-downs and descriptions. It never overwrites one.

    With `system` it has only that system's columns, and with `histories` a row for each file
    in that folder.
    """
    path = Path(path)
    require_choice("unit system", units, UNIT_SYSTEMS)
    if path.suffix.lower() != ".xlsx" or path.exists():
        raise InputError(
            f"{path} exists or is not an .xlsx name. Choose a new name that ends in .xlsx."
        )
    columns = sorted(
        (HISTORY_FILE, *fields_of_system(system), *RESPONSE_FIELDS),
        key=lambda field: not field.required,
    )
    rows = pl.DataFrame(schema={field.name: pl.String for field in columns})
    if histories:
        found = _rows(Path(histories), path.parent).with_columns(system=pl.lit(system, pl.String))
        rows = pl.concat([rows, found], how="diagonal")
    target = io.BytesIO()
    with new_workbook(target) as book:
        sheet = add_sheet(book, "tests", rows.rename({f.name: f.title(units) for f in columns}))
        as_text = book.add_format({"num_format": "@"})
        for index, field in enumerate(columns):
            terms = ["yes", "no"] if field.kind == "boolean" else list(field.vocabulary)
            terms = [system] if system and field.name == "system" else terms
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
    write_whole(path, target.getvalue())
    return path
