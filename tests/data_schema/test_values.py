from datetime import date

import pytest

from shearbase import InputError
from shearbase.data_schema.dates import date_order, parse_date
from shearbase.data_schema.headers import recognize
from shearbase.data_schema.numbers import decimal_style, parse_number
from shearbase.data_schema.registry import INPUT_FIELDS, make_test_id
from shearbase.data_schema.units import conversion_factor
from shearbase.data_schema.values import parse_value


@pytest.mark.parametrize(
    ("field", "text", "expected"),
    [
        ("sheathing_nominal_thickness_mm", '7/16"', 11.1125),
        ("height_mm", "4'", 1219.2),
        ("height_mm", "8'-6\"", 2590.8),
        ("height_mm", "2.44 m", 2440),
        ("height_mm", "N/A", None),
        ("screw_size", "#8", 8),
        ("screw_size", "No. 10", 10),
        ("framing_mils", "0.043 in", 43),
        ("peak_load_kn", "1000 kgf", 9.80665),
        ("peak_shear_kn_per_m", "1,000.0 plf", 14.5939029372),
        ("sheathing_fy_mpa", "33 ksi", 227.526990675),
        ("failure_drift_pct", "0.02 rad", 2),
        ("negative_peak_load_kn", "-5 kN", 5),
        ("system", "Steel Sheathed", "steel-sheet"),
        ("specimen", "N/A", "N/A"),
    ],
)
def test_values_as_engineers_type_them(field, text, expected):
    assert parse_value(INPUT_FIELDS[field], text) == pytest.approx(expected)


@pytest.mark.parametrize(
    "text", ["8", "8 kN", "about 8 ft", "inf mm", "1e999 mm", "8 furlongs", "1,234 mm"]
)
def test_a_doubtful_length_is_refused(text):
    with pytest.raises(InputError):
        parse_value(INPUT_FIELDS["height_mm"], text)


@pytest.mark.parametrize(
    ("header", "field", "unit"),
    [
        ("Height (ft)", "height_mm", "ft"),
        ("HEIGHT （mm）", "height_mm", "mm"),
        ("peak load [kip]", "peak_load_kn", "kip"),
        ("peak load [plf]", "peak_shear_kn_per_m", "plf"),
        ("Vmax,- [kN]", "negative_peak_load_kn", "kN"),
        ("Stud thickness (mil)", "framing_nominal_thickness_mm", "mil"),
    ],
)
def test_headers(header, field, unit):
    found, parsed = recognize(header)
    assert (found.name, parsed.unit.symbol) == (field, unit)


@pytest.mark.parametrize("units", ["si", "us"])
def test_every_label_is_read_back_as_its_own_field(units):
    for field in INPUT_FIELDS.values():
        assert recognize(field.title(units))[0].name == field.name


def test_the_column_settles_an_ambiguous_mark():
    assert parse_number("1,234", decimal_style(["1,234", "0,5"])) == 1.234
    assert parse_number("1,234", decimal_style(["1,234", "0.5"])) == 1234
    assert parse_number("1.234", decimal_style(["1.234", "0,5"])) == 1234


def test_dates_are_never_guessed():
    for text in ("2021-03-25", "25.03.2021", "March 25, 2021", "25-Mar-21", "44280"):
        assert parse_date(text) == date(2021, 3, 25)
    assert parse_date("01/02/2024", date_order(["01/02/2024", "25/02/2024"])) == date(2024, 2, 1)
    with pytest.raises(InputError, match="date_order"):
        parse_date("01/02/2024")


def test_mil_is_a_length():
    assert conversion_factor("mil", "mm") == pytest.approx(0.0254)


def test_ids_of_different_tests_differ():
    assert make_test_id("a/b", "c") != make_test_id("a", "b/c")
