"""Filters on ranges of numeric fields. A link holds the limits in the stored units."""

import streamlit as st

from shearbase import InputError
from shearbase.dashboard import link
from shearbase.data_schema.registry import TEST_FIELDS

_FIELDS = {name: field for name, field in TEST_FIELDS.items() if field.is_numeric}
_ENDS = {"min": ("From", ">="), "max": ("To", "<=")}
KEYS = ("range", *(f"{end}_{name}" for name in _FIELDS for end in _ENDS))


def _label(name: str) -> str:
    return _FIELDS[name].label if name in _FIELDS else name


def conditions(units: str) -> list[str]:
    limited = [name for name in _FIELDS if any(link.get(f"{end}_{name}") for end in _ENDS)]
    if unlisted := [name for name in limited if name not in link.get("range")]:
        link.put("range", [*link.get("range"), *unlisted])
    chosen = link.many("Ranges", "range", list(_FIELDS), _label, "Choose fields")
    for name in set(limited) - set(chosen):
        for end in _ENDS:
            link.put(f"{end}_{name}", [])
    found = []
    for name in chosen:
        if name not in _FIELDS:
            raise InputError(f"{name!r} is no numeric field. Remove it from the sidebar's ranges.")
        field = _FIELDS[name]
        st.caption(field.title(units))
        for place, (end, (label, sign)) in zip(st.columns(2), _ENDS.items(), strict=True):
            with place:
                if limit := link.limit(label, f"{end}_{name}", field.shown_factor(units)):
                    found.append(f"{name}{sign}{limit}")
    if found:
        st.caption("Both ends count. A test without the value is left out.")
    return found
