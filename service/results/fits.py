"""Hysteresis models fitted to one history or to many."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from shearbase.analytics.curves.eeep import Parameters
from shearbase.analytics.curves.reduction import reduce_history
from shearbase.analytics.hysteresis.fitting import MODELS, Fitted, Spring, fit_spring
from shearbase.analytics.hysteresis.pinching4 import NAMES, Pinching4
from shearbase.analytics.hysteresis.stewart import UNCONFIRMED
from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.checks import require_between
from shearbase.data_schema.errors import InputError, require_choice
from shearbase.data_schema.flags import Flag, Flags
from shearbase.data_schema.messages import as_message, counting, warning
from shearbase.data_schema.wording import Text, joined, phrases_of, worded
from shearbase.data_schema.workers import count_workers, in_order, require_jobs
from shearbase.data_schema.writing import require_vacant, whole_folder
from shearbase.output import opensees
from shearbase.output.charts import fits as charts
from shearbase.output.charts.style import Chart, save
from shearbase.output.notebook import as_html
from shearbase.results.doubt import EXCLUDED, LEFT_OUT, doubting
from shearbase.results.reduction import SIMULATED_RECORD, read_history
from shearbase.results.result import Result
from shearbase.results.selected import Selected

_POOR_RMS, _POOR_PEAK = 0.08, 0.1
_ERRORS = ("rms", "energy_error", "peak_error", "stiffness_error")
_NOTE = (
    "The errors are in-sample. Equally good fits have other parameters, so never compare or "
    "average them between walls."
)
# These say only how the test ended, which is no fault in its loops.
_OF_THE_END = {Flag.FAILURE_NOT_REACHED, Flag.FAILED_ONE_WAY, Flag.RECOVERS}
_FITS_WORTH_A_WORKER = 2
Outcome = tuple[str, Fitted | str, list[str]]


class _Test(NamedTuple):
    name: str
    displacement: Floats
    force: Floats
    flags: Flags


_MOST_DRAWN = 4


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fits(Result):
    """`table` has a row a test, with the errors as fractions, or the `reason` why it has no fit."""

    _fitted: Mapping[str, Fitted] = field(repr=False)
    _citations: Mapping[str, str] = field(repr=False)

    @property
    def springs(self) -> dict[str, Spring]:
        """By test; each has `forces(displacements_mm)`."""
        return {name: one.spring for name, one in self._fitted.items()}

    def _only(self, test_id: str | None) -> str:
        if test_id is None and len(self._fitted) != 1:
            raise InputError(
                worded(
                    "{count} tests were fitted. Name one, or use {@export}.",
                    count=len(self._fitted),
                )
            )
        return require_choice("fitted test", test_id or next(iter(self._fitted)), self._fitted)

    def history(self, test_id: str | None = None) -> pl.DataFrame:
        """The cleaned history, with the test's force and the model's."""
        one = self._fitted[self._only(test_id)]
        columns = {"displacement_mm": one.loops.moves, "force_kn": one.loops.forces}
        return pl.DataFrame(columns | {"model_force_kn": one.modelled})

    def _about(self, test_id: str) -> list[str]:
        row = self.table.filter(test_id=test_id).row(0, named=True)
        errors = "rms {rms:.1%}, energy {energy_error:+.1%}, peak {peak_error:+.1%}".format(**row)
        simulated = "SIMULATED DATA, " if row["origin"] == "simulated" else ""
        return [
            f"{simulated}{test_id}: {errors}",
            row["warning"] or "",
            self._citations.get(test_id, ""),
        ]

    def _chart(self, test_id: str, units: str) -> Chart:
        drawn = charts.loops_and_energy(self.history(test_id), self.springs[test_id], units)
        return charts.side_by_side(drawn, self._about(test_id)[0])

    def _repr_html_(self) -> str:
        drawn = [self._chart(test_id, "si") for test_id in list(self._fitted)[:_MOST_DRAWN]]
        rest = [f"The first {len(drawn)} of {len(self._fitted)} fits are drawn."]
        notes = (*self.notes, *(rest if len(drawn) < len(self._fitted) else ()))
        return as_html(self.table, notes, charts=drawn)

    def save_plot(self, path: str | Path, test_id: str | None = None, *, units: str = "si") -> None:
        """The test over the model, and their cumulative energies, as .png, .svg or .pdf."""
        save(self._chart(self._only(test_id), units), Path(path))

    def scripts(self, test_id: str | None = None, *, units: str = "kN-mm") -> dict[str, str]:
        """For OpenSees, keyed `.tcl` and `.py`."""
        one = self._fitted[test_id := self._only(test_id)]
        if not isinstance(one.spring, Pinching4):
            raise InputError(
                worded("OpenSees has no Stewart material. Fit with {@model=pinching4}.")
            )
        return opensees.scripts(one.spring.values, one.loops.moves, self._about(test_id), units)

    def export(self, folder: str | Path, *, units: str = "kN-mm", plots: bool = True) -> None:
        """For each fitted test: its cleaned history, its plot, and its spring."""
        require_vacant(Path(folder), "export")
        with whole_folder(Path(folder)) as draft:
            self._export(draft, units, plots)

    def _export(self, folder: Path, units: str, plots: bool) -> None:
        force, length = opensees.unit_pair(units)
        for number, (test_id, one) in enumerate(self._fitted.items(), 1):
            stem = f"{number:04d}-{re.sub(r'[^A-Za-z0-9-]+', '_', test_id)[-60:]}"
            is_simulated = self._about(test_id)[0].startswith("SIMULATED")
            mark = "# SIMULATED: this is not a real test\n" if is_simulated else ""
            history = pl.DataFrame(
                {
                    f"Displacement ({length.symbol})": one.loops.moves / length.factor,
                    f"Force ({force.symbol})": one.loops.forces / force.factor,
                    f"Predicted force ({force.symbol})": one.modelled / force.factor,
                }
            )
            if isinstance(one.spring, Pinching4):
                texts = self.scripts(test_id, units=units)
            else:
                values = ", ".join(f"{key} = {v!r}" for key, v in asdict(one.spring).items())
                lines = (*opensees.comments(self._about(test_id)), f"spring = {{ {values} }}\n")
                texts = {".toml": "\n".join(lines)}
            for ending, text in (texts | {".csv": mark + history.write_csv()}).items():
                (folder / f"{stem}{ending}").write_text(text, encoding="utf-8")
            if plots:
                system = "us" if length.symbol in ("in", "ft") else "si"
                self.save_plot(folder / f"{stem}.svg", test_id, units=system)


def _fit(test: _Test, model: str, seed: int) -> Outcome:
    name, displacement, force, flags = test
    try:
        reduced = reduce_history(displacement, force, Parameters())
        found = {flag for own in (flags, *reduced.flags.values()) for flag in own}
        return name, fit_spring(reduced, model, seed), sorted(found - _OF_THE_END)
    except InputError as error:
        return name, error.message, []


def _unfitted(test: _Test, reason: Text) -> Outcome:
    return test.name, reason, []


def _row(found: Fitted | str, flags: list[str]) -> dict[str, Any]:
    if isinstance(found, str):
        return {"reason": found}
    is_poor = found.errors["rms"] > _POOR_RMS
    warnings = (
        [f"The rms is over {_POOR_RMS:.0%}: the model does not follow this wall."]
        if is_poor
        else []
    )
    if abs(miss := found.errors["peak_error"]) > _POOR_PEAK:
        warnings.append(f"A peak is missed by {miss:+.0%}.")
    if found.is_one_sided:
        warnings.append("Only one direction was tested, and the other backbone is its mirror.")
    warnings += [f"Flags: {', '.join(flags)}."] if flags else []
    row = found.errors | {"warning": " ".join(warnings) or None}
    if isinstance(spring := found.spring, Pinching4):
        values = dict(zip(NAMES, spring.values, strict=True))
        return row | values | {"opensees": opensees.tcl_command(spring.values)}
    return row | asdict(spring)


def _gathered(
    outcomes: Iterable[Outcome], tests: Mapping[str, Mapping[str, Any]], context: Result
) -> Fits:
    found = {name: (fitted, flags) for name, fitted, flags in outcomes}
    model = context.provenance["model"]
    rows = [
        {"test_id": name, "origin": test["origin"], "model": model}
        | _row(*found.get(name, ("it has no history.", [])))
        for name, test in tests.items()
    ]
    leading = dict.fromkeys(("test_id", "origin", "model"), pl.String) | dict.fromkeys(
        _ERRORS, pl.Float64
    )
    texts = dict.fromkeys(("warning", "reason", "opensees"), pl.String)
    values = {name: pl.Float64 for row in rows for name in row if name not in leading | texts}
    table = pl.DataFrame(rows, leading | texts | values)
    fitted = {name: one for name in tests if isinstance(one := found.get(name, ("",))[0], Fitted)}
    notes = [
        *context.notes,
        as_message(
            f"{len(fitted)} of {len(tests)} tests were fitted, in kN and mm. {_NOTE}", "in-sample"
        ),
    ]
    if poor := table.filter(pl.col("rms") > _POOR_RMS).height:
        notes.append(
            warning(
                "poor-fit",
                "{count} of the fits have an rms over {limit:.0%}. Look at their plots.",
                count=poor,
                limit=_POOR_RMS,
            )
        )
    if model == "stewart":
        notes.append(as_message(f"{UNCONFIRMED} OpenSees has no such material.", "unconfirmed"))
    citations = {
        name: " ".join(filter(None, (t.get("citation"), t.get("doi")))) for name, t in tests.items()
    }
    return Fits(
        table,
        tuple(notes),
        context.provenance,
        phrases=phrases_of(row.get("reason") for row in rows),
        _fitted=fitted,
        _citations=citations,
    )


def _checked(model: str, seed: int) -> dict[str, Any]:
    return {
        "model": require_choice("hysteresis model", model, MODELS),
        "seed": int(require_between("seed", seed, 0, 2**32)),
    }


def fit_file(
    file: str | Path | bytes, model: str = "pinching4", *, seed: int = 0, **reading: Any
) -> Fits:
    """Fit `pinching4` or `stewart` to a history. `reading` takes the keywords of `reduce_file`."""
    settings, history = _checked(model, seed), read_history(file, **reading)
    name = "the file" if isinstance(file, bytes) else Path(file).name
    outcome = _fit(
        _Test(name, history.displacement_mm, history.force_kn, history.flags), **settings
    )
    origin = "simulated" if history.is_simulated else "measured"
    notes = (
        history.reading,
        *([SIMULATED_RECORD] if history.is_simulated else []),
    )
    return _gathered([outcome], {name: {"origin": origin}}, Result(pl.DataFrame(), notes, settings))


def fit_stored(
    selected: Selected,
    histories: Iterable[pl.DataFrame],
    model: str,
    seed: int,
    progress: Callable[[str], None],
    jobs: int | None,
) -> Fits:
    require_jobs(jobs)
    settings, count = _checked(model, seed), int(selected.tests["has_history"].sum())
    if not count:
        raise InputError(joined(" ", ("No selected test has a history to fit.", *selected.notes)))
    tests = {row["test_id"]: row for row in selected.tests.to_dicts()}

    def stored() -> Iterator[_Test]:
        for part in histories:
            for (name,), rows in part.partition_by("test_id", as_dict=True).items():
                moves, loads = (rows[one].to_numpy() for one in ("displacement_mm", "force_kn"))
                yield _Test(name, moves, loads, dict.fromkeys(doubting(tests[name]["flags"]), ""))

    outcomes, workers = [], count_workers(jobs, count, count / _FITS_WORTH_A_WORKER)
    with in_order(partial(_fit, **settings), stored(), workers, _unfitted) as results:
        for done, (_, outcome) in enumerate(results, 1):
            outcomes.append(outcome)
            progress(counting("Fitted {done:,} of {total:,} tests", done=done, total=count))
    notes = list(selected.notes)
    if (out := selected.verdicts.filter(pl.col("verdict").is_in((EXCLUDED, LEFT_OUT)))).height:
        names = ", ".join(out["test_id"].head(10)) + ("…" if out.height > 10 else "")
        notes.append(
            warning(
                "doubtful-fitted",
                "fitted all the same, though in doubt or excluded: {names}.",
                names=names,
            )
        )
    context = Result(pl.DataFrame(), tuple(notes), selected.provenance | settings)
    return _gathered(outcomes, tests, context)
