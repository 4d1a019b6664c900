"""The forces and stiffnesses of all bars at once. Units: N and mm.

A bar has three deformations: its stretch, and the rotation of each end from its chord.
"""

from dataclasses import dataclass

import numpy as np

from shearbase.analytics.frames.mesh import Mesh
from shearbase.data_schema.arrays import Floats

INTERACTION = 1.18
# What has yielded keeps a trace of stiffness in the tangent alone, so that it can be solved.
_TRACE = {False: 1e-8, True: 1e-5}


@dataclass(frozen=True)
class State:
    """`forces` has N and both end moments; `plastic` the stretch and the start's rotation.

    `relief` is how much of a further elastic N and M would be lost to yielding or slackness.
    """

    forces: Floats
    plastic: Floats
    relief: Floats
    lengths: Floats
    kinematics: Floats

    @property
    def nodal_forces(self) -> Floats:
        return np.asarray(np.einsum("ni,nij->nj", self.forces, self.kinematics))


class Bars:
    def __init__(self, mesh: Mesh) -> None:
        def each(name: str) -> Floats:
            return np.array([getattr(bar, name) for bar in mesh.bars])

        self.ends = np.array([(bar.start, bar.end) for bar in mesh.bars])
        points, self._is_nonlinear = np.array(list(mesh.nodes), dtype=float), mesh.is_nonlinear
        self._chords = points[self.ends[:, 1]] - points[self.ends[:, 0]]
        self._lengths = np.hypot(*self._chords.T)
        self.squash, self.moment, self.interacts = each("squash"), each("moment"), each("interacts")
        self.strips, self.hinges = (
            np.flatnonzero(each("inertia") == 0),
            np.flatnonzero(each("hinge")),
        )
        bending = np.where(each("is_pinned")[:, None, None], [[0, 0], [0, 3]], [[4, 2], [2, 4]])
        self._elastic = np.zeros((len(mesh.bars), 3, 3))
        self._elastic[:, 0, 0] = mesh.modulus * each("area") / self._lengths
        self._elastic[:, 1:, 1:] = (
            bending * (mesh.modulus * each("inertia") / self._lengths)[:, None, None]
        )

    def _deformations(self, moves: Floats) -> tuple[Floats, Floats, Floats]:
        """With P-delta the chord turns with its ends, which is the corotational formulation."""
        (x, y), (u, v) = self._chords.T, (moves[:, 3:5] - moves[:, :2]).T
        along, across, lengths = x * u + y * v, x * v - y * u, self._lengths
        if self._is_nonlinear:
            x, y, turn = x + u, y + v, np.arctan2(across, lengths**2 + along)
            lengths = np.hypot(x, y)
            stretch = (2 * along + u * u + v * v) / (lengths + self._lengths)
        else:
            stretch, turn = along / lengths, across / lengths**2
        kinematics, cos, sin = np.zeros((len(x), 3, 6)), x / lengths, y / lengths
        kinematics[:, 0, 3], kinematics[:, 0, 4] = cos, sin
        kinematics[:, 1:, 3], kinematics[:, 1:, 4] = (
            (sin / lengths)[:, None],
            -(cos / lengths)[:, None],
        )
        kinematics[:, :, :2] = -kinematics[:, :, 3:5]
        kinematics[:, 1, 2] = kinematics[:, 2, 5] = 1
        deformations = np.stack((stretch, moves[:, 2] - turn, moves[:, 5] - turn), axis=1)
        return deformations, lengths, kinematics

    def _yield_hinges(self, forces: Floats, plastic: Floats, relief: Floats) -> None:
        """Returns to M = 1.18 Z Fy (1 - P / Py), at most Z Fy (Eq. 20), by the closest point."""
        at = self.hinges[self.usage(forces[:, 0], forces[:, 1])[self.hinges] > 1]
        stiffness, tried = self._elastic[at][:, (0, 1), (0, 1)], forces[at, :2]
        (axial, bending), signs = np.abs(tried).T, np.where(tried < 0, -1.0, 1.0)
        squash, moment = self.squash[at], self.moment[at]
        knee, slope = squash * (1 - 1 / INTERACTION), INTERACTION * moment / squash
        is_sloped = self.interacts[at] & (axial > knee)
        normal = np.stack((slope * is_sloped, np.ones(len(at))), axis=1) * signs
        flow = normal * stiffness / (normal**2 * stiffness).sum(axis=1, keepdims=True)
        free = axial - np.abs(flow[:, 0]) * (bending + slope * axial - INTERACTION * moment)
        kept = np.where(is_sloped, np.clip(free, knee, squash), axial)
        returned = np.stack((kept, np.where(is_sloped, slope * (squash - kept), moment)), axis=1)
        lost = tried - signs * returned
        plastic[at] += lost / stiffness
        forces[at] -= np.c_[lost, lost[:, 1] / 2]
        is_corner = is_sloped & (kept != free)
        relief[at] = np.where(
            is_corner[:, None, None], np.eye(2), flow[:, :, None] * normal[:, None]
        )

    def state(self, moves: Floats, plastic: Floats) -> State:
        """`moves` has the six of each bar's ends, and `plastic` is of the last converged step."""
        deformations, lengths, kinematics = self._deformations(moves)
        deformations[:, :2] -= plastic
        forces = np.einsum("nij,nj->ni", self._elastic, deformations)
        plastic, relief, strips = plastic.copy(), np.zeros((len(forces), 2, 2)), self.strips
        tried, squash = forces[strips, 0], self.squash[strips]
        forces[strips, 0] = np.clip(tried, 0, squash)
        plastic[strips, 0] += np.maximum(tried - squash, 0) / self._elastic[strips, 0, 0]
        relief[strips, 0, 0] = forces[strips, 0] != tried
        self._yield_hinges(forces, plastic, relief)
        return State(forces, plastic, relief, lengths, kinematics)

    def usage(self, axial: Floats, bending: Floats) -> Floats:
        """One on the yield surface. A strip's is its tension over its yield force."""
        squashed = np.abs(axial) / self.squash
        bent = np.abs(bending) / np.maximum(self.moment, 1)
        usage = np.maximum(bent, (squashed + bent / INTERACTION) * self.interacts)
        usage[self.strips] = squashed[self.strips]
        return np.asarray(usage)

    def tangents(self, state: State, is_cautious: bool) -> Floats:
        """A cautious one is never negative, so it leads downhill from a state that is unstable."""
        lost = (1 - _TRACE[is_cautious]) * state.relief @ self._elastic[:, :2]
        basic = self._elastic - np.concatenate((lost, lost[:, 1:] / 2), axis=1)
        rows = state.kinematics
        if self._is_nonlinear and not is_cautious:  # The chord's turn is a fourth deformation.
            turn = -rows[:, 1:2] * (1, 1, 0, 1, 1, 0)
            rows, basic = (
                np.concatenate((rows, turn), axis=1),
                np.pad(basic, ((0, 0), (0, 1), (0, 1))),
            )
            basic[:, 3, 3] = state.forces[:, 0] * state.lengths
            basic[:, 0, 3] = basic[:, 3, 0] = state.forces[:, 1:].sum(axis=1) / state.lengths
        return np.asarray(rows.transpose(0, 2, 1) @ (basic @ rows))
