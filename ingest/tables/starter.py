"""What was understood of a table's columns, as a table and as a mapping to edit."""

import json
from collections.abc import Iterable

import polars as pl

from shearbase.data_schema.registry import INPUT_FIELDS
from shearbase.data_schema.tables import frame_of
from shearbase.ingest.tables.reading import Table

_HISTORY_HELP = """
[history]
# folder = "curves"            # from the table's folder
# pattern = "{specimen}.txt"   # or: column = "File"
# displacement_column = 1      # a name, or a position from 1
# force_column = 2
# displacement_unit = "mm"
# force_unit = "kN"
"""


def toml_text(text: str) -> str:
    """JSON's escapes are TOML's, but for DEL."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def describe_columns(table: Table) -> pl.DataFrame:
    rows = [
        {
            "column": column.header,
            "field": column.field and column.field.name,
            "unit": column.unit and column.unit.symbol,
            "status": "problem" if column.fault else "understood" if column.field else "extra",
            "example": next(
                (r.cells[column.index] for r in table.rows if r.cells[column.index]), ""
            )[:40],
        }
        for column in table.columns
    ]
    return frame_of(rows, dict.fromkeys(rows[0], pl.String))


def starter_mapping(table: Table, suggested: Iterable[list[str]] = ()) -> str:
    known = [(c.field, c) for c in table.columns if c.field]
    lines = ["# A starter mapping. `shearbase fields` lists the field names."]
    lines += [f"sheet = {toml_text(table.sheet)}"] if table.sheet else []
    lines += [f"header_row = {table.header_row}"]
    # Each suggestion is a dotted key, and goes under the section of its first word.
    hints = [line for one in suggested for line in one]

    def hinted(section: str) -> list[str]:
        own = [hint.removeprefix(section) for hint in hints if hint.startswith(section)]
        return [f"# {line}  # suggested" for line in own]

    lines += [f"# {hint}  # suggested" for hint in hints if "." not in hint.partition(" ")[0]]
    lines += ["", "[columns]", *hinted("columns.")]
    for field, column in known:
        # Which of several candidates is meant is the user's to say.
        is_open = column.doubt or sum(field == other for other, _ in known) > 1
        lines.append(f"{'# ' if is_open else ''}{field.name} = {toml_text(column.header)}")
    lines += [f"# FIELD = {toml_text(c.header)}" for c in table.columns if not c.field]
    lines += ["", "[units]", *hinted("units.")]
    lines += [f'# {f.name} = "{f.unit}"' for f, column in known if f.unit and not column.unit]
    lines += ["", "[constants]", *hinted("constants.")]
    lines += [
        f'# {n} = ""' for n, f in INPUT_FIELDS.items() if f.required and not table.column_of(n)
    ]
    for field, _ in dict(known).items():
        terms = {row.given.get(field.name) for row in table.rows} - {None, *field.vocabulary}
        if field.vocabulary and terms:
            lines += ["", f"[vocabulary.{field.name}]  # {', '.join(field.vocabulary)}"]
            lines += [f'# {toml_text(term)} = ""' for term in sorted(map(str, terms))]
    return "\n".join(lines) + "\n" + _HISTORY_HELP
