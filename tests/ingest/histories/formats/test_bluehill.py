import pytest
from numpy.testing import assert_allclose

from instruments import BLUEHILL, blocks, column, only
from shearbase.data_schema.errors import InputError


def test_bluehill_specimens_take_their_labels_from_the_results():
    first, second = blocks(BLUEHILL)
    assert (first.label, second.label, second.channels[3].unit_text) == ("W1", "W2", "kN")
    assert_allclose(column(first, "Force"), [0, 1204.5])
    assert first.read([2, 3]).flags == {}


@pytest.mark.parametrize("delimiter", ";,")
def test_bluehill_parameters_and_decimal_commas(delimiter):
    text = (
        'Specimen properties : Specimen label;"{}"\nTest : Rate 1;"15,0";mm/min\n\n'
        'Time;Load;Cycle count\n(s);(N);\n"0,000";"1,500";"0"\n"0,100";"2,500";"1"\n\n'
    ).replace(";", delimiter)
    found = blocks(text.format("A") + text.format("B"))
    assert [block.label for block in found] == ["A", "B"]
    assert_allclose([column(block, "Load") for block in found], [[1.5, 2.5]] * 2)


def test_a_comma_that_could_be_either_mark_is_asked_about():
    text = 'Time,Load\n(s),(N)\n"0","1,500"\n"1","2,500"\n'
    with pytest.raises(InputError, match="`decimal"):
        column(only(text), "Load")
    assert_allclose(column(only(text, decimal="point"), "Load"), [1500, 2500])
    assert_allclose(column(only(text, decimal="comma"), "Load"), [1.5, 2.5])
    with pytest.raises(InputError, match="line 3, value '0,5'"):
        column(only(text.replace("1,500", "0,5"), decimal="point"), "Load")
