"""The pushover of a steel plate shear wall, for each count of strips."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from shearbase.analytics.frames.bars import INTERACTION
from shearbase.analytics.frames.description import PlateWall, example_text, load_wall
from shearbase.analytics.frames.mesh import mesh_of
from shearbase.analytics.frames.pushing import Pushed, push
from shearbase.analytics.frames.strips import beyond_limits
from shearbase.data_schema.checks import require_between, several
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.messages import warning
from shearbase.data_schema.tables import Columns
from shearbase.data_schema.wording import worded
from shearbase.data_schema.writing import write_whole
from shearbase.ingest.histories.plain.blocks import SIMULATED_MARK
from shearbase.output.charts.frames import pushover_curves
from shearbase.output.charts.style import save
from shearbase.output.opensees_frame import frame_script
from shearbase.results.result import Result

# A gain in the last step below which a curve is level; and shares of a member's capacity.
_LEVEL, _OVERSTRESS, _IGNORED_SQUASH = 2e-5, 1.05, 0.3
_POINT: Columns = dict.fromkeys(("roof_mm", "roof_drift_pct", "base_shear_kn"), pl.Float64)
_SUMMARY: Columns = {
    "strips": pl.Int64,
    **dict.fromkeys(("stiffness_kn_per_mm", "strength_kn", "drift_at_strength_pct"), pl.Float64),
    "converged": pl.Boolean,
    "first_yield": pl.String,
}
_YIELD: Columns = dict.fromkeys(("strips", "order", "storey"), pl.Int64)
_YIELD |= {"kind": pl.String, "part": pl.String, **_POINT}


def _reach(wall: PlateWall) -> float:
    return wall.drift_pct / 100 * wall.levels[-1]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Pushover(Result):
    """`table` has a row for each count of strips, `curves` their points, and `yields` the order."""

    curves: pl.DataFrame
    yields: pl.DataFrame
    _wall: PlateWall = field(repr=False)

    def _row(self, strips: int) -> dict[str, Any]:
        if strips not in self.table["strips"]:
            raise InputError(f"It was not pushed with {strips} strips. Choose a row of the table.")
        return self.table.filter(strips=strips).row(0, named=True)

    def save_plot(self, path: str | Path, *, units: str = "si") -> None:
        """As .png, .svg or .pdf."""
        labels = {
            count: f"{count} strips" + (", did not converge" if not has_converged else "")
            for count, has_converged in self.table.select("strips", "converged").iter_rows()
        }
        label = pl.col("strips").replace_strict(labels, return_dtype=pl.String)
        curves, yields = (one.with_columns(label=label) for one in (self.curves, self.yields))
        title = f"SIMULATED: {self._wall.name}"
        save(pushover_curves(curves, yields, units) | {"title": title}, Path(path))

    def save_history(self, path: str | Path, strips: int) -> None:
        """One curve as a CSV file that `reduce` reads, marked simulated."""
        if not self._row(strips)["converged"]:
            raise InputError(
                f"The curve of {strips} strips did not converge, so it is not saved as a history, "
                "whose last load would pass for a peak. Lower drift_pct."
            )
        points = self.curves.filter(strips=strips).select("roof_mm", "base_shear_kn").iter_rows()
        lines = [f"{SIMULATED_MARK} by shearbase: a pushover, and not a real test"]
        lines += ["Displacement (mm),Force (kN)", *(f"{d:.5f},{f:.5f}" for d, f in points)]
        write_whole(path, "\n".join(lines) + "\n")

    def script(self, strips: int) -> str:
        """The same model for OpenSeesPy, which prints its curve."""
        about = f"{self._wall.name}, with {self._row(strips)['strips']} strips a storey."
        return frame_script(mesh_of(self._wall, strips), _reach(self._wall), about)


def _input_warnings(wall: PlateWall, counts: list[int]) -> Iterator[str]:
    storeys = defaultdict[str, list[str]](list)
    for number, finding in beyond_limits(wall, 3 in counts):
        storeys[finding].append(str(number))
    for finding, numbers in storeys.items():
        where = f"storey{'s' * (len(numbers) > 1)} {', '.join(numbers)}"
        yield warning(
            "beyond-limit",
            "in {where}, {what}, which is the paper's limit.",
            where=where,
            what=finding,
        )
    for name, one in wall.section.items():
        gyration = one.inertia_mm4 / (one.area_mm2 * one.depth_mm**2)
        lever = one.plastic_modulus_mm3 / (one.area_mm2 * one.depth_mm)
        # No shape passes that of two thin flanges, and a solid round bar has three times the least.
        if not (0.02 <= gyration <= 0.25 and 0.07 <= lever <= 0.5):
            yield warning(
                "odd-section",
                "no real shape has the values of section.{name}. Check their units.",
                name=name,
            )
    if any(3 < count < 10 for count in counts):
        yield warning(
            "few-strips", "the strip model needs ten strips or more; three is a model of its own."
        )


def _curve_notes(pushed: Pushed, height: float) -> Iterator[str]:
    drift, strength = pushed.roof[-1] / height, pushed.strength
    if len(pushed.roof) > 1 and pushed.shear.max() <= 1:
        yield "the frame cannot stand under its gravity load. Check gravity_kn and the sections."
    elif strength is None:
        where = f"past a drift of {drift:.2%}" if len(pushed.roof) > 1 else "at the start"
        remedy = "lower drift_pct to judge what came before" if drift else "check gravity_kn"
        yield (
            f"a step did not converge {where}. The curve ends there, and gives no strength or "
            f"stiffness. The frame may be unstable; {remedy}."
        )
    else:
        if pushed.shear[-1] == strength and pushed.shear[-1] > (1 + _LEVEL) * pushed.shear[-2]:
            yield f"the curve still rises at {drift:.2%}, short of its peak; raise drift_pct."
        first = (
            np.interp(pushed.yields[0][0], pushed.roof, pushed.shear) if pushed.yields else np.inf
        )
        if first < 0.4 * strength:
            yield (
                f"yielding begins at {first / strength:.2f} of the strength, so the stiffness, a "
                "secant at 0.4 of it, is below the elastic one."
            )


def _member_notes(pushed: Pushed, wall: PlateWall) -> Iterator[str]:
    if not pushed.strength:
        return
    names = {kind: f"{b.name} of storey {b.storey}" for kind, (_, b) in pushed.worst.items()}
    bending, squash, ignored = (pushed.worst[kind][0] for kind in ("bending", "squash", "hinge"))
    outcome = "where it cannot yield, so the strength is too high"
    if squash > _OVERSTRESS:
        is_off = "column" in names["squash"] and not wall.axial_interaction
        remedy = "Set axial_interaction = true" if is_off else "Choose a larger section"
        yield f"the {names['squash']} carries {squash:.2f} times A Fy {outcome}. {remedy}."
    elif bending > _OVERSTRESS:
        remedy = "Use more strips" if wall.span_hinges else "Set span_hinges = true"
        yield (
            f"the {names['bending']} is bent to {bending:.2f} times its capacity {outcome}. "
            f"{remedy}, or choose a stronger section."
        )
    if ignored > _IGNORED_SQUASH:
        yield (
            f"a hinge in the {names['hinge']} keeps Z Fy under {ignored:.2f} of A Fy, where Eq. 20 "
            f"would leave {max(INTERACTION * (1 - ignored), 0):.2f} of it. That raises "
            "the strength."
        )


def _method_note(wall: PlateWall) -> str:
    return (
        f"SIMULATED: {wall.name}, by the strip models of Pachideh et al., "
        f"{'with' if wall.p_delta else 'without'} P-delta. The strength is the largest base shear "
        f"up to a roof drift of {wall.drift_pct:g}%, and the stiffness the secant at 0.4 of it. "
        "Nothing hardens, tears or buckles locally, and a plate carries no shear before it buckles."
    )


def _rows(count: int, pushed: Pushed, height: float) -> tuple[Any, list[Any], list[Any]]:
    """Of the summary, the curve and the yields."""

    def point(roof: float) -> tuple[float, float, float]:
        return roof, 100 * roof / height, float(np.interp(roof, pushed.roof, pushed.shear)) / 1000

    yields = [
        (count, order, bar.storey, "hinge" if bar.hinge else "strip",
         f"{bar.name}, {bar.hinge}" if bar.hinge else bar.name, *point(roof))
        for order, (roof, bar) in enumerate(pushed.yields, 1)
    ]  # fmt: skip
    strength, stiffness = pushed.strength, pushed.stiffness
    reached = strength and pushed.roof[np.argmax(pushed.shear >= strength * (1 - 1e-6))]
    summary = (
        count,
        stiffness and stiffness / 1000,
        strength and strength / 1000,
        reached and 100 * reached / height,
        pushed.is_complete,
        f"storey {yields[0][2]}, {yields[0][4]}" if yields else None,
    )
    return summary, [(count, *point(roof)) for roof in pushed.roof.tolist()], yields


def push_wall(wall: PlateWall, strips: int | Sequence[int]) -> Pushover:
    given = [require_between(worded("{@strips}"), count, 3, 50) for count in several(strips)]
    if not given or any(count % 1 for count in given):
        raise InputError(worded("{@strips} takes whole numbers, such as 3 and 10."))
    counts, height = list(dict.fromkeys(map(int, given))), wall.levels[-1]
    found = {count: push(mesh_of(wall, count), _reach(wall)) for count in counts}
    rows = [_rows(count, pushed, height) for count, pushed in found.items()]
    notes = [_method_note(wall), *_input_warnings(wall, counts)]
    for count, pushed in found.items():
        findings = (*_curve_notes(pushed, height), *_member_notes(pushed, wall))
        notes += [
            warning("pushover", "with {count} strips {what}", count=count, what=finding)
            for finding in findings
        ]

    def table(values: list[Any], schema: Columns) -> pl.DataFrame:
        return pl.DataFrame(values, schema, orient="row").with_columns(origin=pl.lit("simulated"))

    return Pushover(
        table([one[0] for one in rows], _SUMMARY),
        tuple(notes),
        {"wall": wall.name, "strips": counts},
        curves=table([row for one in rows for row in one[1]], {"strips": pl.Int64, **_POINT}),
        yields=table([row for one in rows for row in one[2]], _YIELD),
        _wall=wall,
    )


def pushover(path: str | Path, strips: int | Sequence[int] = (3, 10)) -> Pushover:
    """Push over the plate wall of a TOML file, with each count of strips in every storey."""
    return push_wall(load_wall(Path(path)), strips)


def example_frame() -> str:
    """A commented file for `pushover`, to start from."""
    return example_text()
