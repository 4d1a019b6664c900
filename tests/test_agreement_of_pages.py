"""The dashboard and the report show the numbers of the commands that they stand for."""

import html
import json
import re
import shlex
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

import shearbase
import shearbase.dashboard
from agreement import rounds_to
from support import rows, write

APP = Path(shearbase.dashboard.__file__).with_name("app.py")
NUMBER = re.compile(r"[-+]?\d+(?:\.\d+)?")
PLF_IN_KN_PER_M = 4.4482216152605e-3 / 0.3048


def assert_numbers(text, *values):
    """The numbers in a text are these values, to the digits shown."""
    shown, known = NUMBER.findall(text), [value for value in values if value is not None]
    assert len(shown) == len(known) and all(map(rounds_to, shown, known)), (text, values)


def is_number(value):
    return isinstance(value, int | float)


def assert_frame(element, expected, key=None):
    """Each number that a page's table holds is the command's. `key` names rows in another order."""
    shown = json.loads(element.value.to_json(orient="records", double_precision=15))
    if key:
        shown, expected = (sorted(one, key=key) for one in (shown, expected))
    assert len(shown) == len(expected) > 0
    names = {name for row in shown for name, value in row.items() if is_number(value)}
    assert names
    for one, other in zip(shown, expected, strict=True):
        close = {n: other[n] and pytest.approx(other[n], rel=1e-9) for n in names}
        assert {name: one[name] for name in names} == close


@pytest.fixture
def opened(mixed_path, monkeypatch, tmp_path):
    """Opens a page on the database that the commands then read too."""
    monkeypatch.setenv("SHEARBASE_DB", str(mixed_path))
    monkeypatch.setenv("SHEARBASE_REPORTS", str(tmp_path / "report"))

    def open_page(page, address):
        app = AppTest.from_file(APP, default_timeout=120)
        app.query_params.update(address)
        app.run().switch_page(f"views/{page}.py").run()
        assert not app.exception
        return app

    return open_page


@pytest.mark.parametrize(
    "address",
    [
        {},
        {"model": "s400-canada", "tests": "all", "counting": "every", "cyclic_peak": "smaller"},
        {"model": "effective-strip", "framing_mils": "43", "units": "us", "current_phi": "0.9"},
        {"simulated": "yes", "walls": "all", "beta": "3.5"},
        {"model": "s400-canada", "slender": "pooled", "aspect_reduction": "no"},
        {"scale_to_specified": "yes", "assumptions": "chapter-k", "correction": "off"},
        {"method": "form", "load_model": "chapter-k-lsd", "load_ratios": "5", "beta": ["3", "4"]},
        {"resample": "test", "resamples": "500", "seed": "7", "confidence": "0.9", "vq": "0.3"},
        {"snapshot": "1", "program": ["Balh 2010", "Yu et al. 2007"], "aspect_ratio": "<=2"},
    ],
    ids=lambda address: "+".join(address) or "default",
)
def test_a_calibration_is_that_of_the_lines_that_reproduce_it(opened, address):
    app = opened("calibration", address)
    command, python = (block.value for block in app.code)
    command, names = shlex.split(command)[1:], {}
    exec(python, names)
    factors = rows(*command)
    assert names["result"].table.to_dicts() == factors

    ladder, grid, every_value, programs = app.dataframe
    assert_frame(every_value, factors)
    assert_frame(ladder, rows(*command, "--diagnose", "ladder"))
    assert_frame(programs, rows(*command, "--diagnose", "programs"))
    leading = [row for row in factors if row.get("walls") == factors[0].get("walls")]
    cells = grid.value.filter(regex=NUMBER.pattern).to_numpy().ravel()
    assert_numbers(" ".join(cells), *(row["phi"] for row in leading))

    n, pm, vp, phi, *achieved = app.main.metric
    (target,) = map(float, NUMBER.findall(phi.label))
    head = next(row for row in factors if row["beta"] == target)
    assert_numbers(f"{n.value} {n.delta}", head["n"], head["n_effective"])
    for name, metric in (("pm", pm), ("vp", vp), ("phi", phi)):
        interval = (head.get(f"{name}_{end}") for end in ("low", "high"))
        assert_numbers(f"{metric.value} {metric.delta}", head[name], *interval)
    shown = " ".join(f"{metric.label} {metric.value}" for metric in achieved)
    assert_numbers(shown, head.get("current_phi"), head.get("beta_achieved"))


