"""What a header leaves unsaid, and the other columns or its own cells show."""

import re
from dataclasses import replace

from shearbase.data_schema.errors import InputError
from shearbase.data_schema.registry import INPUT_FIELDS, STEEL_PARTS
from shearbase.data_schema.trade_names import is_other_fastener, screw_diameter, screw_number
from shearbase.data_schema.units import KSI_MPA
from shearbase.data_schema.values import parse_value
from shearbase.ingest.lexicon import says, says_only
from shearbase.ingest.tables.column import Column, filled_cells

# The yield stresses by which the usual grades are named, in ksi and in MPa.
_KSI_GRADES = tuple(ksi * KSI_MPA for ksi in (33, 50, 80))
_GRADES = (*_KSI_GRADES, 230, 340, 345, 350, 550)
_DESIGNATION = re.compile(r"mil|ga|\d ?[ST] ?\d", re.IGNORECASE)


def _says_measured(header: str) -> bool:
    return says(header, "measured | coupon") or header.lower().endswith("_mpa")


def _of(columns: list[Column], name: str) -> list[Column]:
    return [column for column in columns if column.field and column.field.name == name]


def _settle_thickness(
    columns: list[Column], part: str, rows: list[list[str]], notes: list[str]
) -> None:
    """A plain "sheathing thickness" is the nominal one, unless another column gives that."""
    family = [c for c in columns if c.field and c.field.family == f"{part} thickness"]
    if any(not column.is_gauge for column in family):
        # A gauge is for reference, and the thickness beside it says more.
        for column in [c for c in family if c.is_gauge and not c.is_settled]:
            columns[column.index] = Column(column.index, column.header)
            family.remove(column)
    measured = INPUT_FIELDS[f"{part}_thickness_mm"]
    bare = [
        column
        for column in _of(family, f"{part}_nominal_thickness_mm")
        if not says(column.header, "nominal")
        and not (column.unit and column.unit.symbol == "mil")
        and not any(map(_DESIGNATION.search, filled_cells(column, rows)))
        and not column.is_settled
    ]
    for column in bare:
        is_second = len(family) > len(bare) and all(other.field != measured for other in columns)
        if is_second or _says_measured(column.header):
            columns[column.index] = replace(column, field=measured)
            notes.append(f"Column {column.header!r} was read as the measured thickness.")
        elif len(bare) == 1:
            notes.append(
                f"Column {column.header!r} was read as the nominal thickness. "
                f"If it was measured, call it {measured.label!r}."
            )


def _bare(columns: list[Column], part: str, symbol: str) -> list[Column]:
    """The columns of a strength that nothing shows to be the measured one."""
    if _of(columns, f"{part}_nominal_{symbol}_mpa"):
        return []
    found = _of(columns, f"{part}_{symbol}_mpa")
    return [c for c in found if not c.is_settled and not _says_measured(c.header)]


def _stresses(column: Column, rows: list[list[str]]) -> set[float]:
    assert column.field is not None
    try:
        values = {parse_value(column.field, c, column.unit) for c in filled_cells(column, rows)}
    except InputError:
        return set()
    return {value for value in values if isinstance(value, float)}


def _are_among(values: set[float], grades: tuple[float, ...]) -> bool:
    return all(any(abs(value - grade) < 1e-6 for grade in grades) for value in values)


def _parts_by_grade(columns: list[Column], rows: list[list[str]], notes: list[str]) -> set[str]:
    """The parts whose plain Fy names a grade. Headers of one form hold values of one kind."""
    plain = {
        part: (found[0], values)
        for part in STEEL_PARTS
        if len(found := _bare(columns, part, "fy")) == 1
        and not says(found[0].header, "nominal")
        and (values := _stresses(found[0], rows))
    }
    every = {value for _, values in plain.values() for value in values}
    # Coupons often average a round 345 MPa, but seldom two different grades.
    if _are_among(every, _GRADES) and (len(every) > 1 or _are_among(every, _KSI_GRADES)):
        return set(plain)
    for part, (column, values) in plain.items():
        if _are_among(values, _GRADES):
            notes.append(
                f"Column {column.header!r} was read as measured. If it names the grade, "
                f"call it {INPUT_FIELDS[f'{part}_nominal_fy_mpa'].label!r}."
            )
    return set()


def _settle_strengths(columns: list[Column], part: str, are_grades: bool, notes: list[str]) -> None:
    """A plain "Strap Fy" is the measured one, unless the table shows it to name grades."""
    for symbol in ("fy", "fu"):
        nominal, measured = (INPUT_FIELDS[f"{part}{n}_{symbol}_mpa"] for n in ("_nominal", ""))
        for column in _bare(columns, part, symbol):
            if says(column.header, "nominal"):
                columns[column.index] = replace(column, field=nominal)
            elif are_grades:
                columns[column.index] = replace(column, field=nominal)
                notes.append(
                    f"Column {column.header!r} was read as nominal, since each Fy names a grade. "
                    f"If it was measured, call it {measured.label!r}."
                )


def _settle_push_and_pull(columns: list[Column], rows: list[list[str]]) -> None:
    """A push is positive, unless the table gives it with a minus."""
    directed = [
        (c, c.field.name)
        for c in columns
        if c.field and c.field.group == "Results by direction" and not c.is_settled
    ]
    pushes = [cell for c, _ in directed if says(c.header, "push") for cell in filled_cells(c, rows)]
    if pushes and all(cell.startswith(("-", "−", "(")) for cell in pushes):
        for column, name in directed:
            if says(column.header, "push | pull"):
                side, _, quantity = name.partition("_")
                other = "negative" if side == "positive" else "positive"
                columns[column.index] = replace(column, field=INPUT_FIELDS[f"{other}_{quantity}"])


def _settle_fasteners(columns: list[Column], rows: list[list[str]]) -> None:
    """ "Screws" may hold a count, a spacing or a make, so only its cells show it to be the size."""
    if _of(columns, "screw_size"):
        return
    for column in columns:
        is_free = not column.field and not column.is_settled
        if is_free and says_only(column.header, "sheathing? screw type?"):
            cells = filled_cells(column, rows)
            if cells and all(
                screw_number(c) or screw_diameter(c) or is_other_fastener(c) for c in cells
            ):
                columns[column.index] = replace(column, field=INPUT_FIELDS["screw_size"])


def settle_conventions(columns: list[Column], rows: list[list[str]], notes: list[str]) -> None:
    graded = _parts_by_grade(columns, rows, notes)
    for part in STEEL_PARTS:
        _settle_thickness(columns, part, rows, notes)
        _settle_strengths(columns, part, part in graded, notes)
    _settle_push_and_pull(columns, rows)
    _settle_fasteners(columns, rows)
