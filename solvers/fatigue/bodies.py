"""Cracked bodies as fatigue sees them: K and the reference stress, per unit load, against the crack's size.

A crack has two tips: the deepest point, which grows its depth a, and the surface point, which grows its half
length c. A through crack has only the first. Sizes are (rows,) arrays in mm.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Scalar
from ..fracture.geometry import SPECIMEN_RANGE, Side
from ..fracture.handbook import astm_compact_tension

# The secant correction holds up to 2a/W = 0.95 (ASTM E647).
PANEL_RANGE = 0.95


@dataclass(frozen=True)
class Body:
    """`unit_k` gives (2, rows) K at both tips, valid up to the depth `deepest`."""

    unit_k: Callable[[Array, Array], Array]
    deepest: Scalar
    reference_stress: Callable[[Array, Array], Array] | None = None


def through_crack(k: Scalar) -> Array:
    return np.array([k, 0 * k])


def middle_tension(width: Scalar) -> Body:
    """A panel with a central crack of half length a, under unit remote stress."""
    deepest = PANEL_RANGE * width / 2

    def unit_k(a: Array, c: Array) -> Array:
        a = np.minimum(a, deepest)
        return through_crack(np.sqrt(np.pi * a / np.cos(np.pi * a / width)))

    return Body(unit_k, deepest, lambda a, c: 1 / (1 - 2 * np.minimum(a, deepest) / width))


def compact_tension(width: Scalar, thickness: Scalar, k: Callable[[Array], Scalar] | None = None) -> Body:
    """The specimen under unit force, with K from `k` or else from ASTM E647."""
    deepest = SPECIMEN_RANGE[1] * width

    def unit_k(a: Array, c: Array) -> Array:
        a = np.minimum(a, deepest)
        return through_crack(astm_compact_tension(width, thickness, a, 1.0) if k is None else k(a))

    def reference_stress(a: Array, c: Array) -> Array:
        # The plane-stress limit load of Kumar, German and Shih (1981).
        ligament = width - np.minimum(a, deepest)
        x = 2 * (width - ligament) / ligament + 1
        return np.asarray(1 / (1.072 * (np.sqrt(x * x + 1) - x) * thickness * ligament))

    return Body(unit_k, deepest, reference_stress)


def pipe_reference_stress(inner_diameter: Scalar, t: Scalar, side: Side) -> Callable[[Array, Array], Array]:
    """Of an axial surface crack under unit pressure: API 579-1 (2016), Eq. 9C.85 with 9C.8, 9C.18 and 9C.19."""
    membrane, bending = inner_diameter / (2 * t), 0.5 if side == "internal" else -0.5

    def reference_stress(a: Array, c: Array) -> Array:
        depth = np.minimum(a / t, 0.99)
        shell = 1.818**2 * c * c / (inner_diameter / 2 * a)
        bulging = np.sqrt((1.02 + shell * (0.4411 + 0.006124 * shell)) / (1 + shell * (0.02642 + 1.533e-6 * shell)))
        alpha = depth / (1 + t / c)
        # Roots and products, since general powers took a tenth of a prognosis.
        root = np.sqrt(a / (2 * c))
        bend = (1 - 20 * root * np.sqrt(root) * alpha * alpha**2) * bending / (3 * (1 - alpha) ** 2)
        return np.asarray(bend + np.sqrt(bend**2 + (membrane / (1 - depth + depth / bulging)) ** 2))

    return reference_stress
