"""Each command's table, CSV and JSON hold the rows that Python gives for the same request.

Each function below takes a `Request`, which draws options and notes their words for the command
line, and gives the answer through the Python API. The files and most of the walls are made up.
"""

import json
import re
import shutil
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from types import SimpleNamespace

import polars as pl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import shearbase
from agreement import (
    assert_rows,
    csv_in,
    is_in_csv,
    is_in_json,
    json_in,
    rounds_to,
    shows,
    tables_in,
)
from shaking import record_folder
from shearbase.cli import cli
from support import CASE, HEADER, ROOT, history_lines, run, wall_line, write

FILTERS = ("protocol=cyclic", "framing_mils=43", "edge_spacing<=4 in", "program!~Yu", "height=1 m")
# The command line words these in its own way, with its options and in its units.
SENTENCES = ("reason", "finding")
VIEWS = {}


@dataclass
class Answer:
    """`table` is what CSV and JSON hold, and `printed` the tables for reading, if they differ.

    A table that `is_brief` may leave out any column, and others only those that do not vary.
    """

    table: pl.DataFrame
    printed: list[pl.DataFrame] | None = None
    is_brief: bool = False
    exit_code: int = 0
    check_text: Callable[[str], None] | None = None
    reset: Callable[[], None] = lambda: None


class Request:
    """With no `random`, each choice is the first, which is seldom the option's default."""

    def __init__(self, files, random):
        self.files, self.words, self._random = files, [], random

    def pick(self, *choices):
        return self._random.choice(choices) if self._random else choices[0]

    def argument(self, *choices):
        self.words.append(value := self.pick(*choices))
        return value

    def option(self, name, *choices):
        value = self.pick(*choices)
        for one in value if isinstance(value, list) else [value]:
            self.words += [] if one in (None, False) else [name] if one is True else [name, one]
        return value

    def database(self):
        return shearbase.open_database(self.option("--db", self.files.db))

    def selection(self):
        return self.database().select(
            self.option("--where", [], *([one] for one in FILTERS), list(FILTERS[:2])),
            include_simulated=self.option("--include-simulated", False, True),
            include_doubtful=self.option("--include-doubtful", False, True),
        )

    def choices(self):
        return {
            "cyclic_peak": self.option("--cyclic-peak", "smaller", "larger", "mean"),
            "aspect_reduction": not self.option("--no-aspect-reduction", False, True),
            "slender": self.option("--slender", "pooled", "apart"),
        }

    def matched(self, *models):
        return self.selection().match(
            self.option("--model", *(models or ("s400-us", "s400-canada", "effective-strip"))),
            counting=self.option("--counting", "every", "strongest"),
            **self.choices(),
        )

    def reliability(self, *methods):
        return {
            "betas": self.option("--beta", [2.5], [3.0, 4.0]),
            "load_models": self.option(
                "--load-model", ["chapter-k-lrfd"], ["chapter-k-lsd", "high-seismic"]
            ),
            "methods": self.option("--method", *(methods or (["closed-form"], ["form"]))),
            "vf": self.option("--vf", 0.15, 0.05),
            "current_phi": self.option("--current-phi", 0.85, 0.6),
        }


def view(*commands, draws=2):
    """Registers the function for each command line, whose last word it is given."""

    def register(function):
        VIEWS.update(dict.fromkeys(commands, (function, draws)))
        return function

    return register


def choices_of(command, name):
    option = next(one for one in cli.commands[command].params if name in one.opts)
    return [f"{command} {name} {choice}" for choice in option.type.choices]


def with_design_points(table):
    if "importance_resistance" not in table.columns:
        return Answer(table)
    return Answer(table, [table, table.drop_nulls("importance_resistance")])


def as_grids(table):
    """The paper's layout: for each system, grids of strength, mean, and variation with count."""

    def check_text(text):
        grids = iter(tables_in(text))
        for _, entries in table.group_by("system", maintain_order=True):
            for names in (["nominal"], ["pm"], ["vp", "n"]):
                (_, *spacings), rows = next(grids)
                cells = {
                    (assembly, spacing): cell.strip("()").split(", ")
                    for assembly, *row in rows
                    for spacing, cell in zip(spacings, row, strict=True)
                    if cell
                }
                assert len(cells) == entries.height
                for entry in entries.to_dicts():
                    values = [entry[n] for n in names] if entry["n"] else [entry[names[0]]]
                    shown = cells[entry["assembly"], entry["spacing"]]
                    assert len(shown) == len(values) and all(map(rounds_to, shown, values)), entry
        assert next(grids, None) is None

    return Answer(table) if "walls" in table.columns else Answer(table, check_text=check_text)


