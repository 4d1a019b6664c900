import re

import pytest
from playwright.sync_api import expect
from streamlit.testing.v1 import AppTest

import shearbase
from browsing import needs_chromium, served, settled, unlock
from shearbase.dashboard import link
from support import HEADER, ROOT, wall_line, write

APP = ROOT / "dashboard" / "app.py"


def texts(app):
    return "\n".join(text.value for text in app.text)


@pytest.fixture
def walls(empty, tmp_path, monkeypatch):
    lines = (f"{wall_line(name, peak)},6" for name, peak in (("*A*", 17.123456789), ("B", 18)))
    empty.ingest(write(tmp_path / "t.csv", f"{HEADER},Pitch", *lines))
    monkeypatch.setenv("SHEARBASE_DB", str(empty.path))
    monkeypatch.setenv("SHEARBASE_EDIT_TOKEN", "made up")
    return empty


def at(task, is_unlocked=True):
    app = AppTest.from_file(APP, default_timeout=120)
    app.session_state["is_unlocked"] = is_unlocked
    app.query_params.update(task=task, units="us")
    return app.run().switch_page("views/edit.py").run()


def control(app, kind, label):
    assert not app.exception
    return next(one for one in getattr(app.main, kind) if one.label == label)


def press(app, label):
    control(app, "button", label).click().run()
    assert not app.exception


def stored(name):
    return shearbase.open_database().table("tests")[name].to_list()


def test_nothing_is_offered_without_the_token(walls):
    assert [one.label for one in at("undo", False).main.button] == ["Unlock editing"]


def test_a_spacing_is_mended_and_undone(walls):
    app = at("field")
    control(app, "multiselect", "Tests").select("Lab/*A*")
    control(app, "selectbox", "Field").set_value("edge_spacing_mm").run()
    control(app, "text_input", "New value").set_value("6").run()
    control(app, "text_input", "Reason").set_value("misread")
    press(app, "Store these changes")
    assert stored("edge_spacing_mm") == [152.4, 100]
    control(app, "radio", "Task").set_value("undo").run()
    assert "Lab/*A*: misread" in texts(app)
    press(app, "Undo the last change")
    assert stored("edge_spacing_mm") == [100, 100]
    control(app, "selectbox", "Or go back to").set_value(1).run()
    press(app, "Restore")
    assert stored("test_id") == []


def test_an_extra_a_new_test_and_a_withdrawal(walls):
    app = at("extra")
    control(app, "selectbox", "Becomes").set_value("field_spacing_mm").run()
    assert "no unit" in texts(app)
    control(app, "selectbox", "Unit").set_value("in").run()
    press(app, "Store these changes")
    control(app, "radio", "Task").set_value("add").run()
    control(app, "selectbox", "System of the wall").set_value("strap-braced").run()
    for label, text in {"Program": "Lab", "Specimen": "C", "Strap width (in)": "4"}.items():
        control(app, "text_input", label).set_value(text)
    press(app, "Check this test")
    press(app, "Store these changes")
    control(app, "radio", "Task").set_value("withdraw").run()
    control(app, "multiselect", "Tests").select("Lab/B").run()
    press(app, "Withdraw these tests")
    assert (stored("field_spacing_mm"), stored("strap_width_mm")) == ([152.4, None], [None, 101.6])


@pytest.mark.parametrize(("in_flight_s", "task"), [(1e9, "undo"), (0, "add")])
def test_the_old_address_undoes_a_choice_only_once_the_browser_has_the_new(
    walls, monkeypatch, in_flight_s, task
):
    monkeypatch.setattr(link, "_IN_FLIGHT_S", in_flight_s)
    app = at("add")
    control(app, "radio", "Task").set_value("undo").run()
    app.query_params["task"] = "add"
    assert control(app.run(), "radio", "Task").value == task


@needs_chromium
def test_one_cell_of_the_grid_changes_and_no_other(walls, page, tmp_path):
    with served(tmp_path, "--edit") as (address, said):
        page.goto(f"{address}/edit?units=us")
        unlock(page, said)
        expect(grid := page.get_by_test_id("stDataFrame")).to_be_visible()
        settled(page, "Edit")
        for x in (20, 25, 30):  # The canvas takes a click only once it has seen the pointer arrive.
            grid.hover(position={"x": x, "y": 52})
            page.wait_for_timeout(200)
        grid.click(position={"x": 30, "y": 52}, delay=100)
        for key in (*["ArrowRight"] * 9, "Enter"):
            page.keyboard.press(key, delay=60)
        expect(editor := page.locator("#portal textarea")).to_be_focused()
        editor.press_sequentially("6")
        page.wait_for_timeout(300)
        page.keyboard.press("Enter", delay=60)
        expect(page.get_by_role("button", name="Store these changes")).to_be_visible()
        page.get_by_role("button", name="Store these changes").click()
        expect(page.get_by_text("Stored snapshot 3: 1 changed")).to_be_visible()
        changed = shearbase.open_database().table("tests")
        assert changed["edge_spacing_mm"].to_list() == [152.4, 100]
        assert changed.drop("edge_spacing_mm").equals(walls.table("tests").drop("edge_spacing_mm"))
        page.get_by_text("Undo", exact=True).click()
        expect(page).to_have_url(re.compile("task=undo"))
        page.get_by_role("button", name="Undo the last change").click()
        expect(page.get_by_text("Stored snapshot 4 with")).to_be_visible()
    assert stored("edge_spacing_mm") == [100, 100]
