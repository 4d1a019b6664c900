"""A wall's elevation to scale, as SVG. It draws what the fields record, and says what they lack.

Only numbers and units enter the SVG, never a user's text.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from shearbase.data_schema.registry import TEST_FIELDS
from shearbase.output.labels import as_recorded

Wall = Mapping[str, Any]
# The ends of a line in mm, from the wall's lower left corner.
_Line = tuple[float, float, float, float]

_WIDTH, _TALLEST, _MARGIN = 340, 280, 40
# Each shows on a light page and on a dark one.
_INK, _SCREW, _STEEL, _BOARD = "#7D8590", "#D55E00", "#56B4E9", "#E69F00"
_SHEATHED = ("wood-panel", "steel-sheet", "gypsum", "fiberboard", "burring-holes")
_FRAMED = (*_SHEATHED, "strap-braced")
_HOLES = ("hole_count", "hole_diameter_mm", "hole_pitch_mm", "sheet_width_mm")


@dataclass(frozen=True)
class Drawing:
    """`svg` is None for a wall of unknown size."""

    svg: str | None
    notes: tuple[str, ...]


@dataclass
class _Sheet:
    wall: Wall
    units: str
    scale: float
    marks: list[str] = field(default_factory=list)
    drawn: list[str] = field(default_factory=list)
    lacking: list[str] = field(default_factory=list)

    @property
    def size(self) -> tuple[float, float]:
        return self.wall["length_mm"], self.wall["height_mm"]

    def place(self, x: float, y: float) -> tuple[float, float]:
        length, height = self.size
        return _WIDTH / 2 + (x - length / 2) * self.scale, 10 + (height - y) * self.scale

    def add(self, tag: str, part: str, text: str = "", **attributes: float | str) -> None:
        written = " ".join(
            f'{name.replace("_", "-")}="{value if isinstance(value, str) else round(value, 3)}"'
            for name, value in attributes.items()
        )
        self.marks.append(f'<{tag} class="{part}" {written}>{text}</{tag}>')

    def line(self, part: str, ends: _Line, width: float, **style: float | str) -> None:
        (x1, y1), (x2, y2) = self.place(*ends[:2]), self.place(*ends[2:])
        style = {"stroke": _INK, "stroke_width": width, **style}
        self.add("line", part, "", x1=x1, y1=y1, x2=x2, y2=y2, **style)

    def box(self, part: str, length: float, height: float, **style: float | str) -> None:
        x, y = self.place((self.size[0] - length) / 2, (self.size[1] + height) / 2)
        width, height = length * self.scale, height * self.scale
        self.add("rect", part, "", x=x, y=y, width=width, height=height, **style)

    def measure(self, name: str) -> str:
        shown = TEST_FIELDS[name]
        value = as_recorded(self.wall[name] * shown.shown_factor(self.units))
        return f"{value} {shown.shown_unit(self.units)}"

    def has(self, *names: str) -> bool:
        """What is missing is noted for the reader."""
        missing = [TEST_FIELDS[name].label.lower() for name in names if self.wall[name] is None]
        self.lacking += missing
        return not missing


def _inside(extent: float, step: float) -> list[float]:
    """A last bay under 2% of a step is the rounding of a dimension, as in 1220 = 3 x 406.4."""
    return [step * count for count in range(1, math.ceil(extent / step - 0.02))]


def _sheathing(sheet: _Sheet) -> list[_Line]:
    """Gives the joints between its sheets."""
    wall, (length, height) = sheet.wall, sheet.size
    is_board = wall["system"] in ("wood-panel", "gypsum", "fiberboard")
    sheet.box("sheathing", length, height, fill=_BOARD if is_board else _STEEL, opacity=0.2)
    sheet.drawn.append(
        "Shaded: sheathing"
        + (", on both sides" if wall["sheathing_sides"] == 2 else "")
        + (", in the centre" if wall["sheathing_position"] == "centre" else "")
    )
    # A sheet with burring holes stands upright, about its one vertical line of them.
    is_upright = wall["system"] == "burring-holes"
    if not sheet.has("sheet_width_mm") or not (is_upright or sheet.has("sheathing_orientation")):
        return []
    joints: list[_Line]
    if wall["sheathing_orientation"] == "perpendicular":
        joints = [(0, y, length, y) for y in _inside(height, wall["sheet_width_mm"])]
    else:
        joints = [(x, 0, x, height) for x in _inside(length, wall["sheet_width_mm"])]
    for joint in joints:
        sheet.line("joint", joint, 0.8)
    if joints:
        sheet.drawn.append(f"Thin lines: edges of sheets {sheet.measure('sheet_width_mm')} wide")
    return joints


def _studs(sheet: _Sheet) -> list[_Line]:
    if not sheet.has("stud_spacing_mm"):
        return []
    (length, height), spacing = sheet.size, sheet.wall["stud_spacing_mm"]
    studs: list[_Line] = [(x, 0, x, height) for x in _inside(length, spacing)]
    for stud in studs:
        sheet.line("stud", stud, max(2, (sheet.wall["stud_flange_mm"] or 0) * sheet.scale),
                   opacity=0.5)  # fmt: skip
    if studs:
        sheet.drawn.append(f"Grey: studs at {sheet.measure('stud_spacing_mm')}, from the left")
    return studs


def _screws(sheet: _Sheet, joints: list[_Line], studs: list[_Line]) -> None:
    def dot(lines: list[_Line], name: str, where: str) -> None:
        pitch = sheet.wall[name] * sheet.scale
        for line in lines:  # Dashes of no length with round ends, so that a row is one element.
            sheet.line("screws", line, min(3.4, 0.7 * pitch), stroke=_SCREW,
                       stroke_linecap="round", stroke_dasharray=f"0 {pitch:.3f}")  # fmt: skip
        sheet.drawn.append(f"Dots: screws at {sheet.measure(name)} {where}")

    if sheet.has("edge_spacing_mm"):
        near = sheet.wall["edge_distance_mm"] or 0
        right, top = (extent - near for extent in sheet.size)
        edges = [(x, near, x, top) for x in (near, right)]
        edges += [(near, y, right, y) for y in (near, top)]
        dot([*edges, *joints], "edge_spacing_mm", "on the edges")
    inner = [stud for stud in studs if all(math.dist(stud, joint) > 10 for joint in joints)]
    if (inner or sheet.wall["stud_spacing_mm"] is None) and sheet.has("field_spacing_mm") and inner:
        dot(inner, "field_spacing_mm", "on inner studs")


def _straps(sheet: _Sheet) -> None:
    if not sheet.has("strap_width_mm"):
        return
    (length, height), width = sheet.size, sheet.wall["strap_width_mm"] * sheet.scale
    for ends in ((0, 0, length, height), (0, height, length, 0)):
        sheet.line("strap", ends, width, stroke=_STEEL, opacity=0.7)
    sheet.drawn.append(
        f"Blue: straps {sheet.measure('strap_width_mm')} wide, shown corner to corner since no "
        "field holds their layout"
    )


def _holes(sheet: _Sheet) -> None:
    wall, (length, height) = sheet.wall, sheet.size
    if (wall["panels"] or 1) > 1:
        for x in _inside(length, length / wall["panels"]):
            sheet.line("slit", (x, 0, x, height), 2.5)
        sheet.drawn.append(f"Thick lines: slits between {wall['panels']} panels")
    if not sheet.has(*_HOLES):
        return
    count, diameter, pitch, width = (wall[name] for name in _HOLES)
    if (count - 1) * pitch + diameter > height or diameter > min(width, pitch, length):
        sheet.drawn.append("The holes as recorded do not fit the wall, and are not drawn")
        return
    for left in (x for x in (0, *_inside(length, width)) if x + (width + diameter) / 2 <= length):
        for hole in range(count):
            x, y = sheet.place(left + width / 2, height / 2 + (hole - (count - 1) / 2) * pitch)
            sheet.add("circle", "hole", cx=x, cy=y, r=diameter / 2 * sheet.scale, fill="none",
                      stroke=_INK, stroke_width=1.2)  # fmt: skip
    sheet.drawn.append(
        f"Circles: {count} holes of {sheet.measure('hole_diameter_mm')} at "
        f"{sheet.measure('hole_pitch_mm')}, shown centred on each sheet"
    )


def _plate(sheet: _Sheet) -> None:
    names = ("plate_length_mm", "plate_height_mm")
    if sheet.has(*names):
        sheet.box("plate", *(sheet.wall[name] for name in names), fill=_STEEL, opacity=0.3)
        sheet.drawn.append(f"Shaded: a plate of {' by '.join(map(sheet.measure, names))}, centred")


def _dimensions(sheet: _Sheet) -> None:
    (length, height), gap, tick = sheet.size, 16 / sheet.scale, 4 / sheet.scale
    lines = [(0, -gap, length, -gap), (-gap, 0, -gap, height)]
    lines += [(x, -gap - tick, x, tick - gap) for x in (0, length)]
    lines += [(-gap - tick, y, tick - gap, y) for y in (0, height)]
    for line in lines:
        sheet.line("dimension", line, 0.8)
    style = {"fill": _INK, "font_size": "13", "font_family": "sans-serif", "text_anchor": "middle"}
    x, y = sheet.place(length / 2, -gap)
    sheet.add("text", "length", sheet.measure("length_mm"), x=x, y=y + 16, **style)
    x, y = sheet.place(-gap, height / 2)
    turned = f"translate({x - 6:.1f} {y:.1f}) rotate(-90)"
    sheet.add("text", "height", sheet.measure("height_mm"), transform=turned, **style)


def draw_wall(wall: Wall, units: str = "si") -> Drawing:
    """`wall` is a row of `tests`."""
    length, height, system = wall["length_mm"], wall["height_mm"], wall["system"]
    if not (length and height):
        return Drawing(None, ("The wall is not drawn: its height or length is not recorded.",))
    sheet = _Sheet(wall, units, min((_WIDTH - 2 * _MARGIN) / length, _TALLEST / height))
    is_sheathed = system in _SHEATHED or (
        system != "steel-plate" and wall["sheathing_material"] and wall["sheathing_sides"] != 0
    )
    joints = _sheathing(sheet) if is_sheathed else []
    studs = _studs(sheet) if system in _FRAMED or wall["stud_spacing_mm"] else []
    if system == "strap-braced" or wall["strap_width_mm"]:
        _straps(sheet)
    if system == "burring-holes" or wall["hole_count"]:
        _holes(sheet)
    if system == "steel-plate":
        _plate(sheet)
    sheet.box("frame", length, height, fill="none", stroke=_INK, stroke_width=1.6)
    if is_sheathed:
        _screws(sheet, joints, studs)
    _dimensions(sheet)
    notes = [f"{note}." for note in sheet.drawn]
    if sheet.lacking:
        notes.append(f"Not recorded, so not drawn: {', '.join(dict.fromkeys(sheet.lacking))}.")
    if in_words := [n for n in ("openings", "blocking", "hold_down", "modification") if wall[n]]:
        labels = ", ".join(TEST_FIELDS[name].label.lower() for name in in_words)
        notes.append(f"Recorded without a position, so not drawn: {labels}.")
    tall = math.ceil(height * sheet.scale) + 10 + _MARGIN
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{tall}" '
        f'viewBox="0 0 {_WIDTH} {tall}">{"".join(sheet.marks)}</svg>'
    )
    return Drawing(svg, tuple(notes))
