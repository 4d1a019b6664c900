"""The sheets of a report's workbook."""

from collections.abc import Mapping, Sequence
from typing import Any, Final

import polars as pl

from shearbase.data_schema.registry import TEST_FIELDS
from shearbase.data_schema.units import conversion_factor, display_unit
from shearbase.data_schema.vocabulary import term_words
from shearbase.data_schema.wording import Text
from shearbase.output.formatting import in_units
from shearbase.reporting import change_log
from shearbase.reporting.archive import headline_table
from shearbase.reporting.document import Document
from shearbase.reporting.printed import headline_or_printed
from shearbase.reporting.results import TEST_CHANGES, Results, Row, frame, has_asd, is_canadian
from shearbase.reporting.voice import ReportVoice
from shearbase.results.titles import METHOD_TITLES

_CASE_TABLES: Final = ("factors", "entries", "tests", "left_out", "sources")


def _without_omega(rows: Sequence[Mapping[str, Any]], is_asd: bool) -> list[Row]:
    return [
        {k: v for k, v in row.items() if "omega" not in k or (is_asd and not is_canadian(row))}
        for row in rows
    ]


def _trend(row: Row, words: ReportVoice) -> Row:
    unit = TEST_FIELDS[row["field"]].unit
    factor = conversion_factor(unit, display_unit(unit, words.units)) if unit else 1
    scales = {"low": factor, "high": factor, "slope": 1 / factor}
    scaled = {key: row[key] * by for key, by in scales.items() if row[key] is not None}
    return row | scaled | {"field": words.heading(row["field"])}


def _entry(row: Row, words: ReportVoice) -> Row:
    row = row | {"system": term_words(row["system"])}
    if words.units == "si":
        return row
    nominal = row["nominal"] * conversion_factor(row["nominal_unit"], "plf")
    return row | {"nominal": nominal, "nominal_unit": "plf"}


def _for_readers(table: pl.DataFrame, words: ReportVoice) -> pl.DataFrame:
    titles = {"load_model": words.loads, "model": words.models, "method": METHOD_TITLES}
    titled = table.with_columns(
        pl.col(name).replace(mapping)
        for name, mapping in titles.items()
        if mapping and table.schema.get(name) == pl.String
    )
    return in_units(titled, words.units)


def sheets(results: Results, document: Document) -> dict[str, pl.DataFrame]:
    cases, changes, words = results["cases"], results["changes"], ReportVoice(results)

    def across(rows_of: Mapping[str, Sequence[Mapping[str, Any]]]) -> pl.DataFrame:
        named = ({"case": name, **row} for name, rows in rows_of.items() for row in rows)
        return frame(
            [{k: words.say(v) if isinstance(v, Text) else v for k, v in r.items()} for r in named]
        )

    about = [
        document.title,
        document.subtitle,
        document.banner,
        *map(words.say, results["alerts"]),
        *change_log.change_sentences(results),
        *(f"{c['name']}: {words.say(note)}" for c in cases for note in c["notes"]),
    ]
    topics = dict.fromkeys(topic for case in cases for topic in case["diagnoses"])
    tables = {
        "about": pl.DataFrame({"note": list(filter(None, about))}),
        "first page": across({c["name"]: c.get("findings", []) for c in cases}),
        "headline": headline_table(headline_or_printed(results)),
        **{
            key.replace("_", " "): across({c["name"]: c[key] for c in cases})
            for key in _CASE_TABLES
        },
        "factors": across(
            {c["name"]: _without_omega(c["factors"], has_asd(c["provenance"])) for c in cases}
        ),
        "entries": across({c["name"]: [_entry(r, words) for r in c["entries"]] for c in cases}),
        **{
            topic: across({c["name"]: c["diagnoses"].get(topic, []) for c in cases})
            for topic in topics
        },
        "trends": across(
            {c["name"]: [_trend(r, words) for r in c["diagnoses"].get("trends", [])] for c in cases}
        ),
        "paper's Table 5": across(
            {
                one["name"]: _without_omega(one["factors"], one["country"] == "US")
                for one in results["published"]["sets"]
            }
        ),
        "paper's audit": frame(results["published"]["audit"]),
        "changed tests": frame(
            [
                {"test_id": i, "change": v}
                for v in TEST_CHANGES
                for i in (changes[v] if changes else [])
            ]
        ),
        "all runs": headline_table(results["history"]),
    }
    return {name: _for_readers(table, words) for name, table in tables.items() if table.height}
