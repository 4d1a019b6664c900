"""Which fields describe a wall of each system, for templates and forms."""

from shearbase.data_schema.errors import require_choice
from shearbase.data_schema.fields import Field
from shearbase.data_schema.registry import WALL_FIELDS
from shearbase.data_schema.vocabulary import SYSTEMS

_PANELS = ("wood-panel", "gypsum", "fiberboard")
_SHEATHED = (*_PANELS, "steel-sheet", "burring-holes")
# A group that is not listed describes every wall.
_SYSTEMS_OF_GROUP = {
    "Sheathing": (*_SHEATHED, "steel-plate"),
    "Framing": (*_SHEATHED, "strap-braced"),
    "Screws": _SHEATHED,
    "Straps": ("strap-braced",),
    "Steel plate walls": ("steel-plate",),
    "Burring holes": ("burring-holes",),
}


def _is_of_steel_sheathing(field: Field) -> bool:
    return field.group == "Sheathing" and field.unit in ("mil", "MPa")


def fields_of_system(system: str | None) -> tuple[Field, ...]:
    """The wall's fields, in the registry's order. None and `other` have them all."""
    if system is None or require_choice("system", system, SYSTEMS) == "other":
        return WALL_FIELDS
    return tuple(
        field
        for field in WALL_FIELDS
        if system in _SYSTEMS_OF_GROUP.get(field.group, SYSTEMS)
        and not (system in _PANELS and _is_of_steel_sheathing(field))
    )
