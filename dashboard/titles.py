"""Titles in place of keys, in the cells of a table. A download keeps the keys."""

from collections.abc import Callable
from functools import cache

import polars as pl

import shearbase
from shearbase.dashboard.voice import voice
from shearbase.data_schema.registry import TEST_FIELDS
from shearbase.data_schema.wording import Phrases, Text, field_names, phrases_of, terms
from shearbase.output.formatting import in_voice
from shearbase.output.labels import term_title
from shearbase.results.titles import METHOD_TITLES, assumption_titles, load_model_titles

# Columns that list keys, with what words them.
_LISTS: dict[str, Callable[[list[str]], Text]] = {"flags": terms, "changes": field_names}
_SENTENCES = (*_LISTS, "group", "family", "configuration", "series", "why_none")


@cache
def _titles() -> dict[str, dict[str, str]]:
    """By the column that holds the keys."""
    words = {
        name: {term: term_title(term) for term in field.vocabulary}
        for name, field in TEST_FIELDS.items()
        if field.vocabulary
    }
    words["protocol"]["all"] = "All"
    return words | {
        "model": dict(shearbase.models().select("model", "title").iter_rows()),
        "load_model": load_model_titles(),
        "method": METHOD_TITLES,
        "assumptions": assumption_titles(),
    }


def title_of(column: str, key: str) -> str:
    return _titles().get(column, {}).get(key, key)


def titled(frame: pl.DataFrame, phrases: Phrases | None = None) -> pl.DataFrame:
    known = dict(phrases or {})
    for name in set(_LISTS) & set(frame.columns):
        known |= phrases_of(_LISTS[name](cell.split(", ")) for cell in set(frame[name]) if cell)
    frame, changed = in_voice(frame, known, voice()), []
    for column in frame.select(pl.col(pl.String)):
        if column.name in _titles():
            changed.append(column.replace(_titles()[column.name]))
        elif column.name in _SENTENCES:
            changed.append(column.str.head(1).str.to_uppercase() + column.str.slice(1))
    return frame.with_columns(changed)
