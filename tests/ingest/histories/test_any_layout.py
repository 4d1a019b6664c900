"""One known record under random channels, headers, units and formats: right, or refused."""

import io
import random

import numpy as np
import pytest
import scipy.io
import xlsxwriter
from nptdms import ChannelObject, TdmsWriter

from shearbase import InputError, reduce_file
from support import KNOWN, essentials, known_record

MOVES, LOADS = known_record()
UNITS = {
    "force": {"kN": 1, "N": 1e-3, "kip": 4.4482216152605, "kgf": 9.80665e-3, "MN": 1000},
    "length": {"mm": 1, "in": 25.4, "m": 1000, "cm": 10},
    "time": {"s": 1},
}
# Each is a group, as an upper header cell would give it, and a name.
OWN = {
    "force": "/Load /Force Lateral/Load Actuator/Force Axial/Force Actuator/Reading /LC1 /Shear",
    "length": "/Displacement Top/Disp Actuator/Stroke Axial/Displacement /LVDT1 Lateral/Deflection",
}
OTHERS = {
    "force": "Hold-down/Force Vertical/Load Aux/Load_Cell_2 Strap/Force /LC2 Anchor/Load /HD1",
    "length": "/Uplift Base/Slip Diagonal/Deformation /LVDT2 Command/Displacement Vertical/Disp",
    "time": "/Time",
}


def channels(rng):
    picks = [("force", LOADS, OWN), ("length", MOVES, OWN)]
    for kind in rng.choices(list(OTHERS), k=rng.randint(0, 3)):
        picks.append((kind, rng.uniform(1.3, 3) * (LOADS if kind == "force" else MOVES), OTHERS))
    made = {}
    for kind, values, names in picks:
        group, name = rng.choice(names[kind].replace("_", "\0").split()).split("/")
        unit = rng.choice(list(UNITS[kind]))
        made[group, name.replace("\0", " ")] = (unit, values / UNITS[kind][unit])
    return rng.sample([(*key, *value) for key, value in made.items()], len(made))


def titles(made):
    return [f"{group} {name}".strip() for group, name, _, _ in made]


def header_rows(made, rng):
    groups, names, units, _ = zip(*made, strict=True)
    joined = [f"{title} ({unit})" for title, unit in zip(titles(made), units, strict=True)]
    upper = [group or f"CH{at}" for at, group in enumerate(groups)]
    return rng.choice([[joined], [titles(made), units], [upper, names, units]])


def body(made):
    return np.transpose([values for *_, values in made]).tolist()


def text(rows, delimiter):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def delimited(made, rng):
    delimiter = rng.choice(",;\t")
    above = rng.choice([[], [["Made-up wall"]], [["Operator:", "none"], ["Rate", 10, "Hz"], []]])
    numbers = text(body(made), delimiter)
    numbers = numbers.replace(".", ",") if delimiter == ";" else numbers
    whole = text([*above, *header_rows(made, rng)], delimiter) + numbers
    return whole.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))


def workbook(made, rng):
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate([*header_rows(made, rng), *body(made)], rng.randint(0, 3)):
            sheet.write_row(at, 1, row)
    return file.getvalue()


def mts(made, rng):
    rows, cut = [["MTS793|MPT|ENU|1|2|.|/|:|1|0|0|A"]], rng.randint(1, 39)
    for part in (slice(cut), slice(cut, None)):
        made = rng.sample(made, len(made))
        rows += [[], ["Data Acquisition", "", "", "Time:", 1.5, "Sec"], titles(made)]
        rows += [[unit for _, _, unit, _ in made], *body(made)[part]]
    return text(rows, "\t").encode()


def toa5(made, rng):
    header = [
        ["TOA5", "rig", "logger", "1", "os", "program", "1", "wall"],
        ["TIMESTAMP", "RECORD", *(title.replace(" ", "_") for title in titles(made))],
        ["TS", "RN", *(unit for _, _, unit, _ in made)],
        ["", "", *["Smp"] * len(made)],
    ]
    rows = [[f'"2020-01-01 10:00:{at:02}"', at, *row] for at, row in enumerate(body(made))]
    return text([[f'"{cell}"' for cell in row] for row in header] + rows, ",").encode()


def lvm(made, rng):
    rows = [["LabVIEW Measurement"], ["Writer_Version", 2], ["Separator", "Tab"]]
    rows += [["X_Columns", "One"], ["***End_of_Header***"], [], ["Channels", len(made)]]
    rows += [["Y_Unit_Label", *(unit for _, _, unit, _ in made)], ["***End_of_Header***"]]
    rows += [["X_Value", *titles(made), "Comment"]]
    return text(rows + [[at, *row] for at, row in enumerate(body(made))], "\t").encode()


def tdms(made, rng):
    with TdmsWriter(file := io.BytesIO()) as writer:
        writer.write_segment(
            [
                ChannelObject("Data", title, values, {"unit_string": unit})
                for title, (_, _, unit, values) in zip(titles(made), made, strict=True)
            ]
        )
    return file.getvalue()


def matlab(made, rng):
    names = [title.replace(" ", "_").replace("-", "") for title in titles(made)]
    variables = {f"{name}_{one[2]}": one[3] for name, one in zip(names, made, strict=True)}
    scipy.io.savemat(file := io.BytesIO(), rng.choice([variables, {"data": variables}]))
    return file.getvalue()


@pytest.mark.parametrize("writer", [delimited, workbook, mts, toa5, lvm, tdms, matlab])
def test_the_result_is_the_known_one_or_a_refusal(writer):
    rng, read = random.Random(writer.__name__), 0
    count = 16 if writer is matlab else 120  # Each MATLAB file is read in a process of its own.
    for _ in range(count):
        made = channels(rng)
        try:
            found = reduce_file(writer(made, rng)).table.row(0, named=True)
        except InputError as refusal:
            assert len(made) > 2 and "_column" in str(refusal), titles(made)
        else:
            assert essentials(found) == KNOWN, titles(made)
            read += 1
    assert read > count / 2
