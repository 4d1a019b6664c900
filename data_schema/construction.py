"""Whether a wall is a plain one: a storey high, sheathed or strapped, and nothing more."""

from collections.abc import Mapping
from typing import Any

CONSTRUCTION_FIELDS = (
    *("sheathing_material", "sheathing_sides", "sheathing_position", "storeys"),
    *("openings", "finish", "modification"),
)


def why_not_plain(wall: Mapping[str, Any]) -> str | None:
    """As the end of a sentence on the wall; None for a plain one."""
    sides, position = wall.get("sheathing_sides"), wall.get("sheathing_position")
    if wall.get("system") == "strap-braced":
        # With no sheathing named, the sides are those of the straps.
        if (material := wall.get("sheathing_material")) and sides != 0:
            return f"it has {material} sheathing beside its straps"
    elif position == "centre":
        return "it is sheathed in the centre; the model covers one face"
    elif sides == 2 or position == "both-faces":
        return "it is sheathed on both sides; the model covers one"
    if (storeys := wall.get("storeys") or 1) > 1:
        return f"it has {storeys} storeys; the model covers one"
    stated = (name for name in CONSTRUCTION_FIELDS[-3:] if wall.get(name))
    return next((f"it is not a plain wall ({name}: {wall[name]})" for name in stated), None)
