"""What a solver finds at a cross-section of the pipe, and the failure values that follow from it.

The problem is linear, and the loads vary round the pipe as 1, cos and sin at most. So a solver gives
the response to each of the five unit loads once, and any combination of them costs no further solving.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Array, Indices
from .criteria import failure_modes, inverse_reserve_factor
from .materials import Material
from .pipe import Loads, Pipe

# Hoop angles searched for the governing value. Convex criteria peak in the plane of bending.
_ANGLES = np.radians(np.arange(0, 360, 15))


@dataclass(frozen=True)
class Governing:
    """Where a criterion is largest. Plies count from 1 at the bore; the hoop angle is in rad."""

    value: float
    ply: int
    mode: str
    radius: float
    hoop_angle: float


@dataclass(frozen=True)
class Response:
    """The response of one cross-section to unit loads, at points that include both faces of every ply.

    ply: (points,) index of each point's ply.
    radius: (points, rows).
    uniform: (4, components, points, rows) stress in ply axes per unit of each axisymmetric load.
    bending: (2, components, points, rows) cosine and sine amplitudes per unit moment.
    extension, twist: (4, rows) axial strain and twist rate per unit of each axisymmetric load.
    bending_stiffness: (rows,) moment per unit curvature.
    """

    pipe: Pipe
    ply: Indices
    radius: Array
    uniform: Array
    bending: Array
    extension: Array
    twist: Array
    bending_stiffness: Array

    def in_plane(self) -> "Response":
        """The same response without the through-thickness stresses, for the plane-stress criteria."""
        return replace(self, uniform=self.uniform[:, :3], bending=self.bending[:, :3])

    def axial_strain(self, loads: Loads) -> Array:
        """The (rows,) strain of the pipe's axis."""
        return np.asarray((self.extension * loads.stacked()[:4]).sum(axis=0))

    def twist_rate(self, loads: Loads) -> Array:
        """The (rows,) twist in rad/mm."""
        return np.asarray((self.twist * loads.stacked()[:4]).sum(axis=0))

    def stress(self, loads: Loads, hoop_angles: Array | None = None) -> Array:
        """The (components, angles, points, rows) stress in ply axes."""
        angles = self._angles if hoop_angles is None else np.asarray(hoop_angles)
        factors = loads.stacked()
        uniform = (self.uniform * factors[:4, None, None]).sum(axis=0)
        cosine, sine = self.bending[:, :, None] * factors[4]
        angles = angles[:, None, None]
        return np.asarray(uniform[:, None] + cosine * np.cos(angles) + sine * np.sin(angles))

    def exposure(self, criterion: str, stress: Array) -> Array:
        """The (angles, points, rows) inverse reserve factor of stresses laid out as by `stress`."""
        if len(self._materials) == 1:
            return inverse_reserve_factor(criterion, stress, self._materials[0][0])
        result = np.empty(stress.shape[1:])
        for material, points in self._materials:
            result[:, points] = inverse_reserve_factor(criterion, stress[:, :, points], material)
        return result

    def failure_value(self, criterion: str, loads: Loads) -> Array:
        """The (rows,) largest inverse reserve factor in the section."""
        return np.asarray(self.exposure(criterion, self.stress(loads)).max(axis=(0, 1)))

    def governing(self, criterion: str, loads: Loads) -> Governing:
        """The largest inverse reserve factor of a single pipe, with its place and mode."""
        stress = self.stress(loads)
        if stress.shape[-1] != 1:
            raise ValueError("the governing place is given for one pipe at a time, not for a batch")
        exposure = self.exposure(criterion, stress)[..., 0]
        angle, point = np.unravel_index(exposure.argmax(), exposure.shape)
        ply = int(self.ply[point])
        modes = failure_modes(criterion, stress[:, angle, point], self.pipe.plies[ply].material)
        mode = max(modes, key=lambda name: modes[name].item())
        value, radius = float(exposure[angle, point]), float(self.radius[point, 0])
        return Governing(value, ply + 1, mode, radius, float(self._angles[angle]))

    def candidates(self, criterion: str, loads: Loads, points: dict[str, int]) -> dict[str, Array]:
        """The (rows,) factor of each family of modes at the named points, on both sides of the bend.

        Each is smooth in the inputs, where their maximum has kinks.
        """
        indices = list(points.values())
        picked = replace(self, uniform=self.uniform[:, :, indices], bending=self.bending[:, :, indices])
        stress = picked.stress(loads, np.array([0.0, np.pi]))
        found: dict[str, Array] = {}
        for k, (name, point) in enumerate(points.items()):
            material = self.pipe.plies[self.ply[point]].material
            for mode, sides in failure_modes(criterion, stress[:, :, k], material).items():
                for side, value in zip(("0", "180"), sides, strict=True):
                    # Maximum stress is linear mode by mode. The others' fibre modes join up, as do their matrix modes.
                    key = f"{name}, {side} deg, {mode if criterion == 'max_stress' else mode.split()[0]}"
                    found[key] = np.maximum(found.get(key, value), value)
        return found

    def first_ply_failure_pressure(self, criterion: str, loads: Loads) -> Array:
        """The (rows,) internal pressure at which the criterion reaches 1, the other loads being held.

        The search rises from the given pressure, or if the pipe has failed there from zero, or from the
        external pressure. It gives zero for a pipe that has failed at all three.
        """
        rest = self.stress(replace(loads, pressure=0.0))
        unit = self.uniform[0][:, None]

        def excess(pressure: Array) -> Array:
            return np.asarray(self.exposure(criterion, rest + unit * pressure).max(axis=(0, 1)) - 1)

        step = 1 / self.exposure(criterion, unit).max(axis=(0, 1))
        low = loads.stacked()[0] + 0 * step
        f_low = excess(low)
        for start in (0.0, loads.stacked()[1]):
            if (f_low >= 0).any():
                low = np.where(f_low < 0, low, start)
                f_low = excess(low)
        intact = f_low < 0
        high = low + step
        f_high = excess(high)
        for _ in range(60):
            if not (short := intact & (f_high < 0)).any():
                break
            high = np.where(short, 2 * high - low, high)
            f_high = excess(high)

        # Regula falsi with the Anderson-Björck weight. Hashin's criterion can jump, so a closed bracket ends it too.
        for _ in range(200):
            open_ = intact & (np.abs(f_high) > 1e-10) & (np.abs(high - low) > 1e-10 * step)
            if not open_.any():
                break
            trial = high - f_high * np.divide(high - low, f_high - f_low, out=np.zeros_like(high), where=open_)
            f_trial = excess(trial)
            crossed = f_trial * f_high < 0
            weight = 1 - np.divide(f_trial, f_high, out=np.zeros_like(high), where=open_)
            low = np.where(crossed, high, low)
            f_low = np.where(crossed, f_high, f_low * np.where(weight > 0.1, weight, 0.5))
            high, f_high = trial, f_trial
        return np.where(intact, np.where(open_ | short, np.nan, high), 0.0)

    @cached_property
    def _angles(self) -> Array:
        # Far from the ends the two sides of the plane of bending are alike.
        mirrored = not self.bending[1, :4].any() and not self.bending[0, 4:].any()
        return _ANGLES[: len(_ANGLES) // 2 + 1] if mirrored else _ANGLES

    @cached_property
    def _materials(self) -> list[tuple[Material, Indices]]:
        owner = np.array([id(ply.material) for ply in self.pipe.plies])[self.ply]
        return [(material, np.flatnonzero(owner == id(material))) for material in self.pipe.materials]
