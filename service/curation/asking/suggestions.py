"""What a table seems to mean where its headers and the mapping do not say. Nothing is taken."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from shearbase.analytics.models.catalogue import leading_models
from shearbase.curation.asking.answers import Answer, examples, likely, suggestion
from shearbase.curation.asking.fitting import fitting_units, likeness, values_fit, values_tell
from shearbase.data_schema.derivation import Record, complete
from shearbase.data_schema.fields import Field
from shearbase.data_schema.messages import Message, with_code
from shearbase.data_schema.plausibility import CHECKED, FRAMED
from shearbase.data_schema.registry import INPUT_FIELDS, RESPONSE_FIELDS
from shearbase.data_schema.systems import fields_of_system
from shearbase.data_schema.units import Unit
from shearbase.data_schema.values import is_blank, terms_within
from shearbase.data_schema.vocabulary import SYSTEMS, term_words
from shearbase.ingest.lexicon import says
from shearbase.ingest.tables.cells import STRAP
from shearbase.ingest.tables.column import Column, filled_cells
from shearbase.ingest.tables.columns import EXTRA_PREFIX
from shearbase.ingest.tables.construction import system_of
from shearbase.ingest.tables.qualifiers import direction_of, is_predicted
from shearbase.ingest.tables.reading import Table

_MOST_ANSWERS, _MOST_TERMS = 4, 20
# Until a table's system is known, only fields that most walls have are offered.
_USUAL_SYSTEM = "steel-sheet"
_OF_A_RESULT = "peak | displacement | drift | force"
_OF_A_PART = "component | anchorage | axial | off_axis"


@dataclass(frozen=True)
class _Match:
    """`units` are to choose from, where the column states none."""

    column: Column
    field: Field
    units: tuple[Unit, ...]
    rank: tuple[bool, bool, float, int]

    def answers(self) -> list[Answer]:
        name, header = self.field.name, self.column.header
        label, keys = f"{header!r} is the {spoken(self.field)}", {"columns": {name: header}}
        return [
            Answer(f"{label}, in {unit.symbol}", keys | {"units": {name: unit.symbol}})
            for unit in self.units
        ] or [Answer(label, keys)]


def spoken(field: Field) -> str:
    return field.label[0].lower() + field.label[1:]


def _system(record: Record) -> str | None:
    return system if (system := record.get("system")) in SYSTEMS else None


def _lacking(table: Table) -> tuple[list[Field], set[str]]:
    """The fields that no row has, and those of them without which tests will not count."""
    records = [complete(row.given) for row in table.rows]
    systems = set(map(_system, records))
    had = {name for record in records for name in record} - {"origin", "source"}
    had |= {column.field.name for column in table.columns if column.field}
    families = {INPUT_FIELDS[name].family for name in had & INPUT_FIELDS.keys()} - {""}
    systems = {system or _USUAL_SYSTEM for system in systems}
    own = {field for system in systems for field in fields_of_system(system)}
    fields = [
        field
        for field in INPUT_FIELDS.values()
        if (field in own or field in RESPONSE_FIELDS)
        and field.name not in had
        and field.family not in families
    ]
    needed = {"program", "specimen", "system", "protocol", "height_mm", "length_mm"}
    needed |= {"peak_load_kn", "peak_shear_kn_per_m", "framing_mils"}
    for model in leading_models():
        needed |= {*model.required} if systems & {*model.systems} else set()
    return fields, needed


def _could_be(table: Table, column: Column, field: Field) -> bool:
    """Most of the walls that have a value must have such a part, and be as nominal or measured."""
    is_specified = "nominal" in field.name or field.unit == "mil"
    is_in_mils = column.stated_unit is not None and column.stated_unit.symbol == "mil"
    if says(column.header, "measured | coupon") and is_specified:
        return False
    if field.unit == "mil" and column.stated_unit and not is_in_mils:
        return False
    if (says(column.header, "nominal") or is_in_mils) and field.is_per_specimen:
        return False
    rows = (row for row in table.rows if not is_blank(row.cells[column.index]))
    systems = Counter(_system(row.given) for row in rows)
    having = sum(n for system, n in systems.items() if field in fields_of_system(system))
    return field in RESPONSE_FIELDS or 2 * having >= systems.total()


def _match(
    table: Table, column: Column, cells: list[str], field: Field, is_needed: bool
) -> _Match | None:
    share, others = likeness(column.header, field)
    is_told = values_tell(cells, field)
    if field.name == "specimen":
        if len(cells) < len(table.rows) or column.stated_unit:
            return None
        # A name may come again in another program.
        is_told = len(set(cells)) == len(cells) and column.index == 0
        is_needed = len(set(cells)) == len(cells)
    elif field.kind in ("text", "boolean", "date"):
        is_needed = False
    elif field.is_numeric:  # By values alone, only where something is usual and nothing else meant.
        is_other = field.group != "Results" and says(column.header, _OF_A_RESULT)
        is_needed &= (field.name in CHECKED or field.group == "Results") and not is_other
    if not (is_told or share > 0.5 or (is_needed and (share or column.stated_unit))):
        return None
    if not _could_be(table, column, field):
        return None
    units: tuple[Unit, ...] = ()
    if not values_fit(column, table.rows, field, column.stated_unit):
        if column.stated_unit or not (units := tuple(fitting_units(column, table.rows, field))):
            return None
    is_named = share == 1 and others >= (0 if field.kind == "text" and not is_needed else -1)
    if field.kind == "text" and not (is_named or is_needed or field.required):
        return None
    if field.group == "Results" or field.name in ("height_mm", "length_mm"):
        if says(column.header, _OF_A_PART) or is_predicted([column.header]):
            return None
        is_named = is_named and not direction_of([column.header])
    return _Match(
        column, field, units, (is_named or is_told, is_named, share, others if share else 0)
    )


def _columns(table: Table) -> Iterator[Message]:
    fields, needed = _lacking(table)
    rows = [row.cells for row in table.rows]
    matches = [
        match
        for column in table.columns
        if not (column.field or column.is_settled or column.header.startswith(EXTRA_PREFIX))
        and (cells := filled_cells(column, rows))
        for field in fields
        if (match := _match(table, column, cells, field, field.name in needed))
    ]
    while matches:
        best = max(matches, key=lambda match: match.rank)
        ties = [
            one
            for one in matches
            if one.rank == best.rank and (one.column == best.column or one.field == best.field)
        ]
        # The designation and the thickness of one part say the same.
        ties = list({(one.column, one.field.family or one.field): one for one in ties}.values())
        listed = " or ".join(
            f"{column.header!r} ({examples(column, table.rows)})"
            for column in dict.fromkeys(one.column for one in ties)
        )
        names = " or ".join(dict.fromkeys(spoken(one.field) for one in ties))
        answers = [answer for one in ties for answer in one.answers()][:_MOST_ANSWERS]
        is_one = len({one.field for one in ties}) == 1
        said = f"No {names}. Is it {listed}?" if is_one else f"Is {listed} the {names}?"
        yield suggestion(said, *answers, is_likely=best.rank[0])
        is_settled = best.rank[0] and len(ties) == 1
        matches = [
            one
            for one in matches
            if one not in ties
            and (one.field.family or one.field) != (best.field.family or best.field)
            and not (one.column == best.column and (is_settled or one.field.name not in needed))
        ]


def _units(table: Table) -> Iterator[Message]:
    bare = {one.column for one in table.problems if with_code([one.message], "unit")}
    for column in table.columns:
        if column.field and column.header in bare:
            name, label = column.field.name, spoken(column.field)
            if symbols := [u.symbol for u in fitting_units(column, table.rows, column.field)]:
                yield suggestion(
                    f"{column.header!r} ({examples(column, table.rows)}) has no unit. Is it in "
                    f"{' or '.join(symbols)}?",
                    *(Answer(f"The {label} is in {s}", {"units": {name: s}}) for s in symbols),
                    is_likely=True,
                )


def _terms(table: Table) -> Iterator[Message]:
    for column in table.columns:
        if not (field := column.field) or not field.vocabulary or column.fault:
            continue
        known = (None, STRAP, *field.vocabulary)
        rows = [row for row in table.rows if row.given.get(field.name) not in known]
        for text in list(dict.fromkeys(row.cells[column.index] for row in rows))[:_MOST_TERMS]:
            if terms := terms_within(field, text):
                yield suggestion(
                    f"Does {text!r} mean {' or '.join(map(term_words, terms))}?",
                    *(
                        Answer(
                            f"{text!r} is {term_words(t)}", {"vocabulary": {field.name: {text: t}}}
                        )
                        for t in terms
                    ),
                    is_likely=True,
                )


def _for_every_row(table: Table, offered: set[str]) -> Iterator[Message]:
    lacking = {
        name
        for name in {"program", "system"} - offered
        if not any(row.given.get(name) for row in table.rows)
    }
    if "program" in lacking:
        name = " ".join(table.path.stem.split())
        yield suggestion(
            f"No program. Are these tests all of one, to be called {name!r}?",
            Answer(f"The program is {name!r}", {"constants": {"program": name}}),
            is_likely=True,
        )
    if "system" in lacking and (shown := Counter(filter(None, map(system_of, table.rows)))):
        counts = ", ".join(f"{count} {term_words(system)}" for system, count in shown.items())
        yield suggestion(
            f"No system. Is it what the sheathing shows ({counts})?",
            Answer("The system follows from the sheathing", {"system_from_sheathing": True}),
            is_likely=True,
        )
    elif "system" in lacking:
        headers = [column.header for column in table.columns]
        named = {term for h in headers for term in terms_within(INPUT_FIELDS["system"], h)}
        systems = sorted(named - {"other"}) or FRAMED[:3]
        yield suggestion(
            f"No system. Are all the walls {' or '.join(map(term_words, systems))}?",
            *(
                Answer(f"All are {term_words(one)}", {"constants": {"system": one}})
                for one in systems
            ),
            is_likely=True,
        )


def offered_columns(suggestions: list[Message]) -> dict[str, str]:
    """By field, the header that a likely suggestion gives it."""
    answers = likely(suggestions)
    return {name: h for one in answers for name, h in one.keys.get("columns", {}).items()}


def suggestions_for(table: Table) -> list[Message]:
    found = list(_columns(table))
    whole = _for_every_row(table, set(offered_columns(found)))
    return [*whole, *found, *_units(table), *_terms(table)]
