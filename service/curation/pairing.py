"""Suggestions for an upload: which file is the table, and how its rows find their histories."""

import os
import re
from collections import Counter
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any

from shearbase.data_schema.errors import InputError
from shearbase.ingest.mapping import TableMapping
from shearbase.ingest.tables.columns import header_score, same_header
from shearbase.ingest.tables.finding import folded
from shearbase.ingest.tables.grid import read_grid
from shearbase.ingest.tables.linking import ANYWHERE
from shearbase.ingest.tables.reading import Table
from shearbase.ingest.text_file import read_bytes
from shearbase.ingest.workbook import Workbook, is_workbook

_TABLES = (".xlsx", ".xlsm", ".xls", ".csv", ".tsv", ".txt")
_NAMING = re.compile(r"specimen|program|test|wall|reference|\bid\b|system|file", re.IGNORECASE)
_FEW = 12


def sheets_of(path: Path) -> list[str]:
    raw = read_bytes(path)
    return Workbook(raw, path.name).visible_sheets if is_workbook(raw) else []


def _head(path: Path) -> list[list[str]]:
    with path.open("rb") as file:
        start = file.read(20_000)
    if not is_workbook(start):
        lines = start.replace(b"\0", b"").decode(errors="replace").splitlines()[:_FEW]
        return [[cell.strip('" \ufeff') for cell in re.split(r"[,;\t]", line)] for line in lines]
    with suppress(InputError):
        book = Workbook(read_bytes(path), path.name)
        sheets = book.visible_sheets[:_FEW]
        return [list(row) for sheet in sheets for row in book.preview(sheet, _FEW).rows()]
    return []


def fields_named(path: Path) -> int:
    """How many fields the likeliest header among its first rows names."""
    rows = [row for row in _head(path) if any(map(_NAMING.search, row))]
    return max((header_score(TableMapping(), row) for row in rows), default=0)


def likely_tables(folder: Path, files: list[str]) -> list[str]:
    """The files that could be a table, those whose header names most fields first."""
    scores = {name: fields_named(folder / name) for name in files if name.lower().endswith(_TABLES)}
    return sorted(scores, key=lambda name: -scores[name])


def columns_in(path: Path) -> dict[str, list[str]]:
    (_, header), *lines = read_grid(path, lambda cells: int(len(cells) > 1)).lines
    return {
        name: [cells[at] for _, cells in lines if at < len(cells)]
        for at, name in enumerate(header)
        if name
    }


def _base_name(text: str) -> str:
    return folded(PurePosixPath(text.replace("\\", "/")).name)


def _folder_of(paths: list[Path], table: Table) -> str:
    parent = Counter(path.parent for path in paths).most_common(1)[0][0]
    return Path(os.path.relpath(parent, table.path.parent)).as_posix()


def _by_link_table(table: Table, other: Path, paths: dict[str, Path]) -> dict[str, Any] | None:
    try:
        columns = columns_in(other)
    except InputError:
        return None
    named = {
        h: [paths[n] for n in map(_base_name, cells) if n in paths] for h, cells in columns.items()
    }
    if not named or not named[file_column := max(named, key=lambda header: len(named[header]))]:
        return None
    for key, cells in columns.items():
        for column in table.columns:
            if same_header(key, column.header) and len(set(cells)) == len(cells):
                link = {"path": Path(os.path.relpath(other, table.path.parent)).as_posix()}
                link |= {
                    "file_column": file_column,
                    "key_column": key,
                    "table_column": column.header,
                }
                return {"folder": _folder_of(named[file_column], table), "link": link}
    return None


def _placed(pattern: str, names: set[str], files: list[Path], table: Table) -> dict[str, Any]:
    """The one folder that has these names, or a search through all that do."""
    parents = {path.parent for path in files if folded(path.name) in names}
    common = Path(os.path.relpath(os.path.commonpath(list(parents)), table.path.parent))
    return {"folder": common.as_posix(), "pattern": ANYWHERE * (len(parents) > 1) + pattern}


def suggest_pairing(
    table: Table, folder: Path, files: list[str], tables: list[str]
) -> dict[str, Any]:
    """The keys of a mapping's [history]; none where nothing fits."""
    every = [folder / name for name in files if folder / name != table.path]
    paths, own = {folded(path.name): path for path in every}, table.column_of("history_file")
    if not paths:
        return {}
    for column in [own] if own else table.columns:
        cells = [row.cells[column.index] for row in table.rows]
        named = [name for name in map(_base_name, cells) if name in paths]
        if named and (own or 2 * len(named) >= min(len(table.rows), len(paths))):
            has_folders = any(re.search(r"[/\\#!{}]", text) for text in (*cells, column.header))
            placed = (
                {} if has_folders else _placed(f"{{{column.header}}}", set(named), every, table)
            )
            if placed.get("pattern", "").startswith(ANYWHERE):
                return placed
            return {"folder": placed.get("folder", "."), "column": column.header}
    if own:
        return {}
    others = (folder / name for name in tables[:_FEW] if folder / name != table.path)
    top = Path(os.path.relpath(folder, table.path.parent)).as_posix()
    linked = (_by_link_table(table, other, paths) for other in others)
    return next(filter(None, linked), None) or {"folder": top, "by_specimen": True}
