"""The program effect, against values that were worked out independently."""

import numpy as np
import polars as pl
import pytest
from scipy import optimize

from shearbase import StrengthModel
from shearbase.analytics.programs import groups_of
from shearbase.analytics.reliability.closed_form import closed_form_phi, correction_factor
from shearbase.analytics.reliability.intervals import pivotal
from shearbase.api.database import by_method
from support import rows, run

US = {"betas": [2.5], "load_models": ["chapter-k-lrfd"]}
CYCLIC = {"system": "steel-sheet", "protocol": "cyclic"}
CANADA = ("--model", "s400-canada", "--protocol", "cyclic", "--beta", 3)


def grouped(logs, sizes):
    labels = np.repeat(np.arange(len(sizes)), sizes)
    return groups_of(pl.DataFrame({"ratio": np.exp(logs), "program": labels.astype(str)}))


@pytest.mark.parametrize(
    ("model", "where", "is_by_configuration", "expected", "interval"),
    [
        (
            "s400-us",
            CYCLIC,
            False,
            (0.07361, 0.04978, 5.493, 5.539, 0.996, 0.089, 1.85),
            (0.607, 0.906),
        ),
        (
            "s400-us",
            CYCLIC,
            True,
            (0.0368, 0.0652, 20.52, 30.97, 1.014, 0.075, 1.121),
            (0.844, 0.904),
        ),
        (
            "s400-us",
            {},
            False,
            (0.0671, 0.0681, 7.512, 9.663, 0.9878, 0.0958, 1.429),
            (0.615, 0.888),
        ),
        (
            "s400-canada",
            CYCLIC,
            False,
            (0.0653, 0.0442, 5.523, 5.635, 1.378, 0.079, 1.831),
            (0.711, 1.044),
        ),
    ],
)
def test_the_bundled_walls(bundled, model, where, is_by_configuration, expected, interval):
    matched = bundled.select(where).match(
        model, slender="pooled" if model == "s400-us" else "apart"
    )
    if is_by_configuration:
        matched.ratios = matched.ratios.with_columns(program=pl.lit("one"))
    groups = groups_of(matched.ratios)
    found = groups.components
    values = (found.tau, found.sigma, found.n_effective, groups.freedom, found.pm, found.vp)
    assert (*values, groups.predictive_cp) == pytest.approx(expected, rel=2e-3)
    c_phi, beta = (1.52, 2.5) if model == "s400-us" else (1.42, 3)
    pivots = pivotal(groups, 10_000, 0.95, 0).interval(
        lambda pm, vp, _: closed_form_phi(pm, np.hypot(vp, 0.05), c_phi, 0.21, beta)
    )
    assert pivots == pytest.approx(interval, abs=0.004)


def test_three_groups_worked_on_paper():
    found = grouped(np.array([0, 0.1, 0.2, 0.3, -0.1, 0]), [2, 2, 2]).components
    assert (found.sigma**2, found.tau**2, found.n_effective) == pytest.approx(
        (0.005, 0.020833, 3.3214), rel=1e-4
    )


@pytest.mark.parametrize("seed", range(6))
def test_reml_agrees_with_dense_matrices(seed):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1, 9, 5)
    logs = np.repeat(rng.normal(0, 0.04 * (seed % 3), 5), sizes) + rng.normal(0, 0.06, sizes.sum())
    labels = np.repeat(np.arange(5), sizes)

    def deviance(spreads):
        matrix = spreads[0] ** 2 * (labels == labels[:, None]) + spreads[1] ** 2 * np.eye(len(logs))
        inverse = np.linalg.inv(matrix)
        residual = logs - (inverse @ logs).sum() / inverse.sum()
        return np.linalg.slogdet(matrix)[1] + np.log(inverse.sum()) + residual @ inverse @ residual

    best = optimize.minimize(deviance, [0.05, 0.05], method="Nelder-Mead", tol=1e-9).x
    found = grouped(logs, sizes).components
    assert (found.tau, found.sigma) == pytest.approx(np.abs(best), abs=1e-5)


def test_with_one_test_a_group_the_correction_is_chapter_ks():
    groups = grouped(np.random.default_rng(0).normal(0, 0.1, 9), [1] * 9)
    assert (groups.components.tau, groups.components.n_effective) == (0, 9)
    assert groups.predictive_cp == pytest.approx(correction_factor(9))


