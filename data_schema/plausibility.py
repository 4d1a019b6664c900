"""What a wall of cold-formed steel is usually like. A value beyond it is asked about, not refused.

The ranges are a judgement, with room to spare around the walls of the codes and the papers.
"""

from shearbase.data_schema.derivation import Record

FRAMED = ("wood-panel", "steel-sheet", "strap-braced", "gypsum", "fiberboard")
_Range = tuple[float, float]
_ANY_FRAMED: dict[str, _Range] = {
    "height_mm": (900, 6500),  # Of one storey.
    "length_mm": (250, 15000),
    "edge_spacing_mm": (20, 320),
    "field_spacing_mm": (45, 650),
    "stud_spacing_mm": (200, 1300),
    "screw_size": (4, 14),
    "strap_width_mm": (15, 400),
    "peak_shear_kn_per_m": (0.5, 250),
    "peak_drift_pct": (0.15, 15),
    **{
        f"{part}_{basis}thickness_mm": (0.35, 4)
        for part in ("framing", "track", "strap")
        for basis in ("", "nominal_")
    },
    **{f"{part}_fy_mpa": (150, 800) for part in ("sheathing", "framing", "track", "strap")},
}
_SHEATHING: dict[str, _Range] = {
    "steel-sheet": (0.2, 3.2),
    **dict.fromkeys(("wood-panel", "gypsum", "fiberboard"), (5, 32)),
}


def usual_range(name: str, wall: Record) -> _Range | None:
    """In the stored unit; None where nothing is usual."""
    if (system := wall.get("system")) not in FRAMED:
        return None
    if name in ("sheathing_thickness_mm", "sheathing_nominal_thickness_mm"):
        return _SHEATHING.get(system)
    if name == "height_mm":
        low, high = _ANY_FRAMED[name]
        return low, high * (wall.get("storeys") or 1)
    return _ANY_FRAMED.get(name)


def is_plausible(name: str, value: object, wall: Record) -> bool:
    limits = usual_range(name, wall)
    return not (limits and isinstance(value, float | int)) or limits[0] <= value <= limits[1]


CHECKED = (*_ANY_FRAMED, "sheathing_nominal_thickness_mm", "sheathing_thickness_mm")