@view("fields", "models", draws=0)
def lists(request, name):
    return Answer(getattr(shearbase, name)(), is_brief=True)


@view("verify", draws=0)
def verify(request, _):
    return Answer(shearbase.verify())


@view("snapshots", draws=0)
def snapshots(request, _):
    return Answer(request.database().snapshots())


@view("query", draws=0)
def query(request, _):
    """test_agreement_of_queries.py generates the others."""
    sql = request.argument("FROM tests UNION ALL BY NAME SELECT 'made up' AS test_id")
    return Answer(request.database().query(sql))


@view("tests")
def selected(request, _):
    return Answer(request.selection().tests, is_brief=True)


@view("ingest --dry-run", draws=0)
def ingest_columns(request, _):
    return Answer(
        request.database().ingest(request.argument(request.files.new), dry_run=True).columns
    )


@view("ingest", draws=0)
def ingest(request, _):
    copy = request.option("--db", request.files.folder / "copy")

    def reset():
        shutil.rmtree(copy, ignore_errors=True)
        shutil.copytree(request.files.db, copy)

    reset()
    tests = shearbase.open_database(copy).ingest(request.argument(request.files.new)).tests
    return Answer(tests, [tests.filter(status="changed")], reset=reset)


@view("edit --dry-run", draws=0)
def edit(request, _):
    where, _ = request.option("--where", ["program=Lab"]), request.option("--set", "height=9 ft")
    return Answer(request.database().edit(where, {"height": "9 ft"}, dry_run=True).table)


@view("restore --dry-run", draws=0)
def restore(request, _):
    return Answer(request.database().restore(request.option("--snapshot", 2), dry_run=True).table)


@view("review")
def review(request, _):
    where = request.option("--where", [], ["protocol=cyclic"], ["program=Lab"])
    table = request.database().select(where, include_simulated=True).review().table
    return Answer(table, [table.drop("details")])


@view("recompute --dry-run", draws=0)
def recompute(request, _):
    database = shearbase.open_database(request.option("--db", request.files.old))
    return Answer(database.recompute(dry_run=True).table)


@view("check", draws=0)
def check(request, _):
    table = shearbase.check(request.option("--db", request.files.damaged)).table

    def check_text(text):
        lines = text.splitlines()
        for row, *said in zip(table.rows(), lines[::2], lines[1::2], strict=True):
            assert all(str(value) in " ".join(said) for value in row)

    return Answer(table, exit_code=1, check_text=check_text)


@view("repair --dry-run", draws=0)
def repair(request, _):
    return Answer(
        shearbase.repair(request.option("--db", request.files.damaged), dry_run=True).table
    )


@view("reduce", "reduce --cycles")
def reduce(request, last):
    found = shearbase.reduce_file(
        request.argument(request.files.history),
        height_mm=request.option("--height-mm", 2440, None),
        failure_fraction=request.option("--failure-fraction", 0.9, 0.8),
    )
    return Answer(found.cycles) if last == "--cycles" else Answer(found.table, is_brief=True)


@view("stats")
def stats(request, _):
    by = request.option("--by", ["program"], [], ["protocol", "framing_mils"], ["configuration"])
    return Answer(request.matched().stats(by).table)


@view("stats --by entry")
def entries(request, _):
    return as_grids(request.matched("s400-us", "s400-canada", "s240-wind").stats("entry").table)


@view(*(f"printed --model {model}" for model in ("s400-us", "s400-canada")), draws=0)
def printed(request, model):
    return as_grids(shearbase.printed_entries(model).table)


@view("printed --audit", draws=0)
def audit(request, _):
    return Answer(shearbase.audit_paper().table)


@view("match")
def match(request, _):
    return Answer(request.matched().details().table)


def statistics(request):
    return request.option("--pm", 1.14, 0.9), request.option("--vp", 0.15, 0.02)


@view("phi")
def phi(request, _):
    options = request.reliability(["closed-form", "form"], ["closed-form"], ["sampling"])
    n = request.option("--n", 4, None, 60)
    return with_design_points(shearbase.phi(*statistics(request), n, **options).table)


@view("phi --en1990")
def en1990(request, _):
    return Answer(shearbase.en1990(*statistics(request), request.option("--n", 5, 60)).table)


