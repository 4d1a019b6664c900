"""The dashboard, served on the loopback address and driven in Chromium."""

import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from urllib.parse import urlparse

import pytest
from playwright.sync_api import TimeoutError as BrowserTimeoutError
from playwright.sync_api import expect, sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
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


@contextmanager
def new_page():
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


def unlock(page, said):
    page.get_by_role("textbox", name="Editing token").fill(re.search(r"page: (\S+)", said)[1])
    page.get_by_role("button", name="Unlock editing").click()
