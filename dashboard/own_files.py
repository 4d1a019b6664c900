"""A visitor's own strength tables and load models. They are TOML, so no code is ever run."""

import hashlib
from dataclasses import dataclass, field

import streamlit as st

import shearbase
from shearbase.dashboard import display, editing
from shearbase.results.titles import describe_file

_LARGEST_BYTES = 1_000_000


@dataclass
class OwnFiles:
    """Titles by file name. The names are made here, so a link can point at no other file."""

    models: dict[str, str] = field(default_factory=dict)
    load_models: dict[str, str] = field(default_factory=dict)

    def path(self, name: str) -> str:
        is_own = name in self.models or name in self.load_models
        return str(editing.scratch("own") / name) if is_own else name

    def add(self, title: str, content: bytes) -> None:
        if len(content) > _LARGEST_BYTES:
            raise shearbase.InputError(f"{title} is over 1 MB, which no table or load model needs.")
        path = editing.scratch("own") / f"own-{hashlib.sha256(content).hexdigest()[:8]}.toml"
        path.write_bytes(content)
        try:
            is_table, own_title = describe_file(path)
        except shearbase.InputError as error:
            raise shearbase.InputError(str(error).replace(str(path), title)) from None
        (self.models if is_table else self.load_models)[path.name] = f"{own_title} (yours)"


def draw() -> OwnFiles:
    own: OwnFiles = st.session_state.setdefault("own files", OwnFiles())
    with st.expander("Your own strength table or load model"):
        uploads = st.file_uploader(
            "TOML files. They join the lists below until this tab is closed.",
            "toml",
            accept_multiple_files=True,
        )
        for upload in uploads:
            try:
                own.add(upload.name, upload.getvalue())
            except shearbase.InputError as error:
                display.plain_sentence(error.message)
    return own
