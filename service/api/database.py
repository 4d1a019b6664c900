"""A database: the entry point of the Python API."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from shearbase.api.selection import Selection
from shearbase.data_schema.calibration_method import CURRENT_METHOD, METHOD_OF_VERSION, Method
from shearbase.data_schema.checks import several
from shearbase.data_schema.errors import InputError, require_choice
from shearbase.data_schema.filters import Where, conditions_of
from shearbase.data_schema.messages import Progress, silent
from shearbase.data_schema.tables import SCHEMAS
from shearbase.data_schema.wording import Command, Setting, worded
from shearbase.data_schema.workers import require_jobs
from shearbase.db.snapshot import Snapshot, all_manifests, open_snapshot
from shearbase.output.notebook import as_html
from shearbase.results.result import Result
from shearbase.results.selected import Filters, Source, source_of

# This, and the imports inside functions, wait so that a reader starts without the writers.
if TYPE_CHECKING:
    from shearbase.curation.editing import Plan
    from shearbase.curation.ingestion import IngestReport


@cache
def bundled_database() -> "Database":
    from shearbase.curation.creation import bundled_snapshot

    return Database(bundled_snapshot())


class Database:
    """One snapshot of a database. Get one from `open_database` or `init_database`.

    It keeps reading the same snapshot, except that its own writes move it on.
    """

    def __init__(self, snapshot: Snapshot, method: Method = CURRENT_METHOD) -> None:
        self._snapshot, self._method = snapshot, method
        self._source: Source | None = None

    def __repr__(self) -> str:
        where = f"{self.path}, snapshot {self.snapshot}" if self.path else "bundled"
        return f"<Database {where}: {self._snapshot.manifest.tests} tests>"

    def _repr_html_(self) -> str:
        every = self.select(include_simulated=True)
        programs = every.tests.group_by("program", "system", "origin").len("tests")
        return as_html(programs.sort(pl.all()), every.notes, title=repr(self)[1:-1])

    @property
    def path(self) -> Path | None:
        """The folder, or None for the bundled tests."""
        return self._snapshot.root

    @property
    def snapshot(self) -> int:
        """The snapshot's number; 0 for the bundled tests."""
        return self._snapshot.manifest.snapshot

    def table(self, name: str) -> pl.DataFrame:
        """A whole stored table, simulated tests included."""
        return self._snapshot.table(require_choice("table", name, SCHEMAS)).clone()

    def snapshots(self) -> pl.DataFrame:
        manifests = all_manifests(self.path) if self.path else [self._snapshot.manifest]
        counts = dict.fromkeys(("added", "changed", "withdrawn"), 0)
        rows = [
            {"snapshot": one.snapshot, "created_at": one.created_at, "tests": one.tests}
            | counts
            | one.changes
            | {"message": one.message}
            | ({} if one.created_at or not self.path else {"tests": None})
            for one in manifests
        ]
        return pl.DataFrame(rows, infer_schema_length=None)

    def query(self, sql: str, *, timeout_seconds: float = 30) -> pl.DataFrame:
        """Run one SELECT statement, which can read this snapshot's tables and nothing else."""
        from shearbase.db.sql import run_query

        return run_query(self._snapshot, sql, timeout_seconds)

    def query_batches(self, sql: str, *, timeout_seconds: float = 30) -> Iterator[pl.DataFrame]:
        """The same in parts, for a result of any size."""
        from shearbase.db.sql import query_batches

        return query_batches(self._snapshot, sql, timeout_seconds)

    def verify(self) -> None:
        """Raise `StoreError` unless every file of this snapshot is as it was written."""
        self._snapshot.verify_all()

    def select(
        self,
        where: Where = None,
        *,
        include_simulated: bool = False,
        basis: str = "computed",
        include_doubtful: bool = False,
    ) -> Selection:
        """The tests that meet every condition of `where`.

        `where` is `{"system": "steel-sheet", "framing_mils": [33, 43]}` or
        `["edge_spacing<=4 in", "program~Yu"]`. `basis` says which results win where a test has
        both `computed` and `reported` ones. An analysis leaves out values in doubt and tests that a
        curator excluded, unless `include_doubtful` is set.
        """
        if self._source is None or self._source.snapshot != self.snapshot:
            source = source_of(self._snapshot.table, self.path, self.snapshot)
            self._source = replace(source, method=self._method, is_bundled=self.path is None)
        return Selection(
            self._snapshot,
            self._source,
            Filters(conditions_of(where), include_simulated, basis, include_doubtful),
        )

    def _writable_root(self) -> Path:
        if self.path is None:
            raise InputError(
                worded(
                    "The bundled tests cannot be changed. Create a database with {init}, and pass "
                    "{@db=DIR}.",
                    init=Command("init", (Setting("db", "DIR"),)),
                )
            )
        return self.path

    def ingest(
        self,
        path: str | Path,
        *,
        mapping: str | Path | None = None,
        sheet: str | None = None,
        dry_run: bool = False,
        keep_valid: bool = False,
        stiffness_fraction: float | None = None,
        failure_fraction: float | None = None,
        displacement_cap_mm: float | None = None,
        histories: str | Path | None = None,
        accept_suggestions: bool = False,
        confirm: Callable[[Sequence[str]], bool] | None = None,
        jobs: int | None = None,
        progress: Progress = silent,
    ) -> "IngestReport":
        """Add or update the tests of a table, with their histories, as one new snapshot.

        Any problem raises `ValidationError` and stores nothing, unless `keep_valid` is set.
        A dry run stores nothing, and returns the problems in place of raising them.
        `histories` is a folder or zip, in which each row's file is found by its specimen's name.
        The report's notes hold suggestions, which only `accept_suggestions` takes, and questions.
        `confirm` is given any questions before the tests are stored, and may return False.
        `jobs` processes read and reduce, by default one for each core; the result is the same.
        """
        from shearbase.curation.ingestion import ingest_table, preview_ingest
        from shearbase.curation.opening import opened, resolve_mapping

        require_jobs(jobs)
        resolved = resolve_mapping(
            mapping,
            sheet,
            stiffness_fraction=stiffness_fraction,
            failure_fraction=failure_fraction,
            displacement_cap_mm=displacement_cap_mm,
        )
        root = None if dry_run else self._writable_root()
        folder = Path(histories) if histories else None
        with opened(Path(path), resolved, folder, accept_suggestions) as files:
            if root is None:
                return preview_ingest(self._snapshot, *files, progress, jobs)
            report = ingest_table(root, *files, keep_valid, progress, jobs, confirm)
        self._snapshot = open_snapshot(root, report.snapshot)
        return report

    def _edit(
        self, plan: "Plan", reason: str, keep: str | None, dry_run: bool, progress: Progress
    ) -> Result:
        from shearbase.curation.editing import edit_tests

        if dry_run:
            return edit_tests(self._snapshot, plan, reason, keep, progress)
        done = edit_tests(root := self._writable_root(), plan, reason, keep, progress)
        self._snapshot = open_snapshot(root, done.provenance["snapshot"])
        return done

    def edit(
        self,
        where: Where,
        values: Mapping[str, object],
        *,
        reason: str = "",
        keep: str | None = None,
        dry_run: bool = False,
        progress: Progress = silent,
    ) -> Result:
        """Give the matching tests, simulated ones too, these values in a new snapshot.

        `values` is as `{"edge_spacing": "4 in", "height_mm": 2440, "note": None}`, where None
        clears. The table has each old and new value, in SI units. A new size clears the reported
        results that depend on it, unless `keep` is `absolute` (loads and displacements stay) or
        `relative` (loads per length and drifts stay).
        """
        from shearbase.curation.editing import same_values

        plan = partial(same_values, conditions_of(where), values)
        return self._edit(plan, reason, keep, dry_run, progress)

    def edit_each(
        self,
        values: Mapping[str, Mapping[str, object]],
        *,
        reason: str = "",
        keep: str | None = None,
        dry_run: bool = False,
        progress: Progress = silent,
    ) -> Result:
        """As `edit`, with its own values for each test's id, in one snapshot."""
        from shearbase.curation.editing import own_values

        return self._edit(partial(own_values, values), reason, keep, dry_run, progress)

    def add_test(
        self,
        values: Mapping[str, object],
        *,
        reason: str = "",
        dry_run: bool = False,
        progress: Progress = silent,
    ) -> Result:
        """Add one test, with `values` as in `edit`. It needs a program, specimen and system."""
        from shearbase.curation.editing import new_test

        return self._edit(partial(new_test, values), reason, None, dry_run, progress)

    def extra_to_field(
        self,
        extra: str,
        field: str,
        *,
        unit: str | None = None,
        where: Where = None,
        reason: str = "",
        keep: str | None = None,
        dry_run: bool = False,
        progress: Progress = silent,
    ) -> Result:
        """Move the values of a stored extra, named by its header, into a field; else as `edit`.

        `unit` is needed where neither the header nor the cells have one.
        """
        from shearbase.curation.editing import from_extra

        plan = partial(from_extra, extra, field, unit, conditions_of(where))
        return self._edit(plan, reason, keep, dry_run, progress)

    def restore(
        self, snapshot: int, *, reason: str = "", dry_run: bool = False, progress: Progress = silent
    ) -> Result:
        """Make a new snapshot with that one's content, and list the tests that this affects."""
        from shearbase.curation.restoring import restore

        done = restore(root := self._writable_root(), snapshot, reason, dry_run, progress)
        if not dry_run:
            self._snapshot = open_snapshot(root, done.provenance["snapshot"])
        return done

    def withdraw(self, where: Where, *, reason: str = "", progress: Progress = silent) -> list[str]:
        """Remove the matching tests in a new snapshot, and return their ids."""
        from shearbase.curation.withdrawal import withdraw_tests

        root = self._writable_root()
        withdrawn, number = withdraw_tests(root, conditions_of(where), reason, progress)
        self._snapshot = open_snapshot(root, number)
        return withdrawn

    def decide(
        self,
        *,
        accept: str | Sequence[str] = (),
        exclude: str | Sequence[str] = (),
        reason: str,
        progress: Progress = silent,
    ) -> int:
        """Count tests despite their flags, or leave them out, in a new snapshot; give its number.

        A decision lapses when the test's data changes.
        """
        from shearbase.curation.decisions import decide

        root = self._writable_root()
        number = decide(root, list(several(accept)), list(several(exclude)), reason, progress)
        self._snapshot = open_snapshot(root, number)
        return number

    def recompute(
        self, *, dry_run: bool = False, jobs: int | None = None, progress: Progress = silent
    ) -> Result:
        """Reduce every stored history afresh, in a new snapshot, and list what moved.

        `jobs` is as in `ingest`.
        """
        from shearbase.curation.recomputation import preview_recompute, recompute

        require_jobs(jobs)
        if dry_run:
            return preview_recompute(self._snapshot, progress, jobs)
        root = self._writable_root()
        moved = recompute(root, progress, jobs)
        self._snapshot = open_snapshot(root, moved.provenance["snapshot"])
        return moved


