"""The random numbers along a route, as a function of one number per simulation.

Counter-based (SplitMix64; Steele, Lea and Flood 2014), so a simulation's draws do not depend on its batch or worker.
"""

import numpy as np
from scipy.special import ndtri_exp

from ..arrays import Array, Indices, Scalar

_STEP = np.uint64(0x9E3779B97F4A7C15)
# Further out, a normal tail underflows.
_LARGEST_SCORE = 37.0


def _mix(state: Indices) -> Indices:
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        state = (state ^ (state >> np.uint64(shift))) * np.uint64(factor)
    return state ^ (state >> np.uint64(31))


def weakest_scores(realisation: Array, slots: Indices, shares: Scalar = 1.0) -> Array:
    """(rows, slots) normal scores, independent between different slots and realisations.

    A slot that is the share s of a reference length has the distribution 1 - (1 - F)^s, so that the least score
    over one reference length is standard normal.
    """
    keys = _mix(np.ascontiguousarray(realisation, dtype=np.float64).view(np.uint64))
    bits = _mix(keys[:, None] + (slots.astype(np.uint64) + np.uint64(1)) * _STEP)
    survival = ((bits >> np.uint64(12)).astype(np.float64) + 0.5) * 2.0**-52
    return np.asarray(np.minimum(-ndtri_exp(np.log(survival) / shares), _LARGEST_SCORE))
