"""The meshed repair as equations: strains, forces and stiffness, with its supports built into the unknowns.

Displacements and strains are in cylindrical components (axial, hoop, radial), so a circle is exact on any mesh.
The far end stays plane and round, and is free to stretch and to tilt.
"""

from typing import Any

import numpy as np
from scipy import sparse

from ...meshing.repair import RepairMesh
from ..arrays import Array, Indices
from ..laminate.materials import Isotropic
from ..solid.elements import faces, interior
from .pipe import RepairedPipe
from .plasticity import Return
from .strains import TO_WRAP, strain_operator
from .wrap_faces import WrapFaces


class Body:
    """Stresses and strains are (elements, 8, 6), with the steel's elements first. `load` is that of unit pressure."""

    def __init__(self, pipe: RepairedPipe, mesh: RepairMesh) -> None:
        self.pipe, self.mesh, self.steel = pipe, mesh, slice(mesh.steel.size)
        solid, points = mesh.solid, interior(mesh.solid)
        _, angle, radius = solid.points.T
        self._unknown, self.size = _number_unknowns(mesh)
        # The end's tilt is the last unknown, and a 61st column in the elements that touch it.
        self._lever = np.zeros(solid.points.shape)
        end = solid.regions["end"]
        self._lever[end, 0] = 0 if mesh.all_round else np.cos(angle[end]) * radius[end] / pipe.bore_radius
        lever = self._lever[solid.cells].reshape(-1, 60)
        tilt = np.where(lever.any(axis=1), self.size - 1, self.size)
        self._local = np.column_stack([self._unknown[solid.cells].reshape(-1, 60), tilt])
        operator = strain_operator(points, radius).reshape(-1, 48, 60)
        self._operator = np.concatenate([operator, operator @ lever[..., None]], axis=2)
        self._volume = points.weight * points.values(radius)

        self._moduli = np.tile(pipe.steel.stiffness, (len(solid.cells), 1, 1))
        if wrap := pipe.wrap:
            putty = Isotropic(E=wrap.putty_E, nu=wrap.putty_nu, yield_strength=np.inf)
            self._moduli[mesh.putty] = np.linalg.inv(putty.compliance())
            self._moduli[mesh.wrap] = moduli = TO_WRAP.T @ np.linalg.inv(wrap.material.compliance()) @ TO_WRAP
            self._wrap_faces = WrapFaces(mesh, moduli, wrap.averaging_length or pipe.wall_thickness)

        # Held components all point at one spare unknown, whose row and column are dropped.
        rows, columns = self._local[:, :, None], self._local[:, None, :]
        spare = self.size**2
        pairs, place = np.unique(
            np.where(np.maximum(rows, columns) < self.size, rows * self.size + columns, spare), return_inverse=True
        )
        self._place, pairs = place.reshape(len(solid.cells), -1), pairs[:-1]
        self._pattern = pairs % self.size, np.searchsorted(pairs, np.arange(self.size + 1) * self.size)
        self._elastic = self._entries(np.arange(len(solid.cells)), self._moduli[:, None])

        self.load = np.zeros(self.size)
        for face in faces(solid, "bore"):
            np.add.at(self.load, self._unknown[face.cells, 2], pipe.bore_radius * face.weight @ face.shape)
        self.load[self._unknown[end[0], 0]] = pipe.end_cap_share * pipe.bore_radius**2 * angle.max() / 2
        # What the pipe's hoop stress would put on each unknown: beside it, large elements do not hide small ones.
        hoop_stress = pipe.outer_diameter / 2 / pipe.wall_thickness
        reach = (np.abs(self._operator).reshape(-1, 8, 6, 61).sum(axis=2) * self._volume[..., None]).sum(axis=1)
        self.force_scale = hoop_stress * np.bincount(self._local.ravel(), reach.ravel())[: self.size]

    def elastic_stress(self, unknowns: Array) -> Array:
        strain = self._operator @ np.append(unknowns, 0)[self._local, None]
        return np.asarray(strain.reshape(-1, 8, 6) @ self._moduli)

    def internal_force(self, stress: Array) -> Array:
        forces = (stress * self._volume[..., None]).reshape(-1, 1, 48) @ self._operator
        return np.asarray(np.bincount(self._local.ravel(), forces.ravel(), self.size + 1)[:-1], dtype=float)

    def stiffness(self, steel: Return | None = None) -> Any:
        """The elastic matrix, or the consistent tangent after the steel's return."""
        entries = self._elastic
        if steel is not None and (yielding := np.flatnonzero(steel.across.any(axis=1))).size:
            entries = entries - self._entries(yielding, steel.softening(yielding))
        return sparse.csr_array((entries, *self._pattern), shape=(self.size, self.size))

    def displacement(self, unknowns: Array) -> Array:
        """The (nodes, 3) axial, hoop and radial displacements."""
        return np.asarray(np.append(unknowns, 0)[self._unknown] + unknowns[-1] * self._lever)

    def wrap_stress(self, unknowns: Array, stress: Array) -> Array:
        """The (axial, hoop, 2, 6) averaged stresses on the wrap's inner and outer face, in the wrap's axes."""
        bonded, forces = self.mesh.wrap[:, :, 0].ravel(), np.zeros(self._lever.shape)
        local = (stress[bonded] * self._volume[bonded, :, None]).reshape(-1, 1, 48) @ self._operator[bonded, :, :60]
        np.add.at(forces, self.mesh.solid.cells[bonded], local.reshape(-1, 20, 3))
        return np.asarray(self._wrap_faces.stress(self.displacement(unknowns), forces) @ TO_WRAP.T)

    def _entries(self, elements: Indices, moduli: Array) -> Array:
        operator = self._operator[elements]
        stress = (moduli * self._volume[elements, :, None, None]) @ operator.reshape(len(elements), 8, 6, -1)
        matrices = operator.swapaxes(1, 2) @ stress.reshape(operator.shape)
        summed = np.bincount(self._place[elements].ravel(), matrices.ravel(), len(self._pattern[0]) + 1)
        return np.asarray(summed[:-1], dtype=float)


def _number_unknowns(mesh: RepairMesh) -> tuple[Indices, int]:
    """The (nodes, 3) unknown behind each component, and their count, which is also what a held one is given."""
    regions = mesh.solid.regions
    owner = mesh.section if mesh.all_round else np.arange(len(mesh.section))
    label = 3 * owner[:, None] + np.arange(3)
    held = label.max() + 1
    label[regions["end"], 0] = label[regions["end"][0], 0]
    label[regions["middle"], 0] = held
    label[slice(None) if mesh.all_round else np.union1d(regions["sides"], regions["end"]), 1] = held
    labels, unknown = np.unique(label, return_inverse=True)
    count = len(labels) - 1 + (not mesh.all_round)
    return np.where(label == held, count, unknown.reshape(label.shape)), count
