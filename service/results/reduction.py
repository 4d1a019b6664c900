"""One history on its own: from a file, or from the store."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Literal

import polars as pl

from shearbase.analytics.curves.eeep import EEEP_VALUES, Parameters
from shearbase.analytics.curves.plausibility import implausible
from shearbase.analytics.curves.reduction import reduce_history
from shearbase.data_schema.checks import require_positive
from shearbase.data_schema.errors import InputError, require_choice
from shearbase.data_schema.flags import METHOD_VERSION
from shearbase.data_schema.limits import POINTS
from shearbase.data_schema.messages import as_message, note
from shearbase.data_schema.tables import SCHEMAS, frame_of
from shearbase.data_schema.wording import Setting, Text
from shearbase.ingest.histories.channel_units import DIMENSIONS, clear_unit
from shearbase.ingest.histories.channels import evident_roles
from shearbase.ingest.histories.formats.known import File
from shearbase.ingest.histories.opening import open_blocks
from shearbase.ingest.histories.reading import History, parse_history, with_name
from shearbase.ingest.histories.records import usable_blocks
from shearbase.ingest.mapping import HistoryFormat
from shearbase.ingest.text_file import read_bytes
from shearbase.output.charts import curves
from shearbase.output.charts.style import Chart, save
from shearbase.output.notebook import as_html

SIMULATED_RECORD = note("simulated", "SIMULATED DATA: this record is not real.")


@dataclass(frozen=True, eq=False)
class Reduction:
    """`table` has a row a direction. `curve` is the history as reduced: zeroed and despiked."""

    loading: str
    table: pl.DataFrame
    cycles: pl.DataFrame
    envelope: pl.DataFrame
    curve: pl.DataFrame
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return "\n".join((str(self.table), *self.notes))

    def _repr_html_(self) -> str:
        return as_html(self.table, self.notes, charts=[self._chart("si")])

    def _chart(self, units: str) -> Chart:
        chart = curves.hysteresis(self.curve, self.envelope, self.table, units, height=400)
        is_simulated = "origin" in self.table.columns
        return chart | ({"title": "SIMULATED DATA"} if is_simulated else {})

    def save_plot(self, path: str | Path, *, units: str = "si") -> None:
        """Loops, envelope and EEEP curve as .png, .svg or .pdf."""
        save(self._chart(units), Path(path))


def _content(file: str | Path | bytes) -> tuple[bytes, str]:
    return (
        (file, "The file")
        if isinstance(file, bytes)
        else (read_bytes(Path(file), POINTS), str(file))
    )


def history_columns(file: str | Path | bytes, *, sheet: str | None = None) -> pl.DataFrame:
    """The position, name and stated unit of each column of a history, and any plain role."""
    opened = File(*_content(file), HistoryFormat(sheet=sheet))
    try:
        block = usable_blocks(open_blocks(opened), opened.form, set(DIMENSIONS))[0]
    except InputError as error:
        raise with_name(error, opened.name) from None
    roles = evident_roles(block)
    units = [clear_unit(channel, block.channels) for channel in block.channels]
    rows = [
        (at + 1, channel.title, unit.symbol if unit else None, roles.get(at))
        for at, (channel, unit) in enumerate(zip(block.channels, units, strict=True))
    ]
    return pl.DataFrame(
        rows,
        {"position": pl.Int64, "name": pl.String, "unit": pl.String, "role": pl.String},
        orient="row",
    )


def reduce_file(
    file: str | Path | bytes,
    *,
    force_column: str | int | None = None,
    displacement_column: str | int | None = None,
    force_unit: str | None = None,
    displacement_unit: str | None = None,
    height_mm: float | None = None,
    length_mm: float | None = None,
    sheet: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    stiffness_fraction: float = 0.4,
    failure_fraction: float = 0.8,
    displacement_cap_mm: float | None = None,
    force_file: str | Path | bytes | None = None,
    record: str | int | None = None,
) -> Reduction:
    """Reduce a history, given as a path or as the bytes of a file.

    `record` picks one of several specimens in it, by name or by place from 1.
    """
    parameters = Parameters(stiffness_fraction, failure_fraction, displacement_cap_mm)
    history = read_history(
        file, height_mm=height_mm, length_mm=length_mm, force_file=force_file,
        force_column=force_column, displacement_column=displacement_column, force_unit=force_unit,
        displacement_unit=displacement_unit, sheet=sheet, decimal=decimal, encoding=encoding,
        record=record,
    )  # fmt: skip
    name = "The file" if isinstance(file, bytes) else str(file)
    return reduction_of(history, name, parameters, height_mm, length_mm)


def read_history(
    file: str | Path | bytes,
    *,
    height_mm: float | None = None,
    length_mm: float | None = None,
    force_file: str | Path | bytes | None = None,
    **settings: Any,
) -> History:
    for key, size in (("height_mm", height_mm), ("length_mm", length_mm)):
        if size is not None:
            require_positive(Text(Setting(key)), size)
    for key in settings:
        require_choice("option", key, vars(HistoryFormat()))
    form = HistoryFormat(**settings)
    forces = None if force_file is None else File(*_content(force_file), form)
    return parse_history(*_content(file), form, height_mm, length_mm, forces)


def reduction_of(
    history: History,
    name: str,
    parameters: Parameters,
    height_mm: float | None,
    length_mm: float | None,
) -> Reduction:
    try:
        reduced = reduce_history(
            history.displacement_mm, history.force_kn, parameters, height_mm, length_mm
        )
    except InputError as error:
        raise InputError(f"{name} cannot be reduced: " + error.message) from None
    reduced.flags[""].update(history.flags)
    reduced.flags[""].update(implausible(reduced.responses["average"], "computed"))
    rows = []
    for direction, values in reduced.responses.items():
        scopes = [
            flags
            for scope, flags in reduced.flags.items()
            if direction == "average" or scope in ("", direction)
        ]
        codes = ", ".join(sorted({code for flags in scopes for code in flags}))
        rows.append({"direction": direction, **values, "flags": codes})
    numbers = dict.fromkeys((*EEEP_VALUES, *(n for row in rows for n in row)), pl.Float64)
    texts = dict.fromkeys(("direction", "flags"), pl.String)
    table = frame_of(rows, {**numbers, **texts})
    table = table.select("direction", pl.exclude("direction", "flags"), "flags")
    counts = f"{len(reduced.cycles)} cycles, {len(history.force_kn):,} points"
    notes = [
        as_message(history.reading, "reading"),
        note("loading", "Loading: {loading}, {counts}.", loading=reduced.loading, counts=counts),
        *(note("flag", "Flag {flag:term}: {detail}.", **row) for row in reduced.flag_rows()),
    ]
    if history.is_simulated:
        table = table.with_columns(origin=pl.lit("simulated"))
        notes.append(SIMULATED_RECORD)
    return Reduction(
        reduced.loading,
        table,
        frame_of(reduced.cycles, SCHEMAS["cycles"]).drop("test_id"),
        reduced.envelope_frame(),
        pl.DataFrame(
            {"displacement_mm": reduced.curve.displacement, "force_kn": reduced.curve.force}
        ),
        tuple(notes),
    )


def reduce_stored(
    tests: pl.DataFrame, reductions: pl.DataFrame, histories: Iterable[pl.DataFrame]
) -> Reduction:
    if tests.height != 1:
        raise InputError(f"A reduction is of one test, and {tests.height} are selected.")
    if not tests["has_history"].item():
        raise InputError(f"{tests['test_id'].item()} has no history to reduce.")
    test, stored = (table.row(0, named=True) for table in (tests, reductions))
    rows = pl.concat(histories)
    older = (stored["method_version"] or 1) < METHOD_VERSION
    remark = " Its stored results rest on an older method; these are today's." if older else ""
    history = History(
        rows["displacement_mm"].to_numpy(), rows["force_kn"].to_numpy(), {},
        f"The stored history of {test['test_id']}.{remark}",
        is_simulated=test["origin"] == "simulated",
    )  # fmt: skip
    parameters = Parameters(**{name: stored[name] for name in asdict(Parameters())})
    return reduction_of(history, test["test_id"], parameters, test["height_mm"], test["length_mm"])
