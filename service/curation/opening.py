"""The files and settings of an ingest, opened: its table, its mapping and its histories."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import reduce
from pathlib import Path

from shearbase.curation.asking.answers import Answer, answered, likely
from shearbase.curation.asking.suggestions import suggestions_for
from shearbase.curation.pairing import fields_named, likely_tables
from shearbase.curation.upload import is_zip, unzipped
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.wording import worded
from shearbase.ingest.mapping import TableMapping, load_mapping
from shearbase.ingest.tables.finding import files_below
from shearbase.ingest.tables.linking import Links, link_histories
from shearbase.ingest.tables.reading import Table, read_table

_FIELDS_OF_A_TABLE = 2


def resolve_mapping(
    path: str | Path | None, sheet: str | None, **reduction: float | None
) -> TableMapping:
    """The mapping file, under the options that were given beside it."""
    mapping = load_mapping(Path(path) if path else None)
    given = {name: value for name, value in reduction.items() if value is not None}
    return replace(
        mapping, sheet=sheet or mapping.sheet, reduction=replace(mapping.reduction, **given)
    )


def is_table(path: Path) -> bool:
    return fields_named(path) >= _FIELDS_OF_A_TABLE


def _only_table(folder: Path, name: str) -> Path:
    files = [path.as_posix() for path in files_below(folder)]
    tables = [one for one in likely_tables(folder, files)[:3] if is_table(folder / one)]
    if len(tables) != 1:
        found = f"several tables: {', '.join(tables)}" if tables else "no table of tests"
        said = "{name} holds {found}. Ingest the table itself[[, with the zip as {@histories}]]."
        raise InputError(worded(said, name=name, found=found))
    return folder / tables[0]


def _read_accepting(path: Path, mapping: TableMapping) -> tuple[Table, TableMapping]:
    """With each likely suggestion taken and noted. One that is taken may bring others."""
    table, taken = read_table(path, mapping), list[Answer]()
    while new := [one for one in likely(suggestions_for(table)) if one not in taken]:
        mapping = reduce(answered, new, mapping)
        table, taken = read_table(path, mapping), taken + new
    table.notes += [f"Accepted: {one.label}." for one in taken]
    return table, mapping


@contextmanager
def opened(
    path: Path, mapping: TableMapping, histories: Path | None, accepts: bool
) -> Iterator[tuple[Table, Links, TableMapping]]:
    """`path` and `histories` may be zips, whose files last as long as this does."""
    with ExitStack() as stack:
        packed = stack.enter_context(unzipped(path)) if is_zip(path) else None
        path = _only_table(packed, path.name) if packed else path
        if histories and is_zip(histories):
            histories = stack.enter_context(unzipped(histories, [path]))
        elif histories and not histories.is_dir():
            said = "{@histories} gives {path}, which is no folder or zip. Check the path."
            raise InputError(worded(said, path=histories))
        table, mapping = (
            _read_accepting(path, mapping) if accepts else (read_table(path, mapping), mapping)
        )
        history = mapping.history
        is_told = history.pattern or history.link or history.column
        if packed and not (histories or is_told or table.column_of("history_file")):
            histories = packed if len(files_below(packed)) > 1 else None
        if histories:
            history = replace(history, folder=str(histories.absolute()), by_specimen=not is_told)
        yield table, link_histories(table, history), mapping
