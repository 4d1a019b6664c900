"""Handles on the tests that filters pick from one snapshot, alone and against a model."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import polars as pl

from shearbase.analytics.matching import Choices
from shearbase.analytics.models.catalogue import ModelLike, find_model
from shearbase.analytics.models.interface import StrengthModel
from shearbase.data_schema.assembly import sources_of
from shearbase.data_schema.checks import several
from shearbase.data_schema.errors import InputError, require_choice
from shearbase.data_schema.tables import SCHEMAS
from shearbase.data_schema.wording import worded
from shearbase.db.snapshot import Snapshot, withdrawn_tests
from shearbase.output.notebook import as_html
from shearbase.results.ratios import Ratios
from shearbase.results.result import Result
from shearbase.results.selected import Filters, Selected, Source
from shearbase.results.statistics import statistics

# These, and the imports inside methods, wait so that `stats` starts without SciPy or the charts.
if TYPE_CHECKING:
    from shearbase.analytics.reliability.loads import LoadModel
    from shearbase.analytics.reliability.settings import ReliabilityOptions
    from shearbase.results.design_values import DesignValues
    from shearbase.results.fits import Fits
    from shearbase.results.qualification import Qualification
    from shearbase.results.reduction import Reduction

_AT_A_GLANCE = (
    "origin", "system", "protocol", "height_mm", "length_mm", "sheathing_material",
    "sheathing_nominal_thickness_mm", "framing_mils", "screw_size", "edge_spacing_mm",
    "peak_load_kn",
)  # fmt: skip


class Selection:
    """Get one from `Database.select`. `tests` has one row a test."""

    def __init__(self, snapshot: Snapshot, source: Source, filters: Filters) -> None:
        self._snapshot, self._selected = snapshot, Selected(source, filters)

    def __len__(self) -> int:
        return self.tests.height

    def __repr__(self) -> str:
        where = " and ".join(self.provenance["where"]) or "no filter"
        return f"<Selection of {len(self)} tests: {where}>"

    def _repr_html_(self) -> str:
        filled = [name for name in _AT_A_GLANCE if self.tests[name].null_count() < len(self)]
        return as_html(self.tests.select("test_id", *filled), self.notes, title=repr(self)[1:-1])

    @property
    def tests(self) -> pl.DataFrame:
        return self._selected.tests

    @tests.setter
    def tests(self, tests: pl.DataFrame) -> None:
        self._selected.tests = tests

    @property
    def provenance(self) -> dict[str, Any]:
        return self._selected.provenance

    @property
    def notes(self) -> tuple[str, ...]:
        return self._selected.notes

    def table(self, name: str) -> pl.DataFrame:
        """The selected tests' rows of a stored table, such as `responses` or `histories`."""
        if require_choice("table", name, SCHEMAS) == "tests":
            return self.tests
        if name == "histories":
            return pl.concat([pl.DataFrame(schema=SCHEMAS[name]), *self._histories()])
        if name == "sources":
            return sources_of(self.tests)
        return self._selected.rows_of(self._snapshot.table(name))

    def _histories(self) -> Iterator[pl.DataFrame]:
        return self._snapshot.histories(self.tests["test_id"].to_list())

    def reduction(self) -> "Reduction":
        """The stored history of the one selected test, reduced with its stored parameters."""
        from shearbase.results.reduction import reduce_stored

        return reduce_stored(self.tests, self.table("reductions"), self._histories())

    def fit(
        self,
        model: str = "pinching4",
        *,
        seed: int = 0,
        jobs: int | None = None,
        progress: Callable[[str], None] = lambda _: None,
    ) -> "Fits":
        """Fit `pinching4` or `stewart` to each stored cyclic history, on `jobs` cores or all."""
        from shearbase.results.fits import fit_stored

        return fit_stored(self._selected, self._histories(), model, seed, progress, jobs)

    def review(self) -> Result:
        """The tests that are in doubt or decided, the gravest first, with what counts of each."""
        from shearbase.results.review import review

        return review(self._selected, self.table("flags"))

    def save_contact_sheet(self, path: str | Path) -> None:
        """Every history with its envelope, the doubtful ones first, as .pdf or .html."""
        from shearbase.output.contact_sheet import write_contact_sheet
        from shearbase.results.review import panels

        drawn = panels(self._selected, self.table("envelopes"), self._histories())
        write_contact_sheet(Path(path), drawn, f"Data: {self._selected.data_name}.")

    def export(self, out: str | Path, kind: str = "xlsx") -> Path:
        """Write a new folder as xlsx, csv, parquet, duckdb or mat; return its main file."""
        from shearbase.output.exporting import SMALL_TABLES, Contents, export_tests

        tables = {name: self.table(name) for name in SMALL_TABLES}
        notes = (*self.notes, *self._selected.counting_notes(self.tests))
        return export_tests(Contents(tables, self._histories, notes), Path(out), kind)

    def match(
        self,
        model: ModelLike = "s400-us",
        *,
        counting: str = "strongest",
        cyclic_peak: str = "mean",
        aspect_reduction: bool = True,
        slender: str = "pooled",
        scale_to_specified: bool = False,
    ) -> "Matched":
        """Compare each test with a strength model: a name, a file or a `StrengthModel`.

        With `slender="apart"`, walls over 2:1 get rows of their own in `stats` and `calibrate`,
        and stay out of everything else.
        """
        choices = Choices(
            counting=counting,
            cyclic_peak=cyclic_peak,
            aspect_reduction=aspect_reduction,
            slender=slender,
            scale_to_specified=scale_to_specified,
        )
        return Matched(self, Ratios(self._selected, find_model(model), choices))

    def compare(
        self,
        models: Sequence[ModelLike],
        *,
        cyclic_peak: str = "mean",
        aspect_reduction: bool = True,
        slender: str = "pooled",
        scale_to_specified: bool = False,
        **options: "Unpack[ReliabilityOptions]",
    ) -> Result:
        """n, Pm, VP, correlation and phi of each model, on the tests that all of them cover."""
        from shearbase.results.comparison import compare_models

        choices = Choices(
            cyclic_peak=cyclic_peak,
            aspect_reduction=aspect_reduction,
            slender=slender,
            scale_to_specified=scale_to_specified,
        )
        matches = [Ratios(self._selected, find_model(model), choices) for model in several(models)]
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
        from shearbase.results.design_values import derive

        return derive(self._selected, method, by, phi, several(spacings_mm))

    def qualify(
        self,
        *,
        assumptions: str = "chapter-k",
        beta: float | None = None,
        load_model: "str | Path | LoadModel" = "chapter-k-lrfd",
    ) -> "Qualification":
        """Rn, phi and Omega of each series of identical specimens, by AISI S100-16 K2.1.

        `beta` is the standard's target for the assumptions and load model, unless given.
        """
        from shearbase.results.qualification import qualify

        withdrawn = withdrawn_tests(self._snapshot)
        return qualify(self._selected, withdrawn, assumptions, beta, load_model)


