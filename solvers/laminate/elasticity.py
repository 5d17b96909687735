"""Three-dimensional elasticity of a long layered tube, by finite elements along the radius.

Far from the ends the strains do not vary along the axis x (Lekhnitskii 1963), and the displacements are

    pressure, force, torque:  u_r = U(r),                     u_t = twist r x,              u_x = extension x
    bending, curvature k:     u_r = (U(r) - k x^2/2) cos t,   u_t = (V(r) + k x^2/2) sin t,
                              u_x = k r x cos t + W(r) sin t

with t the hoop angle. U, V and W are piecewise quadratic. All rows of a batch go into one banded system.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solveh_banded
from skfem import Basis, ElementLineP2, MeshLine

from ..arrays import Array, Indices
from .meshes import elements_per_ply
from .pipe import Pipe
from .response import Response


@dataclass(frozen=True)
class ElasticitySolution:
    """The section's response, and the (4, points, rows) radial displacement per unit axisymmetric load."""

    response: Response
    expansion: Array


def solve_elasticity(pipe: Pipe, *, refinement: int = 1) -> ElasticitySolution:
    """Solve a pipe, or a batch of them, for the five unit loads. `refinement` divides every element."""
    radii = pipe.radii()
    ply, faces = _radial_mesh(radii, elements_per_ply(radii).max(axis=0) * refinement)
    stiffness, to_ply = (matrix[:, ply] for matrix in pipe.stiffness())
    rows = len(faces)

    inside = _Sampling(faces, Basis(MeshLine(), ElementLineP2(), intorder=5))
    ends = _Sampling(faces, Basis(MeshLine(), ElementLineP2(), quadrature=(np.array([[0.0, 1.0]]), np.ones(2))))

    nodal, overall = _axisymmetric(pipe, faces, inside.energy(inside.axisymmetric(), stiffness[..., :4, :4]))
    uniform = to_ply[:, :, None, :, :4] @ (ends.axisymmetric() @ nodal[:, :, None])

    warping, bending_stiffness = _bending(inside.energy(inside.bending(), stiffness) / 2)
    amplitude = (to_ply[:, :, None] @ (ends.bending() @ warping[:, :, None]))[..., 0]
    amplitude = amplitude.reshape(rows, -1, 6).T / bending_stiffness
    bending = np.zeros((2, *amplitude.shape))
    bending[0, :4], bending[1, 4:] = amplitude[:4], amplitude[4:]

    response = Response(
        pipe=pipe,
        ply=np.repeat(ply, 2),
        radius=ends.radius.reshape(rows, -1).T,
        uniform=np.ascontiguousarray(uniform.reshape(rows, -1, 6, 4).T),
        bending=bending,
        extension=overall[:, 0].T,
        twist=overall[:, 1].T,
        bending_stiffness=bending_stiffness,
    )
    return ElasticitySolution(response, nodal[:, :, [0, 2]].reshape(rows, -1, 4).T)


def _radial_mesh(radii: Array, counts: Indices) -> tuple[Indices, Array]:
    """Each element's ply, and the (rows, elements + 1) radii between elements, in geometric steps."""
    ply = np.repeat(np.arange(len(counts)), counts)
    share = np.concatenate([np.arange(count) / count for count in counts])
    inner = radii[:, ply] * (radii[:, ply + 1] / radii[:, ply]) ** share
    return ply, np.hstack([inner, radii[:, -1:]])


