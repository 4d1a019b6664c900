"""The limits and targets of AISI S100-16 K2.1, on made-up walls."""

import math

import polars as pl
import pytest

from shearbase.analytics import specified
from shearbase.analytics.qualification import Basis, assess, scaled
from shearbase.analytics.reliability.assumptions import assumption_sets
from shearbase.analytics.reliability.loads import find_load_model
from support import HEADER, wall_line, write

STEEL = [
    f"{part}_{basis}{name}"
    for part, strengths in (("sheathing", ("fy_mpa", "fu_mpa")), ("strap", ("fy_mpa",)))
    for basis in ("", "nominal_")
    for name in ("thickness_mm", *strengths)
]


def stored(database, folder, series):
    """A program a series. The sheet is weaker and thinner than specified, so nothing is scaled."""
    lines = [
        f"{wall_line(f's{n}', peak, program)},0.8,300"
        for program, peaks in series.items()
        for n, peak in enumerate(peaks)
    ]
    header = f"{HEADER},sheathing_thickness_mm,sheathing_fu_mpa"
    database.ingest(write(folder / "t.csv", header, *lines))
    return database.select()


def test_a_deviation_over_15_percent_stands_only_from_six_tests(empty, tmp_path):
    # Each mean is 10, so the largest deviation can be read off.
    series = {
        "at the limit": (8.5, 10, 11.5),
        "just above": (9.245, 9.245, 11.51),
        "just below": (8.49, 10.755, 10.755),
        "five": (8, 10, 10, 10, 12),
        "six": (8, 10, 10, 10, 10, 12),
    }
    table = stored(empty, tmp_path, series).qualify().table
    assert dict(table.select("program", "max_deviation").rows()) == pytest.approx(
        dict(zip(series, (0.15, 0.151, 0.151, 0.2, 0.2), strict=True))
    )
    assert set(table.filter("qualifies")["program"]) == {"at the limit", "six"}
    assert table.filter(program="at the limit")["vp"].item() == pytest.approx(0.15)
    assert table["scatter_allowed"].to_list() == table["qualifies"].to_list()


@pytest.mark.parametrize(
    ("load_model", "c_phi", "assumptions", "mm", "vm", "vf", "beta"),
    [  # K2.1.1, and Table K2.1.1-1, in which Fm is 1 throughout.
        ("chapter-k-lrfd", 1.52, "chapter-k", 1.0, 0.10, 0.05, 2.5),
        ("chapter-k-lrfd", 1.52, "s100-16-bolts", 1.1, 0.08, 0.05, 3.5),
        ("chapter-k-lrfd", 1.52, "s100-16-wood", 1.1, 0.15, 0.15, 3.5),
        ("chapter-k-lsd", 1.42, "s100-16-members", 1.1, 0.10, 0.05, 3.0),
        ("chapter-k-lsd", 1.42, "s100-16-screws", 1.1, 0.10, 0.10, 4.0),
        ("chapter-k-lsd", 1.42, "s100-16-other-connectors", 1.1, 0.10, 0.15, 4.0),
    ],
)
def test_each_limit_state_has_the_standards_target(
    bundled, load_model, c_phi, assumptions, mm, vm, vf, beta
):
    # Three tests take CP = 5.7, and these scatter less than the floor of 0.065.
    phi = c_phi * mm * math.exp(-beta * math.sqrt(vm**2 + vf**2 + 5.7 * 0.065**2 + 0.21**2))
    three = bundled.select("specimen=1M-a,1M-b,1M-c")
    found = three.qualify(assumptions=assumptions, load_model=load_model)
    assert (found.provenance["beta"], found.table["phi"].item()) == pytest.approx((beta, phi))
    assert found.table["omega"].item() == (pytest.approx(1.6 / phi) if c_phi == 1.52 else None)


def steel(system, **values):
    wall = {"system": system} | dict.fromkeys(STEEL) | values
    return pl.DataFrame(
        [wall], {"system": pl.String} | dict.fromkeys(STEEL, pl.Float64)
    ).with_columns(sheathing_mils=pl.lit(None, pl.Int64), strap_mils=pl.lit(None, pl.Int64))


@pytest.mark.parametrize(
    ("wall", "scale"),
    [  # min(1, specified / measured), by hand. Grade 33 has Fy = 230 and Fu = 310 MPa.
        (steel("steel-sheet", sheathing_fu_mpa=387.5), 0.8),
        (steel("steel-sheet", sheathing_fu_mpa=300), 1),
        (steel("steel-sheet", sheathing_fu_mpa=387.5, sheathing_nominal_fy_mpa=230), 0.8),
        (steel("steel-sheet", sheathing_fu_mpa=387.5, sheathing_nominal_fy_mpa=255), 1),
        (steel("steel-sheet", sheathing_fu_mpa=500, sheathing_nominal_fu_mpa=450), 0.9),
        (steel("strap-braced", strap_fy_mpa=400, strap_nominal_fy_mpa=340), 0.85),
        (steel("strap-braced", strap_thickness_mm=2.5, strap_nominal_thickness_mm=2), 0.8),
        (steel("strap-braced", strap_thickness_mm=1.9, strap_nominal_thickness_mm=2), 1),
        (steel("wood-panel", sheathing_thickness_mm=12, sheathing_nominal_thickness_mm=11), 1),
    ],
)
def test_results_are_scaled_down_to_the_specified_steel(wall, scale):
    assert wall.select(specified.specified_scale()).item() == pytest.approx(scale)


@pytest.mark.parametrize(
    ("wall", "unmeasured", "stronger"),
    [
        (steel("steel-sheet"), True, None),
        (steel("strap-braced"), True, None),
        (steel("wood-panel"), False, None),
        (steel("steel-sheet", sheathing_fu_mpa=312), False, False),
        (steel("steel-sheet", sheathing_fu_mpa=316), False, True),
    ],
)
def test_steel_is_stronger_than_specified_from_one_percent(wall, unmeasured, stronger):
    found = wall.select(a=specified.IS_UNMEASURED, b=specified.IS_STRONGER)
    assert found.row(0) == (unmeasured, stronger)


@pytest.mark.parametrize(
    ("system", "thickness", "fourth", "reason", "holds"),
    [  # Whether none is dropped without a reason, and whether the steel is scaled for.
        ("steel-sheet", 1, 10.0, None, (True, True)),
        ("steel-sheet", 1, None, None, (False, True)),
        ("steel-sheet", 1, None, "the clamp slipped", (True, True)),
        ("steel-sheet", None, 10.0, None, (True, False)),
        ("wood-panel", None, 10.0, None, (True, None)),
        ("steel-plate", 1, 10.0, None, (True, False)),
    ],
)
def test_dropped_tests_and_unmeasured_steel(system, thickness, fourth, reason, holds):
    sheet = {"sheathing_thickness_mm": thickness, "sheathing_nominal_thickness_mm": 1}
    tests = pl.DataFrame({"specimen": list("abcd"), "peak_shear_kn_per_m": [10.0, 10, 10, fourth]})
    tests = tests.join(steel(system, sheathing_fu_mpa=310, **sheet), how="cross").with_columns(
        height_mm=2440,
        length_mm=1220,
        protocol=pl.lit("cyclic"),
        series=pl.lit("made up"),
        reason=pl.lit(reason, pl.String),
    )
    basis = Basis(assumption_sets()["chapter-k"], find_load_model("chapter-k-lrfd"), 2.5)
    values, _ = assess(scaled(tests), basis)
    assert (values["none_dropped"], values["steel_scaled"]) == holds
    assert values["qualifies"] == (False not in holds)
