"""Widgets whose values live in the address, so that a link reproduces a view."""

import math
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from shearbase import InputError

_WIDGET = "widget:"
# The Import page sets this in the address itself. It is no part of a view.
UPLOAD = "upload"
# A click made while the address is being rewritten still carries the old one.
_IN_FLIGHT_S = 1


def _view() -> dict[str, list[str]]:
    view: dict[str, list[str]] = st.session_state.setdefault("view", {})
    return view


def read_address() -> None:
    """Streamlit empties the address on a change of page, so an empty one changes nothing."""
    address = {key: st.query_params.get_all(key) for key in st.query_params if key != UPLOAD}
    replaced, at = st.session_state.get("replaced address", (None, 0))
    is_stale = address == replaced and time.monotonic() - at < _IN_FLIGHT_S
    if address and not is_stale and address != st.session_state.get("address"):
        for key in {*address, *_view()}:
            put(key, address.get(key, []))
        st.session_state["address"] = address


def write_address(*, keeps_upload: bool = False) -> None:
    view = {key: values for key, values in _view().items() if values}
    address = {key: st.query_params.get_all(key) for key in st.query_params}
    own = {UPLOAD: address[UPLOAD]} if keeps_upload and UPLOAD in address else {}
    if own | view != address:
        st.query_params.from_dict(own | view)
        address.pop(UPLOAD, None)
        st.session_state["replaced address"] = (address, time.monotonic())
    st.session_state["address"] = view


def get(key: str) -> list[str]:
    return list(_view().get(key, []))


def put(key: str, values: list[str]) -> None:
    """Set a value before its widget is drawn."""
    _view()[key] = values
    st.session_state.pop(_WIDGET + key, None)


def _drawn(key: str, start: Any, draw: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    # Set on every run: the browser forgets a widget that another page did not draw.
    st.session_state[_WIDGET + key] = st.session_state.get(_WIDGET + key, start)
    return draw(*arguments, key=_WIDGET + key, **options)


def many(
    label: str,
    key: str,
    options: Sequence[str],
    names: Callable[[str], str] = str,
    placeholder: str = "All",
) -> list[str]:
    """A value that the data lacks stays chosen, since dropping it would widen the view unseen."""
    stored = _view().get(key, [])
    offered = list(dict.fromkeys((*options, *stored)))
    _view()[key] = chosen = _drawn(
        key, stored, st.multiselect, label, offered, format_func=names, placeholder=placeholder
    )
    return list(chosen)


def one(
    label: str,
    key: str,
    options: Sequence[str],
    names: Callable[[str], str] = str,
    default: str | None = None,
    as_buttons: bool = False,
) -> str:
    default = options[0] if default is None else default
    start = (_view().get(key) or [default])[0]
    if st.session_state.get(_WIDGET + key, start) not in options:
        st.text(f"{label} {start!r} is not available here, so {names(default)} is shown.")
        put(key, [start := default])
    widget: Any = partial(st.radio, horizontal=True) if as_buttons else st.selectbox
    chosen = _drawn(key, start, widget, label, options, format_func=names)
    _view()[key] = [] if chosen == default else [chosen]
    return str(chosen)


def switch(label: str, key: str, default: bool = False) -> bool:
    start = _view()[key] == ["yes"] if _view().get(key) else default
    chosen = bool(_drawn(key, start, st.toggle, label))
    _view()[key] = [] if chosen == default else ["yes" if chosen else "no"]
    return chosen


def text(label: str, key: str, placeholder: str) -> str:
    typed = _drawn(key, ",".join(get(key)), st.text_input, label, placeholder=placeholder).strip()
    _view()[key] = [typed] if typed else []
    return str(typed)


def _number_in_link(key: str) -> float | None:
    try:
        start = float(_view()[key][0]) if _view().get(key) else None
        if not math.isfinite(start or 0):
            raise ValueError
    except ValueError:
        put(key, [])
        raise InputError(
            f"The link gives {key} a value that is no number. Reload to go on without it."
        ) from None
    return start


def limit(label: str, key: str, factor: float) -> str:
    """Shown times `factor`, and stored without, so that a change of units moves no limit."""

    def store() -> None:
        typed = st.session_state[_WIDGET + key]
        _view()[key] = [] if typed is None else [f"{typed / factor:.12g}"]

    stored = _number_in_link(key)
    st.session_state[_WIDGET + key] = None if stored is None else float(f"{stored * factor:.10g}")
    st.number_input(
        label, value=None, format="%g", placeholder="any", key=_WIDGET + key, on_change=store
    )
    return "" if stored is None else f"{stored:.12g}"


def number(label: str, key: str, step: float = 0.01) -> float | None:
    """Blank leaves the value to the API."""
    chosen: float | None = _drawn(
        key,
        _number_in_link(key),
        st.number_input,
        label,
        value=None,
        step=step,
        format="%g",
        placeholder="default",
    )
    _view()[key] = [] if chosen is None else [f"{chosen:.12g}"]
    return None if chosen is None else float(_view()[key][0])


def pin(key: str, value: str) -> None:
    """Keep a value in the address even while it is the default, which may change."""
    _view()[key] = [value]