def by_method(database: Database, version: int) -> Database:
    """The same tests, analysed by a version of the method of calibration."""
    return Database(database._snapshot, METHOD_OF_VERSION[version])  # noqa: SLF001


def open_database(path: str | Path | None = None, *, snapshot: int | None = None) -> Database:
    """Open a folder, else the one that SHEARBASE_DB names, else the bundled published tests."""
    if path == "":
        raise InputError(worded("The database's path is empty. Give a folder, or leave {@db} out."))
    if path := path or os.environ.get("SHEARBASE_DB"):
        return Database(open_snapshot(Path(path).expanduser().absolute(), snapshot))
    if snapshot:
        raise InputError(
            worded("The bundled tests have no earlier snapshots. Pass {@db} with {@snapshot}.")
        )
    return bundled_database()


def init_database(path: str | Path, *, empty: bool = False) -> Database:
    """Create a database that holds the published tests, or none."""
    from shearbase.curation.creation import create_database

    root = Path(path).expanduser().absolute()
    create_database(root, empty)
    return open_database(root)


def check(path: str | Path, *, progress: Progress = silent) -> Result:
    """Verify every file of a database. The table has a row for each that is missing or damaged."""
    from shearbase.curation import recovery

    return recovery.check(Path(path).expanduser().absolute(), progress)


def repair(path: str | Path, *, dry_run: bool = False, progress: Progress = silent) -> Result:
    """Make a damaged database usable, and list what must be ingested again. Nothing is deleted."""
    from shearbase.curation import recovery

    return recovery.repair(Path(path).expanduser().absolute(), dry_run, progress)
