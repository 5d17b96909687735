"""Effective axial force, and the forces at which a pipe buckles. Compression is positive.

The critical forces are those of DNV-RP-F110 as BuckPy 0.1.4 and pysubsea 0.1.9 report them, each still to be
multiplied by its random factor. `weight` is the submerged weight per length.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Scalar


@dataclass(frozen=True)
class SteelPipe:
    outer_diameter: Scalar
    wall_thickness: Scalar
    E: Scalar
    nu: Scalar
    thermal_expansion: Scalar

    @property
    def bore(self) -> Scalar:
        return self.outer_diameter - 2 * self.wall_thickness

    @property
    def axial_stiffness(self) -> Scalar:
        return self.E * np.pi / 4 * (self.outer_diameter**2 - self.bore**2)

    @property
    def bending_stiffness(self) -> Scalar:
        return self.E * np.pi / 64 * (self.outer_diameter**4 - self.bore**4)

    def constrained_force(self, pressure_rise: Scalar, temperature_rise: Scalar) -> Scalar:
        """What the rises since laying add to the effective force where the pipe cannot slide."""
        from_pressure = (1 - 2 * self.nu) * np.pi / 4 * self.bore**2 * pressure_rise
        return from_pressure + self.axial_stiffness * self.thermal_expansion * temperature_rise


def straight_force(pipe: SteelPipe, weight: Scalar, lateral_friction: Scalar) -> Scalar:
    stiffness = np.sqrt(pipe.axial_stiffness * pipe.bending_stiffness)
    return np.asarray(2.26 * np.sqrt(stiffness * weight * lateral_friction))


def curve_force(radius: float, weight: Scalar, lateral_friction: Scalar) -> Scalar:
    return radius * weight * lateral_friction


def sleeper_force(pipe: SteelPipe, weight: Scalar, height: float) -> Scalar:
    return np.asarray(4 * np.sqrt(pipe.bending_stiffness * weight / height))
