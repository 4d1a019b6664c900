"""An import in progress. The server keeps it, so that it outlasts a change of page or a reload."""

import secrets
import shutil
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import streamlit as st

from shearbase.curation.asking.answers import Answer
from shearbase.curation.pairing import likely_tables
from shearbase.curation.upload import unpack
from shearbase.dashboard.link import UPLOAD

_MOST_KEPT = 8


@dataclass
class Progress:
    """`controls` holds the value of each control whose key starts with `key`."""

    key: str = field(default_factory=lambda: secrets.token_hex(8))
    home: tempfile.TemporaryDirectory[str] | None = None
    files: list[str] = field(default_factory=list)
    tables: list[str] = field(default_factory=list)
    controls: dict[str, Any] = field(default_factory=dict)
    # By the name of the table that they are about.
    accepted: dict[str, list[Answer]] = field(default_factory=dict)
    stored: tuple[object, str] = (None, "")

    @property
    def folder(self) -> Path:
        assert self.home
        return Path(self.home.name)

    def add(self, uploads: list[tuple[str, bytes]]) -> None:
        """Into a new folder, so that nothing read from the old one is taken to hold still."""
        home = tempfile.TemporaryDirectory(prefix="shearbase-")
        files = set(unpack(uploads, Path(home.name), [self.folder / t for t in self.tables[:1]]))
        for name in set(self.files) - files:  # A file that comes again replaces the earlier one.
            (target := Path(home.name) / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.move(self.folder / name, target)
        self.home, self.files = home, sorted({*files, *self.files})
        self.tables = likely_tables(self.folder, self.files)

    def recall_controls(self) -> None:
        for key in self.controls.keys() - st.session_state.keys():
            st.session_state[key] = self.controls[key]

    def keep_controls(self) -> None:
        own = (key for key in map(str, st.session_state.keys()) if key.startswith(self.key))
        self.controls |= {key: st.session_state[key] for key in own}


_KEPT: dict[str, Progress] = {}


def current() -> Progress:
    """That of this tab, or of its address; else a new one."""
    key = st.session_state.get("import") or st.query_params.get(UPLOAD, "")
    progress = _KEPT.pop(key, None) or Progress()
    _KEPT[progress.key] = progress
    for oldest in [key for key, one in _KEPT.items() if one.files][:-_MOST_KEPT]:
        del _KEPT[oldest]
    st.session_state["import"] = progress.key
    if progress.files:
        st.query_params[UPLOAD] = progress.key
    return progress


def discard(progress: Progress) -> None:
    _KEPT.pop(progress.key, None)
    st.query_params.pop(UPLOAD, None)
