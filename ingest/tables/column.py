"""One column of a table, and one row, as they were understood."""

import dataclasses
from dataclasses import dataclass

from shearbase.data_schema.derivation import Record
from shearbase.data_schema.fields import Field
from shearbase.data_schema.units import Unit
from shearbase.data_schema.values import is_blank


@dataclass(frozen=True)
class Column:
    """A column with no field is kept as an extra.

    `is_settled` says that the mapping chose what it is. `doubt` is as in a `Naming`.
    """

    index: int
    header: str
    field: Field | None = None
    unit: Unit | None = None
    fault: str = ""
    is_gauge: bool = False
    is_settled: bool = False
    doubt: str = ""
    stated_unit: Unit | None = None


@dataclass
class Row:
    """In `given` and `extras`, None is a blank cell; a column that the table lacks is absent.

    `modifications` holds, by header, the cells that make the wall other than a plain one.
    """

    number: int
    cells: list[str]
    given: Record = dataclasses.field(default_factory=dict)
    extras: dict[str, str | None] = dataclasses.field(default_factory=dict)
    modifications: dict[str, str | None] = dataclasses.field(default_factory=dict)


def filled_cells(column: Column, rows: list[list[str]]) -> list[str]:
    return [c for row in rows for c in row[column.index : column.index + 1] if not is_blank(c)]
