"""Which field and unit each column of a table holds."""

from dataclasses import replace

from shearbase.data_schema.errors import InputError, nearest
from shearbase.data_schema.fields import spelling_key
from shearbase.data_schema.headers import fits, recognize
from shearbase.data_schema.registry import HISTORY_FILE
from shearbase.data_schema.units import find_unit, require_unit, unit_symbols
from shearbase.data_schema.values import is_designated
from shearbase.data_schema.wording import in_file, worded
from shearbase.ingest.mapping import MAPPABLE, TableMapping
from shearbase.ingest.tables.column import Column
from shearbase.ingest.tables.competing_columns import settle_competing_columns
from shearbase.ingest.tables.conventions import settle_conventions
from shearbase.ingest.tables.grid import Grid
from shearbase.ingest.tables.headings import Heading
from shearbase.ingest.tables.modification_headers import names_a_modification
from shearbase.ingest.tables.naming import Naming, is_in_gauges, is_result, name_field, stated_unit
from shearbase.ingest.tables.qualifiers import is_predicted, is_qualifier

EXTRA_PREFIX = "extra: "


def same_header(first: str, second: str) -> bool:
    return first.casefold().split() == second.casefold().split()


def mapped_headers(mapping: TableMapping) -> dict[str, str]:
    column = mapping.history.column
    return mapping.columns | ({HISTORY_FILE.name: column} if column else {})


def header_score(mapping: TableMapping, cells: list[str]) -> int:
    """How many different fields a row names."""
    mapped = mapped_headers(mapping)
    named = {found[0].name for cell in cells if 0 < len(cell) < 200 and (found := recognize(cell))}
    return len(named | {n for n, h in mapped.items() if any(same_header(h, c) for c in cells)})


def _called(name: str, headings: list[Heading]) -> list[int]:
    """The columns that a mapping means: by their whole header, or else by its main cell."""
    whole = [i for i, heading in enumerate(headings) if same_header(name, heading.whole)]
    return whole or [i for i, heading in enumerate(headings) if same_header(name, heading.own)]


def _mapped_fields(grid: Grid, headings: list[Heading], mapping: TableMapping) -> dict[int, Naming]:
    namings: dict[int, Naming] = {}
    for name, mapped in mapped_headers(mapping).items():
        field = MAPPABLE[name]
        if not (indexes := _called(mapped, headings)):
            raise InputError(
                f"The mapping gives {name} the column {mapped!r}, which {grid.name} lacks. "
                + nearest(mapped, filter(None, (heading.whole for heading in headings)))
            )
        for index in indexes:
            heading = headings[index]
            # Only a mapping that spells out the word can have meant a prediction.
            unsaid = [part for part in heading.parts if part.casefold() not in mapped.casefold()]
            naming = Naming(
                field,
                stated_unit(heading),
                is_gauge=is_designated(field) and is_in_gauges(heading),
                is_predicted=is_result(field) and len(heading.parts) > 1 and is_predicted(unsaid),
            )
            namings.setdefault(index, naming)
    return namings


def _recognized(heading: Heading, mapping: TableMapping) -> Naming | None:
    naming = name_field(heading)
    if naming is None or naming.is_predicted:
        return naming
    field, parsed = naming.field, naming.header
    if field.name in mapped_headers(mapping):
        return None
    # A symbol such as H or Su means a field only together with a fitting unit.
    is_symbol = len(spelling_key(parsed.name)) <= 2 and field.name not in mapping.units
    has_its_unit = fits(field, parsed.unit) and bool(field.unit) == bool(parsed.unit)
    return None if is_symbol and not has_its_unit else naming


def _header(index: int, headings: list[Heading]) -> str:
    """A column goes by its main cell, unless the cells above or below that say more."""
    heading = headings[index]
    if len(heading.parts) > 1 and heading.parts[-1] == heading.own:
        uppers = heading.parts[:-1]
        if (
            sum(other.own == heading.own for other in headings) == 1
            and not any(is_qualifier(part) or names_a_modification(part) for part in uppers)
            and name_field(heading) == name_field(replace(heading, parts=(heading.own,)))
        ):
            return heading.own
    return heading.whole or f"column {index + 1}"


def _with_field(column: Column, naming: Naming, unit_cell: str, mapping: TableMapping) -> Column:
    field, parsed = naming.field, naming.header
    column = replace(column, field=field, doubt=naming.doubt)
    if not field.unit:
        return column
    if naming.is_gauge and field.name not in mapping.units:
        return replace(column, unit=find_unit("mil"), is_gauge=True)
    dimension = require_unit(field.unit).dimension
    if field.name in mapping.units:
        return replace(column, unit=require_unit(mapping.units[field.name], dimension))
    fault = ""
    if parsed.unknown_unit or (parsed.unit and not fits(field, parsed.unit)):
        written = parsed.unit.symbol if parsed.unit else parsed.unknown_unit
        fault = f"{written!r} is not a unit of {dimension} ({unit_symbols(dimension)}); " + worded(
            "correct it, or set {key} or {extras}{in_a_mapping}.",
            key=in_file(f"units.{field.name}"),
        )
    elif parsed.unit and (below := find_unit(unit_cell)) and below != parsed.unit:
        fault = f"the header says {parsed.unit.symbol} and the units row {below.symbol}; fix one."
    return replace(column, unit=parsed.unit, fault=fault)


def identify_columns(
    grid: Grid, headings: list[Heading], rows: list[list[str]], mapping: TableMapping
) -> list[Column]:
    mapped = _mapped_fields(grid, headings, mapping)
    extras = {
        index for name in (*mapping.extras, *mapping.modified) for index in _called(name, headings)
    }
    extras |= {i for i, heading in enumerate(headings) if heading.own.startswith(EXTRA_PREFIX)}
    columns = []
    for index, heading in enumerate(headings):
        column = Column(
            index, _header(index, headings), is_settled=index in mapped or index in extras
        )
        naming = mapped.get(index) if column.is_settled else _recognized(heading, mapping)
        if naming and naming.is_predicted:
            grid.notes.append(
                f"Column {column.header!r} is no test result by its header, so it is an extra. "
                + worded(
                    "If it is one, give that header as {key}{in_a_mapping}.",
                    key=in_file(f"columns.{naming.field.name}"),
                )
            )
        elif naming:
            column = _with_field(column, naming, heading.unit, mapping)
            name = naming.field.name
            if name in mapping.units and stated_unit(heading).unit not in (None, column.unit):
                grid.notes.append(
                    f"Column {column.header!r} was read in {mapping.units[name]}, as the "
                    "mapping says, and not in the unit that the table gives."
                )
        columns.append(column)
    settle_conventions(columns, rows, grid.notes)
    settle_competing_columns(columns, rows)
    return [replace(c, stated_unit=stated_unit(headings[c.index]).unit) for c in columns]
