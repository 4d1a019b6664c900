"""The errors by which a spring is judged, on made-up loops that can be worked by hand."""

import numpy as np
import pytest

from shearbase.analytics.hysteresis.history import Loops, loops_of
from shearbase.analytics.hysteresis.search import minimize
from shearbase.analytics.hysteresis.spaces import Side, pinching4_space, stewart_space

MOVES, FORCES = np.array([0.0, 2, 6, 2, -4]), np.array([0.0, 8, 10, -4, -5])


def test_the_three_errors_by_hand():
    modelled = FORCES + np.array([1, -3, 1, 2, 1])
    work, modelled_work = (np.trapezoid(forces, MOVES) for forces in (FORCES, modelled))
    # The points stand for 1, 3, 4, 5 and 3 mm of the path. The peaks are 10% over and 20% under.
    assert Loops(MOVES, FORCES).energy == pytest.approx(work)
    assert Loops(MOVES, FORCES).errors(modelled) == pytest.approx(
        {
            "rms": np.sqrt((1 + 3 * 9 + 4 + 5 * 4 + 3) / 16) / 10,
            "energy_error": modelled_work / work - 1,
            "peak_error": -0.2,
        }
    )


@pytest.mark.parametrize(("pull", "errors"), [(-0.98, [0.5]), (-1.02, [0.5, 0.5])])
def test_a_direction_counts_from_a_tenth_of_the_peak(pull, errors):
    forces = np.array([0, 8, 10, 0, pull])
    assert Loops(MOVES, forces).peak_errors(1.5 * forces) == pytest.approx(errors)


@pytest.mark.parametrize(("retreat", "path"), [(0.98, 400), (1.02, 402.04)])
def test_a_reversal_counts_from_one_percent_and_the_path_has_2000_even_steps(retreat, path):
    moves = np.array([0, 50, 50 - retreat, 100, 30, -100, 0])
    loops = loops_of(moves, 3 * moves)
    steps = np.abs(np.diff(loops.moves))
    assert steps.sum() == pytest.approx(path)
    assert steps == pytest.approx(np.full(2000, path / 2000), rel=0.02)
    assert loops.forces == pytest.approx(3 * loops.moves)


def test_only_the_samples_that_advance_are_kept():
    moves, forces = np.array([0, 50, 49.5, 49.7, 100]), np.array([0.0, 100, 7, 9, 200])
    loops = loops_of(moves, forces)
    assert loops.forces == pytest.approx(2 * loops.moves)


def test_stewarts_backbone_is_the_springs_own():
    side = Side(20, 2, 40, 60, 15)
    moves, forces = stewart_space([side, side], 1).backbones(np.array([[2, 12, 0.25, 20]]))
    # It yields at 12 / 2, and gains 8 kN more at 0.5 kN/mm.
    assert (moves.tolist(), forces.tolist()) == ([[[6, 22]] * 2], [[[12, 20]] * 2])


def test_a_backbone_ends_falling_and_keeps_four_fifths_unless_the_wall_lost_them():
    space = pinching4_space([Side(20, 2, 40, 60, 15.9), Side(20, 2, 40, 60, 16.1)], 5000)
    points = np.random.default_rng(0).random((200, len(space.guess)))
    forces = space.backbones(space.decode(points))[1]
    assert (forces[..., 3] < forces[..., 2]).all()
    assert (forces[forces[..., 2].min(axis=1) > 16.1][..., 3] < 16).any(axis=0).tolist() == [
        True,
        False,
    ]


def test_the_search_finds_a_least_squares_point_on_the_edge_of_its_box():
    # With x = 1 and z = 0 held by the box, (y - 0.3)^2 + (1 + y - 1.7)^2 is least at y = 0.5.
    def residuals(points):
        x, y, z = points.T
        return np.column_stack((x - 2, y - 0.3, x + y + z - 1.7, z + 1))

    assert minimize(residuals, np.full(3, 0.2), 0) == pytest.approx([1, 0.5, 0], abs=1e-6)
