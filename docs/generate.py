"""Writes the pages that follow from the code: the data dictionary, flags and commands."""

from inspect import cleandoc
from pathlib import Path

import click

import shearbase
from shearbase.cli import cli
from shearbase.data_schema.flags import MERGED, Flag
from shearbase.data_schema.tables import SCHEMAS

GENERATED = "<!-- Written by docs/generate.py. -->\n"
ROW_OF = {
    "sources": "A source and program",
    "responses": (
        "A test, direction (`positive`, `negative`, `average`) and basis (`reported`, `computed`)"
    ),
    "flags": "A quality flag",
    "reductions": "A test with a history",
    "envelopes": "A point of an envelope, signed, and thinned to about 400",
    "cycles": "A complete cycle",
    "decisions": "A curator's standing decision, with the flags that it covers",
    "histories": "A reading, unchanged but for units; a missing value is null",
}


def row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def head(*titles: str) -> list[str]:
    return [row(*titles), "|---" * len(titles) + "|"]


def dictionary() -> list[str]:
    lines = [
        "# Data dictionary\n",
        "Values are stored in SI, with the unit in the name. Only `program`, `specimen` and "
        "`system`",
        "are required. A table may give any result for each direction too, as "
        "`positive_peak_load_kn`",
        "or `Peak load + (kN)`. `shearbase fields --format csv` adds each field's other spellings.",
    ]
    for (group,), fields in shearbase.fields().group_by("group", maintain_order=True):
        lines += [f"\n## {group}\n", *head("Field", "Unit", "Allowed", "Description")]
        lines += [
            row(f"`{f['field']}`", f["unit"], f["allowed"] or f["type"], f["description"])
            for f in fields.to_dicts()
        ]
    lines += [
        "\n## Other tables\n",
        "`tests` has a row a test, with the fields above but for the history group.\n",
    ]
    lines += head("Table", "A row is", "Columns")
    return lines + [
        row(f"`{name}`", about, ", ".join(SCHEMAS[name])) for name, about in ROW_OF.items()
    ]


def flags() -> list[str]:
    return [
        "# Quality flags\n",
        "A value that a flag puts in doubt [does not count](review.md) until a curator accepts it.",
        "A record that cannot be reduced is an error.\n",
        *head("Flag", "Meaning", "In doubt", "Remedy"),
        *(row(f"`{flag}`", flag.meaning, flag.doubt.words, flag.remedy) for flag in Flag),
        "\nTests that an earlier release stored may carry these codes until recomputed.\n",
        *head("Earlier code", "Counts as"),
        *(row(f"`{old}`", f"`{new}`") for old, new in MERGED.items()),
    ]


def options_of(command: click.Command) -> list[tuple[str, str]]:
    records = (
        one.get_help_record(click.Context(command))
        for one in command.params
        if isinstance(one, click.Option)
    )
    return [record for record in records if record]


def commands() -> list[str]:
    every = [option for command in cli.commands.values() for option in options_of(command)]
    common = [option for option in dict.fromkeys(every) if every.count(option) > 2]
    lines = [
        "# Commands\n",
        "Tables go to standard output, and messages to standard error. JSON is an array of "
        "unrounded",
        "rows. The exit code is 0 for success, 1 for refused input or a failed check, 2 for "
        "wrong usage",
        "and 3 for a report's alert. These options mean the same wherever they appear:\n",
        *head("Option", "Meaning"),
        *(row(f"`{name}`", about) for name, about in common),
    ]
    for name, command in cli.commands.items():
        about, _, example = cleandoc(command.help or "").partition("\n\nExample: ")
        lines += [f"\n## {name}\n", about]
        lines += [f"\n```sh\n{' '.join(example.split())}\n```"] if example else []
        if own := [option for option in options_of(command) if option not in common]:
            lines += [
                "",
                *head("Option", "Meaning"),
                *(row(f"`{flag}`", text) for flag, text in own),
            ]
        if shared := [
            f"`{option[0].split()[0]}`" for option in options_of(command) if option in common
        ]:
            lines.append(f"\nCommon options: {', '.join(shared)}.")
    return lines


def pages() -> dict[str, str]:
    texts = {"data-dictionary.md": dictionary(), "flags.md": flags(), "commands.md": commands()}
    return {name: GENERATED + "\n".join(lines) + "\n" for name, lines in texts.items()}


if __name__ == "__main__":
    for name, text in pages().items():
        Path(__file__).with_name(name).write_text(text, encoding="utf-8")
