"""A run's results as its files: HTML, PDF, a workbook and JSON. None of them needs a network."""

import json
from dataclasses import asdict
from pathlib import Path, PurePath

from shearbase.output.formatting import to_json
from shearbase.output.spreadsheet import to_xlsx
from shearbase.output.typesetting import html_of, pdf_of
from shearbase.reporting import change_log, evidence, sections, summary, workbook
from shearbase.reporting.document import Document, numbered
from shearbase.reporting.results import Results
from shearbase.reporting.voice import ReportVoice

_SIMULATED = "SIMULATED DATA: this report counts tests that are not real. Do not use it for design."
_TEMPLATES = Path(__file__).parent / "templates"


def build_document(results: Results) -> Document:
    record, words = results["record"], ReportVoice(results)
    data = (
        f"snapshot {record['snapshot']} of {PurePath(record['database']).name}"
        if record["database"]
        else "the bundled published tests"
    )
    is_simulated = any(
        test["origin"] == "simulated" for case in results["cases"] for test in case["tests"]
    )
    cases = results["cases"]
    confirmed = [case for case in cases if not case.get("is_unconfirmed")]
    blocks = [
        *summary.summary_blocks(results, words),
        *change_log.change_blocks(results, words),
        *sections.factor_blocks(results | {"cases": confirmed}, words),
        *(block for case in confirmed for block in evidence.case_blocks(case, words)),
        *sections.method_blocks(results, words),
        *(
            b
            for case in cases
            if case.get("is_unconfirmed")
            for b in evidence.case_blocks(case, words)
        ),
    ]
    author = f"{author}. " if (author := record.get("author", "").rstrip(".")) else ""
    return Document(
        record["title"],
        f"{author}Run {record['run']}, {record['created_at'][:16].replace('T', ' ')} UTC, on {data}"
        + (", in US customary units" if words.units == "us" else ""),
        _SIMULATED if is_simulated else "",
        list(numbered(blocks)),
    )


def render_html(document: Document) -> str:
    return html_of(_TEMPLATES / "report.html", document)


def render_pdf(document: Document) -> bytes:
    return pdf_of(_TEMPLATES / "report.typ", json.dumps(asdict(document)))


def render_files(results: Results) -> dict[str, bytes]:
    document = build_document(results)
    return {
        "index.html": render_html(document).encode(),
        "report.pdf": render_pdf(document),
        "results.xlsx": to_xlsx(workbook.sheets(results, document), is_rounded=True),
        "results.json": to_json(results).encode(),
    }
