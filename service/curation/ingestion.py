"""An ingest from end to end: read, merge, reduce, validate, and commit or refuse."""

import json
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import polars as pl

from shearbase.curation.asking.answers import QUESTION, acceptance_note, likely
from shearbase.curation.asking.outlook import STRENGTH, Outlook
from shearbase.curation.asking.questions import (
    implausible_values,
    swapped_spacings,
    unclear_remarks,
    unknown_descriptions,
)
from shearbase.curation.asking.suggestions import offered_columns, suggestions_for
from shearbase.curation.cross_flags import quality_flags
from shearbase.curation.decisions import lapse
from shearbase.curation.histories import RESTORED, Intake
from shearbase.data_schema.assembly import assemble, join_records, split_records
from shearbase.data_schema.derivation import Record
from shearbase.data_schema.errors import InputError, Problem, ValidationError
from shearbase.data_schema.flags import Flag
from shearbase.data_schema.messages import Message, with_code
from shearbase.data_schema.registry import INPUT_FIELDS
from shearbase.data_schema.tables import SCHEMAS, Columns, frame_of
from shearbase.db.snapshot import Snapshot
from shearbase.db.transaction import Transaction, writing
from shearbase.ingest.mapping import TableMapping
from shearbase.ingest.tables.columns import EXTRA_PREFIX
from shearbase.ingest.tables.linking import Links, id_of
from shearbase.ingest.tables.merge import changed_fields, merged_record
from shearbase.ingest.tables.reading import Table
from shearbase.ingest.tables.starter import describe_columns, starter_mapping
from shearbase.ingest.tables.validation import validating
from shearbase.output.notebook import as_html
from shearbase.results.doubt import ACCEPTED, REPEAT, SOUND, VERDICTS, judge
from shearbase.results.repeated import repeat_notes, suspect_warnings
from shearbase.results.selected import Source, source_of

# With fewer histories to read, a second process for the suite saves nothing.
_HISTORIES_WORTH_A_WORKER = 20
_READINGS_SHOWN = 20
_JUDGED = ("tests", "responses", "reductions", "decisions")
NO_RESULT = "no result"
_STATUSES = ("added", "changed", "unchanged", "refused")


@dataclass(frozen=True, eq=False)
class IngestReport:
    """What an ingest did, or in a dry run would do.

    `tests` has a row for each row of the table, with its `status` and the fields that changed.
    `columns` says how each column was read. `flags` is the quality report, and `verdicts` counts
    the tests by what their flags leave fit to count.
    """

    snapshot: int
    stored: bool
    tests: pl.DataFrame
    columns: pl.DataFrame
    flags: pl.DataFrame
    problems: tuple[Problem, ...]
    notes: tuple[str, ...]
    starter_mapping: str
    verdicts: dict[str, int] = field(default_factory=dict)

    @property
    def summary(self) -> str:
        statuses = self.tests["status"].to_list()
        counts = ", ".join(f"{statuses.count(status)} {status}" for status in _STATUSES)
        outcome = f"Stored snapshot {self.snapshot}" if self.stored else "Nothing was stored"
        return f"{outcome}: {counts}; {self.flags.height} quality flags."

    def __repr__(self) -> str:
        return f"<{self.summary}>"

    def _repr_html_(self) -> str:
        return as_html(self.tests, (*map(str, self.problems), *self.notes), title=self.summary)


def _outdates_a_decision(outcomes: list[Record]) -> pl.Expr:
    """Words about a test are not its data, and a new reduction bears on an acceptance alone."""
    wording = {name for name, one in INPUT_FIELDS.items() if one.group == "Source"} - {"origin"}
    harmless = {"", RESTORED, "note", "extras", "failure_class", *wording}
    changes = {o["test_id"]: set(o["changes"].split(", ")) - harmless for o in outcomes}
    renumbered = [test_id for test_id, names in changes.items() if names]
    altered = [test_id for test_id, names in changes.items() if names - {"reduction"}]
    test = pl.col("test_id")
    return test.is_in(altered) | (test.is_in(renumbered) & (pl.col("decision") == ACCEPTED))


def _verdicts(
    tables: dict[str, pl.DataFrame], taken: set[str], copies: dict[str, str]
) -> dict[str, int]:
    judged = judge(*(tables[name] for name in _JUDGED)).select("test_id", "verdict")
    verdicts = dict(judged.iter_rows()) | dict.fromkeys(copies, REPEAT)
    bare = taken - set(tables["responses"]["test_id"])
    counts = Counter(NO_RESULT if one in bare else verdicts.get(one, SOUND) for one in taken)
    return {verdict: counts[verdict] for verdict in (NO_RESULT, *VERDICTS) if counts[verdict]}


# It is given the questions, and says whether to store the tests all the same.
Confirm = Callable[[Sequence[str]], bool]


