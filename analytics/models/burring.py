"""Steel sheet walls with burring holes and vertical slits (Kawai et al.). Units: mm, MPa, N.

The figures that define the geometry were not available, so this is a reading of the text: r runs
to the outside of the rib, theta is the angle between the vertical and the inner tangent of two
holes, an end interval buckles as one between two holes would, and W in Eq. 1 is one sheet.
"""

import math
from functools import partial

from shearbase.analytics.models.interface import Prediction, Step, StrengthModel, Wall
from shearbase.analytics.models.properties import SHEET_FIELDS, Inputs
from shearbase.data_schema.errors import NotApplicableError
from shearbase.data_schema.messages import note
from shearbase.data_schema.wording import worded

_POISSON = 0.3
_RAIL_STIFFNESS_N_PER_MM = 5000.0  # Section 3.2: 2k is 10 kN/mm.
_ALPHAS = (0.84, 0.54)


def tangent(radius: float, width: float) -> tuple[float, float]:
    """L = 2 sqrt((r + w/2)^2 - r^2) in mm, and its angle from the vertical in rad (section 3.1)."""
    return 2 * math.sqrt((radius + width / 2) ** 2 - radius**2), math.asin(
        radius / (radius + width / 2)
    )


def buckling_stress(radius: float, width: float, thickness: float, modulus: float) -> float:
    """Shear buckling stress in MPa of the flat rectangle about one interval (Eqs. 2 and 3)."""
    length, angle = tangent(radius, width)
    side, across = length * math.cos(angle), 2 * radius
    k = 4.0 + 5.34 * (side / across) ** 2 if across <= side else 5.34 + 4.0 * (side / across) ** 2
    return k * math.pi**2 * modulus * (thickness / side) ** 2 / (12 * (1 - _POISSON**2))


def _geometry(wall: Wall) -> tuple[float, float, float]:
    radius, pitch = wall["hole_diameter_mm"] / 2 + wall["rib_radius_mm"], wall["hole_pitch_mm"]
    inner = wall["interval_width_mm"] or pitch - 2 * radius
    end = (
        wall["end_interval_width_mm"]
        or (wall["height_mm"] - (wall["hole_count"] - 1) * pitch) / 2 - radius
    )
    if min(inner, end) <= 0:
        raise NotApplicableError(
            "its holes leave no flat steel between them or at the sheet's ends"
        )
    covered = 2 * wall["panels"] * wall["sheet_width_mm"]
    if not math.isclose(covered, wall["length_mm"], rel_tol=0.02):
        raise NotApplicableError(
            worded(
                "its panels of two sheets cover {covered:g mm}, and it is {length:g mm} long",
                covered=covered,
                length=wall["length_mm"],
            )
        )
    return radius, inner, end


def _predict(wall: Wall, is_allowable: bool) -> Prediction:
    inputs = Inputs(wall, [], [])
    thickness, modulus = inputs.sheet("thickness_mm", "sheet thickness", "mm"), inputs.modulus()
    radius, inner, end = _geometry(wall)
    stresses = [buckling_stress(radius, width, thickness, modulus) for width in (inner, end)]
    fy = wall["sheathing_fy_mpa"] or wall["sheathing_nominal_fy_mpa"]
    if max(stresses) > (yielding := (fy or math.inf) / math.sqrt(3)):
        raise NotApplicableError(
            worded(
                "the buckling stress is {stress:.0f MPa}, outside the elastic range 0 to "
                "{top:.0f MPa}",
                stress=max(stresses),
                top=yielding,
            )
        )
    shear = (stresses[0] * inner * (wall["hole_count"] - 1) + 2 * stresses[1] * end) * thickness
    strength = allowable = 2 * shear * wall["sheet_width_mm"] / wall["height_mm"]
    length, angle = tangent(radius, inner)
    inputs.steps += [
        Step("hole radius with its rib", radius, "mm"),
        Step("interval width", inner, "mm"),
        Step("end interval width", end, "mm"),
        Step("tangent length", length, "mm"),
        Step("tangent angle theta", math.degrees(angle), "deg"),
        Step("buckling stress of an interval", stresses[0], "MPa", "Eq. 2"),
        Step("buckling stress of an end interval", stresses[1], "MPa", "Eq. 2"),
        Step("allowable strength of a panel", allowable / 1000, "kN", "Eq. 1"),
    ]
    panels = wall["panels"]
    if not is_allowable:
        stretch = length / (modulus * inner / 2 * thickness * math.sin(angle) ** 3)
        # With no slit, a wall of one panel is Table 2's reference: alpha is 1.
        rails = [
            _RAIL_STIFFNESS_N_PER_MM * alpha for alpha in (_ALPHAS if panels > 1 else (1.0, 1.0))
        ]
        outer, slit = (
            2 * (wall["hole_pitch_mm"] / 100 + allowable / (2 * k)) / (1 / k + stretch)
            for k in rails
        )
        strength = (outer + (panels - 1) * slit) / panels
        inputs.steps += [
            Step("strength by an end stud", outer / 1000, "kN", "Eq. 8"),
            *([Step("strength by a slit", slit / 1000, "kN", "Eq. 8")] if panels > 1 else []),
            Step("strength of a panel at 1/100", strength / 1000, "kN", "Eq. 9"),
        ]
    state = "shear buckling" if is_allowable else "tension field"
    return Prediction(
        strength * panels / wall["length_mm"], state, steps=inputs.steps, caveats=inputs.caveats
    )


MODELS = [
    StrengthModel(
        name,
        partial(_predict, is_allowable=quantity == "load-at-1/300"),
        needs=(
            "length_mm",
            "sheet_width_mm",
            "hole_count",
            "hole_diameter_mm",
            "hole_pitch_mm",
            "rib_radius_mm",
        ),
        optional=(
            *SHEET_FIELDS,
            "interval_width_mm",
            "end_interval_width_mm",
            "sheathing_fy_mpa",
            "sheathing_nominal_fy_mpa",
        ),
        ranges={"panels": (1, 4), "height_mm": (2730, 4530)},
        systems=("burring-holes",),
        quantity=quantity,
        title=f"Walls with burring holes, {title}",
        citation="Kawai, Y., Fujihashi, K., Tohnai, S., Sato, A. and Ono, T. Shear Resistance "
        "Mechanisms of Steel Sheet Walls with Burrings Holes and the Effect of Wall Widths "
        "with Vertical Slits.",
        caveats=(
            note(
                "unconfirmed",
                "This model is unconfirmed: the paper's figures were not available, and its "
                "geometry is a reading of the text.",
            ),
        ),
    )
    for name, quantity, title in (
        ("burring-allowable", "load-at-1/300", "allowable strength"),
        ("burring-1-100", "load-at-1/100", "strength at 1/100 drift"),
    )
]
