"""Runs the manual's examples, and writes what each prints below it.

A `console` block has commands after `$ `, each followed by its standard output. What a `python`
block prints is in a `text` block after it. A `bash` block is for commands that print nothing, and
an `sh` block is not run. A block after `<!-- file: NAME -->` is saved under that name.
One after `<!-- with messages -->` shows standard error too, without the progress.

To shorten an output, put a line of `...` in place of some of its lines: as many lines as stand
above and below it are kept. A wide table loses its last columns, and its heading ends in `...`.
"""

import io
import os
import re
import shlex
import tempfile
from contextlib import chdir, redirect_stdout
from itertools import takewhile
from pathlib import Path
from textwrap import fill
from typing import Any
from unittest.mock import patch

from click.testing import CliRunner

from shearbase.cli import cli
from shearbase.cli.terminal import Ticker

DOCS = Path(__file__).resolve().parent
WIDTH = 110
LEFT_OUT = "..."
BLOCK = re.compile(
    r"(?:<!-- (?:file: (?P<file>\S+)|(?P<messages>with messages)) -->\n)?"
    r"```(?P<language>\w+)\n(?P<text>.*?)```"
    r"(?:\n\n```text\n(?P<shown>.*?)```)?",
    re.DOTALL,
)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n", re.MULTILINE)
REDIRECTION = re.compile(r" > ([^\s\"']+)(?: +#.*)?$")
RULE = re.compile(r"-+(  -+)*")
TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d")


class ExampleError(Exception):
    """An example that does not do what its page says."""


def pages() -> list[Path]:
    every = [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))]
    return [p for p in every if re.search("```(console|bash|python)", p.read_text("utf-8"))]


def output_of(line: str, has_messages: bool = False) -> str:
    """The exit code must be 0, or the one in a comment such as `# exits with 3`."""
    command, target, *_ = [*REDIRECTION.split(line.replace("\\\n", " ")), ""]
    program, *words = shlex.split(command, comments=True)
    if program == "mkdir":
        Path(*words).mkdir()
        return ""
    if program != "shearbase":
        raise ExampleError(f"Only shearbase and mkdir are run, so put this in an sh block: {line}")
    with patch.object(Ticker, "__call__"):
        result = CliRunner().invoke(cli, words, catch_exceptions=False)
    if result.exit_code != int(line.partition("# exits with ")[2][:1] or 0):
        raise ExampleError(f"{line}\nexited with {result.exit_code}:\n{result.output}")
    if target:
        Path(target).write_text(result.stdout, encoding="utf-8")
        return ""
    if not has_messages:
        return result.stdout
    lines = result.output.replace(str(Path.cwd()), LEFT_OUT).splitlines()
    return "\n".join(fill(one, WIDTH, subsequent_indent="  ") for one in lines)


def narrowed(lines: list[str]) -> list[str]:
    """Tables are cut between columns, since a clipped number is a wrong one."""
    lines = list(lines)
    for at, rule in enumerate(lines):
        if RULE.fullmatch(rule) and len(rule) > WIDTH:
            ends = [column.end() for column in re.finditer("-+", rule)]
            end = max(end for end in ends if end <= WIDTH or end == ends[0])
            rows = [row[:end].rstrip() for row in takewhile(bool, lines[at:])]
            lines[at - 1] = f"{lines[at - 1][:end]}  {LEFT_OUT}"
            lines[at : at + len(rows)] = rows
    return lines


def excerpt(output: str, shown: str) -> str:
    """The lines of `output` in the places of those shown so far, and always a table's first row."""
    lines = narrowed(TIME.sub("YYYY-MM-DDThh:mm:ss", output).strip("\n").splitlines())
    old = shown.splitlines()
    if LEFT_OUT in old:
        first_row = next((at + 2 for at, line in enumerate(lines) if RULE.fullmatch(line)), 1)
        above, below = max(old.index(LEFT_OUT), first_row), old[::-1].index(LEFT_OUT)
        if above + below < len(lines):
            lines[above : len(lines) - below] = [LEFT_OUT]
    return "".join(f"{line}\n" for line in lines)


def console(text: str, has_messages: bool) -> str:
    before, *parts = COMMAND.split(text)
    if before:
        raise ExampleError(f"A console block starts with `$ `, and this does not:\n{text}")
    return "".join(
        f"$ {line}\n{excerpt(output_of(line, has_messages), shown)}"
        for line, shown in zip(parts[::2], parts[1::2], strict=True)
    )


def with_outputs(page: str) -> str:
    """The page as it should read. Its examples run in order, in one new folder."""
    names: dict[str, Any] = {}

    def rewritten(block: re.Match[str]) -> str:
        file, messages, language, text, shown = block.groups(default="")
        if file:
            Path(file).write_text(text, encoding="utf-8")
        elif language == "console":
            return block[0].replace(text, console(text, bool(messages)), 1)
        elif language == "python":
            with redirect_stdout(io.StringIO()) as printed:
                exec(text, names)
            output = excerpt(printed.getvalue(), shown)
            return f"```python\n{text}```" + (f"\n\n```text\n{output}```" if output else "")
        elif language == "bash":
            for line in text.replace("\\\n", " ").splitlines():
                if output_of(line):
                    raise ExampleError(f"This prints something, so use a console block: {line}")
        return block[0]

    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        return BLOCK.sub(rewritten, page)


if __name__ == "__main__":
    os.environ.pop("SHEARBASE_DB", None)
    for path in pages():
        if (new := with_outputs(old := path.read_text("utf-8"))) != old:
            path.write_text(new, encoding="utf-8")
            print(f"Rewrote {path.name}")
