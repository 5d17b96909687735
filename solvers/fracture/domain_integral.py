"""Mode I stress intensity along a crack front, by the domain form of the J-integral (Shih, Moran and Nakamura 1986).

For a virtual advance q of the front, and two elastic states a and b on the whole body,

    integral of K_a K_b |q| ds / E' = 1/2 integral of (s_a . grad u_b + s_b . grad u_a) : grad q - s_a : e_b div q  dV
                                    - 1/2 integral of (t_a . grad u_b + t_b . grad u_a) . q  dA

with t the tractions on the crack's faces and any other surface that q touches, and E' = E / (1 - nu^2). With
a = b this is J. Pairing every case with the first makes K linear in the load, so it keeps its sign, and its
accuracy where it is small. The mesh is half the body, which cancels the halves.
"""

import numpy as np

from ...meshing.cracks.rosette import CrackMesh
from ..arrays import Array
from ..solid.elastic import ElasticSolution


def stress_intensity(mesh: CrackMesh, solution: ElasticSolution) -> Array:
    """The (contours, stations, cases) K at the ends of the front's elements. The first case must open the crack.

    Each contour is one ring of elements. The ring at the tip gives none, as its stresses are the least accurate.
    """
    forces = _configurational_forces(mesh, solution)
    stations = np.arange(len(mesh.front) // 2 + 1)
    hats = np.maximum(1 - np.abs(mesh.step - stations[:, None]), 0)
    work = np.array([hats @ (np.clip(ring + 1 - mesh.ring, 0, 1)[:, None] * forces) for ring in range(1, mesh.rings)])
    products = np.linalg.solve(_front_matrix(mesh), work) * solution.material.E / (1 - solution.material.nu**2)
    return np.asarray(products / np.sqrt(products[..., :1]))


def _configurational_forces(mesh: CrackMesh, solution: ElasticSolution) -> Array:
    """The (nodes, cases) value of the integral when one node alone advances by one."""
    near = np.isfinite(mesh.ring)
    volume = solution.volume.select(near[solution.volume.cells].all(axis=1))
    gradient = volume.gradients(solution.displacement)
    stress = solution.material.stress(gradient)
    momentum = gradient.swapaxes(-1, -2) @ stress[:, :, :1] + gradient[:, :, :1].swapaxes(-1, -2) @ stress
    momentum -= (stress * gradient[:, :, :1]).sum(axis=(-1, -2), keepdims=True) * np.eye(mesh.solid.dimension)
    forces = np.zeros(solution.displacement.shape)
    np.add.at(
        forces, volume.cells, np.einsum("eq,eqckj,eqnj->enck", volume.weight, momentum, volume.gradient, optimize=True)
    )

    for load in solution.tractions:
        if (touched := near[load.faces.cells].all(axis=1)).any():
            faces, traction = load.faces.select(touched), load.values[touched][..., None]
            gradient = faces.gradients(solution.displacement)
            work = (traction * gradient[:, :, :1] + traction[:, :, :1] * gradient).sum(axis=-2)
            np.subtract.at(forces, faces.cells, np.einsum("eq,eqck,qn->enck", faces.weight, work, faces.shape))
    return np.asarray(np.einsum("nck,nk->nc", forces, mesh.advance))


def _front_matrix(mesh: CrackMesh) -> Array:
    """Turns values at the stations into the area-weighted sums that the virtual advances measure.

    The mean of the lumped and the consistent matrix: their second-order errors are equal and opposite.
    """
    if len(mesh.front) == 1:
        return np.ones((1, 1))
    points, weights = np.polynomial.legendre.leggauss(4)
    shape = np.array([points * (points - 1) / 2, 1 - points**2, points * (points + 1) / 2]).T
    slope = np.array([points - 0.5, -2 * points, points + 0.5]).T
    hats = np.array([1 - points, 1 + points]) / 2
    matrix = np.zeros((len(mesh.front) // 2 + 1,) * 2)
    for k in range(len(matrix) - 1):
        nodes = mesh.front[2 * k : 2 * k + 3]
        tangent = slope @ mesh.solid.points[nodes]
        # The area swept by each end's advance, as the elements interpolate it.
        advances = shape @ (np.array([[1, 0.5, 0], [0, 0.5, 1]])[..., None] * mesh.advance[nodes])
        consistent = (np.linalg.norm(np.cross(advances, tangent), axis=-1) * weights) @ hats.T
        matrix[k : k + 2, k : k + 2] += (consistent + np.diag(consistent.sum(axis=1))) / 2
    return matrix
