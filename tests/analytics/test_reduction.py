import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shearbase import InputError
from shearbase.analytics.curves.eeep import Parameters, area_up_to
from shearbase.analytics.curves.envelope import thinned
from shearbase.analytics.curves.reduction import reduce_history
from shearbase.analytics.curves.simulation import Backbone, cyclic_history, monotonic_history
from support import BACKBONE

backbones = st.builds(
    Backbone, st.floats(2, 200), st.floats(20, 80), st.floats(2.5, 8), st.floats(0.4, 1)
)
makers = st.sampled_from([cyclic_history, monotonic_history])
PROTOCOLS = {
    "SPD": [a * s for a in (10, 20, 30, 40, 50, 65, 80) for s in (1, 0.75, 0.5, 0.25, 1, 1, 1)],
    "ISO 16670": [1, 2, 4, 6, 8, *(a for a in (16, 32, 50, 64, 80) for _ in range(3))],
    "overshooting repeats": [a * s for a in (10, 20, 35, 50, 70, 90) for s in (1, 1.01, 1.02)],
}


def reduced(displacement, force, **parameters):
    return reduce_history(
        np.array(displacement, float), np.array(force, float), Parameters(**parameters)
    )


def average(displacement, force):
    return reduced(displacement, force).responses["average"]


def codes(result):
    return {row["flag"] for row in result.flag_rows()}


def test_a_trilinear_envelope_by_hand():
    values = average([0, 10, 40, 60], [0, 10, 10, 5])
    # du = 48 and A = 50 + 300 + 72, so Py = 48 - sqrt(48^2 - 844).
    expected = {
        "elastic_stiffness_kn_per_mm": 1,
        "failure_displacement_mm": 48,
        "energy_j": 422,
        "yield_load_kn": 9.790054,
    }
    assert {name: values[name] for name in expected} == pytest.approx(expected)
    assert values["ductility"] == pytest.approx(48 / 9.790054)


def test_the_parameters_apply():
    result = reduced(
        [0, 2, 10, 40, 60], [0, 4, 10, 10, 5], stiffness_fraction=0.7, failure_fraction=0.6
    )
    assert result.responses["average"]["displacement_at_40pct_mm"] == pytest.approx(6)
    assert result.responses["average"]["failure_displacement_mm"] == pytest.approx(56)
    capped = reduced([0, 10, 40, 60], [0, 10, 10, 5], displacement_cap_mm=30)
    assert capped.responses["average"]["energy_j"] == pytest.approx(250)
    assert "capped" in codes(capped)


@given(backbones, makers)
def test_the_true_values_are_recovered(backbone, make):
    found, truth = average(*make(backbone)), backbone.true_values()
    for name in ("peak_load_kn", "yield_load_kn", "failure_displacement_mm"):
        assert found[name] == pytest.approx(truth[name], rel=0.01)


@given(backbones, makers, st.integers(0, 1000))
def test_noise_moves_the_yield_load_by_under_two_percent(backbone, make, seed):
    d, f = make(backbone)
    noise = np.random.default_rng(seed).normal(0, 0.0025, (2, len(d)))
    noisy = average(d + noise[0] * d.max(), f + noise[1] * f.max())
    assert noisy["yield_load_kn"] == pytest.approx(average(d, f)["yield_load_kn"], rel=0.02)


@given(backbones, makers, st.floats(1e-3, 1e3), st.floats(1e-3, 1e3))
def test_units_change_nothing(backbone, make, length, force):
    d, f = make(backbone)
    plain, scaled = average(d, f), average(d * length, f * force)
    assert scaled["yield_load_kn"] / force == pytest.approx(plain["yield_load_kn"], rel=1e-4)
    assert scaled["ductility"] == pytest.approx(plain["ductility"], rel=1e-3)


@given(backbones, makers, st.integers(2, 6))
def test_the_sampling_rate_changes_nothing_material(backbone, make, step):
    d, f = make(backbone)
    assert average(d[::step], f[::step])["yield_load_kn"] == pytest.approx(
        average(d, f)["yield_load_kn"], rel=0.01
    )


