"""Controls for a model and its assumptions, and the lines that reproduce them."""

import shlex
from typing import Any

import streamlit as st

import shearbase
from shearbase.command_line import arguments_of
from shearbase.dashboard import link
from shearbase.results.titles import METHOD_TITLES, assumption_titles, load_model_titles

_NUMBERS = {
    "mm": "Mm",
    "vm": "VM",
    "fm": "Fm",
    "vf": "VF",
    "vp_floor": "Floor on VP",
    "c_phi": "Cφ",
    "vq": "VQ",
    "current_phi": "Current φ",
    "load_ratios": "Load ratio",
    "confidence": "Confidence",
    "resamples": "Resamples",
    "seed": "Seed",
}


@st.cache_resource(show_spinner=False)
def model_titles() -> dict[str, str]:
    return dict(shearbase.models().select("model", "title").iter_rows())


def choices(slender: str = "pooled") -> dict[str, Any]:
    """The protocol is a filter."""
    first, second, third = st.columns(3, vertical_alignment="bottom")
    with first:
        counting = link.one(
            "Count a test in", "counting", ["strongest", "every"], "{} entry".format
        )
    with second:
        peak = link.one(
            "Cyclic peak of the two directions", "cyclic_peak", ["mean", "larger", "smaller"]
        )
    with third:
        reduces = link.switch("2w/h on walls over 2:1", "aspect_reduction", default=True)
    with first:
        slender = link.one(
            "Walls over 2:1", "slender", ["pooled", "apart"], str.capitalize, slender
        )
    with second:
        is_scaled = link.switch("Scale tests down to the specified steel", "scale_to_specified")
    return {
        "counting": counting,
        "cyclic_peak": peak,
        "aspect_reduction": reduces,
        "slender": slender,
        "scale_to_specified": is_scaled,
    }


def targets(own: dict[str, str]) -> dict[str, Any]:
    """`own` has the titles of a visitor's load models."""
    titles = load_model_titles() | own
    first, second, third = st.columns([3, 2, 2])
    with first:
        load_models = link.many(
            "Load models", "load_model", list(titles), lambda name: titles.get(name, name)
        )
    with second:
        betas = link.many(
            "Targets β",
            "beta",
            [f"{1.5 + 0.25 * step:g}" for step in range(15)],
            placeholder="2.5, 3, 3.5, 4",
        )
    with third:
        method = link.one("Method", "method", list(METHOD_TITLES), METHOD_TITLES.__getitem__)
    # A link must not make the server open a file of its choosing.
    if not set(load_models) <= set(titles) or not all(
        b.replace(".", "", 1).isdecimal() for b in betas
    ):
        raise shearbase.InputError(
            "The link names a load model or a target that is not offered. Remove it above."
        )
    return {"load_models": load_models, "betas": sorted(map(float, betas)), "methods": [method]}


def assumptions() -> dict[str, Any]:
    titles = assumption_titles() | {"pivotal": "pivots and jackknife"}
    lists = {
        "assumptions": ("Assumption set", tuple(titles)),
        "correction": ("Sample-size correction CP", ("as in the set", "on", "off")),
        "distribution": (
            "Load known by two moments",
            ("lognormal", "normal", "gumbel", "frechet", "gamma"),
        ),
        "resample": (
            "Interval: the default, or a bootstrap by",
            ("pivotal", "test", "program", "configuration"),
        ),
    }
    options: dict[str, Any] = {}
    for column, (key, (label, offered)) in zip(st.columns(4), lists.items(), strict=True):
        with column:
            options[key] = (
                None
                if (chosen := link.one(label, key, offered, lambda name: titles.get(name, name)))
                == offered[0]
                else chosen
            )
    options["correction"] = {"on": True, "off": False}.get(options["correction"])
    for column, (key, label) in zip(
        [*st.columns(6), *st.columns(6)], _NUMBERS.items(), strict=True
    ):
        is_whole = key in ("resamples", "seed")
        with column:
            value = link.number(label, key, 1.0 if is_whole else 0.01)
        if value is not None:
            options[key] = int(value) if is_whole else [value] if key == "load_ratios" else value
    return options


def reproduction(
    selection: shearbase.Selection, model: str, chosen: dict[str, Any], options: dict[str, Any]
) -> tuple[str, str]:
    """The command, and the Python lines, that give the same table."""
    source = selection.provenance
    given: dict[str, Any] = {"model": model}
    opening = ""
    if source["snapshot"]:
        given |= {"db": source["database"], "snapshot": source["snapshot"]}
        opening = f"{source['database']!r}, snapshot={source['snapshot']}"
    given |= {key: source[key] for key in ("where", "include_simulated", "include_doubtful")}
    words = ["shearbase", "calibrate", *arguments_of(given | chosen | options)]

    def keywords(values: dict[str, Any]) -> str:
        return ", ".join(f"{key}={value!r}" for key, value in values.items())

    python = (
        f"import shearbase\n\ndatabase = shearbase.open_database({opening})\n"
        f"selection = database.select({source['where']!r}, "
        f"include_simulated={source['include_simulated']}, "
        f"include_doubtful={source['include_doubtful']})\n"
        f"matched = selection.match({model!r}, {keywords(chosen)})\n"
        f"result = matched.calibrate({keywords(options)})"
    )
    return shlex.join(words), python
