import re
import subprocess
import zipfile

import polars as pl
import pytest
from playwright.sync_api import expect

import shearbase
from browsing import choose, go_to, needs_chromium, select, served, settled, unlock
from support import HEADER, ROOT, history_lines, known_record, wall_line, write

pytestmark = needs_chromium


@pytest.fixture
def address(tmp_path):
    with served(tmp_path) as (found, _):
        yield found


def pick_second_row(page):
    """The grid is a canvas, which takes a click only once it has seen the pointer arrive."""
    grid = page.get_by_test_id("stDataFrame")
    for x in (90, 95, 100):
        grid.hover(position={"x": x, "y": 88})
        page.wait_for_timeout(300)
    page.mouse.down()
    page.wait_for_timeout(100)
    page.mouse.up()


def test_a_researchers_path(page, address, bundled, tmp_path):
    selection = bundled.select({"system": "steel-sheet", "sheathing_thickness": "0.033 in"})
    count, phi = (
        f"{len(selection)} of 122 tests",
        bundled.select([*selection.provenance["where"], "protocol=cyclic"])
        .match(slender="apart")
        .calibrate()
        .table["phi"][0],
    )
    page.goto(address)
    go_to(page, "Tests", "Explore")
    settled(page, "Tests")
    choose(page, "System", "Steel sheet")
    settled(page, "110 of 122 tests")
    choose(page, "Sheathing thickness", "0.033 in")
    settled(page, count)

    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").click()
    listed = pl.read_csv(download.value.path())
    assert sorted(listed["test_id"]) == sorted(selection.tests["test_id"])

    specimen = page.get_by_text(f"Specimen: {listed['specimen'][1]}")
    pick_second_row(page)
    expect(specimen).to_be_visible()
    page.wait_for_url("**/test?*test=*")
    page.reload()
    settled(page, count)
    expect(specimen).to_be_visible()

    go_to(page, "Factors", "Calibration")
    shown = (
        page.get_by_test_id("stMetric")
        .filter(has_text="φ at β = 2.5")
        .get_by_test_id("stMetricValue")
    )
    expect(shown).to_have_text(f"{phi:.3f}")
    page.wait_for_url("**/calibration?*0.84*")
    page.reload()
    expect(shown).to_have_text(f"{phi:.3f}")

    go_to(page, "Tools", "Reduce a file")
    settled(page, "Reduce a file")
    page.set_input_files("input[type=file]", write(tmp_path / "wall.txt", *history_lines()))
    expect(page.get_by_text("reversed-cyclic, 9 cycles")).to_be_visible()


def test_picking_a_point_opens_its_test(page, address):
    page.goto(f"{address}/explore?program=Kawai+et+al.&x=panels&y=shear_at_1_100_kn_per_m")
    settled(page, "Tests")
    page.locator("svg .mark-symbol.role-mark path").first.click()
    expect(page.get_by_text("Specimen: 1P-1")).to_be_visible()


def test_from_an_empty_database_to_a_committee_paper(page, empty, tmp_path):
    with zipfile.ZipFile(upload := tmp_path / "laboratory.zip", "w") as archive:
        lines = [f"{wall_line(f'W{n}', '')},curves/W{n}.txt" for n in range(4)]
        archive.writestr("tests.csv", "\n".join((f"{HEADER},history_file", *lines)))
        for n in range(4):
            body = (f"{d},{2 * f},{f}" for d, f in zip(*known_record(1 + n / 20), strict=True))
            archive.writestr(f"curves/W{n}.txt", "\n".join(("Disp (mm),LC1 (kN),LC2 (kN)", *body)))
    with served(tmp_path, "--edit", "--db", empty.path) as (address, said):
        page.goto(address)
        settled(page, "How to fill it")
        page.get_by_role("link", name="Import your own tests").click()
        token = re.search(r"Review page: (\S+)", said)[1]
        for typed in ("wrong", token):
            assert not page.locator("input[type=file]").count()
            page.get_by_role("textbox", name="Editing token").fill(typed)
            page.get_by_role("button", name="Unlock editing").click()
            expect(
                page.get_by_text("1. Your files" if typed == token else "not the token")
            ).to_be_visible()
        page.set_input_files("input[type=file]", upload)
        expect(page.get_by_text("Nothing can be stored until")).to_be_visible()
        assert "--force" not in page.inner_text("body")
        select(page, "Force column", "3 (LC2 (kN))")
        page.get_by_role("button", name="Store these tests").click()
        expect(page.get_by_text("Stored snapshot 2: 4 added")).to_be_visible()
        with page.expect_download() as mapping:
            page.get_by_role("button", name="Download the mapping").click()
        assert "force_column = 3" in mapping.value.path().read_text()
        assert token not in page.url

        go_to(page, "Reports", "Report")
        page.get_by_role("button", name="Build the report").click()
        with page.expect_download() as paper:
            page.get_by_role("button", name="Download the PDF").click()
        text = subprocess.run(
            ["pdftotext", paper.value.path(), "-"], capture_output=True, text=True
        )
        assert "φ, gravity load" in text.stdout
    peaks = shearbase.open_database(empty.path).select().tests["peak_load_kn"]
    assert peaks.to_list() == pytest.approx([20, 21, 22, 23])


