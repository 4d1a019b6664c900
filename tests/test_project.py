"""The package as it installs, and the pages and links of the docs."""

import os
import re
import runpy
import shutil
import subprocess
import sys
import zipfile

import shearbase
from shearbase.cli import cli
from shearbase.data_schema.flags import Flag
from support import FOLDERS, ROOT

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]


def test_the_generated_pages_are_current():
    for name, text in runpy.run_path(str(ROOT / "docs" / "generate.py"))["pages"]().items():
        assert (ROOT / "docs" / name).read_text() == text, "Run: python docs/generate.py"


def test_every_command_public_name_and_flag_is_documented():
    commands, api = ((ROOT / "docs" / name).read_text() for name in ("commands.md", "api.md"))
    assert [name for name in cli.commands if f"## {name}\n" not in commands] == []
    assert [name for name in shearbase.__all__ if not re.search(rf"`{name}\b", api)] == []
    assert len(Flag) > 15
    assert [
        flag for flag in Flag if f"`{flag}`" not in (ROOT / "docs" / "flags.md").read_text()
    ] == []


def test_links_lead_somewhere():
    links = [
        (page, link)
        for page in PAGES
        for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text())
    ]
    assert links
    assert [link for page, link in links if not (page.parent / link).exists()] == []


def test_a_wheel_holds_every_file_and_reports_from_another_folder(tmp_path):
    source = tmp_path / "source"
    for folder in FOLDERS:
        shutil.copytree(
            ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    expected = {
        str(p.relative_to(source)).removeprefix("service/")
        for p in source.rglob("*")
        if p.is_file()
    }
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    build = "from setuptools import build_meta; build_meta.build_wheel('..')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {
            n.removeprefix("shearbase/") for n in wheel.namelist() if ".dist-info/" not in n
        } == expected
        wheel.extractall(tmp_path / "site")
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    subprocess.run(
        [sys.executable, "-m", "shearbase", "report"],
        cwd=tmp_path,
        env=environment,
        check=True,
        capture_output=True,
    )
    assert (tmp_path / "report" / "report.pdf").read_bytes().startswith(b"%PDF")