class _Ingest:
    """One table against one snapshot. Histories are staged as they are read, to bound memory."""

    def __init__(
        self,
        base: Snapshot,
        table: Table,
        links: Links,
        mapping: TableMapping,
        transaction: Transaction | None,
        jobs: int | None,
    ) -> None:
        self._base, self._table, self._transaction = base, table, transaction
        if not table.rows:
            raise InputError(
                f"{table.name} has no tests under its header. Add a row for each test."
            )
        named = base.table("tests").filter(pl.col("test_id").is_in([id_of(r) for r in table.rows]))
        self._stored = join_records(named, base.table("responses"))
        self._records = [merged_record(row, self._stored.get(id_of(row))) for row in table.rows]
        self._links, self._jobs, self._confirmed = links, jobs, mapping.confirmed
        self._intake = Intake(base, mapping.reduction, transaction, jobs)
        self.problems: list[Problem] = []

    def check(self, progress: Callable[[str], None]) -> None:
        in_background = self._jobs != 1 and len(self._links.files) >= _HISTORIES_WORTH_A_WORKER
        with validating(self._table, self._records, in_background=in_background) as invalid:
            rows = list(zip(self._table.rows, self._records, strict=True))
            resized = {
                record["test_id"]
                for record in self._records
                if (stored := self._stored.get(record.get("test_id", "")))
                and {"height_mm", "length_mm"} & set(changed_fields(stored, record))
            }
            unreadable = self._intake.take(rows, self._links, resized, progress)
            progress("Validating")
            self.problems = [*invalid(), *unreadable]

    def _outcomes(self) -> list[Record]:
        refused = {problem.row for problem in self.problems}
        outcomes = []
        for row, record in zip(self._table.rows, self._records, strict=True):
            stored, changes = self._stored.get(id_of(row)), []
            if row.number in refused or self._table.header_row in refused:
                status = "refused"
            elif stored is None:
                status = "added"
            else:
                changes = changed_fields(stored, record) + self._intake.changes.get(id_of(row), [])
                status = "changed" if changes else "unchanged"
            outcome = {"row": row.number, "test_id": id_of(row), "status": status}
            outcomes.append(outcome | {"changes": ", ".join(changes), "record": record})
        return outcomes

    def _next_tables(self, records: list[Record]) -> dict[str, pl.DataFrame]:
        base, ids = self._base, [record["test_id"] for record in records]
        touched = pl.col("test_id").is_in(ids)
        walls, reported = split_records(records)
        walls = pl.concat([base.table("tests").filter(~touched).select(walls.columns), walls])
        tables = self._intake.merged_tables(ids)
        others = tables["responses"].filter(~(touched & (pl.col("basis") == "reported")))
        tables["responses"] = pl.concat([others, reported]).sort("test_id", "basis", "direction")
        kept = tables["flags"].filter(~(touched & (pl.col("flag") == Flag.MISSING_HISTORY.value)))
        tables["flags"] = pl.concat([kept, self._link_flags().filter(touched)])
        tables["flags"] = quality_flags(walls, tables)
        return assemble(walls, tables)

    def _link_flags(self) -> pl.DataFrame:
        missing = [
            (
                id_of(row),
                Flag.MISSING_HISTORY.value,
                f"there is no file {self._links.missing[row.number]}",
            )
            for row in self._table.rows
            if row.number in self._links.missing
        ]
        orphans = [
            (None, Flag.ORPHAN_HISTORY.value, f"no row names {file}")
            for file in self._links.orphans
        ]
        return pl.DataFrame([*missing, *orphans], schema=SCHEMAS["flags"], orient="row")

    @cached_property
    def suggestions(self) -> list[Message]:
        return suggestions_for(self._table)

    def refusal(self, has_valid: bool) -> ValidationError:
        hints = [*self.suggestions, *acceptance_note(self.suggestions)]
        return ValidationError(self._table.name, self.problems, has_valid, hints)

    def _foreseen(self, source: Source, outcomes: list[Record]) -> list[Message]:
        """The outlook, then what might better it, then what might be wrong."""
        table, confirmed = self._table, self._confirmed
        new = [
            (row, record)
            for row, record, outcome in zip(table.rows, self._records, outcomes, strict=True)
            if outcome["status"] != "unchanged"
        ]
        known = {h for one in self._stored.values() for h in json.loads(one.get("extras", "{}"))}
        known |= {*confirmed, *offered_columns(self.suggestions).values()}
        notes = [*self.suggestions, *acceptance_note(self.suggestions)]
        notes += [
            *implausible_values(table, new, confirmed),
            *swapped_spacings(new, confirmed, bool(table.header_row)),
            *unknown_descriptions(table, new, known),
            *unclear_remarks(table, new, confirmed),
        ]
        taken = [o for o in outcomes if o["status"] != "refused"]
        if not taken:
            return notes
        outlook = Outlook(source, {o["test_id"]: table.header_row and o["row"] for o in taken})
        asked = {id_of(row) for row, _ in new if STRENGTH not in confirmed}
        return [*outlook.notes(), *notes, *outlook.questions(asked)]

    def finish(self, message: str = "", confirm: Confirm | None = None) -> IngestReport:
        outcomes, transaction = self._outcomes(), self._transaction
        statuses = [outcome["status"] for outcome in outcomes]
        if transaction and set(statuses) == {"refused"}:
            raise self.refusal(has_valid=False)
        records = [o["record"] for o in outcomes if o["status"] in ("added", "changed")]
        number, notes = self._base.manifest.snapshot, list(self._table.notes)
        tables = {name: self._base.table(name) for name in (*_JUDGED, "flags")}
        if records:
            tables = self._next_tables(records)
            tables["decisions"], lapsed = lapse(self._base, _outdates_a_decision(outcomes))
            notes += lapsed
        source = source_of(tables.__getitem__, self._base.root, number)
        foreseen = self._foreseen(source, outcomes)
        if records and transaction:
            if confirm and (asked := with_code(foreseen, QUESTION)) and not confirm(asked):
                raise InputError("Nothing was stored. Answer the questions, and ingest it again.")
            counts = {status: statuses.count(status) for status in _STATUSES[:2]}
            message = message or f"Ingested {self._table.path.name}"
            number = transaction.commit(tables, message, **counts).snapshot
        kinds: Columns = {
            "row": pl.Int64,
            "test_id": pl.String,
            "status": pl.String,
            "changes": pl.String,
        }
        tests = frame_of(outcomes, kinds)
        flags = tables["flags"]
        notes += [
            f"{count} of the histories: {reading}"
            for reading, count in self._intake.readings.most_common(_READINGS_SHOWN)
        ]
        if extras := [
            c.header
            for c in self._table.columns
            if not c.field
            and not c.header.startswith(EXTRA_PREFIX)
            and any(r.cells[c.index] for r in self._table.rows)
        ]:
            notes.append(f"Not recognized, so kept as extras: {', '.join(extras)}.")
        if simulated := sum(record["origin"] == "simulated" for record in self._records):
            verb = "is" if simulated == 1 else "are"
            notes.append(f"SIMULATED DATA: {simulated} of these tests {verb} not real.")
        taken = set(tests.filter(pl.col("status") != "refused")["test_id"])
        copies, suspects = source.copies, [p for p in source.suspects if not taken.isdisjoint(p)]
        own = {copy: kept for copy, kept in copies.items() if taken & {copy, kept}}
        notes += repeat_notes(own, len(own)) + suspect_warnings(suspects)
        return IngestReport(
            snapshot=number,
            stored=number != self._base.manifest.snapshot,
            tests=tests,
            columns=describe_columns(self._table),
            flags=pl.concat(
                [
                    flags.join(tests, on="test_id", how="semi", maintain_order="left"),
                    self._link_flags(),
                ]
            ).unique(maintain_order=True),
            problems=tuple(sorted(self.problems, key=lambda problem: problem.row)),
            notes=(*notes, *foreseen),
            starter_mapping=starter_mapping(
                self._table, [one.lines for one in likely(self.suggestions)]
            ),
            verdicts=_verdicts(tables, taken, copies),
        )


