"""Range checks for numbers that arrive as options or arguments."""

import math
from collections.abc import Iterable
from numbers import Real
from typing import Any

from shearbase.data_schema.errors import InputError


def require_finite(name: str, value: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(name + f" must be a finite number, not {value!r}.")
    return float(value)


def require_positive(name: str, value: float) -> float:
    if require_finite(name, value) <= 0:
        raise InputError(name + f" must be greater than 0, not {value:g}.")
    return float(value)


def require_non_negative(name: str, value: float) -> float:
    if require_finite(name, value) < 0:
        raise InputError(name + f" cannot be negative; got {value:g}.")
    return float(value)


def require_between(name: str, value: float, low: float, high: float) -> float:
    if not low <= require_finite(name, value) <= high:
        raise InputError(name + f" must be from {low:,.12g} to {high:,.12g}, not {value:,.12g}.")
    return float(value)


def require_variation(name: str, value: float) -> float:
    if require_non_negative(name, value) > 2:
        raise InputError(name + f" is {value:g}, over 2. Give it as a fraction: 0.1 for 10%.")
    return float(value)


def require_switch(name: str, value: object) -> None:
    if value not in (True, False):
        raise InputError(name + f" must be True or False, not {value!r}.")


def several(values: Any) -> tuple[Any, ...]:
    """One value, or any collection of them, as a tuple."""
    is_many = isinstance(values, Iterable) and not isinstance(values, str | bytes)
    return tuple(values) if is_many else (values,)


def require_fields(owner: object, **bounds: tuple[float, float]) -> None:
    """Each named attribute is within its bounds, or None."""
    for name, (low, high) in bounds.items():
        if (value := getattr(owner, name)) is not None:
            require_between(name, value, low, high)
