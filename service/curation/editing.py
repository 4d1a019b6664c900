"""Changing or adding tests with no file. The values become a table, which is ingested."""

import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import polars as pl

from shearbase.curation.edit_report import is_replaced, report_edit
from shearbase.curation.ingestion import ingest_rows
from shearbase.data_schema.assembly import join_records
from shearbase.data_schema.control_characters import one_line
from shearbase.data_schema.derivation import RELATIVE_PAIRS, Record
from shearbase.data_schema.errors import InputError, ValidationError, nearest, require_choice
from shearbase.data_schema.filters import apply_filters, unmatched_texts
from shearbase.data_schema.headers import split_unit
from shearbase.data_schema.messages import Progress
from shearbase.data_schema.numbers import decimal_style
from shearbase.data_schema.registry import INPUT_FIELDS, make_test_id
from shearbase.data_schema.trade_names import is_gauge_word
from shearbase.data_schema.units import require_unit
from shearbase.data_schema.values import is_blank, is_designated
from shearbase.data_schema.wording import Text, field_names, joined, worded
from shearbase.db.snapshot import Snapshot
from shearbase.db.transaction import Transaction, writing
from shearbase.ingest.tables.cells import NAMES
from shearbase.ingest.tables.column import Row
from shearbase.ingest.tables.linking import id_of
from shearbase.ingest.tables.typed import Cell, cells_of, field_named, given_by, typed_table
from shearbase.output.formatting import counted
from shearbase.results.result import Result

Values = Mapping[str, object]
# In the order of a pair of `RELATIVE_PAIRS`.
KEPT = ("absolute", "relative")
_TESTS_NAMED = 5


@dataclass(frozen=True)
class Edit:
    """The cells of each test. `extra` is the header of the extra that they come from."""

    title: str
    cells: dict[str, list[Cell]]
    extra: str | None = None
    notes: list[str] = field(default_factory=list)


# An edit is planned on the snapshot that it changes, which a writer knows only under the lock.
Plan = Callable[[Snapshot], Edit]


def _chosen(base: Snapshot, conditions: tuple[str, ...]) -> pl.DataFrame:
    """Simulated tests too. A misspelt name is refused, lest its test seem mended."""
    tests = base.table("tests")
    if unmatched := list(unmatched_texts(tests, conditions)):
        raise InputError(joined(" ", [*unmatched, "Nothing was changed; correct the name."]))
    if (chosen := apply_filters(tests, conditions)).is_empty():
        said = "No test meets {conditions}, so nothing was changed. {$tests} lists them."
        raise InputError(worded(said, conditions="; ".join(conditions) or "this"))
    return chosen


def _edited(cells: dict[str, list[Cell]]) -> Edit:
    if not (names := dict.fromkeys(cell.field.name for own in cells.values() for cell in own)):
        raise InputError(worded("Say what to change[[, with {@values}]]."))
    whom = next(iter(cells)) if len(cells) == 1 else counted(len(cells), "test")
    return Edit(f"Edited {', '.join(names)} of {whom}", cells)


def same_values(conditions: tuple[str, ...], values: Values, base: Snapshot) -> Edit:
    if not conditions:
        raise InputError(worded("Say which tests to edit[[: give {@test} or {@where}]]."))
    given_by(cells := cells_of(values))  # A fault here is no one test's.
    return _edited(dict.fromkeys(_chosen(base, conditions)["test_id"], cells))


def own_values(values: Mapping[str, Values], base: Snapshot) -> Edit:
    known = set(base.table("tests")["test_id"])
    if unknown := [test_id for test_id in values if test_id not in known]:
        raise InputError(
            f"There is no test {unknown[0]!r}, so nothing was changed. A test's id is "
            f"PROGRAM/SPECIMEN. {nearest(unknown[0], known)}".strip()
        )
    return _edited({test_id: cells_of(own) for test_id, own in values.items() if own})


def new_test(values: Values, base: Snapshot) -> Edit:
    given = given_by(cells := cells_of(values))
    if lacking := [
        name for name, one in INPUT_FIELDS.items() if one.required and not given.get(name)
    ]:
        raise InputError(worded("A new test needs its {names}.", names=field_names(lacking)))
    if (test_id := make_test_id(given["program"], given["specimen"])) in base.table("tests")[
        "test_id"
    ]:
        raise InputError(f"{test_id} exists already. Edit it, or give the new one another name.")
    return Edit(f"Added {test_id}", {test_id: cells})


def stored_extras(tests: pl.DataFrame) -> dict[str, dict[str, str]]:
    """By header, the text that each test has under it."""
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for test_id, extras in tests.select("test_id", "extras").drop_nulls().iter_rows():
        for header, text in json.loads(extras).items():
            if not is_blank(text):
                found[header][test_id] = text
    return dict(found)


