"""Campbell Scientific TOA5: a line on the logger, then names, units and processing."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

import polars as pl

from shearbase.data_schema.errors import InputError
from shearbase.ingest.histories.cells import cell_at, filled_cells, is_number
from shearbase.ingest.histories.formats.known import File, Format
from shearbase.ingest.histories.recording import Block, Channel, Readings, concatenated
from shearbase.ingest.histories.rows import Dialect, Piece, Rows

_SIGNATURE = re.compile(r'^"?TOA5"?([,;\t])', re.MULTILINE)
_STAMP = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(\.\d+)?")
_STAMP_UNIT = "TS"
_PLAIN_PROCESSING = ("smp", "avg")
_STATION_CELL, _TABLE_CELL = 1, 7


def _channel(name: str, unit: str, processing: str) -> Channel:
    is_plain = processing.lower() in _PLAIN_PROCESSING or processing.lower() in name.lower()
    return Channel(name, "s" if unit == _STAMP_UNIT else unit, () if is_plain else (processing,))


def _seconds(stamps: pl.Series) -> pl.Series:
    moments = stamps.str.to_datetime("%Y-%m-%d %H:%M:%S%.f", time_unit="us", strict=False)
    return moments.dt.epoch("us")


def _read(rows: Rows, stamps: set[int], first_stamp: str, indexes: Sequence[int]) -> Readings:
    """A time stamp becomes the seconds since the file's first."""
    numeric = [index for index in indexes if index not in stamps]
    readings = rows.read(numeric)
    columns = dict(zip(numeric, readings.columns, strict=True))
    for index in stamps.intersection(indexes):
        elapsed = _seconds(pl.Series(rows.texts(index), dtype=pl.String)) - _seconds(
            pl.Series([first_stamp])
        )
        columns[index] = (elapsed / 1e6).to_numpy()
    return replace(readings, columns=[columns[index] for index in indexes])


def _table(piece: Piece, dialect: Dialect, first_stamp: str) -> Block | None:
    header: list[list[str]] = []
    for offset, line in islice(piece.lines(), 5):
        cells = filled_cells(line, dialect.delimiter)
        if len(header) == 4 or (len(header) > 1 and any(map(is_number, cells[:2]))):
            body = piece.after(offset)
            break
        header.append(cells)
    else:
        return None
    logger, names, units, processing = (*header, [], [])[:4]
    units = [_STAMP_UNIT if n == "TIMESTAMP" else cell_at(units, i) for i, n in enumerate(names)]
    stamps = {index for index, unit in enumerate(units) if unit == _STAMP_UNIT}
    return Block(
        [_channel(name, units[i], cell_at(processing, i)) for i, name in enumerate(names)],
        partial(_read, Rows([body], len(names), dialect), stamps, first_stamp),
        label=f"{cell_at(logger, _STATION_CELL)} {cell_at(logger, _TABLE_CELL)}".strip(),
    )


def _read_toa5(file: File) -> list[Block]:
    headers = list(_SIGNATURE.finditer(file.text))
    dialect = Dialect(headers[0][1], file.form.decimal, "point")
    first_stamp = stamp[0] if (stamp := _STAMP.search(file.text)) else ""
    tables: dict[str, list[Block]] = {}
    for piece in Piece(file.text, 1).cut_at([header.start() for header in headers]):
        if table := _table(piece, dialect, first_stamp):
            tables.setdefault(table.label, []).append(replace(table, label=""))
    if not tables:
        raise InputError("it holds a TOA5 header and no readings. Collect the table again.")
    return [
        replace(concatenated(parts), label=label if len(tables) > 1 else "")
        for label, parts in tables.items()
    ]


def _refuse_binary(file: File) -> list[Block]:
    raise InputError(
        f"it is a binary Campbell Scientific {file.raw[1:5].decode()} file. "
        "Convert it to TOA5 with LoggerNet's CardConvert."
    )


TOA5 = Format(
    "Campbell Scientific TOA5", lambda file: bool(_SIGNATURE.match(file.text)), _read_toa5
)
TOB = Format(
    "Campbell Scientific TOB",
    lambda file: bool(re.match(rb'"TOB[123]",', file.raw)),
    _refuse_binary,
    is_binary=True,
)
