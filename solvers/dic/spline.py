"""Quintic B-spline interpolation of an image (Unser 1999), with mirrored edges."""

import numpy as np
from scipy import ndimage

from ..arrays import Array

# The spline reaches three coefficients to either side.
PAD = 3
# The quintic B-spline, and its slope, at whole pixels.
_VALUE = np.array([1, 26, 66, 26, 1]) / 120
_SLOPE = np.array([-1, -10, 0, 10, 1]) / 24


def coefficients(image: Array) -> Array:
    """The spline's coefficients, padded by `PAD` all round."""
    return np.pad(ndimage.spline_filter(image, order=5, mode="mirror"), PAD, mode="reflect")


def gradients(image: Array) -> tuple[Array, Array]:
    """The spline's exact slopes along x and y at the pixels."""
    spline = ndimage.spline_filter(image, order=5, mode="mirror")

    def slope(axis: int) -> Array:
        along = ndimage.correlate1d(spline, _SLOPE, axis, mode="mirror")
        return np.asarray(ndimage.correlate1d(along, _VALUE, 1 - axis, mode="mirror"))

    return slope(1), slope(0)
