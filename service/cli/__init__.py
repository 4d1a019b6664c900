"""The command line. Each command imports what it needs when it runs, so that help is instant."""

import os
import sys
from typing import Any

import click

from shearbase.cli import (
    analysis,
    curation,
    data,
    design,
    editing,
    records,
    reports,
    springs,
    structures,
)
from shearbase.cli.terminal import voice
from shearbase.data_schema.errors import ShearbaseError
from shearbase.version import __version__

_SECTIONS = {
    "Bring tests in": {
        "init": "Create a database.",
        "template": "Write a blank workbook for new tests.",
        "ingest": "Check a table of tests and its histories, and store them.",
        "reduce": "Find the peak, yield and ductility of one history.",
        "simulate": "Write made-up tests to try things on.",
    },
    "Look after them": {
        "review": "List the tests in doubt, and accept or exclude them.",
        "edit": "Change values of stored tests, or add one test.",
        "withdraw": "Remove tests; earlier snapshots keep them.",
        "restore": "Undo an import or an edit, by going back to a snapshot.",
        "recompute": "Reduce the stored histories again by today's method.",
        "snapshots": "List every stored state of a database.",
        "check": "Find missing or damaged files in a database.",
        "repair": "Make a damaged database usable.",
    },
    "Look at them": {
        "dashboard": "Open the dashboard in a browser.",
        "tests": "List the tests that filters select.",
        "query": "Run a read-only SQL query.",
        "fields": "List the fields of a test, with their units.",
        "export": "Write tests and histories for another program.",
    },
    "Compare them with a strength model": {
        "models": "List the strength models.",
        "predict": "Work out the strength of one wall, or of every test.",
        "match": "Show each test's prediction, or why it has none.",
        "stats": "Give the statistics of tested over predicted strength.",
        "compare": "Set models side by side on the tests that they share.",
        "printed": "Show the statistics that Zhang et al. printed.",
    },
    "Calibrate and report": {
        "calibrate": "Find the resistance factor from the tests.",
        "phi": "Find the resistance factor from given statistics.",
        "design-values": "Derive nominal strengths and seismic factors from tests.",
        "qualify": "Qualify a wall by tests alone, to AISI S100-16 K2.1.",
        "report": "Write a calibration report as HTML, PDF, xlsx and JSON.",
        "schedule": "Write that report on a schedule.",
        "verify": "Recompute the papers' values, beside the printed ones.",
    },
    "Model springs, buildings and frames": {
        "fit": "Fit a hysteretic spring to a cyclic test.",
        "building": "Design a shear wall building, and push it over.",
        "collapse": "Find a building's probability of collapse for each phi.",
        "p695": "Judge collapse intensities by FEMA P695.",
        "pushover": "Push over a steel plate shear wall.",
    },
}


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except ShearbaseError as error:
            raise click.ClickException(voice().say(error.message)) from None
        except BrokenPipeError:
            # The reader, such as `head`, has what it wanted.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(0)
        except OSError as error:
            raise click.ClickException(
                f"Cannot use {error.filename or 'a file'}: {error.strerror or error}. "
                "Check the path, its permissions and the free space."
            ) from None
        except Exception as error:
            # DuckDB and other compiled libraries turn Ctrl+C into an error of their own.
            if isinstance(error.__cause__ or error.__context__, KeyboardInterrupt):
                raise click.Abort from None
            raise

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for title, lines in _SECTIONS.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(width), line) for name, line in lines.items()])


@click.group(
    cls=_Commands,
    commands=[
        command
        for module in (
            data,
            editing,
            curation,
            records,
            analysis,
            design,
            springs,
            structures,
            reports,
        )
        for command in module.COMMANDS
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="shearbase")
def cli() -> None:
    """A test database and reliability service for cold-formed steel shear walls.

    With no --db, commands read the 122 bundled published tests.
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    cli(prog_name="shearbase")
