import numpy as np
import polars as pl
import pytest

from shearbase import InputError
from shearbase.ingest.histories import reading
from shearbase.ingest.histories.reading import parse_history
from shearbase.ingest.mapping import HistoryFormat
from shearbase.output.spreadsheet import to_xlsx
from support import history_lines

LINES = history_lines()
CLEAN = "\n".join(LINES) + "\n"
BODY = CLEAN.partition("\n")[2]
NUMBERS = np.array([line.split(",") for line in LINES[1:]], dtype=float)


def each(pattern):
    return "".join(pattern.format(d=d, f=f, i=i) + "\n" for i, (d, f) in enumerate(NUMBERS))


SAVED_AGAIN = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "cp1252": f"Prüfkörper 3\n{CLEAN}".encode("cp1252"),
    "euc-jp": f"#試験体の変位と荷重\n{CLEAN}".encode("euc-jp"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas and spaces": CLEAN.replace(",", " ").replace(".", ","),
    "quoted decimal commas": LINES[0]
    + "\n"
    + each('"{d}"|"{f}"').replace(".", ",").replace("|", ","),
    "aligned": "  Lateral displacement (mm)   Lateral force (kN)\n" + each("  {d:12.4f} {f:12.4f}"),
    "fortran": "disp[mm] force[kN]\n" + each("{d:.8E} {f:.8E}").replace("E", "D"),
    "preamble": "Logger,7\nRate,100,Hz\nRange,50,100\n" + "note\n" * 40 + "\n" + CLEAN,
    "commented header": f"# made on a Monday\n# {CLEAN}",
    "comments": CLEAN.replace("\n-", "\n# pause\n-", 5),
    "units row": f"Displacement,Force\n[mm],[kN]\n{BODY}",
    "extra channels": "Time (s),Force (kN),Uplift (mm),Displacement (mm),State\n"
    + each("{i},{f},0.1,{d},ok"),
    "clock": "Time,Displacement (mm),Force (kN)\n" + each("2024-01-01 12:00:00,{d},{f}"),
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "empty rows": CLEAN.replace("\n", "\n,\n\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "repeated header": CLEAN.replace("\n-", f"\n{LINES[0]}\n-", 1),
    "footer": "Time (s),Displacement (mm),Force (kN)\n"
    + each("{i},{d},{f}")
    + "Max,90,20\nEnd of test\n",
    "us units": "Displacement (in),Load (kip)\n"
    + "".join(f"{d / 25.4},{f / 4.4482216152605}\n" for d, f in NUMBERS),
    "xlsx": to_xlsx({"data": pl.read_csv(CLEAN.encode())}),
}


def read(content, height_mm=None, **form):
    raw = content if isinstance(content, bytes) else content.encode()
    return parse_history(raw, "wall.txt", HistoryFormat(**form), height_mm, None)


@pytest.mark.parametrize("way", SAVED_AGAIN)
def test_a_history_saved_again_reads_the_same(way):
    found = read(SAVED_AGAIN[way])
    np.testing.assert_allclose(
        np.column_stack([found.displacement_mm, found.force_kn]), NUMBERS, atol=1e-9
    )


@pytest.mark.parametrize(
    ("content", "remedy"),
    [
        (BODY, "`force_column"),
        (f"Displacement,Force\n{BODY}", "`force_unit"),
        (f"Displacement (mm),Force (kN)\nmm,N\n{BODY}", "`force_unit"),
        (f"Drift (rad),Force (kN)\n{BODY}", "`height_mm"),
        ("Disp (mm),Load 1 (kN),Load 2 (kN)\n" + each("{d},{f},{f}"), "`force_column"),
        ("Disp (mm),Spare,Force (kN),Extra\n" + each("{d},{f},{i}"), "header was not used"),
        ("Disp (mm);Force (N)\n" + "1,000;2,000\n" * 9, "`decimal"),
        (CLEAN.replace(LINES[2], "ERR,ERR"), "line 3, value 'ERR'"),
        (CLEAN.replace(LINES[300], "1,5,2,5"), "line 301 has 4 cells"),
        ("", "no rows"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_ambiguous_names_its_remedy(content, remedy):
    with pytest.raises(InputError, match=f"wall.txt.*{remedy}"):
        read(content)


def test_options_settle_columns_and_units():
    found = read(
        each("{f}\t{i}\t{d}"),
        2000,
        force_column=1,
        displacement_column=-1,
        force_unit="kgf",
        displacement_unit="%",
    )
    assert found.force_kn.max() == pytest.approx(20 * 9.80665e-3)
    assert found.displacement_mm.max() == pytest.approx(1800)


@pytest.mark.parametrize(
    ("content", "form", "flag"),
    [
        (CLEAN, {"force_unit": "N"}, "force-unit-overridden"),
        (CLEAN + "12.5", {}, "cut-short"),
        ("Time,Disp (mm),Force (kN)\nGain,1,1\n" + each("{i},{d},{f}"), {}, "skipped-lines"),
        (
            each("{d}\t{i}\n\t\t{f}"),
            {
                "force_column": 3,
                "displacement_column": 1,
                "force_unit": "kN",
                "displacement_unit": "mm",
            },
            "skipped-lines",
        ),
    ],
    ids=["unit", "cut", "skipped", "wrapped"],
)
def test_what_was_passed_over_is_flagged(content, form, flag):
    found = read(content, **form)
    assert flag in found.flags
    assert len(found.force_kn) == len(NUMBERS)


def test_a_gap_stays_a_gap():
    assert np.isnan(read(CLEAN.replace(LINES[300], "1.5,")).force_kn).sum() == 1


def test_too_many_points_are_refused(monkeypatch):
    monkeypatch.setattr(reading, "POINTS", reading.POINTS._replace(most=100))
    with pytest.raises(InputError, match="limit"):
        read(CLEAN)
