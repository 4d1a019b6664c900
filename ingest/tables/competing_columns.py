"""Several columns for one field. One is taken only where it alone is left."""

import math
import re
from collections import defaultdict
from dataclasses import replace

from shearbase.data_schema.errors import InputError
from shearbase.data_schema.fields import Field, spelling_key
from shearbase.data_schema.headers import fits, split_unit
from shearbase.data_schema.numbers import parse_number, split_quantity
from shearbase.data_schema.values import is_designated, parse_value
from shearbase.data_schema.wording import in_file, worded
from shearbase.ingest.lexicon import says, tokens
from shearbase.ingest.tables.column import Column, filled_cells
from shearbase.ingest.tables.qualifiers import DIRECTION

# A second column for one of these is read as a modification from a plain wall.
_ADDITIVE = ("openings", "finish", "modification")
_STRENGTH = "measured | laboratory | peak | force | shear | strength"
_SYMBOL = re.compile(r"^[pvfsr](?:u(?!lt))?")
# What rounding leaves between a result and its conversion.
_CONVERTED = 0.01


def _is_tested_strength(name: str) -> bool:
    """`Vtest`, `Tested Pu` and `Measured strength` name no field, but may well be the peak."""
    words = " ".join(w if says(w, _STRENGTH) else _SYMBOL.sub("", w) for w in tokens(name))
    return says(words, "measured | laboratory") and says(words, f"^({_STRENGTH})++$")


def _unnamed_candidates(
    column: Column, columns: list[Column], rows: list[list[str]]
) -> list[Column]:
    """Extras that could be the result which `column` was taken for, or its other direction."""
    field = column.field
    if field is None or not field.group.startswith("Results") or column.is_settled:
        return []
    candidates = []
    for other in columns:
        if other.field or other.is_settled or not (cells := filled_cells(other, rows)):
            continue
        header = split_unit(other.header)
        is_tested_peak = (
            field.family == "peak"
            and not says(column.header, "measured")
            and (header.unit and fits(field, header.unit))
            and _is_tested_strength(header.name)
        )
        is_other_direction = (
            abs(other.index - column.index) == 1
            and (
                re.fullmatch(r"column \d+", other.header) or says(other.header, f"^({DIRECTION})$")
            )
            and all(cell.startswith(("-", "−", "(")) for cell in cells)
        )
        if is_tested_peak or is_other_direction:
            candidates.append(other)
    return candidates


def _contents(column: Column, rows: list[list[str]]) -> str:
    cells = list(dict.fromkeys(filled_cells(column, rows)))
    try:
        cells.sort(key=lambda cell: parse_number(split_quantity(cell)[0], "point"))
    except InputError:
        return ", ".join(cell[:30] for cell in cells[:3]) + (", ..." if len(cells) > 3 else "")
    return " to ".join(dict.fromkeys(cells[:1] + cells[-1:])) or "empty"


def _are_conversions(field: Field, candidates: list[Column], rows: list[list[str]]) -> bool:
    """Whether the columns give one value in different units or forms, and agree in every row."""
    units = {column.unit for column in candidates if not column.fault}
    if not (field.group.startswith("Results") or is_designated(field)):
        return False
    if len(units) < len(candidates):
        return False
    for row in rows:
        try:
            first, *others = (
                parse_value(field, "".join(row[c.index : c.index + 1]), c.unit) for c in candidates
            )
        except InputError:
            return False
        for other in others:
            if isinstance(first, float) and isinstance(other, float):
                if not math.isclose(first, other, rel_tol=_CONVERTED):
                    return False
            elif first != other:
                return False
    return True


def _digits(column: Column, rows: list[list[str]]) -> int:
    return sum(len(re.sub(r"\D", "", cell).lstrip("0")) for cell in filled_cells(column, rows))


def _remaining(field: Field, candidates: list[Column], rows: list[list[str]]) -> list[Column]:
    if len(candidates) == 1:
        return candidates
    candidates = [column for column in candidates if not column.doubt] or candidates
    own_names = (spelling_key(field.name), spelling_key(field.label))
    exact = [column for column in candidates if spelling_key(column.header) in own_names]
    if len(exact) == 1 and not field.is_numeric:
        return exact
    if field.name in _ADDITIVE:
        return candidates[:1]
    if _are_conversions(field, candidates, rows):
        return [max(candidates, key=lambda column: _digits(column, rows))]
    # A header that is merged over two columns often has values in only one.
    if len({column.header for column in candidates}) == 1:
        return [column for column in candidates if filled_cells(column, rows)] or candidates[:1]
    return candidates


def _question(field: Field, candidates: list[Column], rows: list[list[str]]) -> str:
    listed = ", ".join(f"{c.header!r} ({_contents(c, rows)})" for c in candidates)
    key = in_file(f"columns.{field.name}")
    if len(candidates) == 1:
        return worded(
            "{listed} may be {name:field}, but its header also says {doubt!r}; confirm it with "
            "{key}{in_a_mapping}, or list it under {extras}.",
            listed=listed, name=field.name, doubt=candidates[0].doubt, key=key,
        )  # fmt: skip
    are_distinct = len({column.header for column in candidates}) == len(candidates)
    return worded(
        "{count} columns could be {name:field}: {listed}; {first}choose with {key}{in_a_mapping}.",
        count=len(candidates), name=field.name, listed=listed, key=key,
        first="" if are_distinct else "remove one, or rename it and ",
    )  # fmt: skip


def settle_competing_columns(columns: list[Column], rows: list[list[str]]) -> None:
    by_field = defaultdict(list)
    for column in columns:
        if column.field:
            by_field[column.field].append(column)
    for field, candidates in by_field.items():
        remaining = _remaining(field, candidates, rows)
        # Beside both directions, a "Vtest" is their mean or their larger.
        is_paired = sum(other.label.startswith(field.label.split(",")[0]) for other in by_field) > 1
        if len(remaining) == 1 and not is_paired:
            remaining = remaining + _unnamed_candidates(remaining[0], columns, rows)
        for column in candidates:
            if column not in remaining:
                columns[column.index] = Column(column.index, column.header)
            elif len(remaining) > 1 or column.doubt:
                columns[column.index] = replace(column, fault=_question(field, remaining, rows))
    seen: set[str] = set()
    for column in columns:
        if not column.field and column.header in seen:
            columns[column.index] = replace(column, header=f"{column.header} ({column.index + 1})")
        seen.add(column.header)
