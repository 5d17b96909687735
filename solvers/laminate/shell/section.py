"""The laminated wall as a shell section: its stiffness, the work of pressure, and its ply stresses.

With z measured outwards from the mid-surface, of radius R, and h = 1 + z/R, the nine section strains give

    axial  e_x + z k_x        hoop  (e_t + z k_t + stretch / R) / h        shear  (g + z k_xt + z^2 k_2) / h

and the transverse shears g_xz and g_tz / h. The first six are those of laminate theory, and as R grows
the stiffness tends to its A, B and D. Keeping h is Flügge's (1960) refinement. `stretch` is the Poisson
thinning of the plies between the mid-surface and z. It and the squeeze of the pressure on the plies are of
the same order, t/R; with both kept, the section differs from elasticity only in (t/R)^2.
"""

import numpy as np

from ...arrays import Array
from ..pipe import Pipe

STRAINS = 9
_SHEAR_CORRECTION = 5 / 6


class Section:
    """The wall of one pipe. Arrays over (plies, stations) run from each ply's inner face to its outer."""

    def __init__(self, pipe: Pipe) -> None:
        if pipe.rows != 1:
            raise ValueError("the shell solves one pipe at a time, not a batch")
        self.radii = pipe.radii()[0]
        self.thickness = float(self.radii[-1] - self.radii[0])
        self.radius = float(self.radii[0] + self.thickness / 2)
        stiffness, to_ply = (matrix[0] for matrix in pipe.stiffness())
        self._transverse_shear = stiffness[:, 4:, 4:]

        # Eliminate the thickness strain: stress = plane (in-plane strain) + poisson (radial stress).
        self._poisson = stiffness[:, :3, 3] / stiffness[:, 3:4, 3]
        self._plane = stiffness[:, :3, :3] - self._poisson[:, :, None] * stiffness[:, None, 3, :3]
        self._ply_poisson = to_ply[:, :3, 3] / stiffness[:, 3:4, 3]
        self._ply_plane = to_ply[:, :3, :3] - self._ply_poisson[:, :, None] * stiffness[:, None, 3, :3]

        points, weights = np.polynomial.legendre.leggauss(3)
        self._gauss = (points + 1) / 2
        self._weights = np.diff(self.radii)[:, None] * weights / 2

    def stiffness(self) -> Array:
        """The (9, 9) section stiffness per unit area of mid-surface."""
        strain, h = self._strain(self._gauss), 1 + self._height(self._gauss) / self.radius
        matrix = np.einsum("pq,pqia,pqib->ab", self._weights * h, strain, self._plane[:, None] @ strain)
        shear = np.stack([np.ones_like(h), 1 / h], axis=-1)
        weights = _SHEAR_CORRECTION * self._weights * h
        matrix[7:, 7:] = np.einsum("pq,pqa,pab,pqb->ab", weights, shear, self._transverse_shear, shear)
        return np.asarray(matrix)

    def pressure_resultants(self) -> Array:
        """The (9, 2) resultants that do the same work as unit internal and external pressure.

        Round a closed ring, a face's radial displacement is its radius times its hoop strain.
        """
        hoop = self._strain(np.array([0.0, 1.0]))[:, :, 1]
        return np.asarray(
            np.stack([self.radii[0] ** 2 * hoop[0, 0], -(self.radii[-1] ** 2) * hoop[-1, 1]], axis=1) / self.radius
        )

    def face_stress(self) -> Array:
        """The (3, 2 plies, 11) in-plane stress in ply axes per unit of each section strain and pressure."""
        faces = np.array([0.0, 1.0])
        # Radial equilibrium, d(r radial)/dr = hoop. Near an end, shear carries the rest, spread evenly here.
        hoop = np.einsum("pq,pi,pqia->pa", self._weights, self._plane[:, 1], self._strain(self._gauss))
        carried = np.vstack([np.zeros(STRAINS), np.cumsum(hoop, axis=0)])
        share = (self.radii[:, None] - self.radii[0]) / self.thickness
        pressures = np.hstack([(share - 1) * self.radii[0], -share * self.radii[-1]])
        radial = np.hstack([carried - share * carried[-1], pressures]) / self.radii[:, None]

        stress = self._ply_poisson[:, None, :, None] * np.stack([radial[:-1], radial[1:]], axis=1)[:, :, None]
        stress[..., :STRAINS] += self._ply_plane[:, None] @ self._strain(faces)
        return np.asarray(stress.reshape(-1, 3, STRAINS + 2).swapaxes(0, 1))

    def _height(self, stations: Array) -> Array:
        return np.asarray(self.radii[:-1, None] + np.diff(self.radii)[:, None] * stations - self.radius)

    def _strain(self, stations: Array) -> Array:
        """The (plies, stations, 3, 9) in-plane strain per unit section strain."""
        z = self._height(stations)
        strain = self._unstretched(z)
        whole = self._thickening(self._height(np.ones(1)))
        below_middle = self._thickening(np.clip(0.0, self._height(np.zeros(1)), self._height(np.ones(1))))
        stretch = np.cumsum(whole, axis=0) - whole + self._thickening(z) - below_middle.sum(axis=0)
        strain[:, :, 1] += stretch / (self.radius + z)[..., None]
        return strain

    def _thickening(self, z: Array) -> Array:
        """The (plies, stations, 9) change in the distance from each ply's inner face to height z."""
        inner = self._height(np.zeros(1))
        radial_strain = -np.einsum("pi,pqia->pqa", self._poisson, self._unstretched((inner + z) / 2))
        return np.asarray((z - inner)[..., None] * radial_strain)

    def _unstretched(self, z: Array) -> Array:
        over_h = 1 / (1 + z / self.radius)
        strain = np.zeros((*z.shape, 3, STRAINS))
        strain[..., 0, 0], strain[..., 0, 3] = 1, z
        strain[..., 1, 1], strain[..., 1, 4] = over_h, z * over_h
        strain[..., 2, 2], strain[..., 2, 5], strain[..., 2, 6] = over_h, z * over_h, z * z * over_h
        return strain
