"""The tests that a set of filters picks from one snapshot."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import polars as pl

from shearbase.analytics.matching import Choices
from shearbase.analytics.models.catalogue import ModelLike, find_model
from shearbase.data_schema.assembly import sources_of, with_results
from shearbase.data_schema.checks import several
from shearbase.data_schema.errors import require_choice
from shearbase.data_schema.filters import (
    apply_filters,
    asks_for_simulated,
    field_of,
    unmatched_texts,
)
from shearbase.data_schema.tables import SCHEMAS
from shearbase.db.snapshot import Snapshot
from shearbase.matched import Matched
from shearbase.result import Result

if TYPE_CHECKING:
    from shearbase.analytics.reliability.settings import ReliabilityOptions
    from shearbase.design import DesignValues
    from shearbase.one_record import Reduction


class Selection:
    """Get one from `Database.select`. `tests` has one row a test."""

    def __init__(
        self, snapshot: Snapshot, where: tuple[str, ...], include_simulated: bool, basis: str
    ) -> None:
        self._snapshot, self._where, self._basis = snapshot, where, basis
        self._include_simulated = include_simulated or asks_for_simulated(where)
        tests = snapshot.table("tests")
        if require_choice("basis", basis, ("computed", "reported")) == "reported":
            tests = with_results(tests, snapshot.table("responses"), basis)
        found = apply_filters(tests, where)
        self.tests = found if self._include_simulated else found.filter(origin="measured")
        self._hidden = found.height - self.tests.height

    def __len__(self) -> int:
        return self.tests.height

    def __repr__(self) -> str:
        return f"<Selection of {len(self)} tests: {' and '.join(self._where) or 'no filter'}>"

    @property
    def provenance(self) -> dict[str, Any]:
        root = self._snapshot.root
        return {
            "database": str(root) if root else "bundled",
            "snapshot": self._snapshot.manifest.snapshot,
            "where": list(self._where),
            "include_simulated": self._include_simulated,
            "basis": self._basis,
        }

    @property
    def notes(self) -> tuple[str, ...]:
        root, number = self._snapshot.root, self._snapshot.manifest.snapshot
        data = f"snapshot {number} of {root.name}" if root else "the bundled published tests"
        notes = [f"Data: {data}. Filters: {'; '.join(self._where) or 'none'}."]
        notes += unmatched_texts(self._snapshot.table("tests"), self._where)
        if self._hidden:
            notes.append(
                f"{self._hidden} simulated tests were left out; --include-simulated adds them."
            )
        if simulated := self.tests.filter(origin="simulated").height:
            notes.append(
                f"SIMULATED DATA: {simulated} of the {len(self)} selected tests are not real."
            )
        return tuple(notes)

    def table(self, name: str) -> pl.DataFrame:
        """The selected tests' rows of a stored table, such as `responses` or `histories`."""
        ids = self.tests["test_id"].to_list()
        if require_choice("table", name, SCHEMAS) == "tests":
            return self.tests
        if name == "histories":
            return pl.concat([pl.DataFrame(schema=SCHEMAS[name]), *self._history_parts()])
        if name == "sources":
            return sources_of(self.tests)
        return self._snapshot.table(name).filter(pl.col("test_id").is_in(ids))

    def _history_parts(self) -> Iterator[pl.DataFrame]:
        return self._snapshot.histories(self.tests["test_id"].to_list())

    def reduction(self) -> "Reduction":
        """The stored history of the one selected test, reduced with its stored parameters."""
        from shearbase.one_record import reduce_stored

        return reduce_stored(self)

    def export(self, out: str | Path, kind: str = "xlsx") -> Path:
        """Write a new folder as xlsx, csv, parquet, duckdb or mat; return its main file."""
        from shearbase.exporting import export_selection

        return export_selection(self, Path(out), kind)

    def _without(self, field: str) -> "Selection":
        where = tuple(condition for condition in self._where if field_of(condition) != field)
        return Selection(self._snapshot, where, self._include_simulated, self._basis)

    def match(
        self,
        model: ModelLike = "s400-us",
        *,
        counting: str = "strongest",
        cyclic_peak: str = "mean",
        aspect_reduction: bool = True,
    ) -> Matched:
        """Compare each test with a strength model: a name, a file or a `StrengthModel`."""
        choices = Choices(
            counting=counting, cyclic_peak=cyclic_peak, aspect_reduction=aspect_reduction
        )
        return Matched(self, find_model(model), choices)

    def compare(
        self,
        models: Sequence[ModelLike],
        *,
        cyclic_peak: str = "mean",
        aspect_reduction: bool = True,
        **options: "Unpack[ReliabilityOptions]",
    ) -> Result:
        """n, Pm, VP, correlation and phi of each model, on the tests that all of them cover."""
        from shearbase.comparison import compare_models

        matches = [
            self.match(model, cyclic_peak=cyclic_peak, aspect_reduction=aspect_reduction)
            for model in several(models)
        ]
        return compare_models(matches, options)

    def design_values(
        self,
        method: str = "canadian",
        *,
        by: str = "configuration",
        phi: float | None = None,
        spacings_mm: Sequence[float] = (),
    ) -> "DesignValues":
        """Nominal strengths the `canadian` way (corrected yield) or the `us` way (mean peak).

        The standard spacings and `spacings_mm` are interpolated where they lie between tested ones.
        """
        from shearbase.design import derive

        return derive(self, method, by, phi, several(spacings_mm))
