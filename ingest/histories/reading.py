"""A history file of any format, as displacement in mm and force in kN."""

from dataclasses import dataclass

from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.flags import Flags
from shearbase.data_schema.limits import POINTS
from shearbase.data_schema.wording import worded
from shearbase.ingest.histories.channels import column_setting
from shearbase.ingest.histories.formats.known import File
from shearbase.ingest.histories.opening import open_blocks
from shearbase.ingest.histories.recording import Block
from shearbase.ingest.histories.records import choose_record, usable_blocks
from shearbase.ingest.histories.series import Series, series_of_two
from shearbase.ingest.mapping import HistoryFormat


@dataclass(frozen=True)
class History:
    """`drift_height_mm` and `shear_length_mm` are set where they converted the file's units.

    `unmatched` holds the optional settings whose column the header lacks.
    """

    displacement_mm: Floats
    force_kn: Floats
    flags: Flags
    reading: str = ""
    drift_height_mm: float | None = None
    shear_length_mm: float | None = None
    is_simulated: bool = False
    unmatched: frozenset[str] = frozenset()


def _half(file: File, role: str) -> Block:
    try:
        blocks = usable_blocks(open_blocks(file, is_half=True), file.form, {role})
        if len(blocks) > 1:
            raise InputError(
                "several groups of columns could hold it. Give " + column_setting(role) + "."
            )
    except InputError as error:
        raise InputError(f"for the {role}, " + error.message) from None
    return blocks[0]


def _in_stored_units(
    series: Series, remark: str, height_mm: float | None, length_mm: float | None
) -> History:
    is_drift = series.displacement.units[0].dimension == "drift"
    is_shear = series.force.units[0].dimension != "force"
    if is_drift and not height_mm:
        raise InputError(worded("a drift needs the wall's height. Give {@height_mm}."))
    if is_shear and not length_mm:
        raise InputError(worded("a force per length needs the wall's length. Give {@length_mm}."))
    if len(series.loads) > POINTS.most:
        raise POINTS.error()
    height, length = height_mm if is_drift else None, length_mm if is_shear else None
    columns = f"{series.displacement.description}; force is {series.force.description}"
    return History(
        series.moves * (height / 100) if height else series.moves,
        series.loads * (length / 1000) if length else series.loads,
        series.flags,
        f"Displacement is {columns}. {remark}".strip(),
        height,
        length,
        series.is_simulated,
        series.unmatched,
    )


def history_of(
    file: File,
    sizes: tuple[float | None, float | None],
    force_file: File | None = None,
    optional: frozenset[str] = frozenset(),
    specimen: str = "",
) -> History:
    """`sizes` are the wall's height and length. An error does not name the file."""
    if force_file is None:
        return _in_stored_units(
            *choose_record(open_blocks(file), file.form, optional, specimen), *sizes
        )
    halves = {"displacement": _half(file, "displacement"), "force": _half(force_file, "force")}
    series = series_of_two(halves, file.form)
    return _in_stored_units(series.rows(0, len(series.loads)), "", *sizes)


def with_name(error: InputError, name: str) -> InputError:
    is_named = name in str(error)[: len(name) + 20]
    return InputError(error.message if is_named else f"{name}: " + error.message)


def parse_history(
    raw: bytes,
    name: str,
    form: HistoryFormat,
    height_mm: float | None,
    length_mm: float | None,
    force_file: File | None = None,
) -> History:
    try:
        return history_of(File(raw, name, form), (height_mm, length_mm), force_file)
    except InputError as error:
        raise with_name(error, name) from None
