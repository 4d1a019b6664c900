"""Made-up walls of a known backbone, under any protocol, pinching, wear, sampling and noise."""

import numpy as np
import pytest

from shearbase.analytics.curves.eeep import Parameters, fit_eeep
from shearbase.analytics.curves.reduction import reduce_history
from shearbase.analytics.curves.simulation import curee_amplitudes
from shearbase.data_schema.flags import Doubt

# Amplitudes over the displacement at the peak.
PROTOCOLS = {
    "CUREE": curee_amplitudes(1),
    "SPD": [
        amplitude * share
        for amplitude in (0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 1, 1.3, 1.6, 2)
        for share in (1, 0.75, 0.5, 0.25, 1, 1, 1)
    ],
    "doubling": [2.0**power for power in range(-5, 2) for _ in range(2)],
    "one-way": [0.05, 0.1, 0.2, 0.4, 0.7, 1, 1.4, 2],
}


def backbone(rng):
    x = np.array([0, rng.uniform(0.1, 0.2), 0.5, 1, 3])
    y = np.array([0, rng.uniform(0.5, 0.7), 0.9, 1, rng.uniform(0, 0.4)])
    return x * rng.uniform(20, 80), y * rng.uniform(5, 100)


def history(rng, corners, amplitudes, signs):
    pinch, wear, rejoin = rng.uniform(1, 4), rng.uniform(0, 0.3), rng.uniform(0.2, 1)
    count, is_sine = int(rng.integers(40, 400)), rng.random() < 0.5
    share = (1 - np.cos(np.linspace(0, np.pi, count))) / 2 if is_sine else np.linspace(0, 1, count)
    d, f, reached = [0.0], [0.0], {1: 0.0, -1: 0.0}
    for amplitude in np.multiply(amplitudes, corners[0][3]):
        for sign in signs:
            x, old = amplitude * share, reached[sign]
            damage = min(old / corners[0][3], 1)
            y = np.interp(x, *corners)
            if old:
                held = (1 - wear * damage) * np.interp(old, *corners)
                new = np.clip((x - old) / (rejoin * max(amplitude - old, 1e-9)), 0, 1)
                reloading = held * (x / old) ** (1 + (pinch - 1) * damage)
                y = np.where(x <= old, reloading, y - (np.interp(old, *corners) - held) * (1 - new))
            back = y[-1] * share[::-1] ** (1 + 6 * damage)
            d += [*(sign * x[1:]), *(sign * x[-2::-1])]
            f += [*(sign * y[1:]), *(sign * back[1:])]
            reached[sign] = max(old, amplitude)
    return np.array(d), np.array(f)


@pytest.mark.parametrize("noise", [0, 0.0005, 0.002])
@pytest.mark.parametrize("name", PROTOCOLS)
def test_a_known_backbone_is_recovered_or_in_doubt(name, noise):
    rng, doubted = np.random.default_rng(12), 0
    for _ in range(25):
        corners = backbone(rng)
        truth = fit_eeep(*corners, Parameters(), {})
        d, f = history(rng, corners, PROTOCOLS[name], (1,) if name == "one-way" else (1, -1))
        d, f = (values + rng.normal(0, noise * values.max(), len(d)) for values in (d, f))
        result = reduce_history(d, f, Parameters())
        found, doubt = result.responses["average"], Doubt.NOTHING
        for flags in result.flags.values():
            for flag in flags:
                doubt |= flag.doubt
        assert not doubt & Doubt.PEAK
        doubted += bool(doubt)
        for value, tolerance, excuse in (
            ("peak_load_kn", 0.01, Doubt.NOTHING),
            ("yield_load_kn", 0.02, Doubt.NOTHING),
            ("elastic_stiffness_kn_per_mm", 0.1 if noise > 0.001 else 0.05, Doubt.STIFFNESS),
            ("failure_displacement_mm", 0.05, Doubt.FAILURE),
        ):
            assert doubt & excuse or found[value] == pytest.approx(truth[value], rel=tolerance), (
                value
            )
    assert doubted <= (noise > 0.001)


def test_doubt_of_the_stiffness_is_earned():
    rng, errors = np.random.default_rng(1), {True: [], False: []}
    for name in [*PROTOCOLS] * 50:
        corners = backbone(rng)
        d, f = history(rng, corners, PROTOCOLS[name], (1,) if name == "one-way" else (1, -1))
        noises = np.exp(rng.uniform(np.log(2e-4), np.log((0.02, 0.01))))
        d, f = (v + rng.normal(0, n * v.max(), len(v)) for v, n in zip((d, f), noises, strict=True))
        result = reduce_history(d, f, Parameters())
        found = result.responses["average"].get("elastic_stiffness_kn_per_mm", np.inf)
        truth = fit_eeep(*corners, Parameters(), {})["elastic_stiffness_kn_per_mm"]
        is_doubted = any(f.doubt & Doubt.STIFFNESS for own in result.flags.values() for f in own)
        errors[is_doubted].append(abs(found / truth - 1))
    assert len(errors[True]) >= 15
    assert np.mean(np.array(errors[False]) <= 0.1) >= 0.95
    assert np.mean(np.array(errors[True]) <= 0.05) <= 0.25