def test_a_students_workbook_counts_in_a_few_clicks(page, empty, tmp_path):
    page.add_init_script(
        "addEventListener('click', e => { if (e.isTrusted) sessionStorage.clicks = "
        "+(sessionStorage.clicks || 0) + 1 }, true)"
    )
    with served(tmp_path, "--edit", "--db", empty.path) as (address, said):
        page.goto(address)
        page.get_by_role("link", name="Import your own tests").click()
        unlock(page, said)
        page.set_input_files("input[type=file]", list((ROOT / "tests/fixtures/thesis").iterdir()))
        page.get_by_role("button", name="Accept these 5 suggestions").click()
        outlook = page.get_by_text("24 of 30 will count")
        expect(outlook).to_be_visible()
        expect(page.get_by_text("30 of 30 tests have a history")).to_be_visible()
        expect(page.locator("[data-test-script-state=notRunning]")).to_be_visible()
        page.get_by_role("button", name="Store these tests").click()
        page.get_by_role("link", name="Build a report").click()
        page.get_by_role("button", name="Build the report").click()
        with page.expect_download() as paper:
            page.get_by_role("button", name="Download the PDF").click()
        # Two more, for the token's box and the box of files.
        assert int(page.evaluate("sessionStorage.clicks")) + 2 <= 12
        command = ["pdftotext", "-layout", "-l", "1", paper.value.path(), "-"]
        text = subprocess.run(command, capture_output=True, text=True).stdout
    assert re.search(r"Wood panel", text)
    assert re.search(r"Steel sheet", text)
    assert shearbase.open_database(empty.path).select().match().stats().table["n"][0] == 24


def test_an_import_outlasts_another_page_and_a_reload(page, empty, tmp_path):
    header = "Specimen,System,Spacing (in),Peak load (kN)"
    table = write(tmp_path / "walls.csv", header, "A,OSB,24,20", "B,OSB,24,22")
    with served(tmp_path, "--edit", "--db", empty.path) as (address, said):
        page.goto(f"{address}/import")
        unlock(page, said)
        page.set_input_files("input[type=file]", table)
        page.get_by_role("textbox", name="Program, for rows that give none").fill("Mine")
        page.keyboard.press("Enter")
        store = page.get_by_role("button", name="Store these tests")
        expect(store).to_be_disabled()
        answer = page.get_by_test_id("stHorizontalBlock").filter(has_text="It is the stud spacing")
        answer.last.get_by_role("button").click()
        expect(store).to_be_enabled()
        go_to(page, "Tools", "SQL")
        go_to(page, "Tests", "Import")
        expect(store).to_be_enabled()
        page.wait_for_url("**upload=*")
        page.reload()
        unlock(page, said)
        expect(store).to_be_enabled()
        expect(page.locator("[data-test-script-state=notRunning]")).to_be_visible()
        store.click()
        expect(page.get_by_text("Stored snapshot 2: 2 added")).to_be_visible()
    tests = shearbase.open_database(empty.path).select().tests
    assert tests.select("test_id", "stud_spacing_mm").row(0) == ("Mine/A", 609.6)
