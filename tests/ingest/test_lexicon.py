"""One file holds the words of headers, and a word that it lacks is never taken as harmless."""

import json
import subprocess
import sys

import pytest

from shearbase import InputError, reduce_file
from shearbase.ingest import lexicon
from shearbase.ingest.histories import words
from shearbase.ingest.lexicon import replaced, says, says_only
from support import history_lines, write

FORCES = (
    "Kraft", "Load", "Lateral force", "Actuator load", "Load cell 1", "荷重", "Horizontalkraft",
    "Kraftmessdose", "Force du vérin", "Fuerza lateral", "水平荷载", "ﾛｰﾄﾞｾﾙ", "BaseShear", "V",
    "Горизонтальная нагрузка", "Load 50kN", "LC1",
)  # fmt: skip
OTHER_FORCES = (
    "Ankerkraft", "Zugankerkraft", "Force d'ancrage", "Carga vertical", "Auflast", "Surcharge",
    "Descarga", "锚栓力", "鉛直荷重", "アンカー荷重", "Strap force", "Vertical load", "Force Z",
    "Xyzzy force", "Lateral xyzzy force", "Xyzzykraft", "Force (xyzzy)", "Xyzzy", "魑魅荷重",
)  # fmt: skip


def history(header, extra=""):
    return "\n".join((header, *(line + extra for line in history_lines()[1:]), "")).encode()


def peak(content, **options):
    return reduce_file(content, **options).table["peak_load_kn"].max()


@pytest.mark.parametrize("name", FORCES)
def test_a_plain_force_is_taken(name):
    assert peak(history(f"Top displacement (mm),{name} (kN)")) == 20


@pytest.mark.parametrize("name", OTHER_FORCES)
def test_a_qualified_force_is_asked_about_though_it_is_the_only_one(name):
    content = history(f"Weg (mm),{name} (kN)")
    for options in ({}, {"displacement_column": 1}):
        with pytest.raises(InputError, match="Give `force_column"):
            reduce_file(content, **options)
    assert peak(content, force_column=2) == 20


@pytest.mark.parametrize("name", ["Uplift", "Xyzzy displacement", "Fußverschiebung", "鉛直変位"])
def test_so_is_a_qualified_displacement(name):
    with pytest.raises(InputError, match="Give `displacement_column"):
        reduce_file(history(f"{name} (mm),Load (kN)"))


def test_a_known_qualifier_rules_a_rival_out_and_an_unknown_one_does_not():
    assert peak(history("Weg (mm),Kraft (kN),Ankerkraft (kN)", ",99")) == 20
    with pytest.raises(InputError, match="Give `force_column"):
        reduce_file(history("Weg (mm),Kraft (kN),Xyzzykraft (kN)", ",99"))


def test_a_label_qualifies_the_one_channel_under_it():
    names = "Disp (mm),Force (kN),Time (s)"
    assert peak(history(f"Xyzzy,Xyzzy,Logger\n{names}", ",1")) == 20
    with pytest.raises(InputError, match="Give `force_column"):
        reduce_file(history(f"Wall,Xyzzy,Logger\n{names}", ",1"))


def test_what_brackets_hold_is_asked_about_as_the_unit():
    assert peak(history("Disp (mm),Load (xyzzy)"), force_unit="kN") == 20


@pytest.mark.parametrize(
    ("text", "pattern"),
    [
        ("HOLD-DOWN_force2", "anchorage force number"),
        ("Verankerungskraft", "anchorage joint force"),
        ("Xyzzykraft", "unknown force"),
        ("層間変位", "lateral displacement"),
        ("DEPLACEMENT", "displacement"),
        ("Base shear", "force"),
        ("Calculations", "predicted"),
        ("Setback", "unknown"),
    ],
)
def test_a_header_is_split_into_words(text, pattern):
    assert says(text, f"^{pattern}$")


def test_words_are_replaced_where_they_stand():
    assert replaced("Charge mesurée, +ve (kN)", "measured | positive", "*") == "Charge *, * (kN)"


def test_a_sign_says_more_than_the_words():
    assert says_only("Avg.", "mean") and not says_only("Avg +", "mean")


def test_many_words_of_several_meanings_take_no_time():
    assert not words.is_only_a_place("d n " * 45 + "xyzzy")


def test_a_misspelt_meaning_is_an_error():
    with pytest.raises(ValueError, match="declares no meaning froce"):
        says("Load", "froce")


def test_the_words_around_the_readings():
    assert words.is_note("remarks") and not words.is_note("load")
    assert words.is_scale("scale factor") and not words.is_scale("offset")
    assert all(map(words.is_preamble_key, ("Tested by", "Filename", "Comments", "Specimen ID")))
    assert not words.is_preamble_key("Wall")
    labels = ("Specimen: W2", "Wall No. 3", "试件A", "Test paused")
    assert list(map(words.specimen_in, labels)) == ["W2", "3", "A", ""]


MADE_UP = """
[made_up]
force = ["grumb"]
displacement = ["wibble"]
lateral = ["sned"]
anchorage = ["plok"]
predicted = ["zorp"]
measured = ["blip"]
opening = ["quux"]
"""
# In a process of its own, since what a header means is cached.
READ_BOTH = """
import json, sys
from pathlib import Path
from shearbase import reduce_file
from shearbase.ingest import lexicon
from shearbase.ingest.mapping import TableMapping
from shearbase.ingest.tables.reading import read_table

lexicon.FILE, history, table = map(Path, sys.argv[1:])
(row,) = read_table(table, TableMapping()).rows
peak = reduce_file(history).table["peak_load_kn"].max()
print(json.dumps([peak, row.given["peak_load_kn"], row.modifications["Quux"]]))
"""


def test_a_new_language_is_a_change_to_the_file_alone(tmp_path):
    copy, record = tmp_path / "lexicon.toml", tmp_path / "h.csv"
    copy.write_bytes(lexicon.FILE.read_bytes() + MADE_UP.encode())
    record.write_bytes(history("Wibble (mm),Snedgrumb (kN),Plokgrumb (kN)", ",99"))
    header = "Specimen,Peak load zorp (kN),Peak load blip (kN),Quux"
    table = write(tmp_path / "t.csv", header, "A,15,18,2")
    with pytest.raises(InputError, match="Give `force_column"):
        reduce_file(record)
    output = subprocess.check_output([sys.executable, "-c", READ_BOTH, copy, record, table])
    assert json.loads(output) == [20, 18, "2"]
