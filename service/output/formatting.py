"""Tables as people read them: as text, JSON and CSV, and in US units."""

import json
import math
from decimal import Decimal
from typing import Any

import polars as pl

from shearbase.data_schema.errors import require_choice
from shearbase.data_schema.formula_guard import guard_formulas
from shearbase.data_schema.headers import split_unit
from shearbase.data_schema.registry import TEST_FIELDS
from shearbase.data_schema.units import UNIT_SYSTEMS, conversion_factor, display_unit
from shearbase.data_schema.wording import Phrases, Voice

# Columns whose rows are different quantities, so that no one number of decimals suits them.
_MIXED_SCALES = ("value", "published", "computed", "tolerance")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _decimals(values: list[float]) -> int:
    """The fewest that show a column exactly, up to three, or five for a column of small values."""
    most = 5 if max(map(abs, values), default=1) < 0.05 else 3
    return next((d for d in range(most) if all(round(v, d) == v for v in values)), most)


def column_texts(column: pl.Series) -> list[str]:
    values = column.to_list()
    if column.dtype == pl.Boolean:
        return ["" if value is None else "yes" if value else "no" for value in values]
    if not column.dtype.is_float():
        return ["" if value is None else str(value) for value in values]
    finite = [value for value in values if value is not None and math.isfinite(value)]
    if column.name in _MIXED_SCALES:
        return ["" if value is None else f"{value:.5g}" for value in values]
    places = _decimals(finite)
    is_tiny = any(0 < abs(value) < 10**-places for value in finite)
    pattern = (
        "{:.2e}" if column.name.startswith("pf") else "{:.4g}" if is_tiny else f"{{:.{places}f}}"
    )
    return ["" if value is None else pattern.format(value) for value in values]


def plain(value: Any) -> Any:
    """What JSON can hold: no infinity, and dates and the like as text."""
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, Decimal):
        return int(value) if value == value.to_integral_value() else float(value)
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)


def to_json(value: Any) -> str:
    return json.dumps(plain(value), ensure_ascii=False, indent=1)


def flattened(table: pl.DataFrame) -> pl.DataFrame:
    """Lists, structs and other types that a sheet cannot hold, as text."""
    flat = (pl.String, pl.Boolean, pl.Date, pl.Null)
    return table.with_columns(
        pl.Series(column.name, column_texts(column), pl.String)
        for column in table
        if not column.dtype.is_numeric() and column.dtype not in flat
    )


def to_csv(table: pl.DataFrame, *, has_header: bool = True) -> str:
    return guard_formulas(flattened(table)).write_csv(include_header=has_header)


def entry_grids(entries: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """Statistics by entry, in the three parts of the paper's Tables 1 to 4."""

    def two(value: float | None) -> str:
        return "-" if value is None else f"{value:.2f}"

    rows = entries.to_dicts()
    parts = {
        f"(a) Nominal strength, {rows[0]['nominal_unit']}": [f"{r['nominal']:g}" for r in rows],
        "(b) Mean of test / nominal": [two(r["pm"]) for r in rows],
        "(c) Variation, count": [f"({two(r['vp'])}, {r['n']})" if r["n"] else "-" for r in rows],
    }
    spacings = entries.sort("spacing_mm", descending=True)["spacing"].unique(maintain_order=True)
    return {
        title: entries.with_columns(cell=pl.Series(cells))
        .pivot("spacing", index="assembly", values="cell")
        .select("assembly", *spacings)
        for title, cells in parts.items()
    }


def with_one_verdict(table: pl.DataFrame) -> pl.DataFrame:
    """For reading. `meets_target` ignores the interval, and would pass for a second verdict."""
    if not {"verdict", "meets_target"} <= set(table.columns):
        return table
    names = [name for name in table.columns if name != "verdict"]
    return table.select("verdict" if name == "meets_target" else name for name in names)


def in_voice(table: pl.DataFrame, phrases: Phrases, voice: Voice) -> pl.DataFrame:
    """With each cell that is one of the `phrases` as this reader says it."""
    changed = []
    for column in table.select(pl.col(pl.String)) if phrases else ():
        said = {text: voice.say(phrases[text]) for text in column.unique() if text in phrases}
        changed += [column.replace(said)] if said else []
    return table.with_columns(changed)


def in_units(table: pl.DataFrame, units: str) -> pl.DataFrame:
    """A table in `si` or `us` units; a column's name ends in its unit before and after."""
    if require_choice("unit system", units, UNIT_SYSTEMS) == "si":
        return table
    columns = []
    for column in table:
        header = split_unit(column.name)
        stored = header.unit.symbol if header.unit and column.dtype.is_float() else ""
        field = TEST_FIELDS.get(column.name)
        shown = field.shown_unit(units) if field and stored else display_unit(stored, units)
        name = f"{header.name}_{shown.replace('/', '_per_').replace('-', '_')}"
        columns.append(
            (column * conversion_factor(stored, shown)).alias(name) if shown != stored else column
        )
    return pl.DataFrame(columns)
