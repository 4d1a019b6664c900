import json
import shutil

import pytest

import shearbase
from shearbase.data_schema.messages import with_code
from shearbase.data_schema.registry import INPUT_FIELDS
from shearbase.data_schema.tables import SCHEMAS
from shearbase.ingest.tables.typed import field_named
from support import HEADER, ROOT, collection, rows, run, wall_line, write


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """A and B have histories. C is simulated, lacks its file, and has extras."""
    folder = tmp_path_factory.mktemp("walls")
    database = shearbase.init_database(folder / "db", empty=True)
    database.ingest(collection(folder, {"A": 20, "B": 21}))
    header = f"{HEADER},origin,history_file,Pitch,Gypsum,Skin (ga)"
    database.ingest(write(folder / "c.csv", header, f"{wall_line('C')},simulated,c.txt,6,yes,18"))
    database.decide(exclude="Lab/A", reason="slipped")
    return database.path


@pytest.fixture
def walls(original, tmp_path):
    return shearbase.open_database(shutil.copytree(original, tmp_path / "db"))


def wall(database, name):
    return shearbase.open_database(database.path).table("tests").filter(specimen=name).to_dicts()[0]


def is_same(first, second):
    return all(first.table(name).equals(second.table(name)) for name in SCHEMAS)


def test_a_spacing_is_mended_and_an_import_undone_by_command(walls):
    edit = ("edit", "--db", walls.path, "--system", "steel-sheet", "--set", "edge_spacing=6 in")
    change = {"test_id": "Lab/C", "field": "edge_spacing_mm", "old": "100", "new": "152.4"}
    assert rows(*edit, "--dry-run")[2] == change
    assert wall(walls, "C")["edge_spacing_mm"] == 100
    assert "Lab/A had been excluded" in run(*edit, "--reason", "misread").stderr
    assert [wall(walls, name)["edge_spacing_mm"] for name in "ABC"] == [152.4] * 3
    assert wall(walls, "C")["flags"] == walls.table("tests")["flags"][2] is not None
    run("restore", "--db", walls.path, "--snapshot", 2, "--reason", "wrong file")
    now = shearbase.open_database(walls.path)
    assert is_same(now, shearbase.open_database(walls.path, snapshot=2))
    assert now.snapshots().drop("created_at").rows()[-2:] == [
        (5, 3, 0, 3, 0, "Edited edge_spacing_mm of 3 tests: misread"),
        (6, 2, 0, 2, 1, "Restored snapshot 2: wrong file"),
    ]
    now.restore(4)
    assert is_same(now, walls)


def test_each_test_takes_its_own_values_in_one_snapshot(walls):
    values = {"Lab/B": {"length": "8 ft", "screw_size": None}, "Lab/C": {"modification": ""}}
    done = walls.edit_each(values)
    assert (done.provenance["snapshot"], walls.table("decisions").height) == (5, 1)
    b = wall(walls, "B")
    assert b["peak_shear_kn_per_m"] == pytest.approx(b["peak_load_kn"] / 2.4384)
    assert b["screw_size"] is wall(walls, "C")["modification"] is None


@pytest.mark.parametrize(("keep", "shear"), [(None, None), ("absolute", 8.5), ("relative", 17)])
def test_a_new_size_keeps_a_reported_result_or_warns(walls, keep, shear):
    done = walls.edit("test_id=Lab/C", {"length_mm": 2440}, keep=keep)
    assert wall(walls, "C")["peak_shear_kn_per_m"] == shear
    assert bool(with_code(done.notes, "results-cleared")) == (keep is None)


def test_an_extra_becomes_a_field_and_takes_its_modification_along(walls):
    with pytest.raises(shearbase.InputError, match="no unit"):
        walls.extra_to_field("Pitch", "edge_spacing_mm")
    run("edit", "--db", walls.path, "--extra", "Pitch=edge_spacing_mm", "--unit", "in")
    assert wall(walls, "C")["modification"] == "Gypsum: yes"
    walls.extra_to_field("Gypsum", "finish")
    c = wall(walls, "C")
    assert (c["edge_spacing_mm"], c["finish"], c["modification"]) == (152.4, "yes", None)
    assert json.loads(c["extras"]) == {"Skin (ga)": "18"}
    gauge = walls.extra_to_field("Skin (ga)", "sheathing_mils", dry_run=True)
    assert gauge.table.row(0) == ("Lab/C", "sheathing_mils", "33", "43")


def test_a_test_is_added_as_a_table_would_give_it(walls):
    values = {"program": "Lab", "specimen": "D", "system": "SS", "length": "4 ft"}
    walls.add_test(values | {"peak": "1000 plf", "screw": "8d nail"})
    assert wall(walls, "D")["peak_load_kn"] == pytest.approx(17.793, abs=1e-3)
    assert "nail" in wall(walls, "D")["modification"]
    with pytest.raises(shearbase.InputError, match="exists already"):
        walls.add_test(values)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--set note=x", "give --test or --where"),
        ("--test Lab/A", "with --set"),
        ("--test Lab/A --test Lab/Z --set note=x", "'Lab/Z'"),
        ("--test Lab/A --set specimen=Z", "identity"),
        ("--test Lab/A --set system=", "required"),
        ("--test Lab/A --set aspect_ratio=2", "worked out"),
        ("--test Lab/A --set edge_spacing=4", "no unit"),
        ("--test Lab/A --set edge_spacing_mm=4", "Lab/A: Edge spacing '4': edge spacing must be"),
        ("--test Lab/A --set height=8ft --set height_mm=9", "two values"),
        ("--add --set program=Lab", "specimen, system"),
    ],
)
def test_a_refusal_names_its_remedy_and_stores_nothing(walls, options, said):
    assert said in run("edit", "--db", walls.path, *options.split(), exit_code=1).stderr
    assert shearbase.open_database(walls.path).snapshot == 4


@pytest.mark.parametrize("units", ["si", "us"])
def test_a_fields_name_takes_any_unit(units):
    for name, field in INPUT_FIELDS.items():
        if shown := field.unit and field.shown_unit(units):
            found, unit = field_named(f"{name} ({shown})")
            assert (found, unit.symbol) == (field, shown)


@pytest.mark.parametrize("version", [1, 2])
def test_every_snapshot_of_an_earlier_format_is_restored(version, tmp_path):
    path = shutil.copytree(ROOT / f"tests/fixtures/format-{version}/db", tmp_path / "db")
    database = shearbase.open_database(path)
    for number in range(1, database.snapshot + 1):
        database.restore(number)
        assert is_same(database, shearbase.open_database(path, snapshot=number))
    assert shearbase.check(path).table.is_empty()
    assert shearbase.repair(path).table.is_empty()


def test_a_damaged_snapshot_is_not_restored(walls):
    walls.restore(1)
    walls.restore(2)
    walls.restore(1)
    next(walls.path.glob("data/histories-*")).write_bytes(b"damaged")
    with pytest.raises(shearbase.StoreError, match="damaged"):
        walls.restore(2)
    assert shearbase.check(walls.path).table["snapshots"].to_list() == ["2 to 4, 6"]
    assert (
        "no snapshot 9" in run("restore", "--db", walls.path, "--snapshot", 9, exit_code=1).stderr
    )