def test_the_sql_page_is_query(opened):
    app = opened("sql", {"units": "us", "protocol": "cyclic"})
    for example in app.main.selectbox[0].options:
        app.main.selectbox[0].set_value(example).run()
        assert_frame(app.dataframe[0], rows("query", app.text_area[0].value))
    sql = "SELECT test_id, height_mm FROM tests UNION ALL SELECT 'made up', 1"
    app.text_area[0].set_value(sql)
    app.main.button[0].click().run()
    assert_frame(app.dataframe[0], rows("query", sql), lambda row: row["test_id"])


def in_us_units(table):
    """Strengths also under the names that they have in plf."""
    return [
        row
        | {
            name.replace("kn_per_m", "plf"): value and value / PLF_IN_KN_PER_M
            for name, value in row.items()
            if name.endswith("kn_per_m")
        }
        for row in table
    ]


@pytest.mark.parametrize(
    ("address", "options"),
    [
        ({}, ""),
        (
            {"limit_state": "s100-16-screws", "protocol": "cyclic", "units": "us"},
            "--assumptions s100-16-screws --protocol cyclic",
        ),
        (
            {"loads": "chapter-k-lsd", "target": "3.25", "simulated": "yes"},
            "--load-model chapter-k-lsd --beta 3.25 --include-simulated",
        ),
    ],
)
def test_the_qualify_page_is_qualify(opened, address, options):
    app, command = opened("qualify", address), ["qualify", *shlex.split(options)]
    series, _, specimens = app.dataframe
    table = in_us_units(rows(*command))
    assert_frame(series, table, lambda row: (row["program"], row["specimens"]))
    chosen = app.selectbox(key="widget:series").value
    row = next(row for row in table if row["series"] == chosen)
    strength = row["rn_plf" if address.get("units") == "us" else "rn_kn_per_m"]
    shown = " ".join(metric.value for metric in app.main.metric)
    assert_numbers(shown, strength, row["phi"], row["omega"], row["n"])
    tests = [
        test | {"deviation_pct": 100 * test["deviation"]}
        for test in in_us_units(rows(*command, "--show", "tests"))
        if test["series"] == chosen
    ]
    assert_frame(specimens, tests, lambda row: row["test_id"])


@pytest.mark.parametrize(
    ("address", "options"),
    [
        ({}, ""),
        ({"design_phi": "0.65", "spacing_mm": "125"}, "--phi 0.65 --spacing-mm 125"),
        (
            {"way": "us", "protocol": "cyclic", "units": "us", "spacing_in": "5"},
            "--method us --protocol cyclic --spacing-mm 127",
        ),
    ],
)
def test_the_design_values_page_is_design_values(opened, address, options):
    strengths, ratios, averages, slender, tests = opened("design", address).dataframe

    def part(name):
        return in_us_units(rows("design-values", *shlex.split(options), "--show", name))

    def by(*names):
        # The page words the groups in its own way, so they are paired by a number.
        return lambda row: round(next(row[name] for name in names if name in row) or 0, 6)

    nominal = ("nominal_plf",) if "units" in address else ("nominal_kn_per_m",)
    derived = [row for row in part("table") if row["nominal_kn_per_m"] is not None]
    assert_frame(strengths, derived, by(*nominal))
    assert_frame(ratios, [row for row in derived if row["basis"] == "tested"], by("drift_pct"))
    assert_frame(averages, part("averages"))
    assert_frame(slender, part("slender"))
    named = in_us_units([row | {"strength_kn_per_m": row["strength"]} for row in part("tests")])
    assert_frame(tests, named, lambda row: row["test_id"])