class Matched:
    """Get one from `Selection.match`. `ratios` holds the tests that count, with every field."""

    def __init__(self, selection: Selection, ratios: Ratios) -> None:
        self.selection, self._ratios = selection, ratios

    def __repr__(self) -> str:
        return f"<Matched to {self.model.name}: n = {self.ratios.height}>"

    def _repr_html_(self) -> str:
        details = self.details()
        return as_html(details.table, details.notes, title=repr(self)[1:-1])

    @property
    def model(self) -> StrengthModel:
        return self._ratios.model

    @property
    def ratios(self) -> pl.DataFrame:
        return self._ratios.counted

    @ratios.setter
    def ratios(self, ratios: pl.DataFrame) -> None:
        self._ratios.counted = ratios

    @property
    def provenance(self) -> dict[str, Any]:
        return self._ratios.provenance

    @property
    def notes(self) -> tuple[str, ...]:
        return self._ratios.notes

    def details(self) -> Result:
        """For each test, the entry and prediction that it matched, or the reason why none."""
        return self._ratios.details()

    def stats(self, by: str | Sequence[str] = ()) -> Result:
        """n, Pm and VP: overall, or by `entry`, `limit_state`, `configuration` or any fields."""
        return statistics(self._ratios, by)

    def calibrate(
        self,
        *,
        pm: float | None = None,
        vp: float | None = None,
        n: int | None = None,
        by: str | Sequence[str] = (),
        **options: "Unpack[ReliabilityOptions]",
    ) -> Result:
        """phi and the `verdict` on the current factor, for each load model and target.

        `by` gives rows for each group of these fields, and a note on whether the groups differ.
        `pm`, `vp` and `n` override the tests' own statistics; as in `phi`, `n` applies CP.
        """
        from shearbase.results.calibration import calibrate
        from shearbase.results.grouped import calibrate_by

        if several(by):
            if (pm, vp, n) != (None, None, None):
                raise InputError(
                    worded("{@by} works on the tests, so leave out {@pm}, {@vp} and {@n}.")
                )
            return calibrate_by(self._ratios, several(by), options)
        return calibrate(self._ratios, pm, vp, n, options)

    def diagnose(self, topic: str, **options: "Unpack[ReliabilityOptions]") -> Result:
        """What a calibration rests on, for the first load model, target and method.

        The topics are those of `shearbase calibrate`, such as `ladder`; a wrong one lists them all.
        """
        from shearbase.results.diagnosis import diagnose

        return diagnose(self._ratios, topic, options)
