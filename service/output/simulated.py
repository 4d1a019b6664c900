"""A made-up collection of tests, marked simulated in the workbook and in every file."""

from collections.abc import Callable, Iterator
from itertools import count, cycle, islice
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from shearbase.analytics.curves.simulation import Backbone, cyclic_history, monotonic_history
from shearbase.analytics.models.catalogue import find_model
from shearbase.analytics.models.strength_table import Entry, table_of
from shearbase.data_schema.checks import require_between
from shearbase.data_schema.derivation import Record, complete
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.limits import MAX_TESTS
from shearbase.data_schema.messages import counting
from shearbase.data_schema.wording import worded
from shearbase.data_schema.writing import write_whole
from shearbase.ingest.histories.plain.blocks import SIMULATED_MARK
from shearbase.ingest.tables.columns import EXTRA_PREFIX
from shearbase.output.spreadsheet import to_xlsx

_PROGRAMS = "ABCDEFGH"
_TRUTHS = ("peak_load_kn", "yield_load_kn", "failure_displacement_mm", "ductility")
_HEIGHT_MM = 2440.0


def _pick(generator: np.random.Generator, *options: Any) -> Any:
    return options[generator.integers(len(options))]


def _sheathed_wall(generator: np.random.Generator, entry: Entry) -> tuple[Record, float]:
    row = entry.row
    framing, screw = (int(sizes.split()[0]) for sizes in row.pairs[0])
    wall = {
        "system": row.system,
        "length_mm": _pick(generator, 1220.0, 1220.0, 2440.0),
        "sheathing_material": row.material,
        "sheathing_nominal_thickness_mm": row.thickness_mm,
        "framing_mils": framing,
        "screw_size": screw,
        "edge_spacing_mm": round(entry.spacing_mm, 1),
        "blocking": row.blocking,
    }
    return wall, entry.shear_kn_per_m


def _strap_wall(generator: np.random.Generator) -> tuple[Record, float]:
    wall = {
        "system": "strap-braced",
        "length_mm": _pick(generator, 1220.0, 2440.0),
        "framing_mils": 54,
        "strap_mils": _pick(generator, 33, 43, 54),
        "strap_width_mm": _pick(generator, 60.0, 80.0, 100.0),
        "strap_nominal_fy_mpa": _pick(generator, 230.0, 340.0),
        "strap_count": _pick(generator, 1, 2),
    }
    return wall, find_model("strap").evaluate(complete(wall | {"height_mm": _HEIGHT_MM}))[
        0
    ].shear_kn_per_m * 1.15


def _write_history(
    path: Path, generator: np.random.Generator, backbone: Backbone, is_cyclic: bool
) -> None:
    displacement, force = (cyclic_history if is_cyclic else monotonic_history)(backbone)
    columns = {
        "Displacement (mm)": displacement
        + generator.normal(0, 0.0004 * displacement.max(), len(force)),
        "Force (kN)": force + generator.normal(0, 0.0015 * backbone.peak_kn, len(force)),
    }
    text = pl.DataFrame(columns).write_csv(separator="\t", float_precision=4)
    write_whole(path, f"{SIMULATED_MARK} by shearbase: this is not a real test\n{text}")


def _backbone(generator: np.random.Generator, peak_kn: float, stiffer: float = 1) -> Backbone:
    return Backbone(
        peak_kn * generator.lognormal(0, 0.09),
        _HEIGHT_MM * generator.uniform(0.014, 0.026),
        generator.uniform(3, 5.5) * stiffer,
        generator.uniform(0.45, 0.9),
    )


def _entries(*models: str) -> list[Entry]:
    tables = (table_of(find_model(name)) for name in models)
    return [entry for table in tables if table for entry in table.entries]