@pytest.mark.parametrize(
    ("address", "command"),
    [
        ({}, "stats --by entry"),
        (
            {"table": "s400-canada", "measure": "vp", "counting": "every", "protocol": "cyclic"},
            "stats --by entry --model s400-canada --counting every --protocol cyclic",
        ),
        (
            {"table": "s240-wind", "measure": "n", "simulated": "yes", "aspect_reduction": "no"},
            "stats --by entry --model s240-wind --include-simulated --no-aspect-reduction",
        ),
        ({"table": "s400-canada", "statistics": "printed"}, "printed --model s400-canada"),
    ],
)
def test_the_code_tables_page_is_the_statistics_by_entry(opened, address, command):
    measure = address.get("measure", "pm")

    def entry(row):
        return *NUMBER.findall(row["assembly"]), row["spacing"], row["nominal"], row["n"]

    drawn = {
        (*entry(cell), cell["value"])
        for chart in opened("tables", address).get("vega_lite_chart")
        for layer in json.loads(chart.proto.spec)["layer"]
        for cell in layer["data"]["values"]
    }
    assert any(cell[-1] for cell in drawn)
    assert drawn == {
        (*entry(row), row[measure] if row["n"] else None) for row in rows(*shlex.split(command))
    }


# Each case of a study, and the same as the options of `stats` and the further ones of `calibrate`.
CASES = {
    "Plain": (
        'system = "steel-sheet"\nload_models = ["chapter-k-lrfd", "high-seismic"]\n'
        "betas = [2.5, 3.5]",
        "--system steel-sheet --protocol cyclic",
        "--load-model chapter-k-lrfd --load-model high-seismic --beta 2.5 --beta 3.5",
    ),
    "Canada": (
        'model = "s400-canada"\nprotocol = "all"\nwhere = ["framing_mils>=43"]\n'
        'slender = "apart"\nscale_to_specified = true\ncyclic_peak = "smaller"\n'
        'assumptions = "chapter-k"\nload_models = ["chapter-k-lsd"]\n'
        'methods = ["closed-form", "form"]\nbetas = [3.0, 4.0]\ncurrent_phi = 0.8',
        "--model s400-canada --where framing_mils>=43 --slender apart --scale-to-specified "
        "--cyclic-peak smaller",
        "--assumptions chapter-k --load-model chapter-k-lsd --method closed-form --method form "
        "--beta 3 --beta 4 --current-phi 0.8",
    ),
    "Strips": (
        'model = "effective-strip"\nprotocol = "monotonic"\ninclude_simulated = true\n'
        'load_models = ["nbcc-wind"]\nbetas = [2.5, 3.0]\nresample = "test"\nresamples = 500\n'
        "seed = 3\nvf = 0.1",
        "--model effective-strip --protocol monotonic --include-simulated",
        "--load-model nbcc-wind --beta 2.5 --beta 3 --resample test --resamples 500 --seed 3 "
        "--vf 0.1",
    ),
}


@pytest.fixture(scope="module")
def report(tmp_path_factory, mixed_path):
    folder = tmp_path_factory.mktemp("report")
    cases = (f'[[case]]\nname = "{name}"\n{keys}' for name, (keys, *_) in CASES.items())
    shearbase.report(write(folder / "study.toml", *cases), db=mixed_path, out=folder)
    return folder


def commands_of(name, database):
    _, matching, reliability = CASES[name]
    matching = [*shlex.split(matching), "--db", database]
    return matching, ["calibrate", *matching, *shlex.split(reliability)]


def leading(factors):
    return [row for row in factors if row.get("walls") == factors[0].get("walls")]


@pytest.mark.parametrize("name", CASES)
def test_results_json_is_the_commands(report, mixed_path, name):
    results = json.loads((report / "results.json").read_text(encoding="utf-8"))
    case = next(case for case in results["cases"] if case["name"] == name)
    matching, calibrate = commands_of(name, mixed_path)
    factors = leading(rows(*calibrate))
    assert (case["factors"], case["headline"]) == (factors, factors[0])
    assert all(case[key] == factors[0][key] for key in ("n", "pm", "vp"))
    if case["model"] != "effective-strip":
        assert case["entries"] == rows("stats", *matching, "--by", "entry")
    ratios = {row["test_id"]: row["ratio"] for row in rows("match", *matching)}
    assert [test["ratio"] for test in case["tests"]] == [
        ratios[t["test_id"]] for t in case["tests"]
    ]
    assert len(case["tests"]) == case["n"]
    assert len(case["diagnoses"]) > 8
    for topic, found in case["diagnoses"].items():
        assert found == rows(*calibrate, "--diagnose", topic), topic


