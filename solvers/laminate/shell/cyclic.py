"""A direct solver for a shell made of equal strips round an axis.

Such a stiffness matrix is block-circulant, so a discrete Fourier transform over the strips splits it,
with no approximation, into one narrow banded system per harmonic.

Nodal arrays are (axial nodes, hoop nodes, 5, load cases), with two nodes per element each way.
"""

import numpy as np
from scipy.linalg import solveh_banded

from ...arrays import Array
from .element import UNKNOWNS

# Unknowns of one strip at one axial station, once its far edge is tied to its near edge.
_STATION = 2 * UNKNOWNS


def solve_cyclic(matrices: Array, held: np.ndarray, forces: Array) -> Array:
    """Nodal displacements under any nodal forces.

    matrices: (axial elements, 45, 45) stiffness of one strip's elements.
    held: (axial nodes, 5), true where an unknown is zero all round the pipe.
    """
    stations, hoop_nodes, _, cases = forces.shape
    strips = hoop_nodes // 2
    free = ~np.tile(held, 2).ravel()
    spectrum = np.fft.rfft(forces.reshape(stations, strips, _STATION, cases), axis=1)
    size = np.abs(spectrum).max(axis=(0, 2))
    loaded = size > 1e-13 * size.max(axis=0)
    for harmonic in range(len(size)):
        load = (spectrum[:, harmonic] * loaded[harmonic]).reshape(-1, cases) * free[:, None]
        if loaded[harmonic].any():
            band = _band(matrices, np.exp(2j * np.pi * harmonic / strips), free)
            load = solveh_banded(band, load, lower=True, check_finite=False)
        spectrum[:, harmonic] = load.reshape(stations, _STATION, cases)
    return np.fft.irfft(spectrum, strips, axis=1).reshape(forces.shape)


def _band(matrices: Array, phase: complex, free: np.ndarray) -> np.ndarray:
    """The lower band of one harmonic's matrix, in which the next strip moves as `phase` times this one."""
    tie = np.kron(np.eye(3), np.kron([[1, 0], [0, 1], [phase, 0]], np.eye(UNKNOWNS)))
    elements, local = len(matrices), 3 * _STATION
    active = free[2 * _STATION * np.arange(elements)[:, None] + np.arange(local)]
    reduced = (tie.conj().T @ matrices @ tie) * active[:, :, None] * active[:, None, :]
    band = np.zeros((free.size, local), dtype=complex)
    for k in range(local):
        band[k :: 2 * _STATION][:elements, : local - k] += reduced[:, k:, k]
    band[~free, 0] = 1
    return band.T


def element_values(nodal: Array) -> Array:
    """Gather a nodal array into (axial elements, 45, hoop elements, load cases)."""
    axial = np.arange(0, nodal.shape[0] - 1, 2)[:, None] + np.arange(3)
    hoop = (np.arange(0, nodal.shape[1], 2) + np.arange(3)[:, None]) % nodal.shape[1]
    gathered = nodal[:, hoop].swapaxes(2, 3)[axial]
    return gathered.reshape(len(axial), 9 * UNKNOWNS, *gathered.shape[-2:])


def repeat_round(strip_forces: Array, strips: int) -> Array:
    """The nodal array of (axial elements, 45, load cases) element forces that act on every strip alike."""
    elements = len(strip_forces)
    local = strip_forces.reshape(elements, 3, 3, UNKNOWNS, -1)
    nodal = np.zeros((2 * elements + 1, 2, *local.shape[3:]))
    for axial in range(3):
        for hoop in range(3):
            nodal[axial::2, hoop % 2][:elements] += local[:, axial, hoop]
    return np.tile(nodal, (1, strips, 1, 1))
