"""Doubt has consequences, a curator has the last word, and stored results can be renewed."""

import shutil
import subprocess

import numpy as np
import polars as pl
import pytest

import shearbase
from shearbase.data_schema.flags import METHOD_VERSION
from support import HEADER, ROOT, known_record, rows, run, wall_line, write

MOVES, LOADS = known_record()
RECORDS = {
    "sound": (MOVES, LOADS),
    "clipped": (MOVES, np.minimum(1.2 * LOADS, 19)),
    "clipped, reported": (MOVES, np.minimum(1.1 * LOADS, 18)),
    "mismatched": (MOVES, 1.5 * LOADS),
    "unfailed": (MOVES[:27], 1.05 * LOADS[:27]),
}
REPORTED = {"clipped, reported": 18, "mismatched": 17}


def table(folder, records=RECORDS):
    lines = []
    for at, (name, record) in enumerate(records.items()):
        body = (f"{d},{f}" for d, f in zip(*record, strict=True))
        write(folder / f"{at}.txt", "Disp (mm),Load (kN)", *body)
        lines.append(wall_line(f'"{name}"', REPORTED.get(name, "")) + f",{at}.txt")
    return write(folder / "t.csv", f"{HEADER},history_file", *lines)


@pytest.fixture
def doubtful(empty, tmp_path):
    empty.ingest(table(tmp_path))
    return empty


def counted(database, **options):
    ratios = database.select(**options).match().ratios
    return dict(ratios.select("specimen", pl.col("tested_kn_per_m").round(2)).rows())


def test_a_value_in_doubt_is_the_reported_one_or_left_out(doubtful):
    assert counted(doubtful) == {"sound": 16.39, "clipped, reported": 18, "unfailed": 17.21}
    reasons = dict(doubtful.select().match().details().table.select("test_id", "reason").rows())
    assert reasons["Lab/clipped"] == "its computed peak is in doubt (saturated)"
    assert "peak-mismatch" in reasons["Lab/mismatched"]
    assert counted(doubtful, include_doubtful=True)["clipped, reported"] == 14.75
    result = run("stats", "--db", doubtful.path)
    assert "in doubt: 2 test(s)" in result.stderr
    assert rows("stats", "--db", doubtful.path, "--include-doubtful")[0]["n"] == 5


def test_a_failure_point_in_doubt_gives_no_ductility(doubtful):
    tests = doubtful.select().design_values().tests.filter(test_id="Lab/unfailed")
    assert tests.select(pl.col("strength", "rd").is_null()).row(0) == (False, True)


def test_an_ingest_ends_with_its_verdicts(empty, tmp_path):
    said = run("ingest", table(tmp_path), "--db", empty.path).stderr
    assert "left out: 2; reported values serve: 1; peak counts: 1; sound: 1." in said
    assert said.count("Flag saturated") == 1
    listed = rows("review", "--db", empty.path)
    assert [row["test_id"] for row in listed[:2]] == ["Lab/clipped", "Lab/mismatched"]


def test_a_decision_is_cited_and_lapses(doubtful, tmp_path):
    choice = ("--accept", "Lab/mismatched", "--exclude", "Lab/sound")
    assert "--reason" in run("review", "--db", doubtful.path, *choice, exit_code=1).stderr
    run("review", "--db", doubtful.path, *choice, "--reason", "checked the rig")
    decided = shearbase.open_database(doubtful.path)
    assert set(counted(decided)) == {"mismatched", "clipped, reported", "unfailed"}
    assert "sound" in counted(doubtful)
    cited = "A curator excluded Lab/sound in snapshot 3: checked the rig"
    assert cited in decided.select().match().notes
    decided.ingest(write(tmp_path / "n.csv", "program,specimen,note", "Lab,sound,see the photos"))
    assert decided.table("decisions").height == 2
    report = decided.ingest(table(tmp_path, RECORDS | {"sound": (MOVES, 0.9 * LOADS)}))
    assert any("Lab/sound had been excluded" in note for note in report.notes)
    assert decided.table("decisions")["test_id"].to_list() == ["Lab/mismatched"]
    decided.withdraw("specimen=mismatched")
    assert decided.table("decisions").is_empty()


