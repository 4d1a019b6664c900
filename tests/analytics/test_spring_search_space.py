"""What a point of the search stands for, and how its backbone is judged. The walls are made up."""

from types import SimpleNamespace

import numpy as np
import pytest

from shearbase.analytics.hysteresis import fitting
from shearbase.analytics.hysteresis.pinching4 import NAMES, Pinching4
from shearbase.analytics.hysteresis.spaces import Side, pinching4_space, stewart_space

SIDES = [Side(20, 2, 40, 60, 18), Side(10, 4, 20, 30, 9)]
# Four forces and four displacements a side, three of pinching a side, and five for each damage.
POINT = np.concatenate(
    (
        [0.5, 0.6, 0.8, 0.5, 1, 0.5, 0.5, 0.2],
        [0, 0.2, 0.5, 1, 0, 0, 1, 1],
        [0.4, 0.6, 0.2, 1, 0, 1],
        [0.2, 0.4, 0, 1, 0.5, 0.6, 0.1, 1, 0, 0, 1, 0.8, 0.5, 0.5, 1],
    )
)


def decoded(point, energy=500, sides=SIDES):
    return dict(zip(NAMES, pinching4_space(sides, energy).decode(point[None])[0], strict=True))


def backbone(values, side):
    """Displacements and forces from the origin, as magnitudes."""
    return [np.abs([0, *(values[f"e{side}{kind}{n}"] for n in "1234")]) for kind in "df"]


def test_a_point_gives_pinching4s_backbone_and_pinching_by_hand():
    # Forces are shares of the peak. The first corners are 5 and 0.5 times as stiff as the test,
    # the last lie at 1 and 1.6 times its reach, and the others between them on a log scale.
    # Neither side failed, so its last force lies from 0.8 of its peak to just under its third.
    push, pull = 0.98 * (0.99 * 60 / 0.98) ** 0.6, 30
    expected = [9.8, 0.98, 18, (0.98 * push) ** 0.5, 22, push, (16 + 21.98) / 2, 60]
    expected += [-0.8, -0.4, -5, -0.4 * (pull / 0.4) ** 0.05, -8, -pull, -7.99, -48]
    expected += [0.02, 0.57, 0.57 - 0.244, 0.95, 0, -0.95]
    assert list(decoded(POINT).values())[:22] == pytest.approx(expected)


@pytest.mark.parametrize("energy", [500, 50_000])
def test_a_point_gives_the_damage_done_by_the_end_of_the_test(energy):
    # Lowes, Mitra and Altoontash: damage is g1 (d / d4)^g3 + g2 (E / capacity)^g4, where the
    # capacity is gE times the area under the backbone. Each term is 1.5 times its share squared.
    values = decoded(POINT, energy)
    area = max(np.trapezoid(*backbone(values, side)[::-1]) for side in "PN")
    assert values["gE"] == pytest.approx(10 if energy == 500 else 4 * energy / area)
    for kind, expected in {
        "K": (0.06, 0.24, 0.15, 3, 0.5),
        "D": (0.54, 0.015, 3, 0.4, 0.05),
        "F": (1.5, 0.96, 0.45**0.5, 1.2**0.5, 0.95),
    }.items():
        g1, g2, g3, g4, limit = (values[f"g{kind}{term}"] for term in (*"1234", "Lim"))
        by_energy = g2 * (energy / (values["gE"] * area)) ** g4
        assert (g1, by_energy, g3, g4, limit) == pytest.approx(expected)


def test_a_soft_first_corner_stays_within_the_test():
    # 0.9 x 20 kN at half of 0.5 kN/mm would lie at 72 mm, beyond the reach of 60.
    point = np.concatenate(([1, 0.6, 0.8, 0.5, 0], POINT[5:]))
    assert decoded(point, sides=[Side(20, 0.5, 40, 60, 18), SIDES[1]])["ePd1"] == 0.8 * 60


@pytest.mark.parametrize(
    ("shares", "forces"),
    [  # OpenSees skips a level segment, and carries a last one that rises on for ever.
        ([1, 0.6, 0.8, 0.5], [18, 18.02, 22, 18.99]),
        ([0.5, 0.6, 0.6, 1], [9.8, 18, 18.02, 18]),
        ([0.5, 0.2, 0.36, 0.5], [9.8, 10, 13.2, 13.18]),
        ([0.5, 0.8, 0.6, 1], [9.8, 22, 18, 17.98]),
    ],
)
def test_a_backbone_is_never_level_and_does_not_rise_after_its_fall(shares, forces):
    values = decoded(np.concatenate((shares, POINT[4:])))
    assert backbone(values, "P")[1][1:] == pytest.approx(forces)


def test_a_failed_wall_falls_on_no_faster_than_it_did():
    # It lost 6 kN in 20 mm, and the last corner lies 36 mm beyond the test.
    point = np.concatenate(([0.5, 0.6, 0.8, 0], POINT[4:7], [1], POINT[8:]))
    values = decoded(point, sides=[Side(20, 2, 40, 60, 14), SIDES[1]])
    assert (values["ePd4"], values["ePf4"]) == pytest.approx((96, 14 - 0.3 * 36))


