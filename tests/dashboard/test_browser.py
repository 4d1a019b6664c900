import shutil
import socket
import subprocess
import sys
import time
from urllib.parse import urlparse

import polars as pl
import pytest
from playwright.sync_api import expect, sync_playwright

from support import history_lines, write

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
expect.set_options(timeout=60_000)


@pytest.fixture
def address(tmp_path):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "shearbase", "dashboard", "--port", str(port)]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL) as server:
        try:
            for _ in range(600):
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.terminate()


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


def choose(page, label, option):
    page.get_by_test_id("stMultiSelect").filter(
        has=page.get_by_text(label, exact=True)
    ).get_by_role("combobox").click()
    page.get_by_role("option", name=option).click()
    page.keyboard.press("Escape")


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
        selection.match("s400-us").calibrate().table["phi"][0],
    )
    page.goto(address)
    settled(page, "Tests")
    choose(page, "System", "steel-sheet")
    settled(page, "110 of 122 tests")
    choose(page, "Sheathing thickness", "0.033 in")
    settled(page, count)

    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").click()
    assert pl.read_csv(download.value.path())["test_id"].equals(selection.tests["test_id"])

    specimen = page.get_by_text(f"Specimen: {selection.tests['specimen'][1]}")
    pick_second_row(page)
    expect(specimen).to_be_visible()
    page.wait_for_url("**/test?*test=*")
    page.reload()
    settled(page, count)
    expect(specimen).to_be_visible()

    page.get_by_role("link", name="Calibration").click()
    shown = (
        page.get_by_test_id("stMetric")
        .filter(has_text="φ at β = 2.5")
        .get_by_test_id("stMetricValue")
    )
    expect(shown).to_have_text(f"{phi:.3f}")
    page.wait_for_url("**/calibration?*0.84*")
    page.reload()
    expect(shown).to_have_text(f"{phi:.3f}")

    page.get_by_role("link", name="Reduce a file").click()
    settled(page, "Reduce a file")
    page.set_input_files("input[type=file]", write(tmp_path / "wall.txt", *history_lines()))
    expect(page.get_by_text("reversed-cyclic, 9 cycles")).to_be_visible()


def test_picking_a_point_opens_its_test(page, address):
    page.goto(f"{address}/?program=Kawai+et+al.&x=panels&y=shear_at_1_100_kn_per_m")
    settled(page, "Tests")
    page.locator("svg .mark-symbol.role-mark path").first.click()
    expect(page.get_by_text("Specimen: 1P-1")).to_be_visible()
