"""The displacement and the force of a block, or of two files, side by side."""

from dataclasses import dataclass, field, replace

import numpy as np

from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.flags import Flag, Flags
from shearbase.ingest.histories import two_files
from shearbase.ingest.histories.channel_units import DIMENSIONS
from shearbase.ingest.histories.channels import Quantity, choose, choose_both, named_terms, quantity
from shearbase.ingest.histories.logger_codes import code_flags, codes_in
from shearbase.ingest.histories.recording import Block, Seam
from shearbase.ingest.mapping import ColumnChoice, HistoryFormat


@dataclass(frozen=True)
class Series:
    """`moves` is in mm or in % of drift, `loads` in kN or kN/m. `codes` marks the rows with one.

    `unmatched` holds the settings whose column the header lacks.
    """

    moves: Floats
    loads: Floats
    displacement: Quantity
    force: Quantity
    flags: Flags
    codes: Floats
    is_simulated: bool
    seams: dict[int, Seam] = field(default_factory=dict)
    unmatched: frozenset[str] = frozenset()

    def rows(self, start: int, stop: int) -> "Series":
        """Without the rows at either end that lack both readings."""
        filled = start + np.flatnonzero(
            ~(np.isnan(self.moves[start:stop]) & np.isnan(self.loads[start:stop]))
        )
        kept = slice(filled[0], filled[-1] + 1) if len(filled) else slice(0)
        moves, loads, codes = self.moves[kept], self.loads[kept], self.codes[kept]
        flags = self.flags | code_flags(loads, codes)
        return replace(self, moves=moves, loads=loads, codes=codes, flags=flags, seams={})


def _summed(columns: list[Floats], measured: Quantity) -> tuple[Floats, Floats]:
    """The sum in stored units, and the logger's code in each row that has one."""
    total, codes = np.zeros(len(columns[0])), np.zeros(len(columns[0]))
    for values, unit in zip(columns, measured.units, strict=True):
        if found := codes_in(values):
            is_code = np.isin(values, found)
            codes, values = np.where(is_code, values, codes), np.where(is_code, np.nan, values)
        total += values * unit.factor
    total[np.isinf(total)] = np.nan
    return total, codes


def _unwrapped(series: Series) -> Series:
    has_move, has_load = ~np.isnan(series.moves), ~np.isnan(series.loads)
    if not len(has_move) or len(has_move) % 2 or (has_move == has_load).any():
        return series
    if (has_move[1:] == has_move[:-1]).any():
        return series
    return replace(
        series,
        moves=series.moves[has_move],
        loads=series.loads[has_load],
        codes=series.codes[has_load],
        flags=series.flags
        | {Flag.SKIPPED_LINES: "each reading spans two lines, which were joined"},
        seams={},
    )


def wanted_columns(form: HistoryFormat) -> dict[str, ColumnChoice | None]:
    return {"force": form.force_column, "displacement": form.displacement_column}


def series_of(block: Block, form: HistoryFormat, optional: frozenset[str]) -> Series:
    """A column of the `optional` settings may be absent, if the header then leaves no doubt."""
    wanted, unmatched = wanted_columns(form), set()
    for role, choice in wanted.items():
        if f"{role}_column" in optional and choice and not named_terms(block.channels, choice):
            wanted[role] = None
            unmatched.add(f"{role}_column")
    chosen = choose_both(block, wanted)
    flags: Flags = {}
    force = quantity(block, chosen["force"], "force", form.force_unit, flags)
    moved = quantity(block, chosen["displacement"], "displacement", form.displacement_unit, flags)
    found = block.read([*moved.terms, *force.terms])
    moves, move_codes = _summed(found.columns[: len(moved.terms)], moved)
    loads, load_codes = _summed(found.columns[len(moved.terms) :], force)
    codes = np.where(load_codes != 0, load_codes, move_codes)
    return _unwrapped(
        Series(
            moves, loads, moved, force, found.flags | flags, codes,
            block.is_simulated, found.seams, frozenset(unmatched),
        )
    )  # fmt: skip


def series_of_two(blocks: dict[str, Block], form: HistoryFormat) -> Series:
    """`blocks` has the block of each role."""
    paired = two_files.rows_by_time(
        *(two_files.first_column(blocks[r]) for r in reversed(DIMENSIONS))
    )
    flags: Flags = {}
    read = {}
    for role, unit in (("force", form.force_unit), ("displacement", form.displacement_unit)):
        block = blocks[role]
        try:
            terms = choose(block, role, wanted_columns(form)[role], (0,) if paired else ())
            measured = quantity(block, terms, role, unit, flags)
            found = block.read(terms)
        except InputError as error:
            error.args = ("in the force file, " + error.message,) if role == "force" else error.args
            raise
        flags |= found.flags
        read[role] = (measured, *_summed(found.columns, measured))
    (force, loads, load_codes), (moved, moves, move_codes) = read.values()
    move_rows, load_rows = paired or two_files.rows_by_order(len(moves), len(loads))
    if len(move_rows) < max(len(moves), len(loads)):
        flags[Flag.SKIPPED_LINES] = (
            f"the files have {len(moves):,} and {len(loads):,} rows; the {len(move_rows):,} of "
            "the same times were used"
        )
        size = np.nan_to_num(np.abs(loads))
        if size.max() > 1.01 * size[load_rows].max():
            flags[Flag.PEAK_UNREAD] = "the largest force has no displacement at its time"
    load_codes, move_codes = load_codes[load_rows], move_codes[move_rows]
    return Series(
        moves[move_rows],
        loads[load_rows],
        moved,
        replace(force, description=f"the force file's {force.description}"),
        flags,
        np.where(load_codes != 0, load_codes, move_codes),
        any(block.is_simulated for block in blocks.values()),
    )
