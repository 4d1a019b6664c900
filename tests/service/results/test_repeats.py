"""No test counts twice. The copies and replicates here are made up from the bundled tests."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import shearbase
from shearbase.analytics.matching import Choices, in_sample
from shearbase.analytics.models.catalogue import find_model
from shearbase.analytics.repeats.evidence import find_repeats
from shearbase.analytics.repeats.programs import own_programs
from shearbase.data_schema.messages import with_code
from shearbase.data_schema.tables import SCHEMAS, conform
from shearbase.results.ratios import Ratios
from shearbase.results.selected import Filters, Selected, source_of
from support import HEADER, ROOT, collection, run, wall_line, write

RENAMED = ROOT / "tests" / "fixtures" / "verdicts" / "same_tests_renamed.csv"
LRFD = {"betas": [2.5], "load_models": ["chapter-k-lrfd"]}
SAID = (
    "program specimen system protocol origin height_mm length_mm sheathing_nominal_thickness_mm "
    "framing_nominal_thickness_mm screw_size edge_spacing_mm peak_shear_kn_per_m"
).split()


@pytest.fixture
def twice(tmp_path):
    database = shearbase.init_database(tmp_path / "db")
    return database, database.ingest(RENAMED)


def headline(database, where=()):
    found = database.select(["protocol=cyclic", *where]).match().calibrate(**LRFD)
    return found.table.select("n", "phi", "phi_low", "phi_high", "in_sample").row(0)


def pairs_in(tests):
    tests = tests.with_columns(test_id=pl.format("{}/{}", "program", "specimen"))
    peaks = tests.select(
        "test_id", "^peak_.*$", basis=pl.lit("reported"), direction=pl.lit("average")
    )
    return find_repeats(conform(tests, SCHEMAS["tests"]), conform(peaks, SCHEMAS["responses"]))


def copied(bundled, **changes):
    tests = bundled.table("tests").drop_nulls("peak_shear_kn_per_m").select(SAID)
    return pl.concat(
        [tests, tests.with_columns(**{"program": "Copy of " + pl.col("program")} | changes)]
    )


def noise(deviation, seed=0):
    return pl.col("peak_shear_kn_per_m") * np.random.default_rng(seed).lognormal(0, deviation, 86)


def test_a_copy_is_named_at_ingest_and_changes_no_result(twice, bundled):
    database, report = twice
    assert report.verdicts == {"repeat": 34}
    (said,) = with_code(report.notes, "repeated")
    assert "Yu 2007/Y9C2 is Yu et al. 2007/Y9C2" in said
    assert headline(database) == pytest.approx(headline(bundled))
    assert database.select().design_values().table.equals(bundled.select().design_values().table)
    assert database.select().review().table["verdict"].to_list() == ["repeat"] * 34
    assert "same test as Yu et al. 2007/Y1C1" in run("match", "--db", database.path).stdout


def test_a_copy_counts_where_its_twin_does_not(twice):
    database, _ = twice
    assert headline(database, ["program=Yu 2007"])[0] == 16
    database.decide(exclude="Yu et al. 2007/Y1C1", reason="the other copy is better")
    ratios = database.select("protocol=cyclic").match().ratios
    assert (ratios.height, ratios["program"].n_unique()) == (35, 4)
    assert "Yu 2007/Y1C1" in ratios["test_id"]


def test_a_curator_overrules_by_accepting_the_copy_and_not_its_twin(twice):
    database, _ = twice
    database.decide(accept="Yu et al. 2007/Y1C1", reason="its curve is fine")
    assert headline(database)[0] == 35
    for _ in range(2):
        database.decide(accept="Yu 2007/Y1C1", reason="a test of its own")
        assert headline(database)[0] == 36


def test_the_copy_with_a_history_is_the_one_that_counts(empty, tmp_path):
    peaks = {"3C-a": 20, "3C-b": 22, "3C-c": 18.5}
    lines = (wall_line(n.upper(), round(peak / 1.22, 2), "Report") for n, peak in peaks.items())
    empty.ingest(write(tmp_path / "reported.csv", HEADER, *lines))
    empty.ingest(collection(tmp_path / "curves", peaks))
    assert empty.select().match().ratios["has_history"].to_list() == [True] * 3


def test_a_series_counts_a_respelt_specimen_once(empty, tmp_path):
    peaks = {"W1-a": 17.1, "W1-b": 17.12, "W1-c": 16.5, "w1 C": 16.5, "W1-c*": 16.5}
    empty.ingest(write(tmp_path / "t.csv", HEADER, *(wall_line(*one) for one in peaks.items())))
    assert empty.select().qualify().table["n"].item() == 4


@pytest.mark.parametrize(
    "changes",
    [
        {"specimen": pl.col("specimen").str.to_uppercase().str.replace_all("-", " ")},
        {"specimen": pl.int_range(pl.len()).cast(pl.String)},
        {"peak_shear_kn_per_m": noise(0.007)},
        {
            "peak_shear_kn_per_m": (pl.col("peak_shear_kn_per_m") * 68.5218).round() / 68.5218,
            "edge_spacing_mm": pl.col("edge_spacing_mm") * 1.016,
            "screw_size": pl.lit(None, pl.Int64),
        },
        {"program": pl.lit("One compilation")},
    ],
    ids=["respelt", "renumbered", "from histories", "in US units", "compiled"],
)
def test_copies_are_found_however_they_were_written(bundled, changes):
    found = pairs_in(copied(bundled, **changes))
    assert found["is_sure"].to_list() == [True] * 86
    assert pl.concat([found["test_id"], found["test_id_b"]]).n_unique() == 2 * 86


@pytest.mark.parametrize("seed", range(5))
def test_replicates_under_the_same_names_are_no_copies(bundled, seed):
    assert pairs_in(copied(bundled, peak_shear_kn_per_m=noise(0.05, seed))).is_empty()


def test_the_bundled_tests_hold_no_repeat(bundled):
    assert find_repeats(bundled.table("tests"), bundled.table("responses")).is_empty()


@pytest.mark.parametrize(("programs", "walls", "digits"), [(8, 30, 3), (290, 3, 1), (700, 1, 2)])
def test_7000_simulated_tests_hold_no_repeat(programs, walls, digits):
    rng = np.random.default_rng(programs)
    program = rng.integers(programs, size=7000)
    peaks = 15 * rng.lognormal(0, 0.03, programs)[program] * rng.lognormal(0, 0.05, 7000)
    tests = pl.DataFrame(
        {
            "program": program.astype(str),
            "edge_spacing_mm": 50 * 1.1 ** rng.integers(walls, size=7000),
            "peak_shear_kn_per_m": peaks.round(digits),
        }
    ).with_columns(
        specimen=pl.format("W{}", pl.int_range(pl.len()).over("program")),
        system=pl.lit("steel-sheet"),
        origin=pl.lit("simulated"),
    )
    assert pairs_in(tests).is_empty()


PEAK, LENGTH = pl.col("peak_shear_kn_per_m"), pl.col("length_mm") / 1000
NUMBERED = {"specimen": pl.int_range(pl.len()).cast(pl.String)}
RENAMING = {"program": pl.col("program") + " (ref)"}
KIP = 4.4482216152605


def rounded_load(unit_kn):
    return {"peak_shear_kn_per_m": (PEAK * LENGTH / unit_kn).round(1) * unit_kn / LENGTH}


def ratios_with(bundled, changes, model="s400-us", **choices):
    """Of the bundled cyclic tests and a copy of each, which says nothing of its steel."""
    tests = bundled.table("tests").drop_nulls("peak_shear_kn_per_m")
    copies = tests.select(*SAID, "sheathing_material", "sheathing_mils", "framing_mils")
    copies = copies.hstack(tests.select("aspect_ratio", "modification", "basis", "has_history"))
    copies = copies.with_columns(**changes).with_columns(
        test_id=pl.format("{}/{}", "program", "specimen"), peak_load_kn=PEAK * LENGTH
    )
    peaks = copies.select("test_id", "basis", "^peak_.*$", direction=pl.lit("average"))
    tables = {name: bundled.table(name) for name in ("reductions", "decisions")}
    for name, more in (("tests", copies), ("responses", peaks)):
        tables[name] = pl.concat([bundled.table(name), conform(more, SCHEMAS[name])])
    source = source_of(tables.__getitem__, None, 1)
    selected = Selected(source, Filters(("protocol=cyclic",), False, "computed"))
    found = find_model(model) if isinstance(model, str) else model
    return Ratios(selected, found, Choices(**choices))


@pytest.mark.parametrize(
    "changes",
    [
        {"specimen": "SW-" + pl.col("specimen")},
        NUMBERED,
        NUMBERED | rounded_load(KIP),
        RENAMING | rounded_load(KIP),
        RENAMING | NUMBERED | rounded_load(KIP),
        RENAMING | NUMBERED | rounded_load(1),
        RENAMING | NUMBERED | {"peak_shear_kn_per_m": PEAK.round(1)},
        NUMBERED | {"program": pl.lit("RefDB")},
        NUMBERED | {"program": pl.lit("RefDB"), "peak_shear_kn_per_m": PEAK.round(1)},
        NUMBERED | {"program": pl.lit("RefDB"), "has_history": True},
    ],
)
def test_rounded_renumbered_or_compiled_copies_change_nothing(bundled, changes):
    ratios = ratios_with(bundled, changes)
    own = bundled.select("protocol=cyclic").match().ratios
    for name in ("program", "ratio"):
        assert sorted(ratios.counted[name]) == pytest.approx(sorted(own[name]))
    assert in_sample(ratios.counted, ratios.model) == 16


@pytest.mark.parametrize("step", [2, 3])
def test_a_few_renumbered_and_rounded_copies_from_each_program_are_found(bundled, step):
    both = copied(bundled, program=pl.lit("RefDB"), **NUMBERED, peak_shear_kn_per_m=PEAK.round(1))
    copies = both[86:].gather_every(step)
    assert pairs_in(pl.concat([both[:86], copies]))["is_sure"].to_list() == [True] * len(copies)


def test_one_round_peak_hides_no_compilation(bundled):
    both = copied(bundled, program=pl.lit("RefDB"), **NUMBERED)
    load = (PEAK * LENGTH).round(1)
    both = both.with_columns(peak_load_kn=load, rounded=load / LENGTH)
    for seed in range(5):
        copies = both[86:].with_columns(peak_shear_kn_per_m="rounded").sample(15, seed=seed)
        found = pairs_in(pl.concat([both[:86].with_columns(peak_load_kn=PEAK * LENGTH), copies]))
        assert found["is_sure"].sum() == 15


def test_too_few_scattered_copies_to_be_sure_are_still_suspected(bundled):
    both = copied(bundled, program=pl.lit("RefDB"), **NUMBERED, peak_shear_kn_per_m=PEAK.round(1))
    found = pairs_in(pl.concat([both[:86], both[86:].gather_every(15)]))
    assert found["is_sure"].to_list() == [False] * 6


@pytest.mark.parametrize("label", ["Test ", "Wall ", "Specimen No. "])
def test_a_label_before_a_name_hides_no_copy(bundled, label):
    tests = copied(bundled, program=pl.lit("RefDB"), specimen=label + pl.col("specimen"))
    few = tests.filter(pl.col("specimen").str.contains("E11[45]|Y1C1"))
    assert pairs_in(few)["is_sure"].to_list() == [True] * 3


def test_a_table_that_holds_its_peaks_twice_is_a_block_of_copies(bundled):
    found = pairs_in(copied(bundled, program=pl.col("program"), **NUMBERED))
    assert found["is_sure"].to_list() == [True] * 86


def test_the_copy_with_a_history_has_the_steel_and_the_standing_of_its_twin(bundled):
    model = replace(find_model("s400-us"), derived_from=("Balh 2010/1C-a",))
    ratios = ratios_with(bundled, RENAMING | {"has_history": True}, model, scale_to_specified=True)
    own = bundled.select("protocol=cyclic").match(scale_to_specified=True).ratios
    assert ratios.counted["has_history"].all()
    assert sorted(ratios.counted["ratio"]) == pytest.approx(sorted(own["ratio"]))
    assert not with_code(ratios.notes, "not-scaled")
    assert in_sample(ratios.counted, ratios.model) == 1


def test_a_known_program_is_not_split_by_its_copies():
    pairs = pl.DataFrame(
        {"test_id": ["A/1", "A/2"], "test_id_b": ["B/1", "C/1"], "program_b": ["B", "C"]}
    ).with_columns(program=pl.lit("A"))
    assert own_programs(pairs, ())[0] == {"A/1": "B", "A/2": "C"}
    assert own_programs(pairs, ("A",))[0] == {"B/1": "A", "C/1": "A"}


def test_tight_replicates_under_the_same_names_all_count(bundled):
    ratios = ratios_with(bundled, RENAMING | {"peak_shear_kn_per_m": noise(0.02, 1).round(2)})
    assert ratios.counted.height == 70
    assert with_code(ratios.notes, "suspected-repeats")


def test_what_only_looks_like_copies_is_warned_of_until_a_curator_settles_it(empty, tmp_path):
    peaks = (12.1, 12.4, 11.9)
    lines = (wall_line(n, p, lab) for lab in ("North", "South") for n, p in enumerate(peaks))
    report = empty.ingest(write(tmp_path / "t.csv", HEADER, *lines))
    matched = empty.select().match()
    assert matched.ratios.height == 6
    for notes in (report.notes, matched.notes):
        assert "North/0 and South/0" in with_code(notes, "suspected-repeats")[0]
    empty.decide(accept=["South/0", "South/1"], exclude="South/2", reason="asked the laboratory")
    assert not with_code(empty.select().review().notes, "suspected-repeats")


def test_excluding_one_copy_warns_that_the_other_counts(twice):
    options = ("review", "--db", twice[0].path, "--reason", "slipped clamp", "--exclude")
    said = run(*options, "Balh 2010/1C-b").stderr
    assert "still counts as Balh and Rogers 2010/1C-b" in said and "--exclude" in said
    assert "still counts" not in run(*options, "Balh and Rogers 2010/1C-b").stderr
