"""Builds the Markdown pages into a site that needs no network. The README is its first page."""

import re
import shutil
from pathlib import Path

from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx

import shearbase

project = html_title = "shearbase"
release = shearbase.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc"]
root_doc = "README"
include_patterns = ["*.md", "docs/*.md", "docs/*.rst"]
exclude_patterns = [".*", "build", "demo", "report", "site", "tests"]
myst_heading_anchors = 3
smartquotes = False  # It would join the two hyphens of an option.
default_role = "literal"  # Docstrings put names in single backticks.
autodoc_member_order = "bysource"
autodoc_class_signature = "separated"
autodoc_default_options = {"exclude-members": "__init__, __new__"}
maximum_signature_line_length = 90
python_use_unqualified_type_names = True
html_theme = "furo"
html_show_copyright = html_copy_source = False


def add_menu(app: Sphinx, page: str, source: list[str]) -> None:
    """A part of the menu for each row of the README's table of tasks."""
    if page == root_doc:
        manual = source[0].partition("\n## Manual\n")[2]
        for task, links in re.findall(r"^\| (.+?) \| (\[.+) \|$", manual, re.MULTILINE):
            pages = "\n".join(re.findall(r"\]\((\S+)\.(?:md|rst)\)", links))
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {task}\n\n{pages}\n```\n"


def add_index(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copy(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", add_menu)
    app.connect("build-finished", add_index)
