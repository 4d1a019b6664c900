"""The names of walls: a configuration, which replicates share, and a series of identical ones."""

import math
from functools import lru_cache
from typing import Any

import polars as pl

from shearbase.data_schema.designations import grade_ksi, named_thickness_mm, nominal_spacing_mm
from shearbase.data_schema.fields import Field
from shearbase.data_schema.registry import DESIGN_FIELDS, STEEL_PARTS, TEST_FIELDS
from shearbase.data_schema.wording import Part, Quantity, Term, Text, joined, worded

# What a configuration settles, with an engineer's tolerance: 6 in is 150 mm, and blank is no.
_CONFIGURATION = (
    *(
        "system sheathing_mils sheathing_nominal_thickness_mm sheathing_sides "
        "sheathing_orientation framing_mils screw_size edge_spacing_mm blocking strap_mils "
        "strap_width_mm strap_count panels track_mils openings finish modification "
        "sheathing_position storeys"
    ).split(),
    *(f"{part}_nominal_fy_mpa" for part in STEEL_PARTS),
)
# What converting and rounding leave between two spellings of a dimension.
_CONVERTED = 0.02
_NAMED = (*_CONFIGURATION, "sheathing_material")
_IN_A_SERIES_NAME = {*_CONFIGURATION, "height_mm", "length_mm", "protocol"}


def at_spacing(spacing_mm: float) -> Text:
    return Text("at ", Quantity((spacing_mm,), "mm", ".12g", "edge_spacing_mm"))


def _sheathing(wall: dict[str, Any]) -> str | None:
    if wall["sheathing_mils"] is not None:
        return f"{wall['sheathing_mils']} mil sheet"
    if (thickness := wall["sheathing_nominal_thickness_mm"]) is None:
        return None
    return worded(
        "{thickness:.12g mm} {material:term}",
        thickness=named_thickness_mm(thickness),
        material=wall["sheathing_material"] or "sheathing",
    )


@lru_cache(maxsize=16384)
def _configuration(values: tuple[Any, ...]) -> Text:
    wall = dict(zip(_NAMED, values, strict=True))

    def stated(pattern: str, name: str) -> str | None:
        return None if wall[name] is None else pattern.format(wall[name])

    spacing, width, framing = wall["edge_spacing_mm"], wall["strap_width_mm"], wall["framing_mils"]
    stresses = {part: wall[f"{part}_nominal_fy_mpa"] for part in STEEL_PARTS}
    grades = {part: grade_ksi(fy) for part, fy in stresses.items() if fy is not None}
    parts = (
        worded("{system:term}", system=wall["system"]) if wall["system"] else None,
        _sheathing(wall),
        "both sides" if wall["sheathing_sides"] == 2 else None,
        "centre-sheathed" if wall["sheathing_position"] == "centre" else None,
        f"{wall['storeys']} storeys" if (wall["storeys"] or 1) > 1 else None,
        "perpendicular" if wall["sheathing_orientation"] == "perpendicular" else None,
        stated("{} mil framing", "framing_mils"),
        stated("No. {}", "screw_size"),
        spacing and at_spacing(nominal_spacing_mm(spacing)),
        "blocked" if wall["blocking"] else None,
        stated("{} mil straps", "strap_mils"),
        width and worded("{width:.12g mm} wide", width=round(width) if width % 0.5 else width),
        stated("{} in tension", "strap_count"),
        stated("{} panels", "panels"),
        framing and wall["track_mils"] != framing and stated("{} mil tracks", "track_mils"),
        *(f"Grade {grade} {part}" for part, grade in grades.items() if grade is not None),
        wall["openings"],
        wall["finish"],
        wall["modification"],
    )
    return joined(", ", filter(None, parts))


def configurations(tests: pl.DataFrame) -> list[Text]:
    """In words, what replicates of each wall have in common."""
    return list(map(_configuration, tests.select(_NAMED).iter_rows()))


def with_configuration(tests: pl.DataFrame) -> pl.DataFrame:
    return tests.with_columns(configuration=pl.Series(configurations(tests), dtype=pl.String))


def sizes(tests: pl.DataFrame) -> list[Text | None]:
    """Height by length to the nearest 10 mm, so that 4 ft and 1220 mm are one size."""
    rounded = tests.select((pl.col("height_mm", "length_mm") / 10).round() * 10).rows()
    names = {
        size: Text(Quantity(size, "mm", ".0f", "height_mm", " x "))
        for size in set(rounded)
        if None not in size
    }
    return [names.get(size) for size in rounded]


def _detail(field: Field, value: Any) -> Text:
    """The field's name ends in its unit. Its label does not, so there the value takes it."""
    written = str(value).lower() if isinstance(value, bool) else str(value).removesuffix(".0")
    shown: Part = "not given" if value is None else written
    if value is not None and field.unit:
        shown = Term(written, Text(Quantity((value,), field.unit, ".12g", field.name)))
    return worded("{name:field} {shown}", name=field.name, shown=shown)


def _spellings(field: Field, values: pl.Series) -> dict[Any, Any]:
    """One value for those that are the same as built: 45 ksi is 310 MPa, and 24 in is 600 mm."""
    first: dict[Any, Any] = {}
    usual = None
    ordered = values.drop_nulls().unique().to_list()
    for value in sorted(
        ordered, key=lambda one: (str(one).casefold(), one) if field.kind == "text" else one
    ):
        if field.kind == "number":
            is_same = usual is not None and math.isclose(value, usual, rel_tol=_CONVERTED)
        else:
            is_same = str(value).casefold() == str(usual).casefold()
        first[value] = usual = usual if is_same and usual is not None else value
    return first


def series_names(tests: pl.DataFrame) -> list[Text]:
    """Program, configuration, size and protocol, and any other field that tells walls apart."""
    names = [
        Text(program, ": ", joined(", ", filter(None, parts)))
        for program, *parts in zip(
            tests["program"], configurations(tests), sizes(tests), tests["protocol"], strict=True
        )
    ]
    alike = pl.Series(names, dtype=pl.String)
    for field in (TEST_FIELDS["origin"], *DESIGN_FIELDS):
        if field.name not in _IN_A_SERIES_NAME and tests[field.name].count():
            values = tests[field.name].replace(_spellings(field, tests[field.name]))
            differs = values.to_frame().select(pl.first().n_unique().over(alike) > 1).to_series()
            for at in differs.arg_true():
                names[at] += ", " + _detail(field, values[at])
    return names
