"""The one set of filters that serves every page that analyses tests."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import polars as pl
import streamlit as st

import shearbase
from shearbase.dashboard import link, ranges
from shearbase.data_schema.designations import (
    nominal_spacing_mm,
    spacing_designation,
    steel_designation,
)
from shearbase.data_schema.filters import conditions_of
from shearbase.data_schema.units import INCH_MM
from shearbase.output.labels import naturally, term_title

_NEWEST = "newest"
_ASPECTS = {
    "any": "All",
    "<=1": "Up to 1:1",
    "<=2": "Up to 2:1",
    "<=4": "Up to 4:1",
    ">2": "Over 2:1",
}


@dataclass(frozen=True)
class Context:
    database: shearbase.Database
    selection: shearbase.Selection
    units: str
    # Tells this snapshot from any other, as the key of a cache.
    identity: tuple[object, ...]
    order: pl.Series

    def in_order(self, frame: pl.DataFrame) -> pl.DataFrame:
        """By `test_id`, 2 before 10. The selection keeps its order, on which a bootstrap rests."""
        return self.order.to_frame().join(frame, on="test_id", maintain_order="left_right")


def context() -> Context:
    found: Context = st.session_state["context"]
    return found


def selected() -> Context:
    """For a page that has nothing to show without tests."""
    if not len(context().selection):
        raise shearbase.InputError("No test meets these filters. Remove one in the sidebar.")
    return context()


def _thickness_name(mm: float) -> str:
    mils = steel_designation(mm)
    return f"{mils / 1000:.3f} in ({mm:g} mm)" if mils else f"{mm / INCH_MM:.3f} in ({mm:.3g} mm)"


def _spacing_name(mm: float) -> str:
    return f"{spacing_designation(mm) or mm / INCH_MM:.3g} in ({mm:g} mm)"


def _by_number(name: Callable[[float], str]) -> Callable[[str], str]:
    return lambda text: name(float(text)) if text.replace(".", "", 1).isdecimal() else text


_FILTERS: dict[str, tuple[str, Callable[[str], str]]] = {
    "system": ("System", term_title),
    "sheathing_material": ("Sheathing", term_title),
    "sheathing_nominal_thickness_mm": ("Sheathing thickness", _by_number(_thickness_name)),
    "framing_mils": ("Framing thickness", "{} mil".format),
    "screw_size": ("Screw size", "No. {}".format),
    "edge_spacing_mm": ("Screw spacing", _by_number(_spacing_name)),
    "protocol": ("Protocol", term_title),
    "program": ("Program", str),
    "failure_class": ("Failure mode", term_title),
}


@st.cache_resource(max_entries=4, show_spinner=False)
def _open(
    path: Path | None, snapshot: int, created_at: str
) -> tuple[shearbase.Database, dict[str, list[str]], pl.Series]:
    """A snapshot, its filters' values and its tests' order. `created_at` tells a rebuilt one."""
    database = shearbase.open_database(path, snapshot=snapshot)
    spacing = pl.col("edge_spacing_mm").map_elements(nominal_spacing_mm, return_dtype=pl.Float64)
    tests = database.table("tests").with_columns(spacing)
    values = {name: tests[name].drop_nulls().unique().sort() for name in _FILTERS}
    values["program"] = naturally(values["program"])
    texts = {
        name: [v if isinstance(v, str) else f"{v:.12g}" for v in column]
        for name, column in values.items()
    }
    return database, texts, naturally(tests["test_id"])


@st.fragment(run_every=5)
def _watch(known: int) -> None:
    try:
        if shearbase.open_database().snapshot != known:
            st.rerun()
    except shearbase.StoreError:
        st.text("The database cannot be read just now.")


def _clear() -> None:
    for key in (*_FILTERS, "failure_mode", "aspect_ratio", "blocking", *ranges.KEYS):
        link.put(key, [])


def _conditions(values: dict[str, list[str]], units: str) -> list[str]:
    chosen = {
        name: link.many(label, name, values[name], names)
        for name, (label, names) in _FILTERS.items()
    }
    conditions = list(conditions_of({name: texts for name, texts in chosen.items() if texts}))
    if words := link.text("Failure description contains", "failure_mode", "Any text"):
        conditions.append(f"failure_mode~{words}")
    if (
        aspect := link.one("Aspect ratio", "aspect_ratio", list(_ASPECTS), _ASPECTS.__getitem__)
    ) != "any":
        conditions.append(f"aspect_ratio{aspect}")
    if (
        blocking := link.one(
            "Blocking", "blocking", ["all", "blocked", "unblocked"], str.capitalize
        )
    ) != "all":
        conditions.append("blocking=yes" if blocking == "blocked" else "blocking!=yes")
    return conditions + ranges.conditions(units)


def _switches(database: shearbase.Database) -> tuple[bool, bool]:
    """Whether simulated tests are included, and whether those in doubt count."""
    origins = set(database.table("sources")["origin"])
    has_doubts = database.table("flags").height + database.table("decisions").height > 0
    return (
        "simulated" in origins
        and link.switch("Include simulated tests", "simulated", "measured" not in origins),
        has_doubts and link.switch("Count tests in doubt", "doubtful"),
    )


def draw(*, has_filters: bool = True) -> None:
    """Filters that are not drawn stay in the link, for the next page that has them."""
    newest = shearbase.open_database()
    dates = dict(
        newest.snapshots()
        .select(pl.col("snapshot").cast(pl.String), "created_at")
        .reverse()
        .iter_rows()
    )
    with st.sidebar:
        count, top, filters = st.container(), st.container(), st.container()
        number = str(newest.snapshot)
        if newest.path:
            names = {_NEWEST: f"Newest ({number})"} | {
                n: f"{n}, of {date[:10]}" for n, date in dates.items()
            }
            number = link.one("Snapshot", "snapshot", list(names), names.__getitem__).replace(
                _NEWEST, number
            )
            _watch(newest.snapshot)
        identity = (newest.path, int(number), dates[number])
        database, values, order = _open(*identity)
        with top:
            units = link.one("Units", "units", ["si", "us"], str.upper, as_buttons=True)
            link.pin("units", units)  # Never an empty address, to which Back could not return.
        if not has_filters:
            st.session_state["context"] = Context(
                database, database.select(), units, identity, order
            )
            return
        with filters:
            includes, is_lenient = _switches(database)
            conditions = _conditions(values, units)
            st.button("Clear filters", on_click=_clear, disabled=not conditions)
        selection = database.select(
            conditions, include_simulated=includes, include_doubtful=is_lenient
        )
        count.subheader(
            f"{len(selection):,} of {database.table('tests').height:,} tests", anchor=False
        )
    st.session_state["context"] = Context(database, selection, units, identity, order)
    if simulated := (selection.tests["origin"] == "simulated").sum():
        st.warning(f"**SIMULATED DATA**: {simulated:,} of the selected tests are not real.")
