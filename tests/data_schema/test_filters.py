import pytest

from shearbase import InputError


@pytest.mark.parametrize(
    ("where", "sql"),
    [
        ("sheathing_thickness=0.033 in", "sheathing_mils = 33"),
        ("edge_spacing=6 in", "edge_spacing_mm = 150"),
        ("edge_spacing<=4 in", "edge_spacing_mm <= 100"),
        ("height=8 ft", "height_mm = 2440"),
        ({"framing_mils": [33, 43]}, "framing_mils IN (33, 43)"),
        (["program~yu", "protocol!=cyclic"], "program LIKE 'Yu%' AND protocol = 'monotonic'"),
        ("modification=", "modification IS NULL"),
    ],
)
def test_a_filter_agrees_with_sql(bundled, where, sql):
    expected = bundled.query(f"SELECT test_id FROM tests WHERE {sql} ORDER BY 1")["test_id"]
    assert len(expected) > 0
    assert bundled.select(where).tests["test_id"].equals(expected)


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("hieght_mm=3", "height_mm"),
        ("system=steal-sheet", "steel-sheet"),
        ("height>3", "unit"),
        ("cyclic", "Write a field"),
    ],
)
def test_a_wrong_filter_names_the_remedy(bundled, where, message):
    with pytest.raises(InputError, match=message):
        bundled.select(where)


def test_a_blank_counts_as_the_dictionary_says(bundled):
    assert len(bundled.select(["blocking=no", "sheathing_sides=1"])) == 122


def test_any_collection_of_values_serves(bundled):
    ids = bundled.table("tests")["test_id"].head(3)
    assert [len(bundled.select({"test_id": one})) for one in (ids, ids.to_numpy())] == [3, 3]


def test_the_unit_tells_a_load_from_a_load_per_length(bundled):
    assert len(bundled.select("peak_shear>1000 plf")) == len(
        bundled.select("peak_shear_kn_per_m>14.5939")
    )


def test_a_misspelt_text_is_noted(bundled):
    assert "Did you mean 'Ellis 2007'?" in bundled.select("program!=Elis 2007").notes[1]
    assert len(bundled.select("program~ellis,kawai").notes) == 1
    assert len(bundled.select("program~ellis,kawai")) == 19


@pytest.mark.parametrize("where", ["protocol=SPD", "edge_spacing=4/12 in", {"modification": []}])
def test_a_filter_that_would_mislead_is_refused(bundled, where):
    with pytest.raises(InputError, match=r"[Ff]ilter on"):
        bundled.select(where)
