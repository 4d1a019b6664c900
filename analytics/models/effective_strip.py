"""The effective strip model of steel sheet walls (Yanagi and Yu). Units: mm, MPa and N."""

import math
from dataclasses import dataclass
from functools import partial

from shearbase.analytics.models.interface import Prediction, Step, StrengthModel, Wall
from shearbase.data_schema.designations import (
    SCREW_DIAMETERS_IN,
    design_thickness_in,
    spacing_designation,
)
from shearbase.data_schema.errors import NotApplicableError
from shearbase.data_schema.units import INCH_MM, KSI_MPA
from shearbase.data_schema.wording import FieldName, Text, worded

_GRADE_33 = (33 * KSI_MPA, 45 * KSI_MPA)
_EDGE_MM = 3 / 8 * INCH_MM
_FRAMING_MILS = (33, 54)
_PARTS = ("sheathing", "framing", "track")


@dataclass(frozen=True)
class Ply:
    thickness: float
    fy: float
    fu: float


def screw_strength(sheet: Ply, frame: Ply, diameter: float) -> tuple[float, str]:
    """Shear strength of one screw connection in N, and its limit state (Yanagi and Yu, Eq. 2).

    Up to t2/t1 = 1 it is the least of tilting, 4.2 sqrt(t2^3 d) Fu2, and bearing, 2.7 t d Fu of
    either ply. From t2/t1 = 2.5 it is bearing alone, and between them it is interpolated.
    """
    bearing = 2.7 * diameter * min(sheet.thickness * sheet.fu, frame.thickness * frame.fu)
    tilting = min(4.2 * math.sqrt(frame.thickness**3 * diameter) * frame.fu, bearing)
    share = min(max((frame.thickness / sheet.thickness - 1) / 1.5, 0), 1)
    strength = tilting + share * (bearing - tilting)
    return strength, "screw bearing" if math.isclose(strength, bearing) else "screw tilting"


def end_distance_strengths(sheet: Ply, edge: float, angle: float) -> tuple[float, float, float]:
    """t e Fu in N, of a track, a stud and the corner screw (Yanagi and Yu, text after Eq. 2).

    e runs along the strip, at `angle` to the track, from a screw that is `edge` mm from the edge.
    """
    square = sheet.thickness * edge * sheet.fu
    track, stud = square / math.sin(angle), square / math.cos(angle)
    return track, stud, min(track, stud)


def strip_slenderness(
    sheet: Ply, stud: Ply, track: Ply, spacing: float, aspect_ratio: float
) -> float:
    """Lambda (Yanagi and Yu, Eq. 11), whose references are 45 ksi, 0.018 in and 6 in."""
    strengths = sheet.fu * min(stud.fu, track.fu) / (45 * KSI_MPA) ** 2
    thicknesses = sheet.thickness * min(stud.thickness, track.thickness) / (0.018 * INCH_MM) ** 2
    return 1.736 * strengths / (thicknesses * (spacing / (6 * INCH_MM)) ** 2 * aspect_ratio)


def width_factor(slenderness: float) -> float:
    """Rho, the effective over the largest strip width (Yanagi and Yu, Eqs. 9 and 10)."""
    if slenderness <= 0.0819:
        return 1.0
    return float((1 - 0.55 * (slenderness - 0.08) ** 0.12) / slenderness**0.12)


def _nominal_ply(wall: Wall, part: str) -> Ply:
    mils = wall[f"{part}_mils"] or wall["framing_mils"]
    inches = design_thickness_in(mils)
    if inches is None:
        raise NotApplicableError(
            Text(FieldName(f"{part}_mils"), f" is {mils}; the model has 18, 27, 30, 33, 43 and 54")
        )
    owner = (
        "framing"
        if part == "track" and not any(wall[f"track_nominal_{s}_mpa"] for s in ("fy", "fu"))
        else part
    )
    fy, fu = wall[f"{owner}_nominal_fy_mpa"], wall[f"{owner}_nominal_fu_mpa"]
    # 230 MPa names Grade 33 too. Any other grade needs both of its strengths.
    is_grade_33 = all(
        math.isclose(v, g, rel_tol=0.02) for v, g in zip((fy, fu), _GRADE_33, strict=True) if v
    )
    if not is_grade_33 and not (fy and fu):
        raise NotApplicableError(
            Text(
                "it lacks ",
                FieldName(f"{owner}_nominal_{'fu' if fy else 'fy'}_mpa"),
                ", and is not Grade 33",
            )
        )
    return Ply(inches * INCH_MM, fy or _GRADE_33[0], fu or _GRADE_33[1])


def _measured_ply(wall: Wall, part: str) -> Ply:
    if part == "track" and wall["track_mils"] not in (None, wall["framing_mils"]):
        if not (wall["track_thickness_mm"] and wall["track_fu_mpa"]):
            raise NotApplicableError(
                "its tracks differ from its studs, and it lacks their measured values"
            )
    thickness, fy, fu = (
        wall[f"{part}_{n}"] or wall[f"framing_{n}"] for n in ("thickness_mm", "fy_mpa", "fu_mpa")
    )
    return Ply(thickness, fy, fu)


def _diameter(wall: Wall) -> float:
    given, usual = (
        wall["screw_diameter_mm"],
        SCREW_DIAMETERS_IN.get(wall["screw_size"], 0) * INCH_MM,
    )
    if not (given or usual):
        raise NotApplicableError(
            Text("it needs No. 8 or No. 10 screws, or ", FieldName("screw_diameter_mm"))
        )
    if given and usual and not math.isclose(given, usual, rel_tol=0.1):
        raise NotApplicableError(
            worded(
                "{name:field} is {given:.3g mm}, and a No. {size} has {usual:.3g mm}",
                name="screw_diameter_mm",
                given=given,
                size=wall["screw_size"],
                usual=usual,
            )
        )
    return float(given or usual)