def test_slender_walls_apart():
    pooled = run("calibrate", *CANADA)
    assert "moves phi from 1.004 to 0.816" in pooled.stderr
    squat, slender = rows("stats", *CANADA[:4], "--slender", "apart")
    assert (squat["n"], squat["pm"], squat["vp"]) == pytest.approx((37, 1.3938, 0.0678), abs=1e-4)
    assert (slender["n"], slender["pm"]) == pytest.approx((4, 2.5485), abs=1e-4)
    first = rows("calibrate", *CANADA, "--slender", "apart")[0]
    assert (first["phi"], first["phi_predictive"]) == pytest.approx((1.0039, 0.95), abs=1e-4)


def test_specified_steel(bundled):
    """The reference values are for the minimum thickness, which method 1 took."""
    earlier = by_method(bundled, 1).select(CYCLIC)
    plain, scaled = (earlier.match(scale_to_specified=on) for on in (False, True))
    found = scaled.calibrate(**US).table.select("pm", "vp", "phi").row(0)
    assert found == pytest.approx((0.7968, 0.0763, 0.6833), abs=1e-4)
    assert any("20 to 29% stronger" in note for note in plain.notes)
    screws = US | {"betas": [3.5], "assumptions": "chapter-k-screw-shear"}
    for matched, phi, is_warned in ((plain, 0.6602, True), (scaled, 0.5261, False)):
        result = matched.calibrate(**screws)
        assert result.table["phi"].item() == pytest.approx(phi, abs=1e-4)
        assert any("counts twice" in note for note in result.notes) == is_warned
    measured = (
        bundled.select().match("effective-strip-measured", scale_to_specified=on).stats().table
        for on in (False, True)
    )
    assert next(measured).equals(next(measured))


def test_the_ladder_and_its_neighbours(bundled):
    matched = by_method(bundled, 1).select(CYCLIC).match()
    ladder = matched.diagnose("ladder", **US).table
    assert ladder["phi"][:3].to_list() == pytest.approx([0.857, 0.857, 0.8153], abs=5e-4)
    assert ladder["phi_independent"][3] == pytest.approx(0.6833, abs=1e-4)
    assert ladder["phi"][3] < 0.6833
    errors = matched.diagnose("more-tests").table["standard_error"].to_list()
    assert errors == pytest.approx([0.03792, 0.03788, 0.03138], abs=1e-5)
    expected = matched.diagnose("expected-strength").table.select("expected", "upper").row(0)
    assert expected == pytest.approx((0.996, 1.2), abs=2e-3)
    paper = matched.diagnose("expected-strength").table.select("paper_expected", "paper_upper")
    assert paper.row(0) == pytest.approx((1.16, 1.58), abs=0.006)
    row = matched.calibrate(**US).table.row(0, named=True)
    assert row["omega"] == pytest.approx(1.6 / row["phi"])


@pytest.mark.parametrize(
    ("model", "expected"), [("s400-us", 0.962), ("s400-canada", 0.847), ("effective-strip", 0.822)]
)
def test_the_correlation(model, expected):
    assert rows("stats", "--model", model)[0]["correlation"] == pytest.approx(expected, abs=1e-3)


def test_a_weak_correlation_is_warned_of(bundled):
    model = StrengthModel("by height", lambda wall: wall["length_mm"] / 100, needs=["length_mm"])
    assert any(
        "correlation of only" in note for note in bundled.select().match(model).stats().notes
    )


def test_in_sample_is_each_groups_own():
    by_program = {row["program"]: row["in_sample"] for row in rows("stats", "--by", "program")}
    for program, label in by_program.items():
        assert rows("stats", "--where", f"program={program}")[0]["in_sample"] == label
    assert (by_program["Ellis 2007"], by_program["Yu et al. 2007"]) == (False, True)


def test_2w_over_h_is_said_only_of_walls_that_it_reduced():
    assert "2w/h" in run("stats", *CANADA[:4]).stderr
    assert "2w/h" not in run("stats", *CANADA[:4], "--where", "aspect_ratio<=2").stderr
