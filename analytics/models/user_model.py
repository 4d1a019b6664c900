"""A user's Python function, or a model in a user's Python file, as a strength model."""

import runpy
from collections.abc import Callable
from pathlib import Path
from typing import Any

from shearbase.analytics.models.interface import Inputs, StrengthModel, Wall
from shearbase.data_schema.errors import InputError, NotApplicableError, nearest
from shearbase.data_schema.registry import WALL_FIELDS


class _KnownFields(Inputs):
    """Reading a blank field with [] ends the prediction with that reason."""

    def __getitem__(self, name: str) -> Any:
        if (value := super().__getitem__(name)) is None:
            raise NotApplicableError(f"it lacks {name}")
        return value


def from_function(function: Callable[[Wall], Any]) -> StrengthModel:
    return StrengthModel(
        getattr(function, "__name__", "function"),
        lambda wall: function(_KnownFields(wall)),
        optional=(*(field.name for field in WALL_FIELDS), "aspect_ratio"),
    )


def from_python_file(path: Path, name: str) -> StrengthModel:
    """Runs the file, as importing it would."""
    try:
        names = runpy.run_path(str(path))
    except (Exception, SystemExit) as error:
        raise InputError(f"Cannot run {path}: {error!r}. Correct the file or its path.") from None
    found = names.get(name)
    if isinstance(found, StrengthModel):
        return found
    if callable(found):
        return from_function(found)
    offer = nearest(name, [key for key, value in names.items() if isinstance(value, StrengthModel)])
    raise InputError(
        f"{path} has no StrengthModel or function {name!r}. Write {path}:NAME. {offer}".strip()
    )
