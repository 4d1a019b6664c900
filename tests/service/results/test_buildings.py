from statistics import NormalDist

import numpy as np
import pytest

import shearbase
from shaking import record_folder
from support import collection, rows, run, write


@pytest.fixture(scope="module")
def records(tmp_path_factory):
    return record_folder(tmp_path_factory.mktemp("records"))


def edited(tmp_path, old, new):
    assert old in shearbase.example_building()
    return write(tmp_path / "b.toml", shearbase.example_building().replace(old, new))


def test_a_sweep_redesigns_and_finds_the_largest_factor(records, tmp_path):
    found = shearbase.collapse("balh-2-2", records, phis=[0.9, 0.3, 0.6], target_probability=0.2)
    table = found.table
    assert table["phi"].to_list() == [0.3, 0.6, 0.9]
    assert table["most_walls"].is_sorted(descending=True)
    assert table["collapse_probability"].is_sorted()
    for row in table.iter_rows(named=True):
        own = found.records.filter(phi=row["phi"])["intensity"]
        assert (row["s_ct_low"], row["s_ct"], row["s_ct_high"]) == (
            own.min(),
            own.median(),
            own.max(),
        )
        chance = NormalDist().cdf(-np.log(row["s_ct"] * row["ssf"]) / 0.8)
        assert row["collapse_probability"] == pytest.approx(chance)
    met = table.filter(table["collapse_probability"] <= 0.2)
    assert found.largest_phi["phi"].item() == met["phi"].max()
    for words in ("storey drift over 2%", "lose no strength", "unconfirmed", "lean high"):
        assert words in " ".join(found.notes)
    found.save_plots(tmp_path, ".svg")
    assert len(list(tmp_path.glob("*.svg"))) == 7


def test_a_target_that_no_factor_meets_is_said(records):
    options = ("--records", records, "--phi", 0.8, "--phi", 0.9, "--target-probability", 0.001)
    assert "none meets 0.1%" in " ".join(run("collapse", "balh-1-2", *options).output.split())


@pytest.mark.parametrize("scaling", ["spectrum", "p695"])
def test_a_higher_limit_or_more_damping_raises_the_margin(records, scaling):
    def margin(**options):
        return shearbase.collapse("balh-1-3", records, scaling=scaling, **options).table["s_ct"][0]

    assert margin(damping_pct=2) < margin() < margin(drift_limit_pct=4)


def test_the_example_is_designed_as_by_hand(tmp_path):
    path = write(tmp_path / "b.toml", run("building", "--example").stdout)
    weight = 220 * (2.9 + 2.9 + 0.7 + 0.25 * 1.6)
    summary = rows("building", path, "--summary", "--plot", tmp_path / "p.svg")[0]
    assert summary["base_shear_kn"] == pytest.approx(2 / 3 * 0.94 * weight / 2.6)
    assert sum(row["force_kn"] for row in rows("building", path)) == pytest.approx(
        summary["base_shear_kn"]
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("rd = 2.0", "rdd = 2.0", "rdd: unknown key"),
        ("height_m = 3.6", "height_m = 3600", r"storey\[1\]: height_m must be"),
        ('wall = "own"', 'wall = "won"', r"storey\[3\].wall"),
        ("fu_kn = 17", "fu_kn = 7", "wall.own.spring"),
        ("phi = 0.7", "phi = true", "phi cannot be true"),
        ('"vancouver"', '"paris"', "spectrum"),
        ("k0_kn_per_mm = 1.6", "k0_kn_per_mm = 0.001", "Storey 3 .* cannot stand"),
    ],
)
def test_a_bad_file_is_named_with_its_key(tmp_path, old, new, message):
    with pytest.raises(shearbase.InputError, match=message):
        shearbase.building(edited(tmp_path, old, new))


def test_a_wall_may_be_a_stored_test(empty, records, tmp_path):
    empty.ingest(collection(tmp_path, {"A": 20}))
    database = shearbase.open_database(empty.path)
    path = edited(tmp_path, 'wall = "E.6"', 'wall = "tested"')
    write(path, path.read_text(), "[wall.tested]", 'test = "Lab/A"')
    found = shearbase.building(path, database=database)
    strength = 0.7 * database.table("tests")["yield_load_kn"].item()
    assert found.table["walls"][0] == np.ceil(found.table["shear_kn"][0] / strength)
    assert "The spring of Lab/A was fitted" in found.notes[0]
    shaken = shearbase.collapse(path, records, database=database, drift_limit_pct=6)
    assert "Lab/A failed or ended at a drift of" in " ".join(shaken.notes)
    with pytest.raises(shearbase.InputError, match=r"wall\.tested\.test: there is no test"):
        shearbase.building(path)


def test_p695_computes_the_shape_factor(tmp_path):
    path = write(tmp_path / "c.csv", "archetype,s_ct,s_mt,period,ductility", "A,2,1,1.5,8")
    assert shearbase.p695(path, beta_total=0.5, category="Dmax").table["ssf"][0] == pytest.approx(
        1.61, abs=0.005
    )
    with pytest.raises(shearbase.InputError, match="`category`"):
        shearbase.p695(path, beta_total=0.5)


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ('"vancouver"', "{ periods_s = [0.2, 0.5], accelerations_g = [0.9, 0.6] }", "level beyond"),
        ("# wall_length_mm = 1220", "wall_length_mm = 610", "storey 1 of Three storeys are 5.4:1"),
    ],
)
def test_what_the_model_does_not_cover_is_warned_of(tmp_path, old, new, warning):
    assert "Warning" not in " ".join(shearbase.building(edited(tmp_path, "", "")).notes)
    assert warning in " ".join(shearbase.building(edited(tmp_path, old, new)).notes)


def test_a_users_building_leans_with_all_its_weight(tmp_path):
    roof = shearbase.building(edited(tmp_path, "", "")).table.row(-1, named=True)
    assert roof["leaning_load_kn"] == pytest.approx(roof["weight_kn"])
