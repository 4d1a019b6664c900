"""A selection written out with its histories and citations."""

import io
import json
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from shearbase.data_schema.assembly import join_records
from shearbase.data_schema.errors import InputError, require_choice
from shearbase.data_schema.messages import as_message
from shearbase.data_schema.registry import HISTORY_FIELDS, INPUT_FIELDS
from shearbase.data_schema.tables import SCHEMAS, columns_of, frame_of
from shearbase.data_schema.wording import joined
from shearbase.data_schema.writing import require_vacant, whole_folder
from shearbase.ingest.histories.plain.blocks import SIMULATED_MARK
from shearbase.ingest.tables.columns import EXTRA_PREFIX
from shearbase.output.formatting import to_csv
from shearbase.output.spreadsheet import to_xlsx

SMALL_TABLES = [name for name in SCHEMAS if name != "histories"]


@dataclass(frozen=True)
class Contents:
    """What is exported. `histories` gives one stored part at a time, to bound memory."""

    tables: Mapping[str, pl.DataFrame]
    histories: Callable[[], Iterator[pl.DataFrame]]
    notes: tuple[str, ...]


def _each_history(contents: Contents) -> Iterator[tuple[str, pl.DataFrame]]:
    for part in contents.histories():
        for (test_id,), rows in part.group_by("test_id", maintain_order=True):
            yield test_id, rows


def _write_histories(contents: Contents, folder: Path) -> dict[str, str]:
    """The number makes a name unique; of the specimen's own name only plain letters remain."""
    tests = {
        row["test_id"]: (n, row)
        for n, row in enumerate(
            contents.tables["tests"].select("test_id", "specimen", "origin").to_dicts(), 1
        )
    }
    files = {}
    for test_id, rows in _each_history(contents):
        number, test = tests[test_id]
        files[test_id] = (
            f"histories/{number:05d}-{re.sub(r'[^A-Za-z0-9-]+', '_', test['specimen'])[:60]}.txt"
        )
        mark = (
            f"{SIMULATED_MARK}: this is not a real test\n" if test["origin"] == "simulated" else ""
        )
        text = rows.select("displacement_mm", "force_kn").write_csv(
            separator="\t", null_value="NaN"
        )
        (folder / "histories").mkdir(exist_ok=True)
        (folder / files[test_id]).write_text(mark + text, encoding="utf-8")
    return files


def _ingestible(contents: Contents, folder: Path) -> pl.DataFrame:
    """The tests as they were reported. An ingest computes the rest again from the histories."""
    records, files = (
        join_records(contents.tables["tests"], contents.tables["responses"]),
        _write_histories(contents, folder),
    )
    for row in contents.tables["reductions"].to_dicts():
        records[row["test_id"]] |= {f.name: row.get(f.name) for f in HISTORY_FIELDS} | {
            "history_file": files[row["test_id"]]
        }
    columns = columns_of((*INPUT_FIELDS.values(), *HISTORY_FIELDS))
    for record in records.values():
        extras = {
            EXTRA_PREFIX + name: text
            for name, text in json.loads(record.get("extras", "{}")).items()
        }
        record |= extras
        columns |= dict.fromkeys(extras, pl.String)
    table = frame_of(list(records.values()), columns)
    (folder / "details").mkdir()
    for name in ("sources", "responses", "flags", "decisions"):
        (folder / "details" / f"{name}.csv").write_text(
            to_csv(contents.tables[name]), encoding="utf-8-sig"
        )
    return table.select(column for column in table if column.count())


def _xlsx(contents: Contents, folder: Path) -> str:
    (folder / "tests.xlsx").write_bytes(to_xlsx({"tests": _ingestible(contents, folder)}))
    return "tests.xlsx"


def _csv(contents: Contents, folder: Path) -> str:
    # The byte-order mark tells a spreadsheet that it is UTF-8.
    (folder / "tests.csv").write_bytes(to_csv(_ingestible(contents, folder)).encode("utf-8-sig"))
    return "tests.csv"


def _parquet(contents: Contents, folder: Path) -> str:
    import pyarrow.parquet

    for name in SMALL_TABLES:
        contents.tables[name].write_parquet(content := io.BytesIO())
        (folder / f"{name}.parquet").write_bytes(content.getvalue())
    schema = pl.DataFrame(schema=SCHEMAS["histories"]).to_arrow().schema
    with pyarrow.parquet.ParquetWriter(
        folder / "histories.parquet", schema, compression="zstd"
    ) as writer:
        for part in contents.histories():
            writer.write_table(part.to_arrow())
    return "tests.parquet"


_DUCKDB: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    "storage_compatibility_version": "v1.0.0",
}


def _duckdb(contents: Contents, folder: Path) -> str:
    import duckdb

    try:
        with duckdb.connect(folder / "shearbase.duckdb", config=_DUCKDB) as connection:
            for name in SMALL_TABLES:
                connection.from_arrow(contents.tables[name].to_arrow()).create(name)
            connection.from_arrow(pl.DataFrame(schema=SCHEMAS["histories"]).to_arrow()).create(
                "histories"
            )
            for part in contents.histories():
                connection.from_arrow(part.to_arrow()).insert_into("histories")
            connection.execute("CHECKPOINT")  # Closing would hide its failure.
    except (duckdb.OperationalError, duckdb.FatalException) as error:
        raise OSError(str(error).rpartition('": ')[2].partition("\n")[0]) from None
    return "shearbase.duckdb"


def _mat(contents: Contents, folder: Path) -> str:
    """A table is a struct of columns, for struct2table; a blank is NaN or empty text."""
    import numpy as np
    import scipy.io

    def column(values: pl.Series) -> Any:
        if values.dtype in (pl.String, pl.Date):
            return np.array(values.cast(pl.String).fill_null("").to_list(), dtype=object).reshape(
                -1, 1
            )
        return values.cast(pl.Float64).to_numpy().reshape(-1, 1)

    if contents.tables["reductions"]["points"].sum() > 120_000_000:
        raise InputError(
            "A .mat variable holds 2 GB, and these histories are more. Narrow the selection."
        )
    variables: dict[str, Any] = {
        name: {c.name: column(c) for c in contents.tables[name]} for name in SMALL_TABLES
    }
    curves = [
        (i, column(rows["displacement_mm"]), column(rows["force_kn"]))
        for i, rows in _each_history(contents)
    ]
    variables["histories"] = np.array(
        curves, dtype=[(n, object) for n in ("test_id", "displacement_mm", "force_kn")]
    )
    scipy.io.savemat(
        folder / "shearbase.mat",
        variables,
        long_field_names=True,
        do_compression=True,
        oned_as="column",
    )
    return "shearbase.mat"


_WRITERS: dict[str, Callable[[Contents, Path], str]] = {
    "xlsx": _xlsx,
    "csv": _csv,
    "parquet": _parquet,
    "duckdb": _duckdb,
    "mat": _mat,
}


def export_tests(contents: Contents, out: Path, kind: str) -> Path:
    write = _WRITERS[require_choice("export format", kind, _WRITERS)]
    if contents.tables["tests"].is_empty():
        raise InputError(joined(" ", ("The selection holds no tests.", *contents.notes)))
    require_vacant(out, "out")
    with whole_folder(out) as draft:
        main = write(contents, draft)
        cited = [
            f"{s['program']}: {s['citation'] or 'no citation was given'} {s['doi'] or ''}".strip()
            for s in contents.tables["sources"].to_dicts()
        ]
        (draft / "README.txt").write_text(
            "\n".join((*(as_message(one).what for one in contents.notes), "", "Cite:", *cited, "")),
            encoding="utf-8",
        )
    return out.resolve() / main
