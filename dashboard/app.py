"""The dashboard's entry script: the filters, then the chosen page."""

from pathlib import Path

import streamlit as st

from shearbase import ShearbaseError
from shearbase.dashboard import link, sidebar
from shearbase.dashboard.display import plain_sentence

_SECTIONS = {
    "": {"overview": "Overview"},
    "Tests": {
        "explore": "Explore",
        "test": "Test",
        "import": "Import",
        "edit": "Edit",
        "review": "Review",
    },
    "Factors": {
        "calibration": "Calibration",
        "tables": "Code tables",
        "design": "Design values",
        "qualify": "Qualify",
    },
    "Buildings": {"buildings": "Design and collapse"},
    "Reports": {"report": "Report", "runs": "Runs"},
    "Tools": {"reduce": "Reduce a file", "sql": "SQL"},
}
# These pages ignore the filters, so they do not show them.
_UNFILTERED = ("import", "runs", "reduce", "sql")

st.set_page_config(page_title="shearbase", layout="wide")
st.html(Path(__file__).parent / "templates" / "style.css")
views = Path(__file__).parent / "views"
page = st.navigation(
    {
        section: [st.Page(views / f"{name}.py", title=title) for name, title in pages.items()]
        for section, pages in _SECTIONS.items()
    },
    position="top",
)
link.read_address()
try:
    sidebar.draw(has_filters=page.url_path not in _UNFILTERED)
    page.run()
except ShearbaseError as error:
    plain_sentence(error.message)
link.write_address(keeps_upload=page.url_path == "import")
