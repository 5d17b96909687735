"""Speckle images with known truth. The pattern is a formula, so no interpolation enters the deformed image."""

from collections.abc import Callable
from itertools import product

import numpy as np

from ..arrays import Array
from .speckle import PITCH, dot_centres

Mapping = Callable[[Array, Array], tuple[Array, Array]]
# The pattern repeats after this many dots.
_CELLS = 1024


def speckle_image(shape: tuple[int, int], source: Mapping | None = None, *, dot: float = 4, seed: int = 1) -> Array:
    """Noise-free grey levels. `source` gives, for each pixel's x and y, where that material lay in the reference."""
    y, x = np.indices(shape, dtype=float)
    x, y = (at / (PITCH * dot) for at in (source(x, y) if source else (x, y)))
    offsets = dot_centres(_CELLS, _CELLS, seed) % 1
    ink = np.zeros(shape)
    for j, i in product(range(-2, 3), repeat=2):
        row, column = np.floor(y).astype(int) + j, np.floor(x).astype(int) + i
        across, down = offsets[:, row % _CELLS, column % _CELLS]
        ink += np.exp(-((x - column - across) ** 2 + (y - row - down) ** 2) * (1.8 * PITCH) ** 2)
    return np.asarray(15 + 225 * np.exp(-1.6 * ink))


def uniform_motion(gradient: Array, shift: tuple[float, float], centre: tuple[float, float]) -> Mapping:
    """The `source` of a (2, 2) deformation gradient about `centre`, followed by a shift."""
    (a, b), (c, d) = np.linalg.inv(gradient)

    def source(x: Array, y: Array) -> tuple[Array, Array]:
        dx, dy = x - centre[0] - shift[0], y - centre[1] - shift[1]
        return centre[0] + a * dx + b * dy, centre[1] + c * dx + d * dy

    return source


def photograph(image: Array, noise: float, rng: np.random.Generator) -> Array:
    """The image as an 8-bit camera with Gaussian noise records it."""
    return np.clip(np.rint(image + rng.normal(0, noise, image.shape)), 0, 255)
