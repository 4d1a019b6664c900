"""Values that were typed and come from no file, as the rows of a table."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from shearbase.data_schema.derivation import Record
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.fields import Field, Value
from shearbase.data_schema.headers import fits, recognize, resolve_test_field, split_unit
from shearbase.data_schema.numbers import DecimalStyle, split_quantity
from shearbase.data_schema.registry import INPUT_FIELDS
from shearbase.data_schema.units import Unit, find_unit
from shearbase.data_schema.values import parse_option, parse_value
from shearbase.data_schema.wording import worded
from shearbase.ingest.mapping import TableMapping
from shearbase.ingest.tables.cells import fields_in
from shearbase.ingest.tables.column import Column, Row
from shearbase.ingest.tables.construction import mark_construction
from shearbase.ingest.tables.reading import Table


@dataclass(frozen=True)
class Cell:
    """`unit` serves where the text has none. `style` is for text that once stood in a table."""

    field: Field
    text: str
    unit: Unit | None = None
    style: DecimalStyle | None = None

    def read(self) -> Record:
        parse: Callable[[Field, str], Value] = (
            partial(parse_value, unit=self.unit, style=self.style)
            if self.style
            else partial(parse_option, unit=self.unit)
        )
        return fields_in(self.field, self.text, parse)


def field_named(name: str, hint: Unit | None = None) -> tuple[Field, Unit | None]:
    """As in a filter, with the name's own unit. `hint` tells a load from a load per length."""
    header = split_unit(name)
    if exact := INPUT_FIELDS.get(name.strip().lower().replace("-", "_")):
        return exact, find_unit(exact.unit) if exact.unit else None
    if header.unit and header.name in INPUT_FIELDS:
        return INPUT_FIELDS[header.name], header.unit
    if (found := recognize(name)) is None:
        derived = resolve_test_field(name)[0].name
        raise InputError(
            worded("{name:field} is worked out, so set what it follows from.", name=derived)
        )
    field, header = found
    if field.name not in INPUT_FIELDS:
        said = "{name} belongs to a history. Give it in a table, and ingest that."
        raise InputError(worded(said, name=field.name))
    if header.unknown_unit:
        raise InputError(f"{header.unknown_unit!r} in {name!r} is no unit. Correct it.")
    if hint and field.unit and not header.unit and not fits(field, hint):
        field = (recognize(f"{name} ({hint.symbol})") or found)[0]
    return field, header.unit


def cells_of(values: Mapping[str, object]) -> list[Cell]:
    cells = []
    for name, value in values.items():
        text, own = "" if value is None else str(value).strip(), None
        with suppress(InputError):
            own = split_quantity(text)[1]
        field, unit = field_named(name, own)
        cells.append(Cell(field, text, unit))
    return cells


def given_by(cells: Iterable[Cell]) -> Record:
    given: Record = {}
    for cell in cells:
        for name, value in cell.read().items():
            if given.setdefault(name, value) != value:
                raise InputError(worded("{name:field} is given two values. Keep one.", name=name))
    return given


def typed_table(name: str, rows: list[tuple[Row, list[Cell]]]) -> Table:
    """Each row is filled from its own cells, which may be of other fields than the next row's."""
    fields = dict.fromkeys(cell.field for _, cells in rows for cell in cells)
    columns = {field: Column(index, field.label, field) for index, field in enumerate(fields)}
    for row, cells in rows:
        texts = {cell.field: cell.text for cell in cells}
        row.cells = [texts.get(field, "") for field in columns]
        list(mark_construction([row], [columns[field] for field in texts], TableMapping()))
    return Table(
        Path(name), name, 0, list(columns.values()), [row for row, _ in rows], [], [], None
    )
