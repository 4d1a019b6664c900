"""Who may write: someone who has the token that `dashboard --edit` printed."""

import hmac
import os
import tempfile
from collections.abc import Callable
from pathlib import Path

import streamlit as st

from shearbase.command_line import arguments_of
from shearbase.data_schema.messages import as_message

TOKEN_VARIABLE = "SHEARBASE_EDIT_TOKEN"


def is_offered() -> bool:
    return bool(os.environ.get(TOKEN_VARIABLE))


def unlocked() -> bool:
    """Asks for the token if need be. It is kept with the browser's tab, never in its address."""
    if not is_offered():
        st.info("This dashboard only reads. To make changes, start it for editing:")
        options = arguments_of({"edit": True, "db": "walls"})
        st.code(" ".join(("shearbase dashboard", *options)), "bash")
        return False
    if not st.session_state.get("is_unlocked"):
        with st.form("unlock"):
            typed = st.text_input(
                "Editing token",
                type="password",
                autocomplete="off",
                help="It was printed where the dashboard was started.",
            )
            if st.form_submit_button("Unlock editing", type="primary"):
                if hmac.compare_digest(typed.strip().encode(), os.environ[TOKEN_VARIABLE].encode()):
                    st.session_state["is_unlocked"] = True
                    st.rerun()
                st.error("That is not the token. Copy it from where the dashboard was started.")
        return False
    return True


def scratch(name: str, *, is_fresh: bool = False) -> Path:
    """A folder of this visitor's own, which is removed with their session or its next one."""
    key = f"scratch:{name}"
    if is_fresh or key not in st.session_state:
        st.session_state[key] = tempfile.TemporaryDirectory(prefix="shearbase-")
    return Path(st.session_state[key].name)


def progress_bar(title: str) -> Callable[[str], None]:
    """Follows messages such as `Reduced 12 of 700`. Others may hold users' text."""
    bar = st.progress(0.0, title)

    def follow(message: str) -> None:
        if (counts := as_message(message)).code == "count":
            done, total = counts.values["done"], counts.values["total"]
            if done == total or done % (total // 50 + 1) == 0:
                bar.progress(min(done / max(total, 1), 1.0), f"{title}: {done:,} of {total:,}")

    return follow
