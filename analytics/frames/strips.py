"""The strips that stand for one storey's plate, and the limits of Pachideh et al. Units: mm."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import atan, cos, degrees, radians, sin, tan

from shearbase.analytics.frames.description import PlateWall, Storey
from shearbase.analytics.models.steel_plate import (
    DIAGONAL_DEGREES,
    FLEXIBILITY_LIMIT,
    flexibilities,
    strip_areas,
    tension_field_angle,
)
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.wording import worded

_FIELD_DEGREES = (38, 50)
Point = tuple[float, float]


@dataclass(frozen=True)
class Strip:
    """From the left column or the floor, up to the beam or the right column of its storey."""

    start: Point
    end: Point
    area: float


def _panel(wall: PlateWall, storey: Storey, is_top: bool = False) -> dict[str, float | None]:
    column, beam = wall.section[storey.column], wall.section[storey.beam]
    return {
        "length_mm": wall.length_mm,
        "height_mm": storey.height_mm,
        "column_area_mm2": column.area_mm2,
        "column_inertia_mm4": column.inertia_mm4,
        "beam_area_mm2": beam.area_mm2,
        "beam_inertia_mm4": beam.inertia_mm4 if is_top else None,
    }


def field_angle(wall: PlateWall, storey: Storey) -> float:
    """From the vertical, in rad."""
    if storey.angle_deg:
        return radians(storey.angle_deg)
    return tension_field_angle(_panel(wall, storey), storey.plate_mm)


def _three_strips(wall: PlateWall, storey: Storey) -> list[Strip]:
    """The diagonal, and its two parallels between mid-points (Eqs. 15 and 16)."""
    length, height, alpha = wall.length_mm, storey.height_mm, field_angle(wall, storey)
    outer, middle = strip_areas(alpha, atan(length / height), height, storey.plate_mm)
    if middle <= 0:
        raise InputError(
            f"With length_mm = {length:g} and height_mm = {height:g}, Eq. 16 leaves the diagonal "
            "strip no area, so three strips cannot stand for this plate. "
            + worded("Give {@strips=10}.")
        )
    return [
        Strip((0, height / 2), (length / 2, height), outer),
        Strip((0, 0), (length, height), middle),
        Strip((length / 2, 0), (length, height / 2), outer),
    ]


def strips_of(wall: PlateWall, storey: Storey, count: int) -> list[Strip]:
    """From the top left corner. Other than three, they are of one width, along the field."""
    if not storey.plate_mm:
        return []
    if count == 3:
        return _three_strips(wall, storey)
    length, height, alpha = wall.length_mm, storey.height_mm, field_angle(wall, storey)
    width, run = (length * cos(alpha) + height * sin(alpha)) / count, height * tan(alpha)
    strips = []
    for at in range(count):
        top = (at + 0.5) * width / cos(alpha)  # Where its line meets the level of the beam.
        start = (top - run, 0.0) if top >= run else (0.0, height - top / tan(alpha))
        end = (top, height) if top <= length else (length, height - (top - length) / tan(alpha))
        strips.append(Strip(start, end, width * storey.plate_mm))
    return strips


def beyond_limits(wall: PlateWall, has_three_strips: bool) -> Iterator[tuple[int, str]]:
    """A storey's number, and how it lies outside the range of the paper."""
    for number, storey in enumerate(wall.storey, 1):
        if not storey.plate_mm:
            continue
        angles = {"tension field": (field_angle(wall, storey), _FIELD_DEGREES)}
        if has_three_strips:
            angles["diagonal"] = (atan(wall.length_mm / storey.height_mm), DIAGONAL_DEGREES)
        for name, (angle, (low, high)) in angles.items():
            if not low <= round(degrees(angle), 6) <= high:
                yield number, f"the {name} is at {degrees(angle):.1f}°, outside {low} to {high}°"
        is_last = not any(one.plate_mm for one in wall.storey[number : number + 1])
        found = flexibilities(_panel(wall, storey, is_last), storey.plate_mm)
        for name, (value, source) in found.items():
            if value > FLEXIBILITY_LIMIT:
                yield number, f"the {name} is {value:.2f}, over {FLEXIBILITY_LIMIT} ({source})"
