"""An import in the making: an uploaded table under the answers that have been given so far."""

import shutil
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any

import tomli_w

from shearbase.analytics.curves.eeep import Parameters
from shearbase.curation.asking.suggestions import suggestions_for
from shearbase.data_schema.config import build_config
from shearbase.data_schema.derivation import Record
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.messages import Message
from shearbase.data_schema.registry import TEST_FIELDS
from shearbase.ingest.histories.channel_units import clear_unit
from shearbase.ingest.histories.channels import describe, evident_roles
from shearbase.ingest.histories.collection import Collection, header_of
from shearbase.ingest.mapping import MAPPABLE, TableMapping
from shearbase.ingest.tables.finding import may_be_data
from shearbase.ingest.tables.linking import Links, id_of, link_histories
from shearbase.ingest.tables.merge import merged_record
from shearbase.ingest.tables.reading import Table, read_table
from shearbase.results.reduction import Reduction, reduction_of

FIELDS = MAPPABLE


@dataclass(frozen=True)
class HeaderGroup:
    """Histories with one header. `roles` gives the position, from 1, of each evident channel."""

    columns: tuple[str, ...]
    rows: list[int]
    example: str
    choices: list[str]
    units: list[str | None]
    roles: dict[str, int]


def _filled(answers: dict[str, Any]) -> dict[str, Any]:
    kept = {k: _filled(v) if isinstance(v, dict) else v for k, v in answers.items()}
    return {key: value for key, value in kept.items() if value not in (None, "", {}, [])}


def data_files(files: list[str]) -> list[str]:
    return [name for name in files if may_be_data(Path(name))]


@dataclass(frozen=True)
class Draft:
    """`answers` has the keys of a mapping. Nothing outside `folder` is ever read."""

    folder: Path
    table_file: str
    answers: dict[str, Any]

    @property
    def path(self) -> Path:
        return self.folder / self.table_file

    @property
    def mapping_text(self) -> str:
        return tomli_w.dumps(_filled(self.answers))

    @cached_property
    def mapping(self) -> TableMapping:
        return build_config(TableMapping, _filled(self.answers), "The mapping")

    @cached_property
    def table(self) -> Table:
        return read_table(self.path, self.mapping)

    @cached_property
    def suggestions(self) -> list[Message]:
        return suggestions_for(self.table)

    def walls(self) -> dict[int, Record]:
        """By row, with every field, as it would be stored."""
        blank = dict.fromkeys(TEST_FIELDS)
        return {row.number: blank | merged_record(row, None) for row in self.table.rows}

    def _is_inside(self, path: Path) -> bool:
        return path.resolve().is_relative_to(self.folder.resolve())

    def _require_inside(self, *paths: Path | None) -> None:
        for path in paths:
            if path and not self._is_inside(path):
                raise InputError(f"{path.name} lies outside the upload. Add it to the upload.")

    def _gather(self, missing: list[str]) -> None:
        """A browser drops the folders of loose files, so each goes where the table looks for it."""
        by_name: dict[str, list[Path]] = defaultdict(list)
        for path in self.folder.iterdir():
            by_name[path.name.casefold()] += [path] if path.is_file() else []
        wanted = {PurePosixPath(name.replace("\\", "/")) for name in missing}
        names = [name.name.casefold() for name in wanted]
        for name in wanted:
            target = self.path.parent / self.mapping.history.folder / name
            found = by_name[name.name.casefold()]
            if len(found) == 1 == names.count(name.name.casefold()) and self._is_inside(target):
                with suppress(OSError):
                    target.parent.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(found[0], target)

    @cached_property
    def links(self) -> Links:
        history, home = self.mapping.history, self.path.parent
        self._require_inside(
            home / history.folder, home / history.link.path if history.link else None
        )
        (home / history.folder).mkdir(parents=True, exist_ok=True)
        links = link_histories(self.table, history)
        if links.missing and not history.by_specimen:
            self._gather(list(links.missing.values()))
            links = link_histories(self.table, history)
        for link in links.files.values():
            self._require_inside(link.path, link.force_path)
        return links

    @cached_property
    def test_ids(self) -> dict[int, str]:
        return {row.number: id_of(row) for row in self.table.rows}

    def unused(self, files: list[str]) -> list[str]:
        """Those of the upload's files that could be histories, and that no row takes."""
        links, link = self.links.files.values(), self.mapping.history.link
        used = {
            path.name.casefold() for one in links for path in (one.path, one.force_path) if path
        }
        taken = {p.resolve() for one in links for p in (one.path, one.force_path) if p}
        taken |= {self.path.resolve(), (self.path.parent / (link.path if link else "")).resolve()}
        return [
            name
            for name in data_files(files)
            if (self.folder / name).resolve() not in taken
            and name.casefold() not in used  # A loose file was copied to where its row looks.
        ]

    def shared(self) -> list[str]:
        """Files from which two rows would take the very same record."""
        uses = Counter(
            (one.name, one.form.sheet, one.form.record, one.specimen, one.form.force_column)
            for one in self.links.files.values()
        )
        return [key[0] for key, count in uses.items() if count > 1]

    def contradicted_units(self) -> list[str]:
        """The fields for which the mapping gives another unit than the header does."""
        stated = replace(self, answers=self.answers | {"units": {}}).table
        return [
            name
            for name in self.mapping.units
            if (own := self.table.column_of(name))
            and (plain := stated.column_of(name))
            and plain.unit not in (None, own.unit)
        ]

    def header_groups(self) -> list[HeaderGroup]:
        """Of the histories whose own rows do not choose their columns."""
        groups: dict[tuple[str, ...], HeaderGroup] = {}
        for row, link in self.links.files.items():
            if link.force_path or {"force_column", "displacement_column"} <= link.own:
                continue
            with suppress(InputError):  # The dry run reports it, with its row.
                block, columns = header_of(link)
                if columns not in groups:
                    units = [clear_unit(one, block.channels) for one in block.channels]
                    groups[columns] = HeaderGroup(
                        columns,
                        [],
                        link.name,
                        [describe(block, at) for at in range(len(columns))],
                        [unit.symbol if unit else None for unit in units],
                        {role: at + 1 for at, role in evident_roles(block).items()},
                    )
                groups[columns].rows.append(row)
        return list(groups.values())

    def reduction(self, row_number: int) -> Reduction:
        given = next(row.given for row in self.table.rows if row.number == row_number)
        link, sizes = self.links.files[row_number], (given.get("height_mm"), given.get("length_mm"))
        history = Collection(self.links.files.values()).read(link, sizes)
        own = {name: given[name] for name in vars(Parameters()) if given.get(name)}
        parameters = replace(Parameters(**own), **_filled(vars(self.mapping.reduction)))
        return reduction_of(history, link.name, parameters, *sizes)
