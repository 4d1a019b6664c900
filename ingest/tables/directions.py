"""A result without a direction beside one with a direction: the mean, or the other one?"""

from collections.abc import Iterator

from shearbase.data_schema.fields import Field
from shearbase.data_schema.wording import in_file, worded
from shearbase.ingest.lexicon import says
from shearbase.ingest.tables.column import Column

_OPPOSITE = {"positive": "negative", "negative": "positive"}


def _quantity(field: Field) -> str:
    return field.family or field.name.removeprefix("positive_").removeprefix("negative_")


def doubtful_means(columns: list[Column]) -> Iterator[tuple[Column, Column, str]]:
    """Each such column, the lone direction beside it, and the question to ask."""
    for column in columns:
        field = column.field
        if field is None or field.group != "Results" or column.is_settled:
            continue
        if column.header.lower() == field.name or says(column.header, "mean"):
            continue
        sides = {
            other.field.name.partition("_")[0]: other
            for other in columns
            if other.field
            and other.field.group == "Results by direction"
            and _quantity(other.field) == _quantity(field)
        }
        if len(sides) == 1:
            ((side, other),) = sides.items()
            question = (
                f"beside {other.header!r} this may be the {_OPPOSITE[side]} direction or the mean "
                f"of both; add {_OPPOSITE[side]!r} to its header, or confirm the mean with "
                + worded("{key}{in_a_mapping}.", key=in_file(f"columns.{field.name}"))
            )
            yield column, other, question
