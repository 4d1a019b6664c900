"""Suggestions and questions, each answered by one click."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import streamlit as st

from shearbase.curation.asking.answers import Answer, likely, with_answer
from shearbase.dashboard.voice import say
from shearbase.data_schema.messages import Message


def _one(message: Message, accepted: list[Answer], key: str) -> None:
    answers: Sequence[Answer] = message.values["answers"]
    with st.container(border=True):
        if len(answers) > 1:
            st.text(say(message))
        for at, answer in enumerate(answers):
            with st.container(horizontal=True, vertical_alignment="center"):
                # A button's label is Markdown, so users' text stands beside it.
                title = "Choose" if len(answers) > 1 else "Accept"
                st.button(title, f"{key}-{at}", on_click=accepted.append, args=(answer,))
                st.text(answer.label if len(answers) > 1 else say(message), width="stretch")


def ask(messages: Sequence[Message], accepted: list[Answer], key: str) -> None:
    for message in messages:
        _one(message, accepted, f"{key}-{hash(str(message))}")


def suggest(suggestions: Sequence[Message], accepted: list[Answer]) -> None:
    sure = [one for one in suggestions if one.values["is_likely"]]
    ask(sure, accepted, "suggest")
    if len(sure) > 1:
        title = f"Accept these {len(sure)} suggestions"
        st.button(title, type="primary", on_click=accepted.extend, args=(likely(sure),))
    ask([one for one in suggestions if not one.values["is_likely"]], accepted, "suggest")


def with_accepted(keys: dict[str, Any], accepted: list[Answer]) -> dict[str, Any]:
    """The answers so far are listed, so that any can be taken back."""
    if accepted:
        with st.expander(f"Your answers ({len(accepted)})"):
            for at, answer in enumerate(accepted):
                with st.container(horizontal=True, vertical_alignment="center"):
                    st.button("Undo", f"undo-{at}", on_click=accepted.remove, args=(answer,))
                    st.text(answer.label, width="stretch")
    merged = reduce(with_answer, accepted, keys)
    return merged | {"extras": list(merged["extras"])}
