"""Runs the suite, here or in a worker process, and names each fault by row, column and value."""

import os
import pickle
import subprocess
import sys
import tempfile
from types import TracebackType

import polars as pl

from shearbase.data_schema.derivation import Record
from shearbase.data_schema.errors import Problem
from shearbase.data_schema.registry import INPUT_FIELDS
from shearbase.data_schema.tables import columns_of, frame_of
from shearbase.ingest.tables.merge import family_of
from shearbase.ingest.tables.reading import Row, Table

_SUITE = "shearbase.ingest.tables.suite"
# The worker is short-lived, and collecting garbage would only slow its imports.
_WORKER = f"import gc; gc.disable(); import {_SUITE}; {_SUITE}.work()"
# It has no work for thread pools, and those of BLAS spin on the caller's core as they start.
_WORKER_THREADS = {"OPENBLAS_NUM_THREADS": "1", "POLARS_MAX_THREADS": "1"}


def _locate(table: Table, row: Row, record: Record, name: str, message: str) -> Problem:
    """Point at the cell that the user typed, also where the rejected value was derived."""
    typed = [n for n in row.given if n in INPUT_FIELDS and row.given[n] is not None]
    relatives = [n for n in typed if family_of(n) == family_of(name)]
    column = table.column_of(name if name in typed or not relatives else relatives[0])
    if column:
        return Problem(row.number, column.header, row.cells[column.index], message)
    return Problem(row.number, name, str(record.get(name, "")), message)


class Validation:
    """With `in_background`, the suite's slow import overlaps whatever the caller does next."""

    def __init__(self, table: Table, records: list[Record], *, in_background: bool) -> None:
        self._table, self._records = table, records
        self._frame = frame_of(records, {"test_id": pl.String} | columns_of(INPUT_FIELDS.values()))
        self._worker: subprocess.Popen[bytes] | None = None
        if in_background and _SUITE not in sys.modules:
            with tempfile.TemporaryFile() as payload:
                self._frame.write_ipc(payload)
                payload.seek(0)
                self._worker = subprocess.Popen(
                    [sys.executable, "-P", "-c", _WORKER],
                    env=os.environ | _WORKER_THREADS,
                    stdin=payload,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                )

    def __enter__(self) -> "Validation":
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        if self._worker and self._worker.returncode is None:
            self._worker.kill()
            self._worker.communicate()

    def _faults(self) -> list[tuple[int, str, str]]:
        if self._worker:
            output, _ = self._worker.communicate()
            if self._worker.returncode == 0:
                return list(pickle.loads(output))
        from shearbase.ingest.tables.suite import find_faults

        return find_faults(self._frame)

    def problems(self) -> list[Problem]:
        """One problem a cell: the first says what is wrong, and the rest follow from it."""
        cells = {(problem.row, problem.column): problem for problem in self._table.problems}
        for position, name, message in self._faults():
            row = self._table.rows[position]
            problem = _locate(self._table, row, self._records[position], name, message)
            cells.setdefault((problem.row, problem.column), problem)
        return list(dict.fromkeys((*self._table.problems, *cells.values())))
