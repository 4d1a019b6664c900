"""Range checks for numbers that arrive as options or arguments."""

import math
from numbers import Real

from shearbase.data_schema.errors import InputError


def require_finite(name: str, value: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}.")
    return float(value)


def require_positive(name: str, value: float) -> float:
    if require_finite(name, value) <= 0:
        raise InputError(f"{name} must be greater than 0, not {value:g}.")
    return float(value)


def require_non_negative(name: str, value: float) -> float:
    if require_finite(name, value) < 0:
        raise InputError(f"{name} cannot be negative; got {value:g}.")
    return float(value)


def require_between(name: str, value: float, low: float, high: float) -> float:
    if not low <= require_finite(name, value) <= high:
        raise InputError(f"{name} must be from {low:,.12g} to {high:,.12g}, not {value:,.12g}.")
    return float(value)