def from_extra(
    extra: str, name: str, unit: str | None, conditions: tuple[str, ...], base: Snapshot
) -> Edit:
    if extra not in (extras := stored_extras(_chosen(base, conditions))):
        hint = nearest(extra, extras) or "Check its header."
        raise InputError(f"None of these tests has a value in the extra {extra!r}. {hint}")
    # The unit in a field's name is how it is stored, and says nothing of these values.
    stated = split_unit(extra).unit
    used = require_unit(unit) if unit else stated
    target, notes = field_named(name, used)[0], []
    if unit and stated not in (None, used):
        notes.append(f"{extra!r} was read in {unit}, and not in the unit that its header gives.")
    style = decimal_style(extras[extra].values())
    model = Cell(target, "", used, style if style in ("comma", "mixed") else None)
    is_gauge = (
        is_designated(target) and not used and any(map(is_gauge_word, re.split(r"[\W_]", extra)))
    )
    cells = {
        test_id: [replace(model, text=f"{text} ga" if is_gauge and text.isdigit() else text)]
        for test_id, text in extras[extra].items()
    }
    title = f"Turned the extra {extra!r} into {target.name} in {counted(len(cells), 'test')}"
    return Edit(title, cells, extra, notes)


def _kept_results(given: Record, stored: Record, keep: str) -> Iterator[tuple[str, float]]:
    """Given again, they outlast a new size, and the other of each pair follows from them."""
    for pair in RELATIVE_PAIRS:
        for side in ("", "positive_", "negative_") if pair[2] in given else ():
            if (name := side + str(pair[KEPT.index(keep)])) in stored:
                if not is_replaced(name, given):
                    yield name, stored[name]


def _row(
    number: int, cells: list[Cell], stored: Record, extra: str | None, keep: str | None
) -> Row:
    given = given_by(cells)
    for name, value in given.items():
        if stored and name in NAMES and value != stored[name]:
            said = (
                "{name:field} is part of a test's identity, and cannot be edited. Ingest the test "
                "under its new name, with its history, and withdraw this one."
            )
            raise InputError(worded(said, name=name))
        if value is None and INPUT_FIELDS[name].required:
            raise InputError(worded("{name:field} is required, so give it a value.", name=name))
    if keep:
        given |= dict(_kept_results(given, stored, keep))
    known = {name: stored[name] for name in (*NAMES, "system") if name in stored}
    # With its extras on the row, a modification that came from them can be edited like any other.
    row = Row(number, [], known | given, json.loads(stored.get("extras", "{}")))
    if extra is not None:
        row.extras[extra] = row.modifications[extra] = None
    return row


def _refusal(faults: Sequence[tuple[str, str]]) -> InputError:
    """A line for each fault, with the tests that have it."""
    tests: dict[str, list[str]] = defaultdict(list)
    for test_id, fault in faults:
        tests[fault].append(test_id)
    lines = []
    for fault, ids in tests.items():
        more = f" and {len(ids) - _TESTS_NAMED} more" if len(ids) > _TESTS_NAMED else ""
        lines.append(Text(f"\n  {', '.join(ids[:_TESTS_NAMED])}{more}: ", fault))
    return InputError(Text("Nothing was changed:", *lines))


def _run(
    base: Snapshot,
    transaction: Transaction | None,
    edit: Edit,
    reason: str,
    keep: str | None,
    progress: Progress,
) -> Result:
    tests = base.table("tests").filter(pl.col("test_id").is_in(list(edit.cells)))
    stored, rows, faults = join_records(tests, base.table("responses")), [], []
    for number, (test_id, cells) in enumerate(edit.cells.items(), 1):
        try:
            rows.append((_row(number, cells, stored.get(test_id, {}), edit.extra, keep), cells))
        except InputError as error:
            remedy = " Say its unit[[, with {@unit}]]."
            lacks_unit = edit.extra and cells[0].field.unit and not cells[0].unit
            faults.append((test_id, error.message + (worded(remedy) if lacks_unit else "")))
    if faults:
        raise _refusal(faults)
    table = typed_table("The edit", rows)
    message = ": ".join(filter(None, (edit.title, one_line(reason))))
    try:
        report = ingest_rows(base, table, transaction, message, progress)
    except ValidationError as error:
        ids = {row.number: id_of(row) for row in table.rows}
        raise _refusal(
            [
                (ids.get(one.row, "All"), f"{one.column} {one.value!r}: " + one.message)
                for one in error.problems
            ]
        ) from None
    return report_edit(base, stored, table.rows, report, edit.notes, is_dry_run=not transaction)


def edit_tests(
    target: Snapshot | Path, plan: Plan, reason: str, keep: str | None, progress: Progress
) -> Result:
    """On a snapshot it is a dry run, and in a database's folder it is stored."""
    if keep is not None:
        require_choice("results to keep", keep, KEPT)
    if isinstance(target, Snapshot):
        return _run(target, None, plan(target), reason, keep, progress)
    with writing(target, progress) as transaction:
        return _run(transaction.base, transaction, plan(transaction.base), reason, keep, progress)
