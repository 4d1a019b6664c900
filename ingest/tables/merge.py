"""A table's row over the stored record of the same test."""

import json
import math
import re
from functools import cache

from shearbase.data_schema.derivation import RELATIVE_PAIRS, Record, complete
from shearbase.data_schema.registry import INPUT_FIELDS
from shearbase.data_schema.values import terms_within
from shearbase.ingest.tables.column import Row
from shearbase.ingest.tables.modification_cells import construction_in
from shearbase.ingest.tables.modification_headers import stored_modifications, with_modifications

_SIZE_OF = {name: size for total, relative, size, _ in RELATIVE_PAIRS for name in (total, relative)}


def undirected(name: str) -> str:
    return name.removeprefix("positive_").removeprefix("negative_")


def _side_of(name: str) -> str:
    return name.removesuffix(undirected(name))


@cache
def family_of(name: str) -> str:
    return INPUT_FIELDS[name].family or undirected(name)


def _same(first: object, second: object) -> bool:
    if isinstance(first, float | int) and isinstance(second, float | int):
        return math.isclose(first, second, rel_tol=1e-10)
    return first == second


def changed_fields(before: Record, after: Record) -> list[str]:
    return [n for n in (*INPUT_FIELDS, "extras") if not _same(before.get(n), after.get(n))]


def _kept_from(stored: Record, given: Record) -> Record:
    """Stored values of the columns that the table lacks, unless the row makes them stale."""
    fresh = complete({name: stored.get(name) for name in ("system", "sheathing_material")} | given)
    stale = {
        (family_of(name), side)
        for name in given
        if not _same(fresh.get(name), stored.get(name))
        # A new mean outdates both directions; a new direction, only itself and the mean.
        for side in (("", _side_of(name)) if _side_of(name) else ("", "positive_", "negative_"))
    }
    resized = {
        size
        for size in _SIZE_OF.values()
        if size in given and size in stored and not _same(given[size], stored[size])
    }
    kept = {}
    for name, value in stored.items():
        if name in INPUT_FIELDS and (family_of(name), _side_of(name)) not in stale:
            # Whether the load or the load per length was the reported one is not recorded,
            # so a new size keeps neither.
            if _SIZE_OF.get(undirected(name)) not in resized:
                kept[name] = value
    return kept


def _failure_class(given: Record) -> str | None:
    text = re.sub(r"\b(no|not|without)\b[^,;.]*", "", given.get("failure_mode") or "", flags=re.I)
    named = [term for term in terms_within(INPUT_FIELDS["failure_class"], text) if term != "other"]
    return "combined" if len(named) > 1 else next(iter(named), None)


def merged_record(row: Row, stored: Record | None) -> Record:
    """A blank cell clears a value; a column that the table lacks leaves it as stored."""
    given = {name: value for name, value in row.given.items() if name in INPUT_FIELDS}
    extras, modifications = row.extras, row.modifications
    if stored:
        if given.get("origin") is None:
            given["origin"] = stored["origin"]
        earlier = json.loads(stored.get("extras", "{}"))
        for header, text in earlier.items():  # What a cell said goes with it.
            if extras.get(header, text) != text:
                given = dict.fromkeys(construction_in(header, text)) | given
        given = _kept_from(stored, given) | given
        extras = earlier | extras
        lacking = [header for header in extras if header not in row.extras]
        modifications = stored_modifications(stored.get("modification"), lacking) | modifications
    if given.get("failure_mode") != (stored or {}).get("failure_mode"):
        given["failure_class"] = row.given.get("failure_class") or _failure_class(given)
    if modifications:
        given["modification"] = with_modifications(given.get("modification"), modifications)
    record = complete(given)
    if filled := {name: text for name, text in extras.items() if text is not None}:
        record["extras"] = json.dumps(filled, ensure_ascii=False, sort_keys=True)
    return record
