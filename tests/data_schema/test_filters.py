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
