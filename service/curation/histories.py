"""The histories of an ingest: staged in the order of the rows, so that memory stays flat."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, suppress
from dataclasses import asdict, replace
from functools import cached_property
from typing import NamedTuple, NoReturn

import numpy as np
import polars as pl

from shearbase.analytics.curves.cycles import Arrays
from shearbase.analytics.curves.eeep import Parameters
from shearbase.analytics.curves.reduction import with_directions_named
from shearbase.curation.reducing import Done, Job, Rows, work_on
from shearbase.data_schema.derivation import Record
from shearbase.data_schema.errors import InputError, Problem, ShearbaseError
from shearbase.data_schema.flags import METHOD_VERSION, Flag, Flags, Stage, add_flag, flags_from
from shearbase.data_schema.messages import counting
from shearbase.data_schema.tables import SCHEMAS, frame_of, records_of
from shearbase.data_schema.wording import Text
from shearbase.data_schema.workers import count_workers, in_order
from shearbase.db.snapshot import Snapshot
from shearbase.db.transaction import Transaction
from shearbase.ingest.histories.collection import Collection, Sizes
from shearbase.ingest.histories.logger_codes import code_flags, codes_in
from shearbase.ingest.histories.reading import History
from shearbase.ingest.mapping import Link, ReductionMapping
from shearbase.ingest.tables.column import Row
from shearbase.ingest.tables.linking import Links

RESTORED = "history restored"
_DEFAULTS = asdict(Parameters())
# A history costs about as much as its bytes and this many more.
_BYTES_OF_ANY_HISTORY = 100_000
_BYTES_A_POINT = 16
# About a second of work, which is twice what a worker takes to start.
_BYTES_WORTH_A_WORKER = 25_000_000
_BYTES_AHEAD, _MOST_AHEAD = 16_000_000, 32
_TESTS_A_FRAME = 200


class _Plan(NamedTuple):
    """A row whose history is to be reduced: from its file, or with no `link` from the store."""

    position: int
    row: Row
    record: Record
    link: Link | None
    parameters: Parameters
    byte_count: int


def _size(record: Record, name: str) -> float | None:
    """A size that validation will refuse must not reach the reduction first."""
    return record[name] if record.get(name, 0) > 0 else None


def _sizes(record: Record) -> Sizes:
    return _size(record, "height_mm"), _size(record, "length_mm")


def _parameters_of(stored: Record) -> Parameters:
    return Parameters(**{name: stored[name] for name in _DEFAULTS})


def _method(parameters: Parameters) -> Record:
    return vars(parameters) | {"method_version": METHOD_VERSION}


def _raw_rows(test_id: str, history: History) -> pl.DataFrame:
    count = len(history.force_kn)
    return pl.DataFrame(
        [
            pl.Series("test_id", [test_id], pl.String).new_from_index(0, count),
            pl.Series("step", np.arange(count)),
            pl.Series("displacement_mm", history.displacement_mm, nan_to_null=True),
            pl.Series("force_kn", history.force_kn, nan_to_null=True),
        ]
    )


def _stacked(tests: list[tuple[str, Arrays]]) -> pl.DataFrame:
    ids, parts = zip(*tests, strict=True)
    owners = np.repeat(np.arange(len(ids)), [len(next(iter(one.values()))) for one in parts])
    columns = {name: np.concatenate([one[name] for one in parts]) for name in parts[0]}
    return pl.DataFrame({"test_id": pl.Series(ids).gather(owners), **columns})


def _bytes_of(link: Link) -> int:
    with suppress(OSError):  # Reading it will say what is wrong.
        return sum(path.stat().st_size for path in (link.path, link.force_path) if path)
    return 0


def _bytes_stored(stored: Record) -> int:
    return int(stored["points"] * _BYTES_A_POINT)


def _given(job: Job) -> History:
    assert isinstance(job.source, History)
    return job.source


def _problem(row: Row, link: Link | None, error: InputError) -> Problem:
    return Problem(row.number, "history_file", link.name if link else "", error.message)


def _give_up(job: Job, reason: Text) -> NoReturn:
    raise ShearbaseError(f"Nothing was stored, since {job.file} was not reduced: " + reason)


class Intake:
    def __init__(
        self,
        base: Snapshot,
        options: ReductionMapping,
        transaction: Transaction | None,
        jobs: int | None,
    ) -> None:
        self._base, self._transaction, self._jobs = base, transaction, jobs
        self._options = {
            name: value for name, value in asdict(options).items() if value is not None
        }
        Parameters(**self._options)
        self._stored = {row["test_id"]: row for row in base.table("reductions").to_dicts()}
        self._rows: dict[str, list[Record]] = defaultdict(list)
        self._frames: dict[str, list[pl.DataFrame]] = defaultdict(list)
        self._unframed: list[tuple[str, Rows]] = []
        self._wholeness: dict[str, bool] = {}
        self._replaced: set[str] = set()
        self.changes: dict[str, list[str]] = {}
        self.readings: Counter[str] = Counter()

    def _is_whole(self, part: str) -> bool:
        if part not in self._wholeness:
            paths = (path for path in self._base.paths("histories") if path.name == part)
            self._wholeness[part] = any(map(self._base.is_whole, paths))
        return self._wholeness[part]

    @cached_property
    def _file_flags(self) -> dict[str, Flags]:
        flags: dict[str, Flags] = defaultdict(dict)
        stored = self._base.table("flags").filter(pl.col("flag").is_in(flags_from(Stage.FILE)))
        for test_id, code, detail in stored.iter_rows():
            add_flag(flags[test_id], Flag(code), detail)
        return flags

    def _parameters(self, row: Row, stored: Record | None) -> Parameters:
        """From the options, else the row, else as the test was last reduced."""
        before = _parameters_of(stored) if stored else Parameters()
        own = {
            n: default if row.given[n] is None else row.given[n]
            for n, default in _DEFAULTS.items()
            if n in row.given
        }
        return replace(before, **own | self._options)

    def _stored_history(self, record: Record, rows: pl.DataFrame) -> History:
        """Rescaled, where the file gave drift or force per length and the wall's size changed."""
        stored = self._stored[record["test_id"]]
        arrays, sizes = [], []
        for column, used, size in (
            ("displacement_mm", "drift_height_mm", "height_mm"),
            ("force_kn", "shear_length_mm", "length_mm"),
        ):
            sizes.append(stored[used] and (_size(record, size) or stored[used]))
            arrays.append(
                rows[column].to_numpy() * (sizes[-1] / stored[used] if stored[used] else 1)
            )
        kept = dict(self._file_flags[record["test_id"]])
        if codes := codes_in(arrays[1]):  # An earlier release stored them as loads.
            is_code = np.isin(arrays[1], codes)
            arrays[1] = np.where(is_code, np.nan, arrays[1])
            kept |= code_flags(arrays[1], np.where(is_code, codes[0], 0))
        return History(arrays[0], arrays[1], kept, "", sizes[0], sizes[1])

    def _working(
        self, jobs: Iterable[Job], byte_counts: list[int]
    ) -> AbstractContextManager[Iterator[tuple[Job, Done]]]:
        costs = [count + _BYTES_OF_ANY_HISTORY for count in byte_counts]
        workers = count_workers(self._jobs, len(costs), sum(costs) / _BYTES_WORTH_A_WORKER)
        ahead = min(max(_BYTES_AHEAD // max(costs, default=1), 2), _MOST_AHEAD)
        return in_order(work_on, jobs, workers, _give_up, ahead)

    def _frame_the_rows(self) -> None:
        """A frame for each test would be slow."""
        if cycles := [(test_id, rows.cycles) for test_id, rows in self._unframed if rows.cycles]:
            self._frames["cycles"].append(_stacked(cycles).fill_nan(None))
        if envelopes := [(test_id, rows.envelopes) for test_id, rows in self._unframed]:
            self._frames["envelopes"].append(with_directions_named(_stacked(envelopes)))
        self._unframed = []

    def _keep(self, job: Job, history: History, rows: Rows, fingerprint: str, part: str) -> None:
        summary = {
            "test_id": job.test_id,
            "loading": rows.loading,
            "file": job.file,
            "fingerprint": fingerprint,
            "part": part,
            "points": len(history.force_kn),
            "cycles": len(rows.cycles.get("cycle", ())),
            "drift_height_mm": history.drift_height_mm,
            "shear_length_mm": history.shear_length_mm,
        }
        self._rows["reductions"].append(summary | _method(job.parameters))
        self._rows["responses"] += rows.responses
        self._rows["flags"] += rows.flags
        self._unframed.append((job.test_id, rows))
        if len(self._unframed) >= _TESTS_A_FRAME:
            self._frame_the_rows()

    def _is_as_stored(self, test_id: str, parameters: Parameters, resized: set[str]) -> bool:
        stored = self._stored.get(test_id, {})
        return test_id not in resized and _method(parameters).items() <= stored.items()

    def _job(self, plan: _Plan, collection: Collection, resized: set[str]) -> Job:
        record, link, test_id = plan.record, plan.link, plan.record["test_id"]
        stored, sizes = self._stored.get(test_id, {}), _sizes(record)
        is_same = self._is_as_stored(test_id, plan.parameters, resized)
        return Job(
            test_id,
            link.name if link else stored["file"],
            collection.request(link, sizes)
            if link
            else self._stored_history(record, pl.concat(self._base.histories([test_id]))),
            sizes,
            plan.parameters,
            may_be_simulated=record.get("origin") == "simulated",
            settled=stored["fingerprint"] if is_same and self._is_whole(stored["part"]) else None,
        )

    def _add(self, job: Job, done: Done, history: History, resized: set[str]) -> None:
        if done.fault:
            raise InputError(done.fault)
        if not done.rows:
            return
        test_id, stored = job.test_id, self._stored.get(job.test_id, {})
        is_new, part = done.fingerprint != stored.get("fingerprint"), stored.get("part", "")
        if is_new or not self._is_whole(part):
            self._replaced.add(test_id)
            if self._transaction:
                part = self._transaction.add_histories(_raw_rows(test_id, history))
        self._keep(job, history, done.rows, done.fingerprint, part)
        is_same = self._is_as_stored(test_id, job.parameters, resized)
        self.changes[test_id] = ["history" if is_new else RESTORED if is_same else "reduction"]

    def take(
        self,
        rows: list[tuple[Row, Record]],
        links: Links,
        resized: set[str],
        progress: Callable[[str], None],
    ) -> list[Problem]:
        problems, plans, collection = [], [], Collection(links.files.values())
        named = [(row, record) for row, record in rows if "test_id" in record]
        for count, (row, record) in enumerate(named, 1):
            link, stored = links.files.get(row.number), self._stored.get(record["test_id"])
            try:
                parameters = self._parameters(row, stored)
            except InputError as error:
                problems.append(_problem(row, link, error))
                continue
            if link or (
                stored
                and (record["test_id"] in resized or not vars(parameters).items() <= stored.items())
            ):
                size = _bytes_of(link) if link else _bytes_stored(self._stored[record["test_id"]])
                plans.append(_Plan(count, row, record, link, parameters, size))
        jobs = (self._job(plan, collection, resized) for plan in plans)
        with self._working(jobs, [plan.byte_count for plan in plans]) as results:
            for plan, (job, done) in zip(plans, results, strict=True):
                if collection.can_answer(done.read):
                    done = work_on(self._job(plan, collection, resized))
                try:
                    history = collection.accept(done.read) if done.read else _given(job)
                    self._add(job, done, history, resized)
                except InputError as error:
                    problems.append(_problem(plan.row, plan.link, error))
                    continue
                if plan.link:
                    self.readings[history.reading] += 1
                    words = "Reduced the histories of {done:,} of {total:,} tests"
                    progress(counting(words, done=plan.position, total=len(named)))
        collection.require_names_found()
        return sorted(problems, key=lambda problem: problem.row)

    def _keep_in_doubt(self, test_id: str, fault: Text) -> None:
        self._frame_the_rows()
        self._frames["cycles"].append(self._base.table("cycles").filter(test_id=test_id))
        for name in ("responses", "flags", "envelopes"):
            own = self._base.table(name).filter(test_id=test_id).to_dicts()
            self._rows[name] += [
                row
                for row in own
                if row.get("basis") != "reported" and row.get("flag") != Flag.UNREDUCIBLE
            ]
        self._rows["flags"].append(
            {"test_id": test_id, "flag": Flag.UNREDUCIBLE.value, "detail": str(fault)}
        )
        self._rows["reductions"].append(self._stored[test_id] | {"method_version": METHOD_VERSION})

    def _stored_jobs(self, walls: pl.DataFrame) -> Iterator[Job]:
        records = {
            r["test_id"]: r for r in records_of(walls.select("test_id", "^(height|length)_mm$"))
        }
        for part in self._base.histories(list(self._stored)):
            for (test_id,), rows in part.partition_by("test_id", as_dict=True).items():
                record, stored = records[test_id], self._stored[test_id]
                history = self._stored_history(record, rows)
                yield Job(test_id, stored["file"], history, _sizes(record), _parameters_of(stored))

    def retake(self, walls: pl.DataFrame, progress: Callable[[str], None]) -> None:
        """Reduce every stored history again, with the parameters that it had."""
        byte_counts = list(map(_bytes_stored, self._stored.values()))
        with self._working(self._stored_jobs(walls), byte_counts) as results:
            for job, done in results:
                stored = self._stored[job.test_id]
                if done.rows:
                    self._keep(job, _given(job), done.rows, stored["fingerprint"], stored["part"])
                elif done.fault:
                    self._keep_in_doubt(job.test_id, done.fault)
                self.changes[job.test_id] = ["reduction"]
                words = "Reduced {done:,} of {total:,} histories"
                progress(counting(words, done=len(self.changes), total=len(self._stored)))

    def merged_tables(self, accepted: list[str]) -> dict[str, pl.DataFrame]:
        """The stored tables, with the new reductions of the accepted tests in place of the old."""
        ids = [test_id for test_id in accepted if test_id in self.changes]
        is_taken = pl.col("test_id").is_in(ids)
        self._frame_the_rows()
        tables = {}
        for name in ("reductions", "responses", "flags", "cycles", "envelopes"):
            is_stale = (
                is_taken & (pl.col("basis") == "computed") if name == "responses" else is_taken
            )
            new = pl.concat([*self._frames[name], frame_of(self._rows[name], SCHEMAS[name])])
            tables[name] = pl.concat(
                [self._base.table(name).filter(~is_stale), new.filter(is_taken)]
            )
        if self._transaction:
            # A replaced history, or one of a refused test, must leave the part that holds it.
            dirty = {
                self._stored[i]["part"] for i in self._replaced.intersection(ids, self._stored)
            }
            refused = self._replaced.difference(ids)
            dirty |= {row["part"] for row in self._rows["reductions"] if row["test_id"] in refused}
            tables["reductions"] = self._transaction.purge_histories(dirty, tables["reductions"])
        return tables
