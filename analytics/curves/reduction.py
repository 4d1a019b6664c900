"""The whole reduction of one history."""

import math
from dataclasses import dataclass
from itertools import permutations
from typing import Any

import numpy as np
import polars as pl

from shearbase.analytics.curves.cleaning import Curve, clean
from shearbase.analytics.curves.cycles import Arrays, measure_cycles
from shearbase.analytics.curves.doubts import doubt_direction, doubt_record, is_hardly_pushed
from shearbase.analytics.curves.eeep import Parameters, fit_eeep
from shearbase.analytics.curves.envelope import push_of, thinned, trace_envelope
from shearbase.analytics.curves.excursions import Excursion, find_excursions, loaded_signs
from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.derivation import complete_pairs
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.flags import Flag, Flags
from shearbase.data_schema.tables import SCHEMAS
from shearbase.data_schema.wording import worded

SIGNS = {"positive": 1, "negative": -1}
_ENVELOPE_POINTS = 400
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
            kept, sign = thinned(x, y, _ENVELOPE_POINTS), SIGNS[direction]
            signs = np.full(len(kept), sign, np.int8)
            parts.append((signs, np.arange(len(kept)), sign * x[kept], sign * y[kept]))
        columns = map(np.concatenate, zip(*parts, strict=True))
        return dict(zip(list(SCHEMAS["envelopes"])[1:], columns, strict=True))

    def envelope_frame(self) -> pl.DataFrame:
        return with_directions_named(pl.DataFrame(self.envelope_columns()))


def with_directions_named(frame: pl.DataFrame) -> pl.DataFrame:
    names = {sign: direction for direction, sign in SIGNS.items()}
    return frame.with_columns(pl.col("direction").replace_strict(names, return_dtype=pl.String))


def _loading(excursions: list[Excursion], signs: list[int]) -> str:
    if len(signs) == 2:
        return "reversed-cyclic"
    pushes = [one for one in excursions if one.sign in signs and one.reach > 0]
    if len(pushes) == 2 and not pushes[-1].is_primary:
        pushes.pop()  # A rebound after unloading is no cycle.
    return "monotonic" if len(pushes) == 1 else "one-way-cyclic"


def _is_envelope_only(curve: Curve, excursions: list[Excursion]) -> bool:
    """Two pushes with no unloading logged between them."""
    if len(excursions) != 2:
        return False
    first = excursions[0]
    return bool(
        np.count_nonzero(first.sign * curve.displacement[first.end + 1 :] > 0.05 * first.reach) == 0
    )


def _averaged_directions(
    envelopes: dict[str, tuple[Floats, Floats]], flags: dict[str, Flags]
) -> list[str]:
    """A direction that was hardly pushed says nothing of the wall, and its flags nothing either."""
    for own, other in permutations(envelopes, 2):
        if is_hardly_pushed(envelopes[own], envelopes[other], flags[own]):
            reach = envelopes[own][0][-1]
            flags[own] = {
                Flag.HARDLY_PUSHED: worded("it stops at {d:.4g mm}, and is not averaged", d=reach)
            }
            return [other]
    return list(envelopes)


def _settle_ends(reduced: Reduced, averaged: list[str]) -> None:
    """A test ends once the wall has passed its peak either way, so one direction may stop short."""
    sides = [reduced.flags[direction] for direction in averaged]
    if not all(Flag.PEAK_NOT_REACHED in side for side in sides):
        for side in sides:
            side.pop(Flag.PEAK_NOT_REACHED, None)
    is_loaded = abs(reduced.curve.force[-1]) > 0.1 * reduced.responses["average"]["peak_load_kn"]
    is_unfailed = all(Flag.FAILURE_NOT_REACHED in side for side in sides)
    if reduced.loading != "envelope" and is_loaded and is_unfailed:
        reduced.flags[""][Flag.TRUNCATED] = "the record ends under load and before failure"


def reduce_history(
    displacement_mm: Floats,
    force_kn: Floats,
    parameters: Parameters,
    height_mm: float | None = None,
    length_mm: float | None = None,
) -> Reduced:
    flags: dict[str, Flags] = {"": {}}
    curve = clean(displacement_mm, force_kn, flags[""])
    excursions = find_excursions(curve)
    signs = loaded_signs(curve, excursions)
    if not signs:
        raise InputError("it never moves under load beyond its noise; check the columns.")
    is_envelope = len(signs) == 2 and _is_envelope_only(curve, excursions)
    loading = "envelope" if is_envelope else _loading(excursions, signs)
    responses, envelopes = {}, {}
    for direction, sign in SIGNS.items():
        if sign not in signs:
            continue
        primaries = [one for one in excursions if one.sign == sign and one.is_primary]
        pushes = [push_of(curve, one) for one in primaries]
        is_second = not is_envelope and primaries[0] is not excursions[0] and len(signs) == 2
        x, y = envelopes[direction] = trace_envelope(pushes, is_second, curve.noise)
        values = responses[direction] = fit_eeep(x, y, parameters, flags.setdefault(direction, {}))
        doubt_direction(curve, sign, pushes, values, flags[direction])
        complete_pairs(values, {"height_mm": height_mm, "length_mm": length_mm})
        for name, drift in _DRIFTS.items():
            if height_mm and length_mm and drift * height_mm <= x[-1]:
                values[name] = float(np.interp(drift * height_mm, x, y)) * 1000 / length_mm
    averaged = _averaged_directions(envelopes, flags)
    sides = [responses[direction] for direction in averaged]
    responses["average"] = {
        name: sum(side[name] for side in sides) / len(sides)
        for name in sides[0]
        if name in sides[-1]
    }
    cycles = measure_cycles(curve, excursions, signs) if "cyclic" in loading else {}
    reduced = Reduced(loading, curve, responses, envelopes, cycles, flags)
    doubt_record(curve, excursions, sides, flags[""])
    _settle_ends(reduced, averaged)
    return reduced
