"""Full disks, stale or broken caches, foreign hosts, and what Windows does."""

import json
import os
import shutil
import signal
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import shearbase
from instruments import LOADS, MOVES, mat
from shaking import record_folder
from shearbase.cli import cli, launcher
from shearbase.curation.upload import unpack
from shearbase.output.opensees import comments
from support import CASE, HEADER, ROOT, history_lines, run, wall_line, write

# Each file is there beforehand, unless the command would refuse that.
WRITERS = """
init --db NEW
ingest {table} --db {db}
ingest {table} --write-mapping NEW.toml
ingest {table} --db {db} --contact-sheet OLD.html
edit --db {db} --test {test} --set note=x
withdraw --db {db} --test {test}
restore --db {db} --snapshot 1
review --db {db} --exclude {test} --reason x
review --db {db} --contact-sheet OLD.pdf
template NEW.xlsx
simulate --tests 2 --out NEW
reduce {history} --plot OLD.png
fit {history} --model stewart --plot OLD.svg
fit {history} --model stewart --export NEW
export --db {db} --format xlsx --out NEW
export --db {db} --format csv --out NEW
export --db {db} --format parquet --out NEW
export --db {db} --format duckdb --out NEW
export --db {db} --format mat --out NEW
design-values --write-table NEW.toml
qualify --sheet OLD.pdf
report --config {study} --out NEW
building balh-1-2 --plot OLD.pdf
collapse balh-1-2 --records {records} --plots NEW
pushover {frame} --strips 3 --plot OLD.png
pushover {frame} --strips 3 --opensees OLD.py
pushover {frame} --strips 3 --history OLD.txt
reduce {mat}
""".strip().splitlines()


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.skipif(os.name == "nt", reason="Windows has no limit on a file's size")
def test_a_disk_that_fills_leaves_the_old_file_or_none(mixed_path, tmp_path):
    (matlab := tmp_path / "wall.mat").write_bytes(mat(disp_mm=MOVES, force_kN=LOADS))
    db = shutil.copytree(mixed_path, tmp_path / "db")
    names = {
        "db": db,
        "test": shearbase.open_database(db).table("tests").filter(has_history=True)[0, 0],
        "table": write(tmp_path / "t.csv", HEADER, wall_line("A")),
        "history": write(tmp_path / "wall.txt", *history_lines()),
        "study": write(tmp_path / "study.toml", CASE),
        "records": record_folder(tmp_path / "records", 3),
        "frame": write(tmp_path / "frame.toml", shearbase.example_frame()),
        "mat": matlab,
    }
    commands = []
    for number, line in enumerate([*WRITERS, *(one for one in WRITERS if "--format" in one)]):
        words = [str(200 if number < len(WRITERS) else 150_000)]
        for word in line.split():
            if word.startswith(("OLD", "NEW")):
                path = tmp_path / f"{number}{word}"
                word = str(write(path, "the old file") if word.startswith("OLD") else path)
            words.append(word.format(**names))
        commands.append([*words, *["--include-simulated"] * (words[1] == "export")])
    before = files_in(tmp_path)
    script = [sys.executable, "-B", ROOT / "tests" / "filling_disk.py"]
    done = subprocess.run(script, input=json.dumps(commands), capture_output=True, text=True)
    for words, (code, said, crash) in zip(commands, json.loads(done.stdout), strict=True):
        assert (code, crash) == (1, None), (words, said)
        assert "File too large" in said and "space" in said, (words, said)
    after = files_in(tmp_path)
    assert {p: content for p, content in after.items() if content or p in before} == before
    assert shearbase.check(db).table.is_empty()


def test_every_command_that_writes_is_run_against_a_full_disk():
    paths = {"--plot", "--plots", "--out", "--export", "--contact-sheet", "--sheet", "--opensees"}
    writing = {
        name
        for name, command in cli.commands.items()
        if any(paths & set(option.opts) for option in command.params)
    }
    assert writing - {"schedule"} <= {line.split()[0] for line in WRITERS}


SPRING = """
import numpy as np
from shearbase.analytics.buildings.description import load_building
from shearbase.analytics.buildings.design import design
from shearbase.analytics.buildings.stepping import peak_drifts
from shearbase.analytics.buildings.stick import stick_of

stick = stick_of(design(load_building("balh-1-2")))
print(peak_drifts(stick, 5000 * np.sin(np.arange(400) / 20), 0.005, 0.05)[0])
"""
FORCE = "import shearbase; print(shearbase.Stewart(2, 10, 0.1, 12, 1).forces([3.0])[0])"