def test_one_side_given_twice_is_mirrored():
    values = np.array(list(decoded(POINT, sides=[SIDES[0]] * 2).values()))
    assert values[:16:2] == pytest.approx([9.8, 18, 22, 18.99, -9.8, -18, -22, -18.99])
    assert values[9:16:2] == pytest.approx(-values[1:8:2])


def test_the_corners_of_the_box_are_springs_that_opensees_takes():
    corners = np.random.default_rng(0).integers(0, 2, (200, len(POINT))).astype(float)
    for values in pinching4_space(SIDES, 500).decode(corners):
        Pinching4(tuple(values))


def test_a_point_gives_stewarts_spring_by_hand():
    # The sides have a mean peak of 15 kN and a mean stiffness of 3 kN/mm. Fu is 0.8 of that peak.
    point = np.array([[0.5, 0.25, 0.5, 0.4, 0.5, 0.5, 0.25, 0.3]])
    fy = 0.36 * 12
    assert stewart_space(SIDES, 1).decode(point)[0] == pytest.approx(
        [3 * (0.4 * 4) ** 0.5, fy, (0.005 * 0.9) ** 0.5, 12, 0.495 * fy, 2.5, 1.2, 0.3]
    )


# They reach 0.4 of their peaks, 8 and 4 kN, at 4 and 1 mm. So they are SIDES.
ENVELOPES = {
    "positive": (np.array([0.0, 1, 7, 40, 60]), np.array([0.0, 5, 11, 20, 18])),
    "negative": (np.array([0.0, 2, 20, 30]), np.array([0.0, 8, 10, 9])),
}


def fitted_at(point, monkeypatch, envelopes=ENVELOPES):
    """The fit if the search ended at `point`, and the residuals that the search saw there."""
    seen = []

    def stay(residuals, guess, seed):
        seen.extend(residuals(point[None]))
        return point

    monkeypatch.setattr(fitting, "minimize", stay)
    # The loops play no part here, so a linear spring spares compiling Pinching4's.
    monkeypatch.setattr(Pinching4, "forces", lambda _, moves: moves / 3)
    turn = np.linspace(0, 4 * np.pi, 200)
    curve = SimpleNamespace(displacement=30 * np.sin(turn), force=10 * np.sin(turn + 0.3))
    test = SimpleNamespace(loading="cyclic", cycles=[{}, {}], curve=curve, envelopes=envelopes)
    return fitting.fit_spring(test, "pinching4", 0, lambda _, moves: moves[None] / 3), seen[0]


def test_the_backbone_is_judged_by_its_secant_at_two_fifths_of_the_tests_peak(monkeypatch):
    # The push reaches 8 kN on its first segment, at 10 kN/mm. The pull reaches 4 on its second.
    fitted, residuals = fitted_at(POINT, monkeypatch)
    assert fitted.spring.values[:16] == pytest.approx(list(decoded(POINT).values())[:16], rel=1e-5)
    pull = 4 / np.interp(4, [0.8, 5], [0.4, 0.4 * 75**0.05])
    assert residuals[-4:] / 0.1 == pytest.approx([10 / 2 - 1, pull / 4 - 1, 0.1, -0.2])
    assert fitted.errors["stiffness_error"] == pytest.approx(10 / 2 - 1)


def test_a_backbone_that_stays_below_that_load_is_judged_at_its_own_peak(monkeypatch):
    # The push peaks at 7 kN, at its third corner. Its first is 1.6 kN at 0.16 mm.
    fitted, residuals = fitted_at(np.concatenate(([0, 0, 0.05, 0], POINT[4:])), monkeypatch)
    push = 7 / (0.16 * (0.99 * 60 / 0.16) ** 0.6)
    pull = 4 / np.interp(4, [0.8, 5], [0.4, 0.4 * 75**0.05])
    assert residuals[-4::2] / 0.1 == pytest.approx([push / 2 - 1, 7 / 20 - 1])
    assert fitted.errors["stiffness_error"] == pytest.approx(pull / 4 - 1, rel=1e-4)


def test_the_stiffness_error_keeps_its_sign(monkeypatch):
    # One side is tested, and the first corner, at 9.8 kN, is half as stiff.
    point = np.concatenate((POINT[:4], [0], POINT[5:]))
    fitted, _ = fitted_at(point, monkeypatch, {"positive": ENVELOPES["positive"]})
    assert (fitted.errors["stiffness_error"], fitted.is_one_sided) == (pytest.approx(-0.5), True)


def test_an_envelope_that_starts_upright_has_a_finite_stiffness(monkeypatch):
    # Its 10 kN at rest count as at 60 / 10,000 mm, and the first corner is 5 times as stiff.
    upright = (np.array([0.0, 0, 40, 60]), np.array([0.0, 10, 20, 18]))
    fitted, _ = fitted_at(POINT, monkeypatch, {"positive": upright})
    force, move = fitted.spring.values[:2]
    assert force / move == pytest.approx(5 * 10 / 0.006, rel=1e-5)
