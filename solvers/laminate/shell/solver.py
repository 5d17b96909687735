"""A laminated pipe as a shell: one end clamped, the other loaded, pressure on both faces."""

from dataclasses import dataclass

import numpy as np

from ....meshing.tube import TubeMesh, mesh_tube
from ...arrays import Array
from ..meshes import MOST_ELEMENTS, MOST_SLENDERNESS, element_counts
from ..pipe import Pipe
from ..response import Response
from .cyclic import element_values, repeat_round, solve_cyclic
from .element import UNKNOWNS, Strip, gauss_points
from .section import STRAINS, Section


@dataclass(frozen=True)
class ShellSolution:
    """A shell's response to the five unit loads.

    displacement: (axial nodes, hoop nodes, 5 unknowns, 5 loads), in each node's own axes.
    strain: (stations, 3, 9, 5 loads) mean, cosine and sine parts of the section strains at the elements' ends.
    """

    pipe: Pipe
    length: float
    mesh: TubeMesh
    section: Section
    displacement: Array
    strain: Array

    @property
    def response(self) -> Response:
        """The section at mid-length."""
        return self.sections(np.array([self.mesh.axial_elements // 2]))

    def sections(self, stations: np.ndarray) -> Response:
        """The sections at the given element ends, counted from the clamp, as the rows of one response."""
        mean, wave = self.strain[stations, 0, :, :4].T, self.strain[stations, 1:, :, 4].transpose(1, 2, 0)
        operator = self.section.face_stress()
        uniform = operator[None, ..., :STRAINS] @ mean[:, None]
        uniform[:2] += np.moveaxis(operator[..., STRAINS:], -1, 0)[..., None]
        radius = np.repeat(self.section.radii, 2)[1:-1]
        return Response(
            pipe=self.pipe,
            ply=np.arange(len(radius)) // 2,
            radius=np.repeat(radius[:, None], len(stations), axis=1),
            uniform=uniform,
            bending=operator[None, ..., :STRAINS] @ wave[:, None],
            extension=mean[:, 0],
            twist=mean[:, 2] / self.section.radius,
            bending_stiffness=self.section.radius / wave[0, 0],
        )


def solve_shell(pipe: Pipe, length: float, *, element_size: float | None = None) -> ShellSolution:
    """Mesh and solve one pipe for the five unit loads. Lengths are in mm."""
    section = Section(pipe)
    if not 0 < length <= MOST_SLENDERNESS * 2 * section.radius:
        raise ValueError(f"the length must be positive and at most {MOST_SLENDERNESS} diameters")
    if element_size is not None and not element_size > 0:
        raise ValueError("the element size must be positive")
    axial, hoop = map(int, element_counts(section.radius, section.thickness, length, element_size))
    if axial * hoop > MOST_ELEMENTS:
        raise ValueError(f"the mesh would have {axial * hoop:,} elements; the limit is {MOST_ELEMENTS:,}")

    mesh = mesh_tube(axial, hoop)
    strip = Strip(mesh, section.radius, length)
    fixed, loaded = (round(2 * axial * mesh.points[mesh.ends[end][0], 0]) for end in ("fixed", "loaded"))
    held = np.zeros((2 * axial + 1, UNKNOWNS), dtype=bool)
    held[fixed] = True
    forces = np.zeros((2 * axial + 1, 2 * hoop, UNKNOWNS, 5))
    forces[..., :2] = repeat_round(strip.forces(section.pressure_resultants()), hoop)
    forces[loaded] += _end_forces(pipe, section.radius, hoop)
    displacement = solve_cyclic(strip.stiffness(section.stiffness()), held, forces)
    return ShellSolution(pipe, length, mesh, section, displacement, _strain_harmonics(strip, displacement))


def _end_forces(pipe: Pipe, radius: float, hoop_elements: int) -> Array:
    """The (hoop nodes, 5, 5 loads) forces on the loaded end."""
    share = np.tile([1 / 3, 2 / 3], hoop_elements) / hoop_elements
    angle = np.pi * np.arange(2 * hoop_elements) / hoop_elements
    forces = np.zeros((2 * hoop_elements, UNKNOWNS, 5))
    forces[:, 0, :3] = share[:, None] * [*pipe.end_cap_areas()[0], 1.0]
    forces[:, 1, 3] = share / radius
    forces[:, 0, 4] = 2 * share * np.cos(angle) / radius
    return forces


def _strain_harmonics(strip: Strip, displacement: Array) -> Array:
    """Fit 1, cos and sin to the strains at the hoop Gauss points, where they are most accurate."""
    values = element_values(displacement)
    axial, _, hoop, cases = values.shape
    operator = strip.strain(np.array([0.0, 1.0]), gauss_points(2)).reshape(axial, -1, 9 * UNKNOWNS)
    strain = (operator @ values.reshape(axial, 9 * UNKNOWNS, -1)).reshape(axial, 2, 2, STRAINS, hoop, cases)
    angle = 2 * np.pi * (np.arange(hoop) + gauss_points(2)[:, None]) / hoop
    projection = np.array([np.ones_like(angle), 2 * np.cos(angle), 2 * np.sin(angle)]) / angle.size
    ends = np.einsum("hgj,engijc->enhic", projection, strain, optimize=True)
    return np.concatenate([ends[:1, 0], (ends[:-1, 1] + ends[1:, 0]) / 2, ends[-1:, 1]])
