"""Newton's method for a frame whose roof is held at a given displacement. Units: N and mm."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from shearbase.analytics.frames.bars import Bars, State
from shearbase.analytics.frames.mesh import Mesh
from shearbase.data_schema.arrays import Floats

MOST_ITERATIONS, _SEARCHES = 40, 12
_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Balance:
    """`moves` ends with a zero, which stands for every supported one."""

    moves: Floats
    shear: float
    state: State


class Frame:
    def __init__(self, mesh: Mesh) -> None:
        self.bars, count = Bars(mesh), len(mesh.nodes)
        is_free = np.ones((count, 3), bool)
        for node, is_fixed in mesh.supports.items():
            is_free[node] = False, False, not is_fixed
        ends = self.bars.ends[is_free[self.bars.ends].any(axis=(2,)).all(axis=1)]
        links = sparse.csr_matrix((np.ones(len(ends)), tuple(ends.T)), (count, count))
        order = sparse.csgraph.reverse_cuthill_mckee(links + links.T, symmetric_mode=True)
        size = self._size = int(is_free.sum())
        numbers = np.empty((count, 3), int)
        numbers[order] = np.where(is_free[order], is_free[order].cumsum().reshape(-1, 3) - 1, size)
        self._own, self.roof = numbers[self.bars.ends].reshape(-1, 6), int(numbers[mesh.roof, 0])
        rows, columns = self._own[:, :, None], self._own[:, None, :]
        is_kept = (rows < size) & (columns < size)
        band = self._band = int(np.abs((rows - columns)[is_kept]).max())
        places = columns * (3 * band + 1) + 2 * band + rows - columns
        self._places = np.where(is_kept, places, size * (3 * band + 1)).ravel()
        self._gravity, self._lateral = np.zeros(size), np.zeros(size)
        self._gravity[numbers[list(mesh.gravity), 1]] = -np.array(list(mesh.gravity.values()))
        self._lateral[numbers[list(mesh.lateral), 0]] = list(mesh.lateral.values())
        # A rotation counts as the move that it gives over a metre.
        self._levers = np.ones(size + 1)
        self._levers[numbers[:, 2]] = 1000

    def at_rest(self) -> Balance:
        moves = np.zeros(self._size + 1)
        return Balance(moves, 0, self.bars.state(moves[self._own], np.zeros((len(self._own), 2))))

    def _unbalanced(self, state: State, shear: float, weight: float) -> Floats:
        inner = np.bincount(self._own.ravel(), state.nodal_forces.ravel(), self._size + 1)
        return np.asarray(weight * self._gravity + shear * self._lateral - inner[:-1])

    def _correction(
        self, state: State, unbalanced: Floats, push: float, is_cautious: bool
    ) -> tuple[Floats, float]:
        """The moves and the further shear that balance it, while the roof moves by `push`."""
        band, size, roof = self._band, self._size, self.roof
        tangents = self.bars.tangents(state, is_cautious).ravel()
        matrix = np.bincount(self._places, tangents, size * (3 * band + 1) + 1)[:-1]
        matrix = matrix.reshape(size, -1).T
        # A spring at the roof, whose known force is given back, keeps a mechanism solvable.
        spring, loads = 1e6, np.stack((unbalanced, self._lateral)).T
        matrix[2 * band, roof] += spring
        loads[roof, 0] += spring * push
        *_, solved, failed = lapack.dgbsv(band, band, matrix, loads, True, True)
        more = np.nan if failed else (push - solved[roof, 0]) / solved[roof, 1]
        return np.append(solved[:, 0] + more * solved[:, 1], 0), float(more)

    def _search(
        self, start: Balance, plastic: Floats, change: Floats, weight: float
    ) -> tuple[Floats, State]:
        """Shortens a change that overshoots the least energy, or Newton cycles between branches."""

        def work(state: State) -> float:
            return float(change[:-1] @ self._unbalanced(state, start.shear, weight))

        first, low, high, share = work(start.state), 0.0, 1.0, 1.0
        for _ in range(_SEARCHES):
            moves = start.moves + share * change
            left = work(state := self.bars.state(moves[self._own], plastic))
            if first <= 0 or abs(left) <= first / 2 or (share == 1 and left > 0):
                break
            low, high = (share, high) if left > 0 else (low, share)
            share = (low + high) / 2 if low else high / 4
        return moves, state

    def balance(
        self, last: Balance, guess: Floats, roof: float, weight: float, is_cautious: bool = False
    ) -> Balance | None:
        """From `last`, under this share of gravity. None if it does not converge."""
        plastic, moves, shear = last.state.plastic, last.moves + guess, last.shear
        state = self.bars.state(moves[self._own], plastic) if guess.any() else last.state
        for _ in range(MOST_ITERATIONS * (10 if is_cautious else 1)):
            push = roof - moves[self.roof]
            change, more = self._correction(
                state, self._unbalanced(state, shear, weight), push, is_cautious
            )
            if not np.isfinite(more):
                return None
            shear += more
            size = np.abs(change * self._levers).max()
            if size <= _TOLERANCE * max(np.abs(moves * self._levers).max(), 1):
                return Balance(moves, shear, state)
            if abs(push) > _TOLERANCE:
                moves = moves + change
                state = self.bars.state(moves[self._own], plastic)
            else:
                moves, state = self._search(Balance(moves, shear, state), plastic, change, weight)
        return None