def _collection(
    folder: Path, generator: np.random.Generator, seed: int, monotonic_share: float
) -> Iterator[Record]:
    """Three systems, under the database's own field names."""
    bias = dict(zip(_PROGRAMS, generator.lognormal(0.14, 0.05, len(_PROGRAMS)), strict=True))
    entries = _entries("s400-us", "s400-canada")
    systems = ("wood-panel", "steel-sheet", "strap-braced", "steel-sheet", "wood-panel")
    for number, system in enumerate(cycle(systems), 1):
        own = [entry for entry in entries if entry.row.system == system]
        wall, shear = (
            _sheathed_wall(generator, _pick(generator, *own)) if own else _strap_wall(generator)
        )
        program, is_cyclic = _pick(generator, *_PROGRAMS), generator.random() >= monotonic_share
        mean = shear * wall["length_mm"] / 1000 * bias[program]
        backbone = _backbone(generator, mean, 1 if own else 1.6)
        specimen = f"SIM{seed}-{number:04d}"
        file = f"histories/{specimen}.txt"
        _write_history(folder / file, generator, backbone, is_cyclic)
        truth = backbone.true_values()
        yield (
            {"origin": "simulated", "program": f"Simulated {program}", "specimen": specimen}
            | {"history_file": file, "protocol": "CUREE" if is_cyclic else "monotonic"}
            | {"height_mm": _HEIGHT_MM, **wall}
            | {f"{EXTRA_PREFIX}true_{name}": round(truth[name], 4) for name in _TRUTHS}
        )


def _laboratory(
    folder: Path, generator: np.random.Generator, monotonic_share: float
) -> Iterator[Record]:
    """Steel sheet walls as a US laboratory would list them, with one slip in the third row."""
    programs = cycle(zip(_PROGRAMS[:6], generator.lognormal(0.14, 0.05, 6), strict=True))
    entries = cycle(one for one in _entries("s400-us") if one.row.system == "steel-sheet")
    for number, entry, (program, bias) in zip(count(1), entries, programs):
        wall, shear = _sheathed_wall(generator, entry)
        backbone = _backbone(generator, shear * wall["length_mm"] / 1000 * bias)
        specimen, is_cyclic = f"SW-{number:02d}", generator.random() >= monotonic_share
        _write_history(folder / "histories" / f"{specimen}.txt", generator, backbone, is_cyclic)
        sheet_in = wall["sheathing_nominal_thickness_mm"] / 25.4
        yield {
            "Origin": "simulated",
            "Program": f"Lab {program}",
            "Specimen": specimen,
            "System": "steel sheet",
            "Protocol": "CUREE" if is_cyclic else "monotonic",
            "Height (ft)": 8,
            "Length (ft)": round(wall["length_mm"] / 304.8),
            "Sheathing (mil)": round(1000 * sheet_in),
            "Measured sheathing thickness (in)": round(1.05 * sheet_in, 4),
            "Sheathing Fu (ksi)": round(generator.uniform(48, 52), 1),
            "Stud (mil)": wall["framing_mils"],
            "Screw": f"#{wall['screw_size']}",
            "Edge spacing (in)": 24 if number == 3 else round(wall["edge_spacing_mm"] / 25.4),
            "Blocking": "yes" if wall["blocking"] else "no",
        }


def simulate(
    out: str | Path,
    *,
    tests: int = 700,
    seed: int = 0,
    monotonic_share: float = 0.25,
    laboratory: bool = False,
    progress: Callable[[str], None] | None = None,
) -> Path:
    """Write `out/tests.xlsx` and a history for each test, and return the workbook's path.

    Strengths scatter about the code's values; the `true_` columns hold each backbone's own.
    `laboratory` writes the tutorial's kind of table instead: steel sheet walls under everyday
    headers in US units, with one mistyped screw spacing.
    """
    require_between(worded("{@tests}"), tests, 1, MAX_TESTS)
    require_between(worded("{@seed}"), seed, 0, 2**32)
    require_between(worded("{@monotonic_share}"), monotonic_share, 0, 1)
    workbook = Path(out) / "tests.xlsx"
    if workbook.exists():
        raise InputError(
            f"{workbook} exists, and was left as it is. " + worded("Choose another {@out}.")
        )
    (workbook.parent / "histories").mkdir(parents=True, exist_ok=True)
    generator = np.random.default_rng(seed)
    walls = (
        _laboratory(workbook.parent, generator, monotonic_share)
        if laboratory
        else _collection(workbook.parent, generator, seed, monotonic_share)
    )
    rows = []
    for done, row in enumerate(islice(walls, tests), 1):
        rows.append(row)
        if progress:
            progress(counting("Simulated {done:,} of {total:,} tests", done=done, total=tests))
    write_whole(
        workbook, to_xlsx({"simulated tests": pl.DataFrame(rows, infer_schema_length=None)})
    )
    return workbook