@given(backbones, makers)
def test_eeep_and_envelope_areas_agree(backbone, make):
    result = reduced(*make(backbone))
    for direction, (x, y) in result.envelopes.items():
        values = result.responses[direction]
        failure = values["failure_displacement_mm"]
        eeep = values["yield_load_kn"] * (failure - values["yield_displacement_mm"] / 2)
        assert eeep == pytest.approx(area_up_to(x, y, failure))


@pytest.mark.parametrize(
    ("name", "primaries"), [("SPD", 7), ("ISO 16670", 10), ("overshooting repeats", 6)]
)
def test_primary_cycles_of_any_protocol(name, primaries):
    result = reduced(*cyclic_history(BACKBONE, amplitudes=PROTOCOLS[name]))
    assert (len(result.cycles), sum(c["is_primary"] for c in result.cycles)) == (
        len(PROTOCOLS[name]),
        primaries,
    )
    assert result.responses["average"]["yield_load_kn"] == pytest.approx(
        BACKBONE.true_values()["yield_load_kn"], rel=0.01
    )


def _with_spikes(d, f):
    d, f = d.copy(), f.copy()
    f[700], d[300:302] = 9999, -9999
    return d, f


DISTURBANCES = {
    "negative first": (lambda d, f: (-d, -f), set()),
    "reversed force": (lambda d, f: (d, -f), {"force-reversed"}),
    "idle rows": (lambda d, f: (np.pad(d, 500, "edge"), np.pad(f, 500, "edge")), set()),
    "offset": (lambda d, f: (d + 7, f), {"offset"}),
    "gaps": (lambda d, f: (d, np.where(np.arange(len(f)) % 97 == 5, np.nan, f)), {"gaps"}),
    "slips": (lambda d, f: (d - 0.8 * np.sign(d) * (np.arange(len(d)) % 53 == 9), f), set()),
    "spikes": (_with_spikes, {"spikes"}),
}


@pytest.mark.parametrize("make", [cyclic_history, monotonic_history])
@pytest.mark.parametrize("name", DISTURBANCES)
def test_a_disturbed_record_gives_the_same(name, make):
    disturb, flags = DISTURBANCES[name]
    clean, result = reduced(*make(BACKBONE)), reduced(*disturb(*make(BACKBONE)))
    assert (result.loading, codes(result)) == (clean.loading, flags)
    assert result.responses["average"] == pytest.approx(clean.responses["average"], rel=0.01)


def test_unloading_at_the_end_is_not_failure():
    d, f = (values[:600] for values in monotonic_history(BACKBONE))
    result = reduced([*d, *np.linspace(d[-1], d[-1] - 15, 50)], [*f, *np.linspace(f[-1], 0, 50)])
    assert (result.loading, codes(result)) == ("monotonic", {"failure-not-reached"})
    assert result.responses["average"]["failure_displacement_mm"] == pytest.approx(d[-1])


def test_one_way_cycles():
    d, f = cyclic_history(BACKBONE)
    result = reduced(np.maximum(d, 0), np.where(d > 0, f, 0))
    assert (result.loading, list(result.responses)) == ("one-way-cyclic", ["positive", "average"])
    assert result.responses["positive"]["peak_load_kn"] == pytest.approx(20)


@pytest.mark.parametrize("order", [1, -1])
def test_a_two_sided_envelope(order):
    d, f = monotonic_history(BACKBONE, 60)
    result = reduced(np.append(-d[::-1], d)[::order], np.append(-0.9 * f[::-1], f)[::order])
    assert result.loading == "envelope"
    assert result.responses["negative"]["yield_load_kn"] == pytest.approx(
        0.9 * average(d, f)["yield_load_kn"]
    )


def test_a_peak_before_the_reversal_is_kept():
    found = average(*cyclic_history(BACKBONE, amplitudes=[10, 20, 30, 70, 90]))
    assert (found["peak_load_kn"], found["peak_displacement_mm"]) == pytest.approx(
        (20, 50), rel=0.01
    )


