"""How each wall is built, from cells that stand in no column for it."""

from collections import defaultdict
from collections.abc import Iterator

from shearbase.data_schema.construction import why_not_plain
from shearbase.data_schema.errors import describe_rows
from shearbase.data_schema.trade_names import is_other_fastener
from shearbase.data_schema.wording import field_names, worded
from shearbase.ingest.mapping import MAPPABLE, TableMapping
from shearbase.ingest.tables.cells import STRAP
from shearbase.ingest.tables.column import Column, Row
from shearbase.ingest.tables.columns import EXTRA_PREFIX, same_header
from shearbase.ingest.tables.modification_cells import (
    Evidence,
    construction_in,
    modification_evidence,
)
from shearbase.ingest.tables.modification_headers import (
    is_modification,
    names_a_modification,
    speaks_of_fasteners,
)

_SYSTEM_OF = {
    **dict.fromkeys(("osb", "structural-1-plywood", "csp", "dfp", "plywood"), "wood-panel"),
    **{"steel": "steel-sheet", STRAP: "strap-braced", "gypsum": "gypsum"},
    "fiberboard": "fiberboard",
}


def system_of(row: Row) -> str | None:
    """What a wall's sheathing suggests; none where it has straps too."""
    material = row.given.get("sheathing_material") or ""
    has_straps = any(value for name, value in row.given.items() if name.startswith("strap_"))
    if has_straps and material != STRAP:
        return None if material else "strap-braced"
    return _SYSTEM_OF.get(material)


def _move_straps(rows: list[Row]) -> Iterator[str]:
    """Under "Sheathing", a strap-braced wall's cells are of its straps."""
    strapped = [
        row
        for row in rows
        if (row.given.get("sheathing_material"), row.given.get("system")) == (STRAP, "strap-braced")
    ]
    for row in strapped:
        for name in [name for name in row.given if name.startswith("sheathing_")]:
            own, value = name.replace("sheathing", "strap"), row.given[name]
            row.given |= {own: value} if own in MAPPABLE and not row.given.get(own) else {}
            row.given[name] = None
    if strapped:
        where = describe_rows(row.number for row in strapped)
        yield f"In {where} the sheathing is a strap, so its thickness and steel are the straps'."


def _stated_fields(rows: list[Row], column: Column) -> Iterator[str]:
    stated: dict[int, list[str]] = {}
    for row in rows:
        found = construction_in(column.header, row.cells[column.index])
        if row.given.get("system") == "strap-braced":
            found = {name: value for name, value in found.items() if name == "storeys"}
        if found := {name: v for name, v in found.items() if row.given.get(name) is None}:
            row.given |= found
            stated[row.number] = list(found)
    if stated:
        yield worded(
            "Column {header!r} gives the {names} in {rows}, so those walls do not count as plain "
            "ones.[[ If it changes nothing, list it under {extras}{in_a_mapping}.]]",
            header=column.header,
            names=field_names(
                sorted({name for names in stated.values() for name in names}), " or "
            ),
            rows=describe_rows(stated),
        )


def _evidence(row: Row, column: Column, listed: tuple[str, ...] | None) -> Evidence | None:
    header, text, system = column.header, row.cells[column.index], row.given.get("system")
    if listed is not None:
        return "states" if any(same_header(text, value) for value in listed) else None
    if column.field == MAPPABLE["screw_size"]:
        return "states" if is_other_fastener(text) and row.given.get("screw_size") is None else None
    if not column.field and column.is_settled:
        return None
    if not column.field and is_modification(header, text, system):
        return "states"
    if why_not_plain(row.given):
        return None
    return modification_evidence("note" if column.field else header, text, system)


def _modifications(
    rows: list[Row], column: Column, listed: tuple[str, ...] | None
) -> Iterator[str]:
    """Fill each row's `modifications`, and say which walls are not plain, or may not be."""
    header, is_screw = column.header, column.field == MAPPABLE["screw_size"]
    is_telling = is_screw or names_a_modification(header) or speaks_of_fasteners(header)
    found: dict[Evidence | None, list[int]] = defaultdict(list)
    for row in rows:
        evidence = _evidence(row, column, listed)
        found[evidence].append(row.number)
        if evidence == "states":
            row.modifications[header] = row.cells[column.index]
        elif is_telling or not row.given.get("modification"):
            row.modifications[header] = None
    if marked := found["states"]:
        remedy = worded(" If it changes nothing, list it under {extras}{in_a_mapping}.")
        yield (
            f"Column {header!r} is stored as a modification in {describe_rows(marked)}, so "
            f"those walls do not count as plain ones." + ("" if is_screw or listed else remedy)
        )
    if hinted := found["hints"]:
        yield (
            f"Column {header!r} may speak of a second face, a finish or an opening in "
            f"{describe_rows(hinted)}, which excludes no wall. If a wall has one, say so in a "
            "column 'Sides', 'Finish' or 'Openings'."
        )


def mark_construction(
    rows: list[Row], columns: list[Column], mapping: TableMapping
) -> Iterator[str]:
    """Changes the rows, and gives a note on each change."""
    for row in rows if mapping.system_from_sheathing else ():
        row.given["system"] = row.given.get("system") or system_of(row)
    yield from _move_straps(rows)
    for column in columns:
        name = column.field.name if column.field else ""
        if name in ("", "note", "screw_size") and not column.header.startswith(EXTRA_PREFIX):
            listed = (v for h, v in mapping.modified.items() if same_header(h, column.header))
            if name == "note" or not (name or column.is_settled):
                yield from _stated_fields(rows, column)
            yield from _modifications(rows, column, next(listed, None))
