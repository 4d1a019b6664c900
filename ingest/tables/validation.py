"""Runs the suite, here or in a worker process, and names each fault by row, column and value."""

import importlib
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import ModuleType

import polars as pl

from shearbase.data_schema.derivation import Record
from shearbase.data_schema.errors import Problem
from shearbase.data_schema.fields import Field
from shearbase.data_schema.messages import with_code
from shearbase.data_schema.registry import INPUT_FIELDS
from shearbase.data_schema.tables import columns_of, frame_of
from shearbase.data_schema.units import Unit, require_unit
from shearbase.data_schema.values import out_of_range
from shearbase.data_schema.workers import in_order
from shearbase.ingest.tables.column import Row
from shearbase.ingest.tables.merge import family_of
from shearbase.ingest.tables.reading import Table

_SUITE = "shearbase.ingest.tables.suite"
# A third of the import of Great Expectations, for features that the suite does not use.
_SELDOM_USED = ("altair", "jsonschema", "mistune", "scipy.stats")
_Faults = list[tuple[int, str, str]]


def _in_unit(message: str, field: Field, unit: Unit) -> str:
    """Bounds in the unit of the column, since 800 ft would seem to lie from 100 to 30,000 mm."""
    if not (with_code([message], "out-of-range") and field.bounds and field.unit):
        return message
    factor = require_unit(field.unit).factor / unit.factor
    if factor == 1:
        return message
    low, high = (float(f"{bound * factor:.4g}") for bound in field.bounds)
    return out_of_range(field, f"{low:,.12g} to {high:,.12g} {unit.symbol}")


def _locate(table: Table, row: Row, record: Record, name: str, message: str) -> Problem:
    """Point at the cell that the user typed, also where the rejected value was derived."""
    typed = [n for n in row.given if n in INPUT_FIELDS and row.given[n] is not None]
    relatives = [n for n in typed if family_of(n) == family_of(name)]
    column = table.column_of(name if name in typed or not relatives else relatives[0])
    if column:
        if column.unit and column.field and column.field.name == name:
            message = _in_unit(message, column.field, column.unit)
        return Problem(row.number, column.header, row.cells[column.index], message)
    return Problem(row.number, name, str(record.get(name, "")), message)


def _faults(frame: pl.DataFrame) -> _Faults:
    from shearbase.ingest.tables.suite import find_faults

    return find_faults(frame)


class _Deferred(ModuleType):
    """Stands in for a module until something is asked of it."""

    def __getattr__(self, name: str) -> object:
        if name.startswith("__"):
            raise AttributeError(name)
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]
        return getattr(importlib.import_module(self.__name__), name)


def _faults_in_a_worker(frame: pl.DataFrame) -> _Faults | None:
    """Only a process of our own may hold stand-ins. If it fails, the caller tries without them."""
    for name in _SELDOM_USED:
        sys.modules.setdefault(name, _Deferred(name))
    sys.modules.setdefault("pyarrow", None)  # type: ignore[arg-type]  # pandas does without it.
    with suppress(Exception):
        return _faults(frame)
    return None


def _problems(table: Table, records: list[Record], faults: _Faults) -> list[Problem]:
    """One problem a cell: the first says what is wrong, and the rest follow from it."""
    cells = {(problem.row, problem.column): problem for problem in table.problems}
    for position, name, message in faults:
        problem = _locate(table, table.rows[position], records[position], name, message)
        cells.setdefault((problem.row, problem.column), problem)
    return list(dict.fromkeys((*table.problems, *cells.values())))


@contextmanager
def validating(
    table: Table, records: list[Record], *, in_background: bool
) -> Iterator[Callable[[], list[Problem]]]:
    """Call what it gives for the problems. A worker hides the suite's slow import until then."""
    frame = frame_of(records, {"test_id": pl.String} | columns_of(INPUT_FIELDS.values()))
    tasks = [frame] if in_background and _SUITE not in sys.modules else []
    with in_order(_faults_in_a_worker, tasks, len(tasks), if_lost=lambda *_: None) as results:

        def problems() -> list[Problem]:
            _, faults = next(results, (frame, None))
            return _problems(table, records, _faults(frame) if faults is None else faults)

        yield problems
