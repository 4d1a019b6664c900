"""Which columns are taken, and how loggers lay them out."""

import numpy as np
import pytest

from shearbase import InputError, reduce_file
from support import history_lines, known_record

PAIRS = [line.split(",") for line in history_lines()[1:]]


def file(header, pattern, pairs=PAIRS):
    rows = (pattern.format(d=d, f=f, i=i) for i, (d, f) in enumerate(pairs, 1))
    return "\n".join((header, *rows, "")).encode()


@pytest.mark.parametrize(
    "header",
    [
        "Disp (mm),Actuator (kN),Strap force (kN)",
        "Disp (mm),Actuator (kN),HD1 load (kN)",
        "Disp (mm),Fh (kN),Normal force (kN)",
        "Actuator stroke (mm),Load (kN),Slip (mm)",
        "Story drift (mm),Load (kN),Base displacement (mm)",
        "Top LVDT (mm),Load (kN),Diagonal deformation (mm)",
        "LVDT1 (mm),Load (kN),Target disp (mm)",
        "Top LVDT,Load (kN),Uplift (mm)",
        "Disp (mm),Load x10 (kN),Time (s)",
    ],
)
def test_a_second_channel_or_a_scale_is_never_guessed(header):
    with pytest.raises(InputError, match=r"Give `\w+_(column|unit)"):
        reduce_file(file(header, "{d},{f},{i}"))


@pytest.mark.parametrize(
    ("header", "pattern"),
    [
        ("Top displacement (mm),Lateral load (kN),LVDT2 (mm),HD1 (kN)", "{d},{f},{i},{i}"),
        ("Time,Axial Displacement,Axial Force\ns,mm,kN", "{i},{d},{f}"),
        ('"Displacement (mm)" "Force (kN)"', '"{i}" {d} {f}'),
        ("X_Value\tDisp (mm)\tLoad (kN)\tComment", "{i}\t{d}\t{f}"),
        ('"TIMESTAMP","RECORD","Disp","Load"\n"TS","RN","mm","kN"', '"noon",{i},{d},{f}'),
        ("Disp (mm),Load (daN)", "{d},{f}e2"),
    ],
)
def test_plain_channels_are_found(header, pattern):
    table = reduce_file(file(header, pattern)).table
    assert table.select("peak_load_kn", "peak_displacement_mm").row(-1) == pytest.approx((20, 50))


def test_a_preamble_that_returns_with_a_new_time_is_skipped():
    block = "Data Acquisition\t\t\tTime:\t{}\tSec\nTime\tDisp\tForce\ns\tmm\tkN"
    parts = (file(block.format(at), "{i}\t{d}\t{f}", PAIRS[at : at + 300]) for at in (0, 300))
    assert reduce_file(b"".join(parts)).curve.height == 600


@pytest.mark.parametrize("hole", [("NaN", "NaN"), ("#VALUE!", "1.0"), ("1.0", "#DIV/0!")])
def test_a_hole_is_flagged(hole):
    pairs = [*PAIRS[:300], *[hole] * 20, *PAIRS[320:]]
    assert "gaps" in reduce_file(file("Disp (mm),Load (kN)", "{d},{f}", pairs)).table["flags"][0]


def test_cells_that_end_in_a_percent_sign_are_drifts():
    content = file("Drift (rad),Load (kN)", "{d}%,{f}")
    table = reduce_file(content, height_mm=100).table
    assert np.isclose(table["peak_displacement_mm"][0], 50)
    assert "unit-slip" in table["flags"][0]
    with pytest.raises(InputError, match="only some cells"):
        reduce_file(content + b"0.5,1\n", height_mm=100)


@pytest.mark.parametrize(
    "header",
    [
        "Disp (mm),Axial Force (kN),Load Cell 2 (kN)",
        "Axial Displacement (mm),Axial Force (kN),Load (kN)",
        "Disp (mm),Actuator (kN),Load (kN)",
        "Disp (mm),LC1 (kN),Load cell (kN)",
        "Actuator,,Hold-down\nStroke,Reading,Force\nmm,kN,kN",
        "Rig,Rig,Tie\nStroke (mm),Reading (kN),Force (kN)",
        "Disp_M,Load (kN),Time (s)",
        "Disp (mm),Load_N,Load_S",
        "Disp (mm),Load 10 N,Time (s)",
        "Disp (mm),Load (ton),Time (s)",
        "Disp (in),Load (tonf),Time (s)",
        "Disp (mm),Load (mN),Time (s)",
    ],
)
def test_a_label_that_could_mislead_is_asked_about(header):
    with pytest.raises(InputError, match=r"Give `\w+_(column|unit)"):
        reduce_file(file(header, "{d},{f},{i}"))


