"""The histories of an ingest: read, reduced and staged one by one, so that memory stays flat."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import cached_property

import numpy as np
import polars as pl

from shearbase.analytics.curves.eeep import Parameters
from shearbase.analytics.curves.reduction import reduce_history
from shearbase.data_schema.derivation import Record
from shearbase.data_schema.errors import InputError, Problem
from shearbase.data_schema.fingerprint import fingerprint_of
from shearbase.data_schema.flags import METHOD_VERSION, Flag, Flags, Stage, flags_from
from shearbase.data_schema.messages import counting
from shearbase.data_schema.tables import SCHEMAS, frame_of, records_of
from shearbase.db.snapshot import Snapshot
from shearbase.db.transaction import Transaction
from shearbase.ingest.histories.collection import Collection, in_a_collection
from shearbase.ingest.histories.logger_codes import code_flags, codes_in
from shearbase.ingest.histories.reading import History
from shearbase.ingest.mapping import ReductionMapping
from shearbase.ingest.tables.linking import Links
from shearbase.ingest.tables.reading import Row

RESTORED = "history restored"


def _size(record: Record, name: str) -> float | None:
    """A size that validation will refuse must not reach the reduction first."""
    return record[name] if record.get(name, 0) > 0 else None


def _sizes(record: Record) -> tuple[float | None, float | None]:
    return _size(record, "height_mm"), _size(record, "length_mm")


def _parameters_of(stored: Record) -> Parameters:
    return Parameters(**{name: stored[name] for name in asdict(Parameters())})


def _labelled(test_id: str, frame: pl.DataFrame) -> pl.DataFrame:
    ids = pl.Series("test_id", [test_id]).new_from_index(0, frame.height)
    return frame.insert_column(0, ids)


class Intake:
    def __init__(
        self, base: Snapshot, options: ReductionMapping, transaction: Transaction | None
    ) -> None:
        self._base, self._transaction = base, transaction
        self._options = {
            name: value for name, value in asdict(options).items() if value is not None
        }
        Parameters(**self._options)
        self._stored = {row["test_id"]: row for row in base.table("reductions").to_dicts()}
        self._rows: dict[str, list[Record]] = defaultdict(list)
        self._frames: dict[str, list[pl.DataFrame]] = defaultdict(list)
        self._replaced: set[str] = set()
        self.changes: dict[str, list[str]] = {}
        self.readings: Counter[str] = Counter()

    @cached_property
    def _whole_parts(self) -> set[str]:
        return {path.name for path in self._base.paths("histories") if self._base.is_whole(path)}

    @cached_property
    def _file_flags(self) -> dict[str, Flags]:
        flags: dict[str, Flags] = defaultdict(dict)
        stored = self._base.table("flags").filter(pl.col("flag").is_in(flags_from(Stage.FILE)))
        for test_id, code, detail in stored.iter_rows():
            flags[test_id][Flag(code)] = detail
        return flags

    def _parameters(self, row: Row, stored: Record | None) -> Parameters:
        """From the options, else the row, else as the test was last reduced."""
        before = _parameters_of(stored) if stored else Parameters()
        own = {
            n: default if row.given[n] is None else row.given[n]
            for n, default in asdict(Parameters()).items()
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

    def _add(
        self, record: Record, history: History, file: str, parameters: Parameters, is_resized: bool
    ) -> None:
        test_id = record["test_id"]
        if history.is_simulated and record["origin"] != "simulated":
            raise InputError(
                "the file is marked SIMULATED and its test is not; set origin to simulated."
            )
        stored = self._stored.get(test_id, {})
        fingerprint = fingerprint_of(history.displacement_mm, history.force_kn)
        is_new = fingerprint != stored.get("fingerprint")
        method = asdict(parameters) | {"method_version": METHOD_VERSION}
        is_same = not is_new and not is_resized and method.items() <= stored.items()
        is_lost = not is_new and stored["part"] not in self._whole_parts
        if is_lost or not is_same:
            self._reduce(record, history, file, parameters, fingerprint, is_new or is_lost)
            self.changes[test_id] = [RESTORED if is_same else "history" if is_new else "reduction"]

    def _reduce(
        self,
        record: Record,
        history: History,
        file: str,
        parameters: Parameters,
        fingerprint: str,
        is_new: bool = False,
    ) -> None:
        test_id = record["test_id"]
        stored = self._stored.get(test_id, {})
        sizes = _sizes(record)
        try:
            reduced = reduce_history(history.displacement_mm, history.force_kn, parameters, *sizes)
        except InputError as error:
            raise InputError(
                in_a_collection(f"{file} cannot be reduced: " + error.message)
            ) from None
        self.changes[test_id] = ["reduction"]
        part = stored.get("part")
        if is_new:
            self._replaced.add(test_id)
            if self._transaction:
                columns = {"displacement_mm": history.displacement_mm, "force_kn": history.force_kn}
                raw = pl.DataFrame(
                    {"step": np.arange(len(history.force_kn))} | columns, nan_to_null=True
                )
                part = self._transaction.add_histories(_labelled(test_id, raw))
        summary = asdict(parameters) | {
            "method_version": METHOD_VERSION,
            "loading": reduced.loading,
            "file": file,
            "fingerprint": fingerprint,
            "part": part,
            "points": len(history.force_kn),
            "cycles": len(reduced.cycles),
            "drift_height_mm": history.drift_height_mm,
            "shear_length_mm": history.shear_length_mm,
        }
        new_rows: dict[str, list[Record]] = {
            "reductions": [summary],
            "responses": [
                v | {"direction": d, "basis": "computed"} for d, v in reduced.responses.items()
            ],
            "flags": [
                *({"flag": c.value, "detail": d} for c, d in history.flags.items()),
                *reduced.flag_rows(),
            ],
            "cycles": reduced.cycles,
        }
        for name, rows in new_rows.items():
            self._rows[name] += [row | {"test_id": test_id} for row in rows]
        self._frames["envelopes"].append(_labelled(test_id, reduced.envelope_frame()))
        if len(self._rows["cycles"]) > 20_000:
            self._frames["cycles"].append(frame_of(self._rows.pop("cycles"), SCHEMAS["cycles"]))

    def take(
        self,
        rows: list[tuple[Row, Record]],
        links: Links,
        resized: set[str],
        progress: Callable[[str], None],
    ) -> list[Problem]:
        """A thread that read ahead would lose more to the interpreter's lock than it gained."""
        problems, collection = [], Collection(links.files.values())
        named = [(row, record) for row, record in rows if "test_id" in record]
        for count, (row, record) in enumerate(named, 1):
            test_id, link = record["test_id"], links.files.get(row.number)
            stored = self._stored.get(test_id)
            try:
                parameters = self._parameters(row, stored)
                if link:
                    history = collection.read(link, _sizes(record))
                    self._add(record, history, link.name, parameters, test_id in resized)
                    self.readings[history.reading] += 1
                    progress(
                        counting(
                            "Reduced the histories of {done:,} of {total:,} tests",
                            done=count,
                            total=len(named),
                        )
                    )
                elif stored and (
                    test_id in resized or not asdict(parameters).items() <= stored.items()
                ):
                    self._add(
                        record,
                        self._stored_history(record, pl.concat(self._base.histories([test_id]))),
                        stored["file"],
                        parameters,
                        test_id in resized,
                    )
            except InputError as error:
                problems.append(
                    Problem(row.number, "history_file", link.name if link else "", error.message)
                )
        collection.require_names_found()
        return problems

    def _keep_in_doubt(self, test_id: str, error: InputError) -> None:
        for name in ("responses", "flags", "cycles", "envelopes"):
            own = self._base.table(name).filter(test_id=test_id).to_dicts()
            self._rows[name] += [
                row
                for row in own
                if row.get("basis") != "reported" and row.get("flag") != Flag.UNREDUCIBLE
            ]
        self._rows["flags"].append(
            {"test_id": test_id, "flag": Flag.UNREDUCIBLE.value, "detail": str(error)}
        )
        self._rows["reductions"].append(self._stored[test_id] | {"method_version": METHOD_VERSION})
        self.changes[test_id] = ["reduction"]

    def retake(self, walls: pl.DataFrame, progress: Callable[[str], None]) -> None:
        """Reduce every stored history again, with the parameters that it had."""
        records = {
            r["test_id"]: r for r in records_of(walls.select("test_id", "^(height|length)_mm$"))
        }
        for part in self._base.histories(list(self._stored)):
            for (test_id,), rows in part.partition_by("test_id", as_dict=True).items():
                record, stored = records[test_id], self._stored[test_id]
                history, parameters = self._stored_history(record, rows), _parameters_of(stored)
                try:
                    self._reduce(record, history, stored["file"], parameters, stored["fingerprint"])
                except InputError as error:
                    self._keep_in_doubt(test_id, error)
                done, total = len(self.changes), len(self._stored)
                progress(
                    counting("Reduced {done:,} of {total:,} histories", done=done, total=total)
                )

    def merged_tables(self, accepted: list[str]) -> dict[str, pl.DataFrame]:
        """The stored tables, with the new reductions of the accepted tests in place of the old."""
        ids = [test_id for test_id in accepted if test_id in self.changes]
        is_taken = pl.col("test_id").is_in(ids)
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