class _Sampling:
    """Strain operators, (rows, elements, points, strains, unknowns), at a basis's points in every element."""

    def __init__(self, faces: Array, basis: Basis) -> None:
        outwards = np.argsort(basis.doflocs[0])
        width = np.diff(faces)[..., None]
        self.radius = faces[:, :-1, None] + width * basis.X[0]
        self.volume = 2 * np.pi * self.radius * width * basis.W
        self.over_radius = np.stack([basis.basis[k][0][0] for k in outwards], axis=1) / self.radius[..., None]
        self.slope = np.stack([basis.basis[k][0].grad[0, 0] for k in outwards], axis=1) / width[..., None]

    def axisymmetric(self) -> Array:
        """Unknowns: U at three nodes, extension, twist."""
        operator = np.zeros((*self.radius.shape, 4, 5))
        operator[..., 0, 3] = 1
        operator[..., 1, :3] = self.over_radius
        operator[..., 2, 4] = self.radius
        operator[..., 3, :3] = self.slope
        return operator

    def bending(self) -> Array:
        """Unknowns: (U, U + V, W) at three nodes, curvature. Hoop strain follows U + V alone."""
        u, sum_uv, w = slice(0, 9, 3), slice(1, 9, 3), slice(2, 9, 3)
        operator = np.zeros((*self.radius.shape, 6, 10))
        operator[..., 0, 9] = self.radius
        operator[..., 1, sum_uv] = operator[..., 2, w] = self.over_radius
        operator[..., 3, u] = operator[..., 4, w] = self.slope
        operator[..., 5, u] = -self.slope
        operator[..., 5, sum_uv] = self.slope - self.over_radius
        return operator

    def energy(self, operator: Array, stiffness: Array) -> Array:
        """The (rows, elements, unknowns, unknowns) element matrices per unit length of pipe."""
        stress = (stiffness[:, :, None] @ operator) * self.volume[..., None, None]
        flat = (*operator.shape[:2], -1, operator.shape[-1])
        return np.asarray(operator.reshape(flat).swapaxes(-1, -2) @ stress.reshape(flat))


def _assemble(vectors: Array, per_node: int) -> Array:
    """Sum (rows, elements, 3 per_node, n) element vectors into (rows, unknowns, n)."""
    rows, elements, local, columns = vectors.shape
    total = np.zeros((rows, (2 * elements + 1) * per_node, columns))
    for k in range(local):
        total[:, k :: 2 * per_node][:, :elements] += vectors[:, :, k]
    return total


def _by_element(nodal: Array, per_node: int) -> Array:
    """Gather (rows, unknowns, n) into (rows, elements, 3 per_node, n)."""
    first = np.arange(0, nodal.shape[1] - per_node, 2 * per_node)
    return nodal[:, first[:, None] + np.arange(3 * per_node)]


def _solve_radial(matrices: Array, per_node: int, forces: Array) -> Array:
    """Solve the nodal part of the element matrices for (rows, unknowns, n) forces."""
    local = 3 * per_node
    diagonals = np.zeros((*matrices.shape[:2], local, local))
    for k in range(local):
        diagonals[:, :, k, : local - k] = matrices[:, :, k:local, k]
    band = _assemble(diagonals, per_node).reshape(-1, local).T
    solution = solveh_banded(band, forces.reshape(-1, forces.shape[-1]), lower=True, check_finite=False)
    return np.asarray(solution).reshape(forces.shape)


def _axisymmetric(pipe: Pipe, faces: Array, matrices: Array) -> tuple[Array, Array]:
    """The (rows, elements, 5, loads) element unknowns and the (rows, 2, loads) extension and twist."""
    coupling = _assemble(matrices[:, :, :3, 3:], 1)
    pressure = np.zeros((*coupling.shape[:2], 4))
    pressure[:, 0, 0], pressure[:, -1, 1] = 2 * np.pi * faces[:, 0], -2 * np.pi * faces[:, -1]
    end_loads = np.zeros((len(faces), 2, 4))
    end_loads[:, 0, :2] = pipe.end_cap_areas()
    end_loads[:, 0, 2] = end_loads[:, 1, 3] = 1

    solved = _solve_radial(matrices, 1, np.concatenate([coupling, pressure], axis=2))
    condensed = coupling.swapaxes(1, 2) @ solved
    overall = np.linalg.solve(matrices[:, :, 3:, 3:].sum(axis=1) - condensed[..., :2], end_loads - condensed[..., 2:])
    nodal = _by_element(solved[..., 2:] - solved[..., :2] @ overall, 1)
    return np.concatenate([nodal, np.repeat(overall[:, None], nodal.shape[1], axis=1)], axis=2), overall


def _bending(matrices: Array) -> tuple[Array, Array]:
    """The (rows, elements, 10, 1) element unknowns at unit curvature, and the bending stiffness."""
    # A uniform U is a sideways translation; a spring at the bore removes it and carries no load.
    matrices[:, 0, 0, 0] *= 2
    coupling = _assemble(matrices[:, :, :9, 9:], 3)
    warping = -_solve_radial(matrices, 3, coupling)
    stiffness = matrices[:, :, 9, 9].sum(axis=1) + (coupling * warping).sum(axis=(1, 2))
    nodal = _by_element(warping, 3)
    return np.concatenate([nodal, np.ones_like(nodal[:, :, :1])], axis=2), stiffness