def preview_ingest(
    base: Snapshot,
    table: Table,
    links: Links,
    mapping: TableMapping,
    progress: Callable[[str], None],
    jobs: int | None = None,
) -> IngestReport:
    ingest = _Ingest(base, table, links, mapping, None, jobs)
    ingest.check(progress)
    return ingest.finish()


def ingest_table(
    root: Path,
    table: Table,
    links: Links,
    mapping: TableMapping,
    keep_valid: bool,
    progress: Callable[[str], None],
    jobs: int | None = None,
    confirm: Confirm | None = None,
) -> IngestReport:
    with writing(root, progress) as transaction:
        ingest = _Ingest(transaction.base, table, links, mapping, transaction, jobs)
        ingest.check(progress)
        if ingest.problems and not keep_valid:
            refused = {problem.row for problem in ingest.problems}
            has_valid = table.header_row not in refused and any(
                row.number not in refused for row in table.rows
            )
            raise ingest.refusal(has_valid)
        return ingest.finish(confirm=confirm)


class _Edit(_Ingest):
    @cached_property
    def suggestions(self) -> list[Message]:
        return []

    def _link_flags(self) -> pl.DataFrame:
        """No file is sought, so one that was missing still is."""
        return self._base.table("flags").filter(flag=Flag.MISSING_HISTORY.value)


def ingest_rows(
    base: Snapshot,
    table: Table,
    transaction: Transaction | None,
    message: str,
    progress: Callable[[str], None],
) -> IngestReport:
    """Rows that come from no file, all or nothing. Without a transaction it is a dry run."""
    ingest = _Edit(base, table, Links(), TableMapping(), transaction, None)
    ingest.check(progress)
    if ingest.problems:
        raise ValidationError(table.name, ingest.problems, has_valid=False)
    return ingest.finish(message)
