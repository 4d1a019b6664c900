"""A building with every wall's spring and strength at hand, and what a reader must know of them."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from shearbase.analytics.buildings.description import Building, Wall, load_building
from shearbase.analytics.buildings.springs import backbone, keeps_strength, peak_force
from shearbase.analytics.hysteresis.stewart import UNCONFIRMED, Stewart
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.messages import note, warning
from shearbase.data_schema.wording import worded
from shearbase.results.fits import Fits

# For a test's id and a hysteresis model: the test's fields, and its fit.
FitTest = Callable[[str, str], tuple[dict[str, Any], Fits]]
# A spring should have lost its strength by this multiple of the drift at which its tests failed.
_WELL_PAST = 1.25
# No wall peaks at so small a drift, but a spring that is typed in inches seems to.
_LEAST_PEAK_DRIFT = 0.002


@dataclass(frozen=True)
class Loaded:
    """`names` says how a message calls each wall."""

    building: Building
    notes: list[str]
    origin: str
    names: dict[str, str]

    def spring_notes(self, drift_limit_pct: float) -> Iterator[str]:
        for key, wall in self.building.wall.items():
            failure = wall.failure_drift_pct
            drifts = (drift_limit_pct, min(drift_limit_pct, _WELL_PAST * (failure or math.inf)))
            kept = [one for one in drifts if keeps_strength(wall.law, wall.height_mm * one / 100)]
            if kept and failure is None:
                said = (
                    "the spring of wall {key} keeps its strength up to a drift of {limit:g}%, and "
                    "nothing shows that the wall does. Give its failure_drift_pct."
                )
                yield warning("unknown-failure", said, key=key, limit=drift_limit_pct)
            elif kept and failure and failure < drift_limit_pct:
                yield warning(
                    "past-failure",
                    "{test} failed or ended at a drift of {drift:.2f}%, and its spring keeps its "
                    "strength up to {limit:.3g}%{more}, which is unsafe. Lower the drift limit.",
                    test=self.names[key],
                    drift=failure,
                    limit=kept[0],
                    more=" or more" if kept[0] < drift_limit_pct else "",
                )
        if any(wall.spring for wall in self.building.wall.values()):
            yield note("stewart", "Stewart springs lose no strength. {rules}", rules=UNCONFIRMED)


def _tested_wall(
    wall: Wall, test: dict[str, Any], fits: Fits, basis: str | None
) -> tuple[Wall, str]:
    """`basis` is the tested load that serves as its strength; None for a wall that needs none."""
    row = fits.table.row(0, named=True)
    strength = wall.strength_kn_per_m or (test[f"{basis}_shear_kn_per_m"] if basis else None)
    if row["reason"] or not (test["height_mm"] and test["length_mm"] and (strength or not basis)):
        why = row["reason"] or f"it lacks a height, a length or a {basis} load that counts."
        raise InputError(f"{wall.test} gives no wall: {why}")
    whose = (
        "as given" if wall.strength_kn_per_m else f"its {basis}, not scaled to the specified steel"
    )
    said = note(
        "fitted-spring",
        "{label}The spring of {test} was fitted with an rms of {rms:.1%} and a peak error of "
        "{error:+.1%}.{strength}{warning}",
        label="SIMULATED DATA: " if test["origin"] == "simulated" else "",
        test=wall.test,
        rms=row["rms"],
        error=row["peak_error"],
        strength=worded(" Its strength, {v:.3g kN/m}, is {whose}.", v=strength, whose=whose)
        if basis
        else "",
        warning=f" {row['warning']}" if row["warning"] else "",
    )
    spring = fits.springs[row["test_id"]]
    own: dict[str, Any] = (
        {"spring": spring} if isinstance(spring, Stewart) else {"pinching4": spring.values}
    )
    own |= {name: test[name] for name in ("height_mm", "length_mm")}
    own |= {"failure_drift_pct": wall.failure_drift_pct or test["failure_drift_pct"]}
    return replace(wall, test=None, fit=None, strength_kn_per_m=strength, **own), said


def load(name: str | Path, fit_test: FitTest) -> Loaded:
    building = load_building(name)
    walls, notes, origin = dict(building.wall), [], "analysis"
    designed = {storey.wall for storey in building.storey}
    for key, wall in building.wall.items():
        if wall.test:
            basis = building.rules.tested_strength if key in designed else None
            try:
                test, fits = fit_test(wall.test, wall.fit or building.rules.fit)
                walls[key], said = _tested_wall(wall, test, fits, basis)
            except InputError as error:
                raise InputError(f"{name}: wall.{key}.test: " + error.message) from None
            notes.append(said)
            origin = "simulated" if test["origin"] == "simulated" else origin
        moves, forces = backbone(walls[key].law)
        drift = moves[forces[:-1].argmax()] / walls[key].height_mm
        if wall.pinching4 and drift < _LEAST_PEAK_DRIFT:
            said = "the spring of wall {key} peaks at a drift of {drift:.2%}. Is it in kN and mm?"
            notes.append(warning("odd-spring", said, key=key, drift=drift))
        if key in designed and (strength := walls[key].strength_kn_per_m):
            share = peak_force(walls[key].law) * 1000 / walls[key].length_mm / strength
            if not 0.9 < share < 2.5:
                said = "the spring of wall {key} has {share:.2g} times its nominal strength."
                notes.append(warning("odd-spring", said, key=key, share=share))
    names = {key: wall.test or f"wall {key}, in its tests," for key, wall in building.wall.items()}
    return Loaded(replace(building, wall=walls), notes, origin, names)
