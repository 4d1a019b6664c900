"""The heading of each column of a table, and how many digits it shows."""

from typing import Any

import numpy as np
import polars as pl
import streamlit as st

from shearbase.data_schema.headers import split_unit
from shearbase.data_schema.registry import TEST_FIELDS
from shearbase.output.labels import decimals_for

# A heading, and a number format where the quantity has a customary one.
_KNOWN: dict[str, tuple[str, str | None]] = {
    "n": ("n", None),
    "pm": ("Pm", "%.3f"),
    "vp": ("VP", "%.3f"),
    "cp": ("CP", "%.2f"),
    "phi": ("φ", "%.3f"),
    "beta": ("β", "%g"),
    "current_phi": ("Current φ", "%.2f"),
    "beta_achieved": ("β achieved", "%.2f"),
    "pf_achieved": ("pf achieved", "%.1e"),
    "omega": ("ASD Ω", "%.2f"),
    "program_pm": ("Its Pm", "%.3f"),
    "from_data": ("By data", "%.3f"),
    "from_assumptions": ("By assumptions", "%.3f"),
    "phi_change": ("Change in φ", "%.3f"),
    "ratio": ("Tested / predicted", "%.2f"),
    "correlation": ("Correlation", "%.2f"),
    "n_effective": ("Effective n", "%.1f"),
    "n_used": ("Tests used", None),
    "n_cyclic": ("Cyclic tests", None),
    "n_rd": ("Tests with Rd", None),
    "rd_cov": ("Variation of Rd", "%.2f"),
    "in_sample": ("In-sample", None),
    "p_value": ("p-value", "%.2g"),
    "s_ct": ("Median margin SCT", "%.2f"),
    "ssf": ("SSF", "%.2f"),
    "acmr": ("ACMR", "%.2f"),
    "collapse_probability": ("Probability", "%.3f"),
    "passes": ("Passes 20%", None),
    "group_passes": ("Passes P695", None),
    "why_none": ("Why there is none", None),
}
_WIDTHS = {"field": 170, "specimens": 200}
# Two values that are set side by side may differ only in a late digit.
_COMPARED = ("before", "after")


def _heading(name: str) -> tuple[str, str | None]:
    base, _, part = name.rpartition("_")
    if name in _KNOWN:
        return _KNOWN[name]
    if base in _KNOWN:
        return f"{_KNOWN[base][0]} {part}", _KNOWN[base][1]
    header = split_unit(name)
    words = (header.name if header.unit else name).replace("_", " ")
    unit = f" ({header.unit.symbol})" if header.unit else ""
    return (words.capitalize() if words.isascii() else words) + unit, None


def number_format(values: pl.Series) -> str:
    """Three figures of the usual value and two of the least, or fewer where they are exact."""
    sizes = np.abs(values.drop_nulls().to_numpy())
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    if not sizes.size:
        return "%.0f"
    most = decimals_for(float(np.median(sizes)))
    least = decimals_for(float(sizes.min()), 2)
    if least > most + 1:  # No one count of decimals suits values so far apart.
        return "%.3g" if sizes.max() < 999.5 else "compact"
    most = max(most, least)
    exact = (d for d in range(most) if np.allclose(sizes.round(d), sizes, rtol=1e-9, atol=0))
    return f"%.{next(exact, most)}f"


def configured(column: pl.Series, stored: str, units: str) -> Any:
    """`stored` is the column's name before any change of units."""
    title, pattern = _heading(column.name)
    if field := TEST_FIELDS.get(stored):
        title = field.title(units)
    if not column.dtype.is_float():
        return st.column_config.Column(title, width=_WIDTHS.get(stored))
    pattern = "%.5g" if stored in _COMPARED else pattern or number_format(column)
    return st.column_config.NumberColumn(title, format=pattern)