@pytest.mark.parametrize(
    ("header", "pattern"),
    [
        ("Disp (mm),Axial load (kN),Lateral load (kN)", "{d},{i},{f}"),
        ("Disp (mm),Axial load (kN),Load (kN)", "{d},{i},{f}"),
        ("Disp (mm),Load cell 100 kN,Vertical load (kN)", "{d},{f},{i}"),
        ("Stroke (mm),Disp (mm),Load (kN)", "{d}1,{d},{f}"),
        ("Wall,,Hold-down,\nDisp,Force,Disp,Force\nmm,kN,mm,kN", "{d},{f},{i},{i}"),
        ("Load,,Displacement,\nLateral,Vertical,Top,Uplift\nkN,,mm,", "{f},{i},{d},{i}"),
        ("Vertical load test,,\nCH1,CH2,CH3\nDisp (mm),Load (kN),LVDT (mm)", "{d},{f},{i}"),
        ("Перемещение (мм),Нагрузка (кН)", "{d},{f}"),
        ("Disp (mm),Load (MN)", "{d},{f}e-3"),
        ("disp_m,load_N", "{d}e-3,{f}e3"),
    ],
)
def test_a_whole_header_settles_the_channels(header, pattern):
    test_plain_channels_are_found(header, pattern)


@pytest.mark.parametrize(("unit", "kn"), [("kg", 9.80665e-3), ("klbf", 4.448222), ("тс", 9.80665)])
def test_older_units_of_force(unit, kn):
    table = reduce_file(file(f"Disp (mm),Load ({unit})", "{d},{f}")).table
    assert table["peak_load_kn"][0] == pytest.approx(20 * kn)


@pytest.mark.parametrize("code", ["7999", "-6999", "-99999", "9.9E+37"])
@pytest.mark.parametrize("is_at_peak", [False, True])
def test_a_loggers_code_is_a_gap(code, is_at_peak):
    start = int(np.argmax([float(f) for _, f in PAIRS])) if is_at_peak else 5
    pairs = [(d, code if start <= at < start + 6 else f) for at, (d, f) in enumerate(PAIRS)]
    table = reduce_file(file("Disp (mm),Load (kN)", "{d},{f}", pairs)).table
    assert table["peak_load_kn"].max() == 20
    assert "logger-codes" in table["flags"][0]
    assert ("peak-unread" in table["flags"][0]) == is_at_peak


def test_a_force_may_pass_through_a_code():
    pairs = [(step, 7999 + 400 * (step - 20)) for step in range(30)]
    assert (
        "logger-codes" not in reduce_file(file("d (mm),F (N)", "{d},{f}", pairs)).table["flags"][0]
    )


@pytest.mark.parametrize(
    ("header", "pattern"),
    [
        ("SP1,Load (kN),Base slip (mm)", "{d},{f},{i}"),
        ("Top,Load (kN),Base displacement (mm)", "{d},{f},{i}"),
        ("Disp (mm),Jack (t),Load cell 2 (kN)", "{d},{f},{i}"),
        ("Disp (mm),Hold-down force (kN)", "{d},{f}"),
        ("Disp (mm),Predicted load (kN)", "{d},{f}"),
        (
            "Vertical boards,,Horizontal boards,\nDisp,Load,Disp,Load\nmm,kN,mm,kN",
            "{d},{f},{d},{i}",
        ),
    ],
)
def test_a_channel_from_elsewhere_never_wins_by_default(header, pattern):
    with pytest.raises(InputError, match=r"Give `\w+_column"):
        reduce_file(file(header, pattern))


@pytest.mark.parametrize("code", ["99.99", "327.67"])
def test_an_unknown_code_is_told_by_its_leap(code):
    pairs = [
        (d, code if at == 5 else f) for at, (d, f) in enumerate(zip(*known_record(), strict=True))
    ]
    table = reduce_file(file("Disp (mm),Load (kN)", "{d},{f}", pairs)).table
    assert table.select("peak_load_kn", "flags").row(0) == (20, "gaps, logger-codes")


def test_what_stands_around_the_readings_is_no_reading():
    content = file("Disp (mm),Load (kN)\n600,0.02", "{d},{f}")
    assert reduce_file(content).curve.height == 600
    content = file("Disp (mm),Load (kN)", "{d},{f}") + b"Wall size\n2440,1220\n"
    assert reduce_file(content).curve.height == 600
    content = file("Time,Disp (mm),Load (kN)\nScale,1,0.1", "{i},{d},{f}")
    assert "scale-stated" in reduce_file(content).table["flags"][0]


def test_a_point_between_semicolons_may_mark_thousands():
    with pytest.raises(InputError, match="`decimal"):
        reduce_file(file("Weg (mm);Kraft (N)", "{d};{f}.000", [(n, n) for n in range(1, 20)]))
