"""A made-up collection of tests, marked simulated in the workbook and in every file."""

from collections.abc import Callable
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


def simulate(
    out: str | Path,
    *,
    tests: int = 700,
    seed: int = 0,
    monotonic_share: float = 0.25,
    progress: Callable[[str], None] | None = None,
) -> Path:
    """Write `out/tests.xlsx` and a history for each test, and return the workbook's path.

    Strengths scatter about the code's values; the `true_` columns hold each backbone's own.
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
    bias = dict(zip(_PROGRAMS, generator.lognormal(0.14, 0.05, len(_PROGRAMS)), strict=True))
    tables = [table_of(find_model(name)) for name in ("s400-us", "s400-canada")]
    entries = [entry for table in tables if table for entry in table.entries]
    rows = []
    for index in range(tests):
        system = ("wood-panel", "steel-sheet", "strap-braced", "steel-sheet", "wood-panel")[
            index % 5
        ]
        own = [entry for entry in entries if entry.row.system == system]
        wall, shear = (
            _sheathed_wall(generator, _pick(generator, *own)) if own else _strap_wall(generator)
        )
        program, is_cyclic = _pick(generator, *_PROGRAMS), generator.random() >= monotonic_share
        backbone = Backbone(
            shear * wall["length_mm"] / 1000 * bias[program] * generator.lognormal(0, 0.09),
            _HEIGHT_MM * generator.uniform(0.014, 0.026),
            generator.uniform(3, 5.5) * (1 if own else 1.6),
            generator.uniform(0.45, 0.9),
        )
        specimen = f"SIM{seed}-{index + 1:04d}"
        file = f"histories/{specimen}.txt"
        _write_history(workbook.parent / file, generator, backbone, is_cyclic)
        truth = backbone.true_values()
        rows.append(
            {
                "origin": "simulated",
                "program": f"Simulated {program}",
                "specimen": specimen,
                "history_file": file,
            }
            | {"protocol": "CUREE" if is_cyclic else "monotonic", "height_mm": _HEIGHT_MM, **wall}
            | {f"{EXTRA_PREFIX}true_{name}": round(truth[name], 4) for name in _TRUTHS}
        )
        if progress:
            progress(counting("Simulated {done:,} of {total:,} tests", done=index + 1, total=tests))
    write_whole(
        workbook, to_xlsx({"simulated tests": pl.DataFrame(rows, infer_schema_length=None)})
    )
    return workbook
