"""Characters that a copy from a PDF or a logger leaves in text, and that XML cannot hold."""

import re

_BREAKS = re.compile(r"[\x0b\x0c\x1c-\x1f\x85]")
_OTHERS = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1b\x7f-\x9f\ufffe\uffff]")


def without_controls(text: str) -> str:
    """Tabs and line ends stay."""
    return text if text.isprintable() else _OTHERS.sub("", _BREAKS.sub(" ", text))


def one_line(text: str) -> str:
    return " ".join(without_controls(text).split())