def test_a_cache_that_is_stale_broken_or_unwritable_costs_only_time(tmp_path):
    package = tmp_path / "site" / "shearbase"
    without_cache = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(shearbase.__file__).parent, package, ignore=without_cache)
    settings = os.environ | {"PYTHONPATH": str(package.parent)}

    def drift(script=SPRING, **more):
        command = [sys.executable, "-P", "-c", script]
        return float(subprocess.check_output(command, env=settings | more))

    first, rules = drift(), package / "analytics" / "hysteresis" / "stewart.py"
    rules.write_text(rules.read_text().replace("x * spring.k0 <= spring.fy", "True"))
    assert drift() != pytest.approx(first)
    assert drift(FORCE) == 6
    indexes = list(package.rglob("*.nbi"))
    assert indexes
    for index in indexes:
        index.write_bytes(b"")
    assert drift(FORCE) == 6
    for folder in list(package.rglob("__pycache__")):  # No folder can be made where a file is.
        shutil.rmtree(folder)
        folder.touch()
    assert drift(FORCE, HOME=str(rules), XDG_CACHE_HOME=str(rules)) == 6


def test_the_dashboard_answers_only_to_its_own_names_and_asks_the_web_nothing(monkeypatch):
    from streamlit import config, net_util
    from streamlit.web import cli as streamlit
    from streamlit.web.server.starlette.starlette_websocket import _is_origin_allowed

    for name in ("get_external_ip", "get_internal_ip"):
        monkeypatch.setattr(net_util, name, lambda: pytest.fail("An address was looked up."))
    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.setattr(sys, "argv", [])
    monkeypatch.setattr(streamlit, "main", lambda: None)
    launcher.serve(None, 0, Path("report"), print)
    hosts = [word.partition("=")[2] for word in sys.argv if "allowedHosts" in word]
    usual = config.get_option
    monkeypatch.setattr(config, "get_option", lambda k: hosts if "allowedHosts" in k else usual(k))
    assert _is_origin_allowed("http://localhost:9000", "localhost:9000")  # A forwarded port.
    assert not _is_origin_allowed("http://rebound.example:8501", "rebound.example:8501")
    assert not _is_origin_allowed("http://other.example", "127.0.0.1:8501")


def test_ctrl_c_in_a_duckdb_export_leaves_nothing(mixed_path, tmp_path, monkeypatch):
    import duckdb

    def interrupted(*_, **__):
        """As DuckDB answers the signal."""
        try:
            signal.default_int_handler(signal.SIGINT, None)
        except KeyboardInterrupt as error:
            raise RuntimeError("Query interrupted") from error

    monkeypatch.setattr(duckdb, "connect", interrupted)
    options = ("--format", "duckdb", "--out", tmp_path / "out")
    assert "Aborted" in run("export", "--db", mixed_path, *options, exit_code=1).stderr
    assert not list(tmp_path.iterdir())


def test_a_damaged_lzma_zip_is_refused(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w", zipfile.ZIP_LZMA) as archive:
        archive.writestr("a.txt", "\n".join(history_lines()))
    content = path.read_bytes()
    with pytest.raises(shearbase.InputError, match="Zip it again"):
        unpack([("a.zip", content[:60] + bytes(40) + content[100:])], tmp_path)


def test_a_name_is_no_encoding_of_a_script():
    script = "\n".join((*comments(("A wall", "Wall coding: SPSW2")), "answer = 1"))
    exec(compile(script.encode(), "wall.py", "exec"), found := {})
    assert found["answer"] == 1


def test_a_reader_of_the_manifest_undoes_no_commit(empty, tmp_path, monkeypatch):
    def replace(draft, target, usual=Path.replace):
        """As on Windows, while another program has the file open."""
        if Path(target).name == "manifest.json":
            raise PermissionError(13, "Access is denied")
        return usual(draft, target)

    monkeypatch.setattr(Path, "replace", replace)
    assert empty.ingest(write(tmp_path / "t.csv", HEADER, wall_line("A"))).stored
    assert len(shearbase.open_database(empty.path).select()) == 1


def test_a_file_that_only_old_snapshots_lost_fails_no_check(empty, tmp_path):
    first = next((empty.path / "data").glob("tests-*"))
    empty.ingest(write(tmp_path / "t.csv", HEADER, wall_line("A")))
    first.unlink()
    assert first.name in run("check", "--db", empty.path).stdout
    next((empty.path / "data").glob("tests-*")).unlink()
    run("check", "--db", empty.path, exit_code=1)
