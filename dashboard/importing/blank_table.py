"""A table to fill in: blank, or with a row for each uploaded history."""

import uuid
from pathlib import Path

import streamlit as st

import shearbase
from shearbase.dashboard import editing, sidebar
from shearbase.data_schema.vocabulary import SYSTEMS
from shearbase.output.labels import term_title


def offer(histories: Path | None) -> None:
    system = st.selectbox(
        "Columns of", list(SYSTEMS), None, term_title, placeholder="Every system", width=300
    )
    units, folder = sidebar.context().units, histories or editing.scratch("blank")

    def make() -> bytes:
        # Beside the histories, so that its paths start from the top of the upload.
        path = folder / f".{uuid.uuid4()}.xlsx"
        try:
            shearbase.write_template(path, units=units, system=system, histories=histories)
            return path.read_bytes()
        finally:
            path.unlink(missing_ok=True)

    title = "A table with a row for each file" if histories else "A blank table to fill in"
    st.download_button(title, make, "tests.xlsx", on_click="ignore", icon=":material/download:")
