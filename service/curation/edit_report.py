"""What an edit changes, value by value, and what follows from it that nobody typed."""

import json
from collections.abc import Iterator

import polars as pl

from shearbase.curation.ingestion import IngestReport
from shearbase.data_schema.derivation import Record
from shearbase.data_schema.messages import note, warning
from shearbase.data_schema.registry import INPUT_FIELDS
from shearbase.data_schema.wording import field_names
from shearbase.db.snapshot import Snapshot
from shearbase.ingest.tables.column import Row
from shearbase.ingest.tables.columns import EXTRA_PREFIX
from shearbase.ingest.tables.linking import id_of
from shearbase.ingest.tables.merge import changed_fields, family_of, merged_record, undirected
from shearbase.output.formatting import counted
from shearbase.results.result import Result

_COLUMNS = dict.fromkeys(("test_id", "field", "old", "new"), pl.String)
_RESULTS = [name for name, one in INPUT_FIELDS.items() if one.group.startswith("Results")]
_SIZES = ("height_mm", "length_mm")


def _text(value: object) -> str | None:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return None if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def _differences(old: Record, new: Record) -> Iterator[tuple[str, str | None, str | None]]:
    for name in changed_fields(old, new):
        if name != "extras":
            yield name, _text(old.get(name)), _text(new.get(name))
    before, after = (json.loads(record.get("extras", "{}")) for record in (old, new))
    yield from ((EXTRA_PREFIX + h, text, None) for h, text in before.items() if h not in after)


def is_replaced(name: str, given: Record) -> bool:
    """Whether the row speaks of this result. One direction says nothing of the other."""
    return any(
        family_of(other) == family_of(name) and {name[:9], other[:9]} != {"positive_", "negative_"}
        for other in given
    )


def _tests(changes: pl.DataFrame) -> str:
    ids = changes["test_id"].unique()
    return str(ids[0]) if len(ids) == 1 else counted(len(ids), "test")


def _consequences(base: Snapshot, changes: pl.DataFrame, rows: list[Row]) -> Iterator[str]:
    test, name = pl.col("test_id"), pl.col("field")
    results, sizes = changes.filter(name.is_in(_RESULTS)), changes.filter(name.is_in(_SIZES))
    typed = {id_of(row): row.given for row in rows}
    gone = results.filter(pl.col("new").is_null())
    unasked = [not is_replaced(n, typed[test_id]) for test_id, n, *_ in gone.iter_rows()]
    if (lost := gone.filter(pl.Series(unasked, dtype=pl.Boolean))).height:
        yield warning(
            "results-cleared",
            "The new size clears reported results of {tests}: {names}. Give them again[[, or say "
            "which stay true: {@keep=absolute} for loads and displacements, or {@keep=relative} "
            "for loads per length and drifts]].",
            tests=_tests(lost),
            names=field_names(dict.fromkeys(map(undirected, lost["field"]))),
        )
    has_history = test.is_in(base.table("reductions")["test_id"].implode())
    if (again := sizes.filter(has_history)).height:
        said = "The new size gives a fresh reduction of the history of {tests}."
        yield note("reduced-again", said, tests=_tests(again))
    if (hidden := results.filter(has_history).drop_nulls("new")).height:
        said = "These are the reported results of {tests}. Those computed from a history still win."
        yield note("computed-wins", said, tests=_tests(hidden))
    for side, said in (
        ("old", "A modification now keeps {tests} out of the models of plain walls."),
        ("new", "No modification is left to keep {tests} out of the models of plain walls."),
    ):
        if (moved := changes.filter(name == "modification", pl.col(side).is_null())).height:
            yield note("modification", said, tests=_tests(moved))


def report_edit(
    base: Snapshot,
    stored: dict[str, Record],
    rows: list[Row],
    report: IngestReport,
    notes: list[str],
    *,
    is_dry_run: bool,
) -> Result:
    lines = []
    for row in rows:
        old = stored.get(test_id := id_of(row))
        lines += [(test_id, *one) for one in _differences(old or {}, merged_record(row, old))]
    changes = pl.DataFrame(lines, _COLUMNS, orient="row")
    flags = report.flags.join(base.table("flags"), on=["test_id", "flag"], how="anti")
    flagged = [
        note("new-flag", "{test} gains the flag {flag:term}: {detail}.", test=t, flag=f, detail=d)
        for t, f, d in flags.drop_nulls("test_id").iter_rows()
    ]
    statuses = report.tests["status"].to_list()
    outcome = note(
        "edited",
        "{outcome}: {counts}.",
        outcome=f"Stored snapshot {report.snapshot}"
        if report.stored
        else "Not stored yet"
        if is_dry_run
        else "Nothing was stored",
        counts=", ".join(f"{statuses.count(status)} {status}" for status in sorted(set(statuses))),
    )
    return Result(
        changes,
        (*notes, *report.notes, *flagged, *_consequences(base, changes, rows), outcome),
        {"snapshot": report.snapshot, "stored": report.stored},
    )
