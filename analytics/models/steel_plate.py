"""The strip and three-strip models of steel plate walls (Pachideh et al.). Units: mm, MPa, N.

The paper's text misprints Eqs. 1, 15, 21 and 22; these are the dimensionally consistent forms.
"""

from functools import partial
from math import atan, cos, degrees, sin

from shearbase.analytics.models.interface import Prediction, Step, StrengthModel, Wall
from shearbase.analytics.models.properties import SHEET_FIELDS, Inputs
from shearbase.data_schema.errors import NotApplicableError
from shearbase.data_schema.wording import worded

FLEXIBILITY_LIMIT = 2.5
DIAGONAL_DEGREES = (30, 60)


def tension_field_angle(wall: Wall, thickness: float) -> float:
    """tan^4(alpha) = (1 + tL/(2Ac)) / (1 + tH(1/Ab + H^3/(360 Ic L))), in rad (Eq. 1)."""
    length, height = wall["length_mm"], wall["height_mm"]
    bending = height**3 / (360 * wall["column_inertia_mm4"] * length)
    above = 1 + thickness * length / (2 * wall["column_area_mm2"])
    return atan((above / (1 + thickness * height * (1 / wall["beam_area_mm2"] + bending))) ** 0.25)


def strip_areas(alpha: float, theta: float, height: float, thickness: float) -> tuple[float, float]:
    """A1 = A3 of the outer strips and A2 of the diagonal one, in mm2 (Eqs. 15 and 16)."""
    outer = (
        2 * height * thickness * sin(alpha) ** 3 * cos(alpha) / (3 * sin(theta) ** 2 * cos(theta))
    )
    both = height * thickness * (sin(alpha) * cos(alpha)) ** 2 / (sin(theta) * cos(theta) ** 2)
    return outer, both - outer


def flexibilities(wall: Wall, thickness: float) -> dict[str, tuple[float, str]]:
    """Eqs. 21 and 22, dimensionless. Beyond their limit the tension field does not develop."""
    length, columns = wall["length_mm"], wall["height_mm"] ** 4 / wall["column_inertia_mm4"]
    values = {"column flexibility": (0.7 * (columns * thickness / (2 * length)) ** 0.25, "Eq. 21")}
    if wall["beam_inertia_mm4"]:
        frame = columns + length**4 / wall["beam_inertia_mm4"]
        values["beam flexibility"] = (0.7 * (frame * thickness / (4 * length)) ** 0.25, "Eq. 22")
    return values


def _require_stiff_frame(inputs: Inputs, thickness: float) -> None:
    if not inputs.wall["beam_inertia_mm4"]:
        inputs.caveats.append(
            "Without beam_inertia_mm4, the beam's flexibility limit was not checked."
        )
    for name, (value, source) in flexibilities(inputs.wall, thickness).items():
        if value > FLEXIBILITY_LIMIT:
            raise NotApplicableError(
                f"the {name} is {value:.3g}, outside the range 0 to {FLEXIBILITY_LIMIT} ({source})"
            )
        inputs.steps.append(Step(name, value, "", f"{source}; at most {FLEXIBILITY_LIMIT}"))


def _predict(wall: Wall, has_three_strips: bool) -> Prediction:
    inputs = Inputs(wall, [], [])
    thickness, fy = (
        inputs.sheet("thickness_mm", "plate thickness", "mm"),
        inputs.sheet("fy_mpa", "plate Fy", "MPa"),
    )
    modulus = inputs.modulus()
    length, height = (
        wall["plate_length_mm"] or wall["length_mm"],
        wall["plate_height_mm"] or wall["height_mm"],
    )
    if length > wall["length_mm"] or height > wall["height_mm"]:
        raise NotApplicableError("its plate is larger than the wall")
    if not (wall["plate_length_mm"] and wall["plate_height_mm"]):
        inputs.caveats.append(
            "A blank plate size was taken as the wall's, between centrelines, which overstates it."
        )
    _require_stiff_frame(inputs, thickness)
    alpha, theta = tension_field_angle(wall, thickness), atan(length / height)
    field = sin(alpha) * cos(alpha)
    strength = fy * length * thickness * field
    inputs.steps += [
        Step("tension field angle alpha", degrees(alpha), "deg", "Eq. 1"),
        Step(
            "strip model stiffness",
            modulus * length * thickness / height * field**2 / 1000,
            "kN/mm",
            "Eq. 2",
        ),
        Step("strip model strength", strength / 1000, "kN", "Eq. 3"),
    ]
    if has_three_strips:
        low, high = DIAGONAL_DEGREES
        if not low <= degrees(theta) <= high:
            raise NotApplicableError(
                f"the diagonal is at {degrees(theta):.3g} deg, outside the range {low} to "
                f"{high} deg"
            )
        outer, middle = strip_areas(alpha, theta, height, thickness)
        if middle <= 0:
            raise NotApplicableError(
                worded(
                    "Eq. 16 gives the diagonal strip {area:.3g mm2}, and it must be above 0",
                    area=middle,
                )
            )
        stiffness = modulus * sin(theta) ** 2 * cos(theta) / height * (outer + middle)
        strength = fy * length * thickness * field**2 / (sin(theta) * cos(theta))
        inputs.steps += [
            Step("diagonal angle theta", degrees(theta), "deg", "arctan(l / h)"),
            Step("outer strip area", outer, "mm2", "Eq. 15"),
            Step("diagonal strip area", middle, "mm2", "Eq. 16"),
            Step("three-strip stiffness", stiffness / 1000, "kN/mm", "Eq. 6"),
            Step("three-strip strength", strength / 1000, "kN", "Eq. 18"),
            Step("strength ratio eta", sin(2 * alpha) / sin(2 * theta), "", "Eq. 19"),
        ]
    return Prediction(
        strength / wall["length_mm"], "plate yield", steps=inputs.steps, caveats=inputs.caveats
    )


MODELS = [
    StrengthModel(
        name,
        partial(_predict, has_three_strips=name == "three-strip"),
        needs=("height_mm", "length_mm", "column_area_mm2", "beam_area_mm2", "column_inertia_mm4"),
        optional=(
            *SHEET_FIELDS,
            *("sheathing_fy_mpa", "sheathing_nominal_fy_mpa"),
            *("plate_length_mm", "plate_height_mm", "beam_inertia_mm4"),
        ),
        systems=("steel-plate",),
        title=f"{name.capitalize()} model of steel plate walls",
        citation="Pachideh, G., Gholhaki, M., Yadegari, A. and Shiri, M. Modeling and Analysis of "
        "Thin Steel Plate Shear Walls Using the New Method.",
        caveats=(
            "One storey with pinned joints: the frame's own strength and stiffness are left out.",
        ),
    )
    for name in ("strip", "three-strip")
]