def _predict(wall: Wall, is_measured: bool, limits_end_distance: bool) -> Prediction:
    """Vn = min(connections, sheet yield) (Yanagi and Yu, Eq. 8)."""
    low, high = _FRAMING_MILS
    if wall["track_mils"] and not low <= wall["track_mils"] <= high:
        raise NotApplicableError(
            Text(
                FieldName("track_mils"),
                f" is {wall['track_mils']} mil, outside the range {low} to {high} mil",
            )
        )
    sheet, stud, track = (
        (_measured_ply if is_measured else _nominal_ply)(wall, part) for part in _PARTS
    )
    length, spacing, diameter = wall["length_mm"], wall["edge_spacing_mm"], _diameter(wall)
    if inches := spacing_designation(spacing):  # 150 mm is the SI name of 6 in.
        spacing = inches * INCH_MM
    angle = math.atan(wall["aspect_ratio"])
    slenderness = strip_slenderness(sheet, stud, track, spacing, wall["aspect_ratio"])
    widest = length / math.sin(angle)
    width = width_factor(slenderness) * widest
    shear = [(1000 * wall["screw_shear_kn"], "screw shear")] if wall["screw_shear_kn"] else []
    corner = Ply(stud.thickness + track.thickness, 0, min(stud.fu, track.fu))
    screws = [
        min([screw_strength(sheet, frame, diameter), *shear]) for frame in (track, stud, corner)
    ]
    caveats = []
    if limits_end_distance:
        tearing = end_distance_strengths(sheet, wall["edge_distance_mm"] or _EDGE_MM, angle)
        screws = [min(screw, (n, "end distance")) for screw, n in zip(screws, tearing, strict=True)]
        if not wall["edge_distance_mm"]:
            caveats.append("A blank edge distance was taken as 3/8 in.")
    counts = (width / (2 * spacing * math.sin(angle)), width / (2 * spacing * math.cos(angle)), 1)
    connections = sum(n * screw[0] for n, screw in zip(counts, screws, strict=True)) * math.cos(
        angle
    )
    yielding = width * sheet.thickness * sheet.fy * math.cos(angle)
    basis = "measured" if is_measured else "design value"
    steps = [
        *(
            Step(f"{name} thickness", ply.thickness, "mm", basis)
            for name, ply in (("sheet", sheet), ("stud", stud), ("track", track))
        ),
        Step("sheet Fy", sheet.fy, "MPa"),
        Step("sheet Fu", sheet.fu, "MPa"),
        Step("framing Fu", corner.fu, "MPa"),
        Step("edge spacing", spacing, "mm"),
        Step("screw diameter", diameter, "mm"),
        Step("strip angle alpha", math.degrees(angle), "deg", "arctan(h / W)"),
        Step("lambda", slenderness, "", "Eq. 11"),
        Step("rho", width / widest, "", "Eq. 10"),
        Step("largest strip width", widest, "mm", "W / sin(alpha)"),
        Step("effective strip width", width, "mm", "Eq. 9"),
        Step("screws on the track", counts[0], "", "Eq. 6"),
        Step("screws on the stud", counts[1], "", "Eq. 7"),
        *(
            Step(f"one {place} screw", strength / 1000, "kN", state)
            for place, (strength, state) in zip(("track", "stud", "corner"), screws, strict=True)
        ),
        Step("strength by connections", connections / 1000, "kN", "Eq. 8"),
        Step("strength by sheet yield", yielding / 1000, "kN", "Eq. 8"),
    ]
    strength, state = min((connections, screws[1][1]), (yielding, "sheet yield"))
    return Prediction(strength / length, state, steps=steps, caveats=caveats)


def _model(is_measured: bool, limits_end_distance: bool) -> StrengthModel:
    names = (
        ("thickness_mm", "fy_mpa", "fu_mpa")
        if is_measured
        else ("nominal_fy_mpa", "nominal_fu_mpa")
    )
    measured = [f"sheathing_{name}" for name in names] + ["framing_thickness_mm", "framing_fu_mpa"]
    return StrengthModel(
        "effective-strip"
        + ("-measured" if is_measured else "")
        + ("-end-distance" if limits_end_distance else ""),
        partial(_predict, is_measured=is_measured, limits_end_distance=limits_end_distance),
        needs=("length_mm", *(measured if is_measured else ())),
        optional=(
            *("track_mils", "screw_size", "screw_diameter_mm", "screw_shear_kn"),
            *(["edge_distance_mm"] if limits_end_distance else []),
            *(f"{part}_{name}" for part in _PARTS for name in names),
        ),
        ranges={
            "framing_mils": _FRAMING_MILS,
            "sheathing_mils": (18, 33),
            "edge_spacing_mm": (50, 152.4),
            "aspect_ratio": (1, 4),
        },
        systems=("steel-sheet",),
        reduces_slender_walls=True,
        title=f"Effective strip, {'measured' if is_measured else 'nominal'} properties"
        + (", with the end-distance limit" if limits_end_distance else ""),
        citation=(
            "Yanagi, N. and Yu, C. Effective Strip Model for Cold-Formed Steel Shear Wall using "
            "Steel Sheet Sheathing."
        ),
        caveats=(
            "This is the paper's effective strip model; that of AISI S400 may carry a "
            "further factor (unconfirmed).",
        ),
        derived_from=("Balh 2010", "Ong-Tone and Rogers 2009", "Yu et al. 2007"),
    )


MODELS = [_model(measured, limited) for measured in (False, True) for limited in (False, True)]
