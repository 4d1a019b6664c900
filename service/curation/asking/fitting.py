"""How well a column's header and values would fit a field."""

import re
from collections.abc import Sequence
from functools import cache, partial

from shearbase.data_schema.derivation import Record
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.fields import Field
from shearbase.data_schema.headers import fits, split_unit
from shearbase.data_schema.numbers import decimal_style
from shearbase.data_schema.plausibility import FRAMED, is_plausible, usual_range
from shearbase.data_schema.registry import INPUT_FIELDS
from shearbase.data_schema.trade_names import split_member
from shearbase.data_schema.units import Unit, require_unit
from shearbase.data_schema.values import is_blank, parse_value, split_schedule, terms_within
from shearbase.ingest.lexicon import split, tokens
from shearbase.ingest.tables.cells import STRAP, fields_in
from shearbase.ingest.tables.column import Column, Row

# Meanings of the lexicon under which any word is as good as another.
_SYNONYMS = {
    **{one: one for one in "force displacement drift peak screw stud sheathing strap".split()},
    **dict.fromkeys(("measured", "coupon"), "measured"),
    **dict.fromkeys(("id", "name"), "name"),
    "steel_sheet": "sheathing",
    **{one: one for one in "specimen test wall nominal positive negative storey".split()},
}
_SAY_NOTHING = frozenset({"link", "at", "article", "caption"})
_USUAL_UNITS = {"mm": ("mm", "in", "ft", "m", "mil"), "mil": ("mil",), "MPa": ("MPa", "ksi")}


@cache
def _words(text: str) -> tuple[frozenset[str], ...]:
    """For each word, all that it may stand for."""
    return tuple(
        frozenset(
            {"".join(tokens(text[word.start : word.end])).removesuffix("s")}
            | {_SYNONYMS[one] for one in word.meanings & _SYNONYMS.keys()}
        )
        for word in split(text)
        if not word.meanings & _SAY_NOTHING
    )


def _are_alike(first: frozenset[str], second: frozenset[str]) -> bool:
    """Also where one is cut short, as `thick` is."""
    return any(
        a == b or (min(len(a), len(b)) > 2 and (a.startswith(b) or b.startswith(a)))
        for a in first
        for b in second
    )


def likeness(header: str, field: Field) -> tuple[float, int]:
    """The share of one of the field's names that the header has, less the header's other words."""
    own = _words(split_unit(header).name)
    scores = []
    for name in (field.label, *field.spellings):
        if words := _words(name):
            found = sum(any(_are_alike(word, other) for other in own) for word in words)
            scores.append((found / len(words), min(found - len(own), 0)))
    return max(scores, default=(0, 0))


def _is_fit(field: Field, value: object, wall: Record) -> bool:
    if field.vocabulary:
        return value in (*field.vocabulary, STRAP) or bool(terms_within(field, str(value)))
    if field.bounds and isinstance(value, float | int):
        if not field.bounds[0] <= value <= field.bounds[1]:
            return False
    return is_plausible(field.name, value, wall)


def _wall(row: Row) -> Record:
    return {"system": row.given.get("system") or FRAMED[0], "storeys": row.given.get("storeys")}


def values_fit(column: Column, rows: Sequence[Row], field: Field, unit: Unit | None) -> bool:
    """Whether every cell reads as a plausible value of the field."""
    cells = {
        (text, tuple(_wall(row).items()))
        for row in rows
        if not is_blank(text := row.cells[column.index])
    }
    if not cells or (unit and not fits(field, unit)):
        return False
    parse = partial(parse_value, unit=unit, style=decimal_style({text for text, _ in cells}))
    try:
        return all(
            _is_fit(INPUT_FIELDS.get(name, field), value, dict(wall))
            for text, wall in cells
            for name, value in fields_in(field, text, parse).items()
            if value is not None
        )
    except InputError:
        return False


def fitting_units(column: Column, rows: Sequence[Row], field: Field) -> list[Unit]:
    """Only where something is usual for the field; a load could be in any unit."""
    if not any(usual_range(field.name, _wall(row)) for row in rows):
        return []
    units = [require_unit(symbol) for symbol in _USUAL_UNITS.get(field.unit, ())]
    is_thin = "thickness" in field.name
    return [
        unit
        for unit in units
        if (is_thin or unit.symbol != "mil") and values_fit(column, rows, field, unit)
    ]


def values_tell(cells: Sequence[str], field: Field) -> bool:
    """Whether the cells are written as only this field's are."""
    if field.name == "screw_size":
        return all(re.match(r"(#|no\.?) ?\d", cell, re.IGNORECASE) for cell in cells)
    if field.name == "edge_spacing_mm":
        schedules = [split_schedule(cell) for cell in cells]
        return all(one and not one[1].startswith(("16", "32", "64")) for one in schedules)
    if field.name == "framing_mils":
        return all(split_member(cell) and "T" not in cell.upper() for cell in cells)
    if field.name in ("system", "protocol", "sheathing_material"):
        return all(terms_within(field, cell) for cell in cells)
    return False
