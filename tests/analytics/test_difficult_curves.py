"""Made-up curves of the kinds on which an envelope goes wrong."""

import numpy as np
import pytest

from shearbase import InputError, reduce_file
from shearbase.analytics.curves.eeep import Parameters
from shearbase.analytics.curves.reduction import reduce_history
from shearbase.analytics.curves.simulation import cyclic_history, monotonic_history
from support import BACKBONE, KNOWN, ROOT, essentials, known_record

CURVES = ROOT / "tests" / "fixtures" / "curves"
COLUMNS = {
    "peak": "peak_load_kn",
    "py": "yield_load_kn",
    "ke": "elastic_stiffness_kn_per_mm",
    "du": "failure_displacement_mm",
    "ductility": "ductility",
}


def average(name):
    return reduce_file(CURVES / f"{name}.csv").table.row(-1, named=True)


def reduced(d, f):
    result = reduce_history(np.array(d, float), np.array(f, float), Parameters())
    return result, {row["flag"] for row in result.flag_rows()}


@pytest.mark.parametrize(
    ("name", "expected", "flags"),
    [
        ("staircase", {"ke": 2.625, "py": 19.17}, ""),
        ("skipped_primary", {"du": 112, "ductility": 4.95}, ""),
        ("sawtooth", {"py": 17.3}, ""),
        ("one_way_no_repeats", {"du": 6.67, "py": 9.2}, ""),
        ("one_side_pushed", {"peak": 10, "du": 60, "py": 8.91}, "hardly-pushed"),
        ("stiff_start", {"peak": 10, "du": 8.33}, "uncertain-stiffness"),
        ("idle_after_fracture", {"peak": 10, "py": 8.34, "du": 4.5}, ""),
        ("stiff_reloading", {"peak": 10, "py": 8.925, "du": 6.67}, "uncertain-stiffness"),
    ],
)
def test_the_right_values(name, expected, flags):
    found = average(name)
    assert {key: found[COLUMNS[key]] for key in expected} == pytest.approx(expected, rel=0.005)
    assert found["flags"] == flags


@pytest.mark.parametrize("name", ["no_origin", "slips_no_noise"])
def test_the_known_record(name):
    assert essentials(average(name)) == pytest.approx(KNOWN.expected, rel=0.001)


def test_the_second_direction_starts_where_the_first_left_it():
    table = reduce_file(CURVES / "first_cycle_yields.csv").table
    assert 1.52 <= table["elastic_stiffness_kn_per_mm"][1] <= 2.005


def test_sorted_loops_are_refused():
    with pytest.raises(InputError, match="out of order"):
        average("sorted_by_x")


def test_a_sensor_at_the_end_of_its_stroke():
    found = average("sensor_out_of_stroke")
    assert (found["peak_load_kn"], "sensor-stands" in found["flags"]) == (12, True)
    d, f = cyclic_history(BACKBONE)
    assert "sensor-stands" in reduced(np.clip(d, -25, 25), f)[1]


@pytest.mark.parametrize("record", [known_record(), cyclic_history(BACKBONE)])
def test_clipping_without_noise_is_flagged(record):
    assert "saturated" in reduced(record[0], np.clip(record[1], -18.5, 18.5))[1]


def test_a_coarse_load_cell_is_not_clipped():
    d, f = monotonic_history(BACKBONE)
    assert "saturated" not in reduced(d, (f * 5).round() / 5)[1]


@pytest.mark.parametrize("period", [12, 60])
def test_slow_hum_adds_no_cycle(period):
    d, f = (np.pad(values, 600, "edge") for values in cyclic_history(BACKBONE))
    hum = 0.004 * d.max() * np.sin(2 * np.pi * np.arange(len(d)) / period)
    assert len(reduced(d + hum, f)[0].cycles) == len(reduced(d, f)[0].cycles)


def test_a_record_that_ends_unloaded_has_only_not_failed():
    d, f = cyclic_history(BACKBONE, amplitudes=[10, 20, 40, 55])
    assert reduced([*d, 10, 20], [*f, 0.3, 0])[1] == {"failure-not-reached"}


def test_a_drop_within_a_cycle_is_failure():
    d = [0, 10, 0, -10, 0, 10, 20, 22, 40, 0, -10, -20, -22, -40, 0, 60, 0, -60, 0]
    f = [0, 8, 0, -8, 0, 7, 10, 3, 2, 0, -7, -10, -3, -2, 0, 2.5, 0, -2.5, 0]
    assert reduced(d, f)[0].responses["average"]["failure_displacement_mm"] == pytest.approx(
        20 + 4 / 7
    )


def test_a_step_in_the_force_is_flagged():
    d, f = monotonic_history(BACKBONE)
    assert "force-jump" in reduced(d, f + 40 * (d > 30))[1]


def test_a_stiffness_within_the_resolution_is_blank():
    found = average("stiff_start")
    assert (found["elastic_stiffness_kn_per_mm"], found["ductility"]) == (None, None)


def test_clipping_shows_through_coarse_sampling_and_a_little_noise():
    d, f = cyclic_history(BACKBONE, 1500)
    assert "saturated" in reduced(d, np.clip(f, -18.5, 18.5))[1]
    d, f = monotonic_history(BACKBONE)
    noise = np.random.default_rng(0).normal(0, 2e-4, len(f))
    assert "saturated" in reduced(d, np.minimum(f, 17) + noise)[1]


def test_a_standstill_is_no_failure():
    d, f = monotonic_history(BACKBONE)
    assert "failure-not-reached" in reduced(np.minimum(d, 55), f)[1]
    bled = reduced([*d[:200], *[d[199]] * 60], [*f[:200], *np.linspace(f[199], 0, 60)])
    assert {"failure-not-reached", "peak-not-reached"} <= bled[1]


def test_a_burst_is_no_peak_and_a_slip_no_stiffness():
    d, f = cyclic_history(BACKBONE)
    burst = f + 6 * (np.abs(np.arange(len(f)) - f.argmax() + 10) < 4)
    assert reduced(d, burst)[0].responses["positive"]["peak_load_kn"] == pytest.approx(20)
    d, f = monotonic_history(BACKBONE)
    assert "erratic" in reduced(d + 3 * (d > 2), f)[1]