def html_tables(report, heading):
    """The tables under a heading, each as rows of title and text."""
    page = (report / "index.html").read_text(encoding="utf-8")
    section = page.split(f"<h2>{heading}</h2>")[1].split("<h2>")[0]
    tables = []
    for table in re.findall("<table>(.*?)</table>", section, re.DOTALL):
        header, *body = (
            [html.unescape(cell) for cell in re.findall("<t[hd][^>]*>(.*?)</t[hd]>", row)]
            for row in re.findall("<tr>(.*?)</tr>", table, re.DOTALL)
        )
        tables.append([dict(zip(header, row, strict=True)) for row in body])
    return tables


def with_title(tables, title):
    return [table for table in tables if title in table[0]]


# The values that stand under each title of the report's tables.
TITLES = {
    "n": "n",
    "Pm": "pm",
    "VP": "vp",
    "φ": "phi",
    "Interval": "phi_low phi_high",
    "Worth": "n_effective",
    "Target β": "beta",
    "Current φ": "current_phi",
    "Its β": "beta_achieved",
    "Current β": "beta_achieved",
    "Predictive φ": "phi_predictive",
    "ASD Ω": "omega",
    "Without program effect": "phi_independent",
    "Change": "phi_change",
    "Mean": "expected",
    "95% fractile": "upper",
}


def assert_html(table, expected):
    assert len(TITLES.keys() & table[0].keys()) > 2
    for shown, row in zip(table, expected, strict=True):
        for title in TITLES.keys() & shown.keys():
            assert_numbers(shown[title], *(row.get(key) for key in TITLES[title].split()))


def grid_numbers(table):
    return " ".join(text for row in table for title, text in row.items() if title.startswith("β"))


@pytest.mark.parametrize("name", CASES)
def test_a_section_of_the_report_is_the_commands(report, mixed_path, name):
    _, calibrate = commands_of(name, mixed_path)
    factors, tables = leading(rows(*calibrate)), html_tables(report, name)
    assert_html(
        *with_title(tables, "Method"), [r for r in factors if r["beta"] == factors[0]["beta"]]
    )
    topics = {"Step": "ladder", "Left out": "programs", "Choice": "choices"}
    for title, topic in (topics | {"Mean": "expected-strength"}).items():
        found = rows(*calibrate, "--diagnose", topic)
        if "phi_change" in found[0]:  # The report leaves out what changes nothing.
            found = [found[0], *(row for row in found if abs(row["phi_change"] or 0) >= 0.005)]
        if len(found) > 1 or topic == "expected-strength":
            assert_html(*with_title(tables, title), found)
    first_page = json.loads((report / "results.json").read_text(encoding="utf-8"))["cases"]
    findings = next(case["findings"] for case in first_page if case["name"] == name)
    keys = ("n", "pm", "vp", "phi", "phi_low", "phi_high", "verdict")
    assert [factors[0][key] for key in keys] in [[one[key] for key in keys] for one in findings]


def test_the_factors_of_the_report_are_the_commands(report, mixed_path):
    cases = [leading(rows(*commands_of(name, mixed_path)[1])) for name in CASES]
    heads, papers, own, audit = html_tables(report, "Resistance factors")
    assert_html(heads, [factors[0] for factors in cases])
    assert_html([row for row in own if row["n"]], [factors[0] for factors in cases])
    phis = [row["phi"] for one in cases for row in one if row["method"] == one[0]["method"]]
    assert_numbers(grid_numbers(own), *phis)

    results = json.loads((report / "results.json").read_text(encoding="utf-8"))["published"]
    phis = []
    for one in results["sets"]:
        loads = dict.fromkeys(f"--load-model={row['load_model']}" for row in one["factors"])
        phis += [row["phi"] for row in rows("phi", "--pm", one["pm"], "--vp", one["vp"], *loads)]
    assert [row["phi"] for one in results["sets"] for row in one["factors"]] == phis
    assert_numbers(grid_numbers(papers), *phis)
    assert results["audit"] == rows("printed", "--audit")
    for shown, row in zip(audit, results["audit"], strict=True):
        for title in ("n", "Pm", "VP", "φ"):
            assert_numbers(
                shown[title], *(row[f"{w}_{TITLES[title]}"] for w in ("printed", "pooled"))
            )
