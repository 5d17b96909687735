"""K from finite elements, for the compact-tension specimen and the pipe's surface crack. Units: N, mm, MPa."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from ...meshing.cracks.compact_tension import mesh_compact_tension
from ...meshing.cracks.rosette import CrackMesh
from ...meshing.cracks.surface_crack import mesh_surface_crack
from ..arrays import Array
from ..solid.elastic import Elastic, ElasticSolution, Traction, nodal_forces, pressure_on, solve_elastic
from ..solid.elements import faces
from .domain_integral import stress_intensity
from .geometry import POWERS, RANGE, SPECIMEN_RANGE, SurfaceCrack, outside

# K is extrapolated to the free surface from where the front has turned by these angles.
_SURFACE_FROM = np.radians([6.0, 16.0])
# A pin is smaller than its hole: the bearing pressure, a cosine to this power, acts over about 20 degrees each way.
_CONTACT = 30
PIPE_SUPPORTS = {"ligament": 2, "opposite": 2, "middle": 0, "anchor": 1}


@dataclass(frozen=True)
class FrontSolution:
    """`contours` is (contours, stations, cases) K per unit load, at the stations' `position` along the front."""

    mesh: CrackMesh
    elastic: ElasticSolution
    contours: Array

    @property
    def position(self) -> Array:
        return self.mesh.position[::2]

    @property
    def along_front(self) -> Array:
        """The (stations, cases) K: the mean of the contours."""
        return np.asarray(self.contours.mean(axis=0))


@dataclass(frozen=True)
class SpecimenSolution(FrontSolution):
    """One case, of unit force. `position` is the distance from mid-thickness."""

    def average(self) -> Array:
        """Each contour's K from the mean of J through the thickness."""
        if len(self.position) == 1:
            return self.contours[:, 0, 0]
        mean = np.trapezoid(self.contours[..., 0] ** 2, self.position) / self.position[-1]
        return np.asarray(np.sqrt(mean))


@dataclass(frozen=True)
class SurfaceCrackSolution(FrontSolution):
    """Six cases: crack-face stresses (x/a)^0 to (x/a)^4, and unit pressure in the pipe.

    `position` is the ellipse's angle, from 0 at the surface to pi/2 at the deepest point.
    """

    crack: SurfaceCrack

    def deepest(self) -> Array:
        """The (contours, cases) K."""
        return self.contours[:, -1]

    def surface(self) -> Array:
        """The (contours, cases) K, extrapolated linearly across the thin layer in which it has no finite limit."""
        angles = np.arctan(min(float(self.crack.depth / self.crack.half_length), 1) * np.tan(_SURFACE_FROM))
        near, far = CubicSpline(self.position[1:], self.contours[:, 1:].swapaxes(0, 1))(angles)
        return np.asarray(near + (near - far) * angles[0] / (angles[1] - angles[0]))

    def coefficients(self) -> dict[str, Array]:
        """G0 to G4 at the "deepest" and "surface" points."""
        ends = {"deepest": self.deepest(), "surface": self.surface()}
        return {name: k.mean(axis=0)[:POWERS] / self.crack.scale() for name, k in ends.items()}


def solve_compact_tension(
    width: float,
    thickness: float,
    crack_depth: float,
    *,
    E: float = 200e3,
    nu: float = 0.3,
    dimension: int = 2,
    refinement: float = 1,
) -> SpecimenSolution:
    """The specimen under unit force, applied as bearing pressure from the pins."""
    if not (width > 0 and thickness > 0) or outside(crack_depth / width, SPECIMEN_RANGE):
        raise ValueError("sizes must be positive, and a/W from {} to {}".format(*SPECIMEN_RANGE))
    mesh = mesh_compact_tension(width, crack_depth, {2: None, 3: thickness}[dimension], refinement)
    bearing = [
        pressure_on(face, face.normal[..., 1:2] ** _CONTACT)
        for face in faces(mesh.solid, "pin")
        if face.normal is not None
    ]
    share = (1 / thickness if dimension == 2 else 0.5) / nodal_forces(mesh.solid, bearing)[..., 1].sum()
    held = {"ligament": 1, "back": 0} | ({"middle": 2} if dimension == 3 else {})
    elastic = solve_elastic(mesh.solid, Elastic(E, nu), [Traction(t.faces, share * t.values) for t in bearing], held)
    return SpecimenSolution(mesh, elastic, stress_intensity(mesh, elastic))


def solve_surface_crack(
    crack: SurfaceCrack, *, E: float = 200e3, nu: float = 0.3, refinement: float = 1
) -> SurfaceCrackSolution:
    """One crack, all six load cases from one factorisation. The pipe's ends are open; end load adds no K."""
    for name, ratio in crack.ratios().items():
        if not crack.depth > 0 or outside(ratio, RANGE[name]):
            raise ValueError(f"{name} is {ratio:.3g}; it must be from {RANGE[name][0]:g} to {RANGE[name][1]:.3g}")
    inner, thickness, internal = float(crack.inner_diameter) / 2, float(crack.wall_thickness), crack.side == "internal"
    mesh = mesh_surface_crack(
        inner, thickness, float(crack.depth), float(crack.half_length), internal=internal, refinement=refinement
    )
    mouth = inner if internal else inner + thickness
    tractions = [pressure_on(face, np.eye(POWERS + 1)[-1]) for face in faces(mesh.solid, "bore")]
    for face in faces(mesh.solid, "crack"):
        depth = np.abs(face.values(mesh.solid.points)[..., 1:2] - mouth) / crack.depth
        tractions.append(pressure_on(face, np.concatenate([depth ** np.arange(POWERS), 0 * depth + internal], axis=-1)))
    elastic = solve_elastic(mesh.solid, Elastic(E, nu), tractions, PIPE_SUPPORTS)
    return SurfaceCrackSolution(mesh, elastic, stress_intensity(mesh, elastic), crack)