def test_a_decision_makes_a_new_run(study):
    first = shearbase.report(study, out=study.parent / "out")
    database = shearbase.open_database(study.parent / "db")
    with pytest.raises(shearbase.InputError, match="Did you mean 'Balh 2010/1C-a'"):
        database.decide(exclude="1C-a", reason="slipped clamp")
    test_id = first.results["cases"][0]["tests"][0]["test_id"]
    database.decide(exclude=test_id, reason="slipped clamp")
    second = shearbase.report(study, out=study.parent / "out")
    assert second.results["cases"][0]["n"] == first.results["cases"][0]["n"] - 1
    assert "slipped clamp" in (second.folder / "index.html").read_text()
    assert shearbase.rerun(first.folder)["identical"].all()


def test_the_contact_sheet_has_the_doubtful_first(empty, tmp_path):
    records = {"<i>a</i>": RECORDS["sound"], "z": RECORDS["clipped"]}
    run(
        "ingest",
        table(tmp_path, records),
        "--db",
        empty.path,
        "--contact-sheet",
        tmp_path / "s.html",
    )
    page = (tmp_path / "s.html").read_text()
    assert page.index("Lab/z") < page.index("Lab/&lt;i&gt;a")
    run("review", "--db", empty.path, "--contact-sheet", tmp_path / "s.pdf")
    text = subprocess.run(["pdftotext", tmp_path / "s.pdf", "-"], capture_output=True, text=True)
    assert "Lab/<i>a</i>" in text.stdout
    assert ".pdf" in run("review", "--contact-sheet", "s.doc", exit_code=1).stderr


def test_the_results_of_format_1_are_recomputed(tmp_path):
    path = shutil.copytree(ROOT / "tests" / "fixtures" / "format-1" / "db", tmp_path / "db")
    old = shearbase.open_database(path)
    before, number = old.table("responses"), old.snapshot
    assert any("older method" in note for note in old.select(include_simulated=True).notes)
    dry_run = rows("recompute", "--db", path, "--dry-run")
    assert shearbase.open_database(path).snapshot == number
    assert rows("recompute", "--db", path) == dry_run
    new = shearbase.open_database(path)
    assert set(new.table("reductions")["method_version"]) == {METHOD_VERSION}
    assert not any("older method" in note for note in new.select(include_simulated=True).notes)
    assert new.table("histories").equals(old.table("histories"))
    assert shearbase.open_database(path, snapshot=number).table("responses").equals(before)
    for test in new.select("has_history=true", include_simulated=True).tests.to_dicts():
        today = new.select({"test_id": test["test_id"]}, include_simulated=True).reduction()
        assert test["yield_load_kn"] == today.table["yield_load_kn"][-1]
    assert new.recompute().table.is_empty()
    assert new.snapshot == number + 1


def test_a_new_method_reaches_what_is_stored(doubtful, tmp_path, monkeypatch):
    from shearbase.curation import histories, reducing

    def refuse_or_halve(d, f, *more):
        if f.max() == 30:
            raise shearbase.InputError("its rows are out of order.")
        return reduce(d, f / 2, *more)

    reduce = reducing.reduce_history
    monkeypatch.setattr(reducing, "reduce_history", refuse_or_halve)
    moved = doubtful.recompute().table
    assert moved.filter(test_id="Lab/sound", quantity="peak_load_kn")["change_pct"].item() == -50
    kept = doubtful.select("specimen=mismatched").tests.row(0, named=True)
    assert (kept["peak_load_kn"], "unreducible" in kept["flags"]) == (30, True)
    monkeypatch.setattr(histories, "METHOD_VERSION", METHOD_VERSION + 1)
    again = doubtful.ingest(table(tmp_path, {"sound": RECORDS["sound"]}))
    assert again.tests["changes"].item() == "reduction"
