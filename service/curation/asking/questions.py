"""Values that are possible, and yet more likely a misunderstanding than a wall."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from shearbase.curation.asking.answers import Answer, examples, question
from shearbase.curation.asking.fitting import fitting_units, likeness, values_fit
from shearbase.curation.asking.suggestions import spoken
from shearbase.data_schema.construction import why_not_plain
from shearbase.data_schema.derivation import Record
from shearbase.data_schema.errors import describe_rows
from shearbase.data_schema.messages import Message
from shearbase.data_schema.plausibility import CHECKED, is_plausible, usual_range
from shearbase.data_schema.registry import INPUT_FIELDS
from shearbase.data_schema.values import is_blank
from shearbase.data_schema.wording import Quantity, worded
from shearbase.ingest.lexicon import says
from shearbase.ingest.tables.column import Column, Row
from shearbase.ingest.tables.columns import EXTRA_PREFIX
from shearbase.ingest.tables.merge import family_of
from shearbase.ingest.tables.modification_cells import modification_evidence
from shearbase.ingest.tables.reading import Table
from shearbase.ingest.tables.strays import FOOTNOTES

Walls = Sequence[tuple[Row, Record]]
_MOST_KINDS, _MOST_PLAIN = 12, 3
_NO_PART_OF_A_WALL = "date | clock | laboratory | id | name"


def _other_readings(table: Table, column: Column) -> Iterator[Answer]:
    assert column.field is not None
    header = column.header
    for unit in fitting_units(column, table.rows, column.field):
        yield Answer(f"It is in {unit.symbol}", {"units": {column.field.name: unit.symbol}})
    for field in (INPUT_FIELDS[name] for name in CHECKED if not table.column_of(name)):
        if likeness(header, field)[0] >= 0.5 and values_fit(column, table.rows, field, column.unit):
            yield Answer(f"It is the {spoken(field)}", {"columns": {field.name: header}})
    yield Answer("It is something else", {"extras": [header]})


def implausible_values(table: Table, walls: Walls, confirmed: Collection[str]) -> Iterator[Message]:
    for name in (name for name in CHECKED if name not in confirmed):
        odd = [(row, w) for row, w in walls if not is_plausible(name, w.get(name), w)]
        kin = [c for c in table.columns if c.field and c.field.name in INPUT_FIELDS]
        kin = [c for c in kin if c.field and family_of(c.field.name) == family_of(name)]
        if not odd or not (kin or any(name in row.given for row, _ in odd)):
            continue
        field, first, column = INPUT_FIELDS[name], odd[0][1], table.column_of(name)
        values = sorted({wall[name] for _, wall in odd})
        said = worded(
            "The {label} is {values} in {rows}{source}, where {usual} is usual for {system:term} "
            "walls. Is it right?",
            label=spoken(field),
            values=Quantity(tuple(dict.fromkeys((values[0], values[-1]))), field.unit, ".4g", name),
            rows=describe_rows(row.number for row, _ in odd) if table.header_row else "this edit",
            source=f" (column {(column or kin[0]).header!r})" if kin and table.header_row else "",
            usual=Quantity(usual_range(name, first) or (), field.unit, ".4g", name),
            system=first["system"],
        )
        others = list(_other_readings(table, column)) if column else []
        right = Answer(f"The {spoken(field)} is right", {"confirmed": [name]})
        yield question(said, *([*others, right] if table.header_row else []))


def swapped_spacings(walls: Walls, confirmed: Collection[str], has_rows: bool) -> Iterator[Message]:
    edge, field = "edge_spacing_mm", "field_spacing_mm"
    # The slack is for 6 in beside 150 mm.
    odd = [row for row, w in walls if w.get(field) and (w.get(edge) or 0) > 1.02 * w[field]]
    if odd and field not in confirmed:
        said = worded(
            "In {rows} the screws are further apart on the edges than in the field. If the two "
            "spacings are swapped, correct them: a schedule gives the edge first, as in 4/12. "
            "Only if both are right, confirm them.",
            rows=describe_rows(row.number for row in odd) if has_rows else "this edit",
        )
        yield question(
            said, *([Answer("Both are right", {"confirmed": [field]})] if has_rows else [])
        )


def _is_words(text: str) -> bool:
    return not text or sum(map(str.isalpha, text)) > sum(map(str.isdigit, text))


def unknown_descriptions(table: Table, walls: Walls, known: Collection[str]) -> Iterator[Message]:
    """Columns of text that tell walls apart, which all count as plain ones."""
    plain = [row for row, wall in walls if not why_not_plain(wall)]
    for column in table.columns:
        header = column.header
        if column.field or column.is_settled or header in known or header.startswith(EXTRA_PREFIX):
            continue
        texts = {
            row.number: "" if is_blank(c := row.cells[column.index]) else c for row in table.rows
        }
        kinds = Counter(texts[row.number] for row in plain)
        is_naming = len(kinds) > _MOST_KINDS or says(header, _NO_PART_OF_A_WALL)
        if len(kinds) < 2 or is_naming or not all(map(_is_words, kinds)):
            continue
        usual = [""] if "" in kinds else [text for text, _ in kinds.most_common(_MOST_PLAIN)]
        yield question(
            f"Column {header!r} ({examples(column, plain)}) differs between walls that count as "
            "plain ones, and is not understood. Does it describe how they are built?",
            Answer(f"{header!r} changes nothing", {"confirmed": [header]}),
            *(
                Answer(
                    f"Only walls with {text!r} are plain" if text else "Only the blank are plain",
                    {"modified": {header: sorted(set(texts.values()) - {text, ""})}},
                )
                for text in usual
            ),
        )


def unclear_remarks(table: Table, walls: Walls, confirmed: Collection[str]) -> Iterator[Message]:
    """Words on a second face, a finish or an opening, about walls that count as plain ones."""
    plain = [
        (row, wall["system"]) for row, wall in walls if "system" in wall and not why_not_plain(wall)
    ]
    if table.header_row and (column := table.column_of("note")) and column.header not in confirmed:
        rows = [r for r, system in plain if _may_describe(r.cells[column.index], system)]
        if cells := sorted({row.cells[column.index] for row in rows}):
            yield question(
                f"The note in {describe_rows(row.number for row in rows)} "
                f"({examples(column, rows)}) may say how the wall is built. Is it a plain one?",
                Answer("They are plain walls", {"confirmed": [column.header]}),
                Answer("They are not", {"modified": {column.header: cells}}),
            )
    for text in table.footnotes if FOOTNOTES not in confirmed else ():
        if any(_may_describe(text, system) for system in {system for _, system in plain}):
            yield question(
                f"No row bears the footnote {text[:100]!r}, which may say how walls are built. "
                "If so, say that in a column 'Sides', 'Finish' or 'Modification'.",
                Answer("The footnotes change nothing", {"confirmed": [FOOTNOTES]}),
            )


def _may_describe(text: str, system: str) -> bool:
    return bool(modification_evidence("note", text, system) or says(text, "centred | storey"))
