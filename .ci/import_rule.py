"""Fails where a folder imports one that it may not. docs/architecture.md gives the rule."""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path

MAY_IMPORT = {
    "data_schema": set(),
    "db": {"data_schema"},
    "ingest": {"data_schema"},
    "analytics": {"data_schema"},
    "service": {"data_schema", "db", "ingest", "analytics"},
    "dashboard": {"service", "data_schema"},
}


def imported_folders(path: Path) -> Iterator[tuple[int, str]]:
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            if getattr(node, "level", 0):
                yield node.lineno, "a relative path"
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for alias in node.names:
                package, folder, *_ = f"{prefix}{alias.name}.".split(".")
                if package == "shearbase":
                    yield node.lineno, folder if folder in MAY_IMPORT else "service"


def violations(root: Path) -> list[str]:
    return [
        f"{path.relative_to(root)}:{line}: {folder} may not import {other}"
        for folder, allowed in MAY_IMPORT.items()
        for path in sorted((root / folder).rglob("*.py"))
        for line, other in imported_folders(path)
        if other not in {folder, *allowed}
    ]


if __name__ == "__main__":
    found = violations(Path(__file__).parent.parent)
    print("\n".join(found) or "The import rule holds.")
    sys.exit(bool(found))
