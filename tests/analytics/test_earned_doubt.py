"""Made-up curves whose doubt was needless, or missing."""

import numpy as np
import polars as pl
import pytest

import shearbase
from shearbase.analytics.curves.eeep import Parameters, fit_eeep
from shearbase.analytics.curves.reduction import reduce_history
from shearbase.analytics.curves.simulation import cyclic_history, monotonic_history
from shearbase.data_schema.flags import FLAG_OF, MERGED
from support import BACKBONE, HEADER, ROOT, wall_line, write

CURVES = ROOT / "tests" / "fixtures" / "curves"
NAMES = "peak_load_kn elastic_stiffness_kn_per_mm yield_load_kn failure_displacement_mm ductility"
KNOWN = pytest.approx((20, 2, 17.52, 60, 6.85), rel=0.002)


def average(name):
    return shearbase.reduce_file(CURVES / f"{name}.csv").table.row(-1, named=True)


def doubts(flags):
    return [code for code in flags.split(", ") if code and FLAG_OF[code].doubt]


def codes(d, f):
    return {row["flag"] for row in reduce_history(d, f, Parameters()).flag_rows()}


@pytest.mark.parametrize(
    "name",
    [
        "uneven_spacing",
        "nudged_direction",
        "first_point_off",
        "gap_in_last_cycle",
    ],
)
def test_the_known_values_count(name):
    found = average(name)
    assert tuple(found[key] for key in NAMES.split()) == KNOWN
    assert not doubts(found["flags"])


@pytest.mark.parametrize(
    ("name", "flag"),
    [
        ("large_first_cycle", "uncertain-stiffness"),
        ("zero_row_then_offset", "uncertain-stiffness"),
        ("still_rising", "peak-not-reached"),
    ],
)
def test_what_is_unknown_is_in_doubt(name, flag):
    assert flag in doubts(average(name)["flags"])


def test_a_wall_that_failed_one_way_has_failed(empty, tmp_path):
    line = f"{wall_line('A', '')},{CURVES / 'failed_one_way.csv'}"
    assert empty.ingest(write(tmp_path / "t.csv", f"{HEADER},file", line)).verdicts == {"sound": 1}
    assert empty.select().tests["failure_displacement_mm"][0] == pytest.approx(61.2)


def test_an_unfailed_side_that_stops_far_short_does_not_lower_the_failure_point():
    d, f = cyclic_history(BACKBONE, amplitudes=[10, 20, 45, 90])
    found = reduce_history(d[: d.argmax()], f[: d.argmax()], Parameters()).responses
    assert found["average"]["failure_displacement_mm"] == pytest.approx(66.7, rel=0.01)


def test_a_side_that_was_pushed_as_far_and_broke_early_is_evidence():
    d, f = cyclic_history(BACKBONE, amplitudes=[5, 10, 20, 35, 50, 70, 90])
    f = np.where(d < 0, f * np.interp(-np.minimum.accumulate(d), (12, 20), (1, 0.2)), f)
    assert "hardly-pushed" not in codes(np.maximum(d, -21), f)


@pytest.mark.parametrize("top", [0.9, 0.95, 0.97, 0.99, 1])
def test_a_rising_curve_has_no_peak_wherever_its_last_tip_lies(top):
    d = np.linspace(0, 50, 400)
    assert "peak-not-reached" in codes(d, np.interp(d, (0, 5, 50 * top, 50.1), (0, 6, 20, 19.9)))


def test_one_direction_cannot_settle_a_leap_from_its_zero():
    d, f = monotonic_history(BACKBONE)
    assert codes(np.append(0, d + 1.2), np.append(0, f)) == {"uncertain-stiffness"}


def test_a_stiffness_with_no_reading_under_it_is_in_doubt():
    d = np.linspace(0, 85, 12)
    assert "uncertain-stiffness" in codes(d, np.interp(d, (0, 2, 50, 85), (0, 14, 20, 10)))


@pytest.mark.parametrize("name", ["thinned_envelope", "uneven_spacing"])
def test_the_stored_envelope_gives_the_stored_values(name):
    found = shearbase.reduce_file(CURVES / f"{name}.csv")
    own = found.envelope.filter(pl.col("direction") == "positive")
    again = fit_eeep(
        own["displacement_mm"].to_numpy(), own["force_kn"].to_numpy(), Parameters(), {}
    )
    for key in NAMES.split():
        assert again[key] == pytest.approx(found.table[key][0], rel=1e-3)
    assert own.height < 500


def test_an_old_flag_doubts_what_it_did():
    doubted = {code: FLAG_OF[code].doubt.words for code in MERGED}
    assert doubted["noisy-stiffness"] == doubted["yield-above-peak"] == "stiffness"
    assert (doubted["truncated"], doubted["footer"]) == ("failure point", "")
    assert doubted["jump"] == "stiffness, failure point"


def test_the_review_shows_the_peaks_that_disagree(empty, tmp_path):
    line = f"{wall_line('A', '')},{CURVES / 'uneven_spacing.csv'},22.5,17.5"
    empty.ingest(write(tmp_path / "t.csv", f"{HEADER},file,Peak + (kN),Peak - (kN)", line))
    shown = empty.select().review().table.select("direction", "^.*_peak_kn$")
    assert shown.row(0) == ("negative", 20, 17.5)


@pytest.mark.parametrize("model", ["pinching4", "stewart"])
@pytest.mark.parametrize("name", ["fit_softening", "fit_unfailed"])
def test_a_spring_invents_nothing_beyond_its_test(name, model):
    (spring,) = shearbase.fit_file(CURVES / f"{name}.csv", model).springs.values()
    for sign in (1, -1):
        beyond = sign * spring.forces(sign * np.linspace(0, 760, 1001))[100:]
        assert (np.diff(beyond) <= 1e-9).all()
        assert beyond[-1] >= 0.79 * 20


@pytest.mark.parametrize("seed", range(4))
def test_a_false_zero_is_found_under_noise(seed):
    d, f = cyclic_history(BACKBONE)
    truth = reduce_history(d, f, Parameters()).responses["average"]["elastic_stiffness_kn_per_mm"]
    noisy = d + 2 + np.random.default_rng(seed).normal(0, 0.25, len(d))
    found = reduce_history(np.append(0, noisy[1:]), f, Parameters()).responses
    for direction in ("positive", "negative"):
        assert found[direction]["elastic_stiffness_kn_per_mm"] == pytest.approx(truth, rel=0.12)


@pytest.mark.parametrize(("scatter_kn", "is_flagged"), [(0.05, False), (1.0, True)])
def test_a_force_that_scatters_by_a_twentieth_of_its_peak_is_flagged(scatter_kn, is_flagged):
    d, f = cyclic_history(BACKBONE)
    noisy = f + np.random.default_rng(0).normal(0, scatter_kn, len(f))
    assert ("noisy-force" in codes(d, noisy)) == is_flagged