@view("calibrate")
def calibrate(request, _):
    options = request.reliability()
    return with_design_points(request.matched().calibrate(**options).table)


@view(*choices_of("calibrate", "--diagnose"), draws=1)
def diagnose(request, topic):
    options = request.reliability(["closed-form"])
    return Answer(request.matched("s400-canada", "s400-us").diagnose(topic, **options).table)


@view("compare")
def compare(request, _):
    models = request.option("--model", ["s400-us", "effective-strip"], ["s240-wind", "s400-canada"])
    options = request.choices() | request.reliability()
    return Answer(request.selection().compare(models, **options).table)


@view("predict")
def predict_tests(request, _):
    units = request.option("--units", "us", "si")
    matched = request.selection().match(request.option("--model", "effective-strip", "s400-us"))
    return Answer(shearbase.in_units(matched.details().table, units))


@view("predict --model effective-strip")
def predict_wall(request, model):
    wall = {
        "height": request.option("--height", "8 ft", "2700 mm"),
        "length": request.option("--length", "4 ft", "900 mm"),
        "sheathing_mils": request.option("--sheathing-mils", "27", "33"),
        "framing_mils": request.option("--framing-mils", "33", "43"),
        "screw_size": request.option("--screw-size", "8"),
        "edge_spacing": request.option("--edge-spacing", "4 in", "50 mm"),
    }
    return Answer(shearbase.predict(model, wall, units=request.option("--units", "us", "si")).table)


@view(*choices_of("design-values", "--show"), draws=1)
def design_values(request, part):
    method, phi = request.option("--method", "canadian", "us"), request.option("--phi", 0.65, None)
    table = getattr(request.selection().design_values(method, phi=phi), part)
    return Answer(table, [table.drop("family", strict=False)])


@view(*choices_of("qualify", "--show"), draws=0)
def qualify(request, part):
    found = request.selection().qualify(
        assumptions=request.option("--assumptions", "s100-16-screws", "chapter-k"),
        load_model=request.option("--load-model", "chapter-k-lsd", "chapter-k-lrfd"),
    )
    table = getattr(found, part)
    return Answer(table, [table if part == "table" else table.drop("series")])


@view("p695")
def p695(request, _):
    path = request.argument(request.files.margins)
    table = shearbase.p695(path, beta_total=request.option("--beta-total", 0.7, 0.3)).table
    return Answer(table, exit_code=0 if table["group_passes"].all() else 1)


@view("fit --model stewart", draws=0)
def fit(request, model):
    table = shearbase.fit_file(request.argument(request.files.history), model).table
    values = table[:, table.get_column_index("opensees") + 1 :]
    return Answer(table, [table, values.unpivot(variable_name="parameter")], is_brief=True)


@view("building", "building --summary")
def building(request, last):
    name, phi = request.argument("balh-1-2", "balh-2-4"), request.option("--phi", 0.55, None)
    found = shearbase.building(name, phi=phi)
    if last == "--summary":
        return Answer(found.summary)
    return Answer(found.table, [found.table, found.summary])


@view("collapse", "collapse --by-record", draws=0)
def collapse(request, last):
    found = shearbase.collapse(
        request.argument("balh-1-2"),
        request.option("--records", request.files.records),
        phis=request.option("--phi", [0.6, 0.8]),
    )
    return Answer(found.records) if last == "--by-record" else Answer(found.table, is_brief=True)


@view(*choices_of("pushover", "--show"), draws=0)
def pushover(request, part):
    path = request.argument(request.files.frame)
    found = shearbase.pushover(path, strips=request.option("--strips", [3]))
    return Answer(found.table if part == "summary" else getattr(found, part))


@view("report", draws=0)
def report(request, _):
    found = shearbase.report(request.option("--config", request.files.study))
    return Answer(found.headline, [found.headline_or_printed])


@view("report --rerun", draws=0)
def rerun(request, _):
    return Answer(shearbase.rerun(request.argument(shearbase.report(request.files.study).folder)))


