"""Which history file belongs to which row of a table."""

import os
import re
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from shearbase.data_schema.errors import InputError, nearest
from shearbase.data_schema.registry import HISTORY_FILE, INPUT_FIELDS, make_test_id
from shearbase.ingest.mapping import ROW_SETTINGS, HistoryMapping, Link, LinkTable
from shearbase.ingest.tables.column import Row
from shearbase.ingest.tables.columns import same_header
from shearbase.ingest.tables.finding import Search, folded
from shearbase.ingest.tables.grid import read_grid
from shearbase.ingest.tables.reading import Table

ANYWHERE = "**/"
_PLACEHOLDER = re.compile(r"\{([^{}]+)\}")
_SHEET_OF_BOOK = re.compile(r"(.*\.xls[xm]?|)[#!](.+)", re.IGNORECASE)


@dataclass
class Links:
    """By row number: the files that were found, and the names of those that were not."""

    files: dict[int, Link] = field(default_factory=dict)
    missing: dict[int, str] = field(default_factory=dict)
    orphans: list[str] = field(default_factory=list)


def _cell(table: Table, row: Row, header: str, key: str) -> str:
    for column in table.columns:
        if same_header(column.header, header):
            return row.cells[column.index]
    if header in INPUT_FIELDS:
        return str(row.given.get(header) or "")
    headers = [column.header for column in table.columns]
    raise InputError(
        f"{key} names {header!r}, which {table.name} lacks. {nearest(header, headers)}"
    )


def id_of(row: Row) -> str:
    return make_test_id(row.given.get("program") or "", row.given.get("specimen") or "")


def _key(text: str) -> str:
    return text.casefold().removesuffix(".0")


def _link_table(folder: Path, link: LinkTable) -> dict[str, str]:
    wanted = (link.key_column, link.file_column)

    def score(cells: list[str]) -> int:
        return sum(any(same_header(name, cell) for cell in cells) for name in wanted)

    grid = read_grid(folder / link.path, score)
    (_, header), *lines = grid.lines
    if score(header) < 2:
        raise InputError(f"{grid.name} needs the columns {wanted} that history.link names.")
    key, file = (
        next(i for i, cell in enumerate(header) if same_header(name, cell)) for name in wanted
    )
    files: dict[str, str] = {}
    for number, cells in lines:
        if len(cells) > max(key, file) and cells[key] and cells[file]:
            if files.setdefault(_key(cells[key]), cells[file]) != cells[file]:
                raise InputError(
                    f"{grid.name}, row {number}: {cells[key]!r} has two files. Keep one."
                )
    return files


def _unfound(row: Row, paths: list[str]) -> str:
    """It ends the sentence "there is no file"."""
    specimen = row.given.get("specimen")
    if not paths:
        return f"named for {specimen} alone"
    return f"that is surely of {specimen}: it could be {' or '.join(paths[:3])}"


def link_histories(table: Table, mapping: HistoryMapping) -> Links:
    folder = table.path.parent / mapping.folder
    if not folder.is_dir():
        raise InputError(
            f"history.folder gives {folder}, which is no folder. It counts from the table's."
        )
    linked = _link_table(table.path.parent, mapping.link) if mapping.link else {}

    def filled(pattern: str, row: Row) -> str:
        return _PLACEHOLDER.sub(lambda found: _cell(table, row, found[1], "A pattern"), pattern)

    def name_of(row: Row) -> str:
        if (picked := mapping.files.get(id_of(row))) is not None:
            return picked
        if mapping.link:
            return linked.get(
                _key(_cell(table, row, mapping.link.table_column, "history.link")), ""
            )
        return (
            filled(mapping.pattern, row)
            if mapping.pattern
            else row.given.get(HISTORY_FILE.name) or ""
        )

    @cache
    def listing(parent: Path) -> list[Path]:
        return sorted(parent.iterdir()) if os.path.isdir(parent) else []  # noqa: PTH112

    def locate(name: str) -> Path | None:
        """Tables made on Windows use backslashes and any letter case."""
        path = folder / name.replace("\\", "/")
        if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on an overlong name)
            return path
        alike = [other for other in listing(path.parent) if folded(other.name) == folded(path.name)]
        return alike[0] if len(alike) == 1 and alike[0].is_file() else None

    links = Links()
    is_sought = mapping.by_specimen or (mapping.pattern or "").startswith(ANYWHERE)
    search = Search(folder, table.rows, [table.path]) if is_sought else None
    named = search.by_specimen() if search and mapping.by_specimen else {}
    for row in table.rows:
        name, is_picked = name_of(row).removeprefix(ANYWHERE), id_of(row) in mapping.files
        if not name and not is_picked and row.number in named:
            if len(paths := [path.as_posix() for path in named[row.number]]) != 1:
                links.missing[row.number] = _unfound(row, paths)
                continue
            name = paths[0]
        elif not name:
            continue
        elif search and not is_picked and not (mapping.by_specimen and locate(name)):
            wanted = re.split(r"[/\\]", name)[-1] if mapping.by_specimen else name
            if (found := search.by_file_name(wanted, row)) is None:
                links.missing[row.number] = name
                continue
            name = found.as_posix()
        path, sheet = locate(name), filled(mapping.sheet, row) if mapping.sheet else None
        if path is None and (parts := _SHEET_OF_BOOK.fullmatch(name)):
            path, sheet = locate(parts[1]) if parts[1] else table.path, parts[2]
        force_name = row.given.get("force_file")
        force_path = locate(force_name) if force_name else None
        if path is None or (force_name and force_path is None):
            links.missing[row.number] = force_name if path and force_name else name
            continue
        own = {key: row.given[one] for key, one in ROW_SETTINGS.items() if row.given.get(one)}
        if record := mapping.records.get(id_of(row)):
            own = {"record": record} | own
        form, specimen = replace(mapping, sheet=sheet, **own), row.given.get("specimen") or ""
        links.files[row.number] = Link(
            name, path, form, specimen, frozenset(own), force_path, mapping.header
        )
    used = {path for one in links.files.values() for path in (one.path, one.force_path) if path}
    known = used | {table.path, table.path.parent / (mapping.link.path if mapping.link else "")}
    suffixes = {path.suffix.lower() for path in used}
    links.orphans = [
        os.path.relpath(path, table.path.parent)
        for parent in sorted({path.parent for path in used - {table.path}})
        for path in listing(parent)
        if path not in known and path.suffix.lower() in suffixes and path.is_file()
    ]
    return links
