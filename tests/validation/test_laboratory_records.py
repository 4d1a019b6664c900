"""Other people's real records, read as they are."""

import numpy as np
import polars as pl
import pytest

from shearbase import reduce_file
from support import ROOT, SHARED, needs_shared

pytestmark = needs_shared
RECORDS = SHARED / "records"
KGF = 9.80665e-3
TIMBER = {"force_unit": "kgf", "displacement_unit": "rad", "height_mm": 2730}


def test_the_masonry_database(empty):
    folder = RECORDS / "masonry-walls"
    empty.ingest(next(folder.glob("*.xls")), mapping=ROOT / "docs" / "examples" / "masonry.toml")
    assert (len(empty.select()), empty.table("reductions").height) == (139, 73)
    computed = empty.query(
        "SELECT file, yield_load_kn FROM responses JOIN reductions USING (test_id) WHERE "
        "basis = 'computed' AND direction = 'positive'"
    )
    both = (
        pl.read_csv(folder / "expected.csv", null_values="NaN")
        .drop_nulls("yield_positive_kN")
        .join(computed, on="file")
    )
    assert ((both["yield_load_kn"] / both["yield_positive_kN"] - 1).abs() <= 0.05).sum() == 71


def test_the_timber_boards():
    folder = RECORDS / "timber-walls" / "board"
    lines = [
        line.split(",")
        for line in (folder / "kabebairitsu-table.csv").read_text("cp932").splitlines()[1:]
    ]
    assert len(lines) == 20
    for positive, negative in zip(lines[::2], lines[1::2], strict=True):
        file = folder / f"{positive[0].replace('.', '')}.dat"
        peaks = reduce_file(file, force_column=1, displacement_column=2, **TIMBER).table[
            "peak_load_kn"
        ]
        assert (peaks[:2] / KGF / 1.82).to_list() == pytest.approx(
            [float(positive[7]), -float(negative[7])], abs=0.01
        )


@pytest.mark.parametrize("name", ["AM1C1", "AM1M1", "AM1R1", "AS1M1"])
def test_the_timber_braces(name):
    file = RECORDS / "timber-walls" / "braced" / f"{name}.dat"
    table = reduce_file(file, force_column=-1, displacement_column=1, **TIMBER).table
    assert table["peak_load_kn"][0] / KGF == pytest.approx(
        float(file.with_suffix(".max").read_text().split()[3])
    )
    assert ("few-points" in table["flags"][0]) == (name == "AS1M1")


@pytest.mark.parametrize("name", ["2654-08-C1", "2654-08-M1", "9768-10-C2", "9768-10-M1"])
def test_the_screw_connections(name):
    file = RECORDS / "screw-connections" / f"{name}.txt"
    result = reduce_file(file)
    assert result.loading == ("monotonic" if "M" in name else "reversed-cyclic")
    assert result.table["peak_load_kn"][0] == pytest.approx(
        pl.read_csv(file, separator="\t", infer_schema_length=None)[:, 1].max() / 1000
    )


def test_the_clt_records():
    assert reduce_file(RECORDS / "clt" / "SPC1.csv").table["peak_load_kn"][:2].to_list() == [
        51.41,
        52.46,
    ]
    form = {"displacement_column": 1, "displacement_unit": "m", "force_unit": "N"}
    assert reduce_file(RECORDS / "clt" / "TS1_Experiment_Shear.csv", **form).table["peak_load_kn"][
        0
    ] == pytest.approx(90.7, abs=0.05)


@pytest.mark.parametrize(("name", "expected"), [("P297-12-C2", 5.56), ("9768-12-C1", 8.16)])
def test_a_noisy_screw_has_no_sawtooth(name, expected):
    table = reduce_file(RECORDS / "screw-connections" / f"{name}.txt").table
    assert table["yield_load_kn"][0] == pytest.approx(expected, rel=0.02)


def test_weak_primary_cycles_stay_on_the_envelope():
    for name, sign, points in (
        ("4333-12-C2", -1, {4.37: 3.88, 5.11: 3.52}),
        ("3333-12-C1", 1, {1.09: 2.92, 2.5: 2.63, 3.25: 2.46, 6.59: 3.07}),
    ):
        envelope = reduce_file(RECORDS / "screw-connections" / f"{name}.txt").envelope
        own = envelope.filter(sign * pl.col("displacement_mm") > 0)
        found = np.interp(list(points), sign * own["displacement_mm"], sign * own["force_kn"])
        assert found == pytest.approx(list(points.values()), rel=0.02)


def test_a_direction_that_was_hardly_pushed_is_not_averaged():
    file = RECORDS / "timber-walls" / "braced" / "AM1R1.dat"
    table = reduce_file(file, force_column=-1, displacement_column=1, **TIMBER).table
    assert table["peak_load_kn"][-1] == pytest.approx(341 * KGF)


def test_a_record_that_starts_at_a_tip_has_no_dent():
    table = reduce_file(RECORDS / "masonry-walls/Curves/FD_WS2250_Vasconcelos2009.csv").table
    assert table["elastic_stiffness_kn_per_mm"][1] == pytest.approx(21.5, rel=0.05)


@pytest.mark.parametrize("fraction", [0.4, 0.7])
def test_few_masonry_walls_lose_their_stiffness(empty, fraction):
    folder, mapping = RECORDS / "masonry-walls", ROOT / "docs" / "examples" / "masonry.toml"
    empty.ingest(next(folder.glob("*.xls")), mapping=mapping, stiffness_fraction=fraction)
    doubted = empty.select().review().table.filter(pl.col("in_doubt").str.contains("stiffness"))
    assert doubted.height <= 73 / 5