@pytest.fixture(scope="module")
def files(tmp_path_factory, mixed_path):
    folder = tmp_path_factory.mktemp("agreement")
    database = shearbase.open_database(shutil.copytree(mixed_path, folder / "db"))
    database.ingest(write(folder / "first.csv", HEADER, *map(wall_line, ("=1+1", "B"))))
    database.decide(exclude=["Balh 2010/1C-a", "Lab/B"], reason='made up, "for a test"')
    old = ROOT / "tests" / "fixtures" / "format-1" / "db"
    damaged = shutil.copytree(old, folder / "damaged")
    for name in ("histories", "cycles"):
        min((damaged / "data").glob(f"{name}-*")).unlink()
    wood = CASE.replace("Sheet", "Wood").replace("steel-sheet", "wood-panel")
    return SimpleNamespace(
        folder=folder,
        db=database.path,
        old=shutil.copytree(old, folder / "old"),
        damaged=damaged,
        new=write(folder / "new.csv", HEADER, wall_line("=1+1", 18.25), wall_line("C")),
        history=write(folder / "wall.txt", *history_lines()),
        margins=write(
            folder / "margins.csv", "archetype,s_ct,s_mt,ssf", "A,1.91,1,1.12", "B,1.5,0.9,1.17"
        ),
        records=record_folder(folder / "records"),
        frame=write(folder / "frame.toml", shearbase.example_frame()),
        study=write(folder / "study.toml", 'out = "reports"', CASE, wood),
    )


def as_worded(answer, rows, has_other_units):
    """With the sentences of the JSON, which must be in the same rows and give the same numbers."""

    def numbers(text):
        return text and ["said", *([] if has_other_units else re.findall(r"\d+(?:\.\d+)?", text))]

    words = {}
    for name in set(SENTENCES) & set(answer.table.columns):
        own, said = answer.table[name].to_list(), [row[name] for row in rows]
        assert list(map(numbers, said)) == list(map(numbers, own))
        if said != own:
            words[name] = {old: new for old, new in zip(own, said, strict=True) if old}

    def worded(table):
        return table.with_columns(pl.col(n).replace(words[n]) for n in words if n in table.columns)

    printed = answer.printed and list(map(worded, answer.printed))
    return replace(answer, table=worded(answer.table), printed=printed)


def assert_readable(result, answer):
    if answer.check_text:
        answer.check_text(result.stdout)
        return
    tables, frames = tables_in(result.stdout), answer.printed or [answer.table]
    assert len(tables) == len(frames)
    for table, frame in zip(tables, frames, strict=True):
        assert_rows(table, frame, shows)
    shown = {name for header, _ in tables for name in header}
    shown |= {"meets_target"} if "verdict" in shown else set()
    for column in (column for frame in frames for column in frame if column.name not in shown):
        assert answer.is_brief or column.n_unique() == 1, f"{column.name} is not shown"
        # A number that is the same in every row may be said once, beside the table.
        said = re.search(rf"(?:^|; ){column.name}: ([\d.]+)(?:;|$)", result.stderr, re.MULTILINE)
        assert not said or shows(said[1], column[0])


@pytest.mark.parametrize("line", VIEWS)
def test_every_format_has_the_rows_of_python(line, files, monkeypatch):
    # It is slow and has no options, so once is enough.
    monkeypatch.setattr(shearbase, "verify", cache(shearbase.verify))
    function, draws = VIEWS[line]

    def compare_formats(random):
        request = Request(files, random)

        def command(style, exit_code):
            return run(*line.split(), *request.words, "--format", style, exit_code=exit_code)

        try:
            answer = function(request, line.split()[-1])
        except shearbase.InputError:
            if random is None:
                raise
            # What Python refuses, no format answers.
            assert {command(style, 1).stdout for style in ("table", "csv", "json")} == {""}
            return
        assert random or answer.table.height, "An empty table would show nothing."
        results = {}
        for style in ("table", "csv", "json"):
            answer.reset()
            results[style] = command(style, answer.exit_code)
        answer = as_worded(answer, json.loads(results["json"].stdout), "us" in request.words)
        columns, csv = answer.table.columns, csv_in(results["csv"].stdout)
        assert csv[0] == columns
        assert_rows(csv, answer.table, is_in_csv)
        assert_rows(json_in(results["json"].stdout, columns), answer.table, is_in_json)
        assert_readable(results["table"], answer)

    if draws:
        drawn = given(st.randoms(use_true_random=True))(example(None)(compare_formats))
        settings(max_examples=draws)(drawn)()
    else:
        compare_formats(None)


def test_every_command_that_prints_a_table_is_covered():
    printing = {
        name
        for name, command in cli.commands.items()
        for option in command.params
        if "--format" in option.opts and "table" in option.type.choices
    }
    assert printing == {line.split()[0] for line in VIEWS}, "Give each a function with @view."