def test_the_failure_point_is_continuous_in_the_last_amplitude():
    failures = [
        average(*cyclic_history(BACKBONE, amplitudes=[20, 50, a]))["failure_displacement_mm"]
        for a in (89.9, 90.1)
    ]
    assert failures == pytest.approx([66.7, 66.7], rel=0.01)


def test_a_viscous_loop_has_its_known_energy_and_damping():
    angle = np.linspace(0, 8 * np.pi, 4001)
    cycle = reduced(10 * np.sin(angle), 20 * np.sin(angle) + 4 * np.cos(angle)).cycles[1]
    found = [
        cycle[name]
        for name in ("energy_j", "secant_stiffness_kn_per_mm", "equivalent_damping", "amplitude_mm")
    ]
    assert found == pytest.approx([40 * np.pi, 2, 0.1, 10], rel=1e-3)


def test_doubtful_results_carry_flags():
    d, f = cyclic_history(BACKBONE)
    assert {"failure-not-reached", "peak-not-reached"} <= codes(reduced(d[:6800], f[:6800]))
    assert "asymmetric" in codes(reduced(d, np.where(f < 0, 0.6 * f, f)))
    assert "erratic" in codes(reduced([0, 5, 10, 30, 12, 35, 50], [0, 5, 8, 10, 10, 9, 5]))
    stiffening = reduced([0, 8, 9, 10], [0, 4, 10, 10])
    assert "no-eeep-root" in codes(stiffening)
    assert stiffening.responses["average"]["yield_load_kn"] == 8.5


@pytest.mark.parametrize(
    ("d", "f"),
    [([0, 1], [0, 1]), ([0, 1, 2], [3, 3, 3]), ([1, 1, 1], [0, 1, 2]), ([np.nan] * 5, [1] * 5)],
)
def test_an_impossible_record_is_an_error(d, f):
    with pytest.raises(InputError):
        reduced(d, f)


@given(st.integers(0, 10_000), st.integers(3, 200), st.booleans())
def test_any_numbers_give_finite_values_or_a_clear_error(seed, count, is_walk):
    values = np.random.default_rng(seed).normal(size=(2, count)).round(1)
    try:
        found = average(*(values.cumsum(axis=1) if is_walk else values))
    except InputError as error:
        assert "check" in str(error)
    else:
        assert all(0 < value < np.inf for value in found.values())


def test_thinning_keeps_the_extremes():
    d, f = cyclic_history(BACKBONE)
    kept = thinned(d, f, 500)
    assert len(kept) < 600
    assert (f[kept].max(), f[kept].min(), d[kept].max()) == (f.max(), f.min(), d.max())


def _clipped(d, f):
    return d, np.minimum(f + np.random.default_rng(0).normal(0, 0.02, len(f)), 17)


@pytest.mark.parametrize(
    ("make", "disturb", "flag"),
    [
        (cyclic_history, lambda d, f: (d + 150, f + 1.4), "starts-loaded"),
        (cyclic_history, lambda d, f: (d, np.where(f < 0, 0.08 * f, f)), "lopsided"),
        (monotonic_history, lambda d, f: ([0, *(d + 20)], [0, *f]), "erratic"),
        (monotonic_history, lambda d, f: ([*d[:400], d[399]], [*f[:400], 0]), "sudden-drop"),
        (monotonic_history, lambda d, f: (np.minimum(d, 30), f), "sudden-drop"),
        (monotonic_history, _clipped, "saturated"),
    ],
)
def test_a_doubtful_sensor_is_flagged(make, disturb, flag):
    assert flag in codes(reduced(*disturb(*make(BACKBONE))))


def test_a_small_spike_is_not_the_peak():
    d, f = monotonic_history(BACKBONE)
    f[560] += 1.5
    assert average(d, f)["peak_load_kn"] == pytest.approx(20, abs=0.01)
