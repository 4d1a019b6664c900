import re
import shutil
import socket
import subprocess
import sys
import time
import zipfile
from contextlib import contextmanager, suppress
from urllib.parse import urlparse

import polars as pl
import pytest
from playwright.sync_api import TimeoutError as BrowserTimeoutError
from playwright.sync_api import expect, sync_playwright

import shearbase
from support import HEADER, history_lines, known_record, wall_line, write

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
expect.set_options(timeout=60_000)


@contextmanager
def served(folder, *options):
    """The address, and what the command printed."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "shearbase", "dashboard", "--port", str(port), *options]
    log = folder / "server.log"
    with (
        log.open("w") as said,
        subprocess.Popen(command, cwd=folder, stdout=said, stderr=said) as server,
    ):
        try:
            for _ in range(600):
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}", log.read_text()
        finally:
            server.terminate()


@pytest.fixture
def address(tmp_path):
    with served(tmp_path) as (found, _):
        yield found


@pytest.fixture
def page():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        tab, urls = browser.new_page(viewport={"width": 1366, "height": 1400}), []
        tab.set_default_timeout(60_000)
        tab.on("request", lambda request: urls.append(request.url))
        tab.on("websocket", lambda connection: urls.append(connection.url))
        yield tab
        browser.close()
    assert {urlparse(url).hostname for url in urls if not url.startswith(("data:", "blob:"))} == {
        "127.0.0.1"
    }


def settled(page, heading):
    expect(page.get_by_role("heading", name=heading, exact=True)).to_be_visible()
    expect(page.locator("[data-test-script-state=notRunning]")).to_be_visible()


def pick(page, menu, item):
    """A scroll or a rerun closes a menu, and then it is opened again."""
    for _ in range(10):
        expect(page.locator("[data-test-script-state=notRunning]")).to_be_visible()
        menu.click()
        with suppress(BrowserTimeoutError):
            return item.click(timeout=3000)
        page.keyboard.press("Escape")
    pytest.fail(f"{item} was never offered")


def choose(page, label, option):
    box = page.get_by_test_id("stMultiSelect").filter(has=page.get_by_text(label, exact=True))
    pick(page, box.get_by_role("combobox"), page.get_by_role("option", name=option))
    page.keyboard.press("Escape")


def go_to(page, section, title):
    menu = page.get_by_test_id("stTopNavSection").filter(has_text=section).last
    links = page.get_by_test_id("stTopNavDropdownLink")
    pick(page, menu, links.filter(has_text=re.compile(f"^{title}$")))
    settled(page, title)


def select(page, label, option):
    pick(page, page.get_by_role("combobox", name=label), page.get_by_role("option", name=option))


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
