"""Corotational beam elements (Crisfield 1991) that stretch, and bend in plan and in elevation. They do not twist.

A node has x, y, z, heading and pitch. An element is a shallow cubic arch on its chord, with sections at its ends and
middle. Rotations in plan may be of any size; pitch must be moderate. Matrices are in LAPACK's lower band storage.
"""

import math

import numpy as np

from ..arrays import Array
from ..compiled import compiled

FREEDOMS, BAND, SECTIONS = 5, 10, 3


class Beam:
    """A chain of elements that is free of stress at the (nodes, 5) positions `rest`.

    An element longer than `longest_arch` has its axial force on its chord alone. As an arch it would buckle between
    its nodes, where the real pipe is held by the seabed.
    """

    def __init__(self, rest: Array, longest_arch: float = math.inf) -> None:
        self.rest = rest
        self.lengths = np.linalg.norm(np.diff(rest[:, :3], axis=0), axis=1)
        self._arching = (self.lengths <= longest_arch) / 30
        self.tributary = np.convolve(self.lengths, [0.5, 0.5])
        self._initial: Array = np.zeros((SECTIONS * len(self.lengths), 3))
        self._initial = self.strains(rest)

    def strains(self, nodes: Array) -> Array:
        """(sections, 3) stretch and curvatures."""
        strains = -self._initial
        _add_strains(nodes, self.lengths, self._arching, strains)
        return strains

    def assemble(self, nodes: Array, forces: Array, tangents: Array) -> tuple[Array, Array, Array]:
        """From the sections' response: nodal forces, the tangent, and each element's tension and four end moments."""
        nodal, band = np.zeros_like(nodes), np.zeros((nodes.size, BAND)).T
        ends = np.zeros((len(self.lengths), 5))
        _assemble(nodes, self.lengths, self._arching, forces, tangents, nodal, band, ends)
        return nodal, band, ends


@compiled
def _chord(nodes: Array, e: int) -> tuple[float, float, float, float, float, float, float]:
    """The chord's components, and the end rotations from it: two in plan, two in elevation."""
    dx, dy, dz = nodes[e + 1, 0] - nodes[e, 0], nodes[e + 1, 1] - nodes[e, 1], nodes[e + 1, 2] - nodes[e, 2]
    heading, pitch = math.atan2(dy, dx), math.atan2(dz, math.sqrt(dx * dx + dy * dy))
    return dx, dy, dz, nodes[e, 3] - heading, nodes[e + 1, 3] - heading, nodes[e, 4] - pitch, nodes[e + 1, 4] - pitch


@compiled
def _add_strains(nodes: Array, lengths: Array, arching: Array, strains: Array) -> None:
    for e in range(len(lengths)):
        dx, dy, dz, a1, a2, b1, b2 = _chord(nodes, e)
        bowing = (2 * (a1 * a1 + a2 * a2 + b1 * b1 + b2 * b2) - a1 * a2 - b1 * b2) * arching[e]
        for p in range(SECTIONS):
            strains[SECTIONS * e + p, 0] += math.sqrt(dx * dx + dy * dy + dz * dz) / lengths[e] - 1 + bowing
            strains[SECTIONS * e + p, 1] += ((3 * p - 4) * a1 + (3 * p - 2) * a2) / lengths[e]
            strains[SECTIONS * e + p, 2] += ((3 * p - 4) * b1 + (3 * p - 2) * b2) / lengths[e]


@compiled
def _assemble(
    nodes: Array, lengths: Array, arching: Array, forces: Array, tangents: Array, nodal: Array, band: Array, ends: Array
) -> None:
    # Local freedoms are the chord's length and the four end rotations.
    shape, local, turn = np.zeros((3, 5)), np.zeros((5, 5)), np.zeros((5, BAND))
    product, geometric = np.zeros((5, BAND)), np.zeros((3, 3))
    turn[1, 3] = turn[2, 8] = turn[3, 4] = turn[4, 9] = 1.0
    for e in range(len(lengths)):
        dx, dy, dz, a1, a2, b1, b2 = _chord(nodes, e)
        length, arch = lengths[e], arching[e]
        shape[0, 0], shape[0, 1], shape[0, 2] = 1 / length, (4 * a1 - a2) * arch, (4 * a2 - a1) * arch
        shape[0, 3], shape[0, 4] = (4 * b1 - b2) * arch, (4 * b2 - b1) * arch
        local.fill(0.0)
        for p in range(SECTIONS):
            k, weight = SECTIONS * e + p, length * (4 if p == 1 else 1) / 6
            shape[1, 1] = shape[2, 3] = (3 * p - 4) / length
            shape[1, 2] = shape[2, 4] = (3 * p - 2) / length
            for i in range(5):
                for m in range(3):
                    ends[e, i] += weight * shape[m, i] * forces[k, m]
                    row = tangents[k, 0, m] * shape[0, i] + tangents[k, 1, m] * shape[1, i]
                    row = weight * (row + tangents[k, 2, m] * shape[2, i])
                    for j in range(5):
                        local[i, j] += row * shape[m, j]
        for i in range(1, 5):
            local[i, i] += 4 * ends[e, 0] * length * arch
            local[i, i + 1 if i % 2 else i - 1] -= ends[e, 0] * length * arch

        level = math.sqrt(dx * dx + dy * dy)
        chord = math.sqrt(level * level + dz * dz)
        along, side = (dx / chord, dy / chord, dz / chord), (-dy / level, dx / level, 0.0)
        ahead, up = (dx / level, dy / level, 0.0), (-along[2] * dx / level, -along[2] * dy / level, level / chord)
        plan, elevation = (ends[e, 1] + ends[e, 2]) / level**2, (ends[e, 3] + ends[e, 4]) / chord**2
        for i in range(3):
            turn[0, i] = -along[i]
            turn[1, i] = turn[2, i] = side[i] / level
            turn[3, i] = turn[4, i] = up[i] / chord
            for m in range(5):
                turn[m, FREEDOMS + i] = -turn[m, i]
            for j in range(3):
                geometric[i, j] = (
                    ends[e, 0] / chord * (side[i] * side[j] + up[i] * up[j])
                    + plan * (ahead[i] * side[j] + side[i] * ahead[j])
                    + elevation * (along[i] * up[j] + up[i] * along[j] + dz / level * side[i] * side[j])
                )
        product.fill(0.0)
        for m in range(5):
            for n in range(5):
                for j in range(BAND):
                    product[m, j] += local[m, n] * turn[n, j]
        for j in range(BAND):
            for m in range(5):
                nodal[e + j // FREEDOMS, j % FREEDOMS] += turn[m, j] * ends[e, m]
            for i in range(j, BAND):
                entry = 0.0
                for m in range(5):
                    entry += turn[m, i] * product[m, j]
                if i % FREEDOMS < 3 and j % FREEDOMS < 3:
                    entry += geometric[i % FREEDOMS, j % FREEDOMS] * (1 if i // FREEDOMS == j // FREEDOMS else -1)
                band[i - j, FREEDOMS * e + j] += entry
