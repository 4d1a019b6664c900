"""The whole reduction of one history."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from shearbase.analytics.curves.cleaning import Curve, clean
from shearbase.analytics.curves.cycles import Arrays, measure_cycles
from shearbase.analytics.curves.directions import average, averaged_directions
from shearbase.analytics.curves.doubts import doubt_direction, doubt_record
from shearbase.analytics.curves.eeep import Parameters, fit_eeep
from shearbase.analytics.curves.envelope import thinned
from shearbase.analytics.curves.stiffness import from_true_zero, reasons_to_doubt
from shearbase.analytics.curves.tracing import SIGNS, trace
from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.derivation import complete_pairs
from shearbase.data_schema.flags import Flag, Flags, add_flag
from shearbase.data_schema.tables import SCHEMAS

_ENVELOPE_POINTS = 400
_MARKED = ("displacement_at_40pct_mm", "failure_displacement_mm")
_DRIFTS = {"shear_at_1_300_kn_per_m": 1 / 300, "shear_at_1_100_kn_per_m": 1 / 100}


@dataclass(frozen=True)
class Reduced:
    """`flags` is keyed by direction, and by "" for those on the record as a whole."""

    loading: str
    curve: Curve
    responses: dict[str, dict[str, float]]
    envelopes: dict[str, tuple[Floats, Floats]]
    cycle_columns: Arrays
    flags: dict[str, Flags]

    @property
    def cycles(self) -> list[dict[str, Any]]:
        """As rows, without the values that are undefined."""
        columns = self.cycle_columns
        return [
            {name: value for name, value in zip(columns, row, strict=True) if not math.isnan(value)}
            for row in zip(*(values.tolist() for values in columns.values()), strict=True)
        ]

    def flag_rows(self) -> list[dict[str, str]]:
        return [
            {"flag": code.value, "detail": f"{direction}: " + detail if direction else detail}
            for direction, flags in self.flags.items()
            for code, detail in flags.items()
        ]

    def envelope_columns(self) -> Arrays:
        """Signed, so that both directions plot as they are. `direction` holds the sign."""
        parts = []
        for direction, (x, y) in self.envelopes.items():
            kept, sign = _kept_points(x, y, self.responses[direction]), SIGNS[direction]
            signs = np.full(len(kept), sign, np.int8)
            parts.append((signs, np.arange(len(kept)), sign * x[kept], sign * y[kept]))
        columns = map(np.concatenate, zip(*parts, strict=True))
        return dict(zip(list(SCHEMAS["envelopes"])[1:], columns, strict=True))

    def envelope_frame(self) -> pl.DataFrame:
        return with_directions_named(pl.DataFrame(self.envelope_columns()))


def _kept_points(x: Floats, y: Floats, values: dict[str, float]) -> NDArray[np.intp]:
    """With those on either side of each displacement that is reported, so that they give it."""
    marks = [values[name] for name in _MARKED if name in values]
    sides = [x.searchsorted(marks, "left") - 1, x.searchsorted(marks, "right")]
    around = [
        np.arange(max(low, 0), min(high + 1, len(x))) for low, high in zip(*sides, strict=True)
    ]
    # Spaced geometrically, since a stiff wall's rise is short.
    start = (10 ** (np.arange(29) * (np.log10(len(x) - 1) / 29))).astype(np.intp)
    picks = np.concatenate((thinned(x, y, _ENVELOPE_POINTS), start, *around))
    return np.bincount(picks).nonzero()[0]  # Faster than np.unique.


def with_directions_named(frame: pl.DataFrame) -> pl.DataFrame:
    names = {sign: direction for direction, sign in SIGNS.items()}
    return frame.with_columns(pl.col("direction").replace_strict(names, return_dtype=pl.String))


def reduce_history(
    displacement_mm: Floats,
    force_kn: Floats,
    parameters: Parameters,
    height_mm: float | None = None,
    length_mm: float | None = None,
) -> Reduced:
    flags: dict[str, Flags] = {"": {}}
    fraction, responses = parameters.stiffness_fraction, {}
    traced = trace(clean(displacement_mm, force_kn, flags[""]))
    if moved := from_true_zero(traced, fraction):
        traced = moved
        flags[""][Flag.OFFSET] = "displacement was counted from where the first loading starts"
    curve, excursions = traced.curve, traced.excursions
    for direction, (x, y) in traced.envelopes.items():
        values = responses[direction] = fit_eeep(x, y, parameters, flags.setdefault(direction, {}))
        doubt_direction(curve, SIGNS[direction], traced.pushes[direction], values, flags[direction])
        complete_pairs(values, {"height_mm": height_mm, "length_mm": length_mm})
        for name, drift in _DRIFTS.items():
            if height_mm and length_mm and drift * height_mm <= x[-1]:
                values[name] = float(np.interp(drift * height_mm, x, y)) * 1000 / length_mm
    sides = {one: responses[one] for one in averaged_directions(traced, responses, flags)}
    responses["average"] = average(sides, flags)
    doubt_record(curve, excursions, list(sides.values()), flags[""])
    if "ductility" in responses["average"]:
        for reason in reasons_to_doubt(traced, list(sides), fraction):
            add_flag(flags[""], Flag.UNCERTAIN_STIFFNESS, reason)
    signs = [SIGNS[direction] for direction in traced.envelopes]
    cycles = measure_cycles(curve, excursions, signs) if "cyclic" in traced.loading else {}
    return Reduced(traced.loading, curve, responses, traced.envelopes, cycles, flags)
