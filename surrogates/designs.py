"""Designs of experiments in standard normal space, where each input is an independent N(0, 1)."""

from itertools import product

import numpy as np
from scipy.special import ndtri

from .arrays import Array

_CANDIDATE_DESIGNS = 50


def latin_hypercube(runs: int, inputs: int, rng: np.random.Generator, *, centred: bool = False) -> Array:
    """(runs, inputs) points in the unit cube, optionally mid-stratum: the best spread of several random pairings."""
    from scipy.spatial.distance import pdist
    from scipy.stats import qmc

    sampler = qmc.LatinHypercube(inputs, scramble=not centred, rng=rng)
    candidates = [sampler.random(runs) for _ in range(_CANDIDATE_DESIGNS if 1 < runs <= 1000 else 1)]
    return np.asarray(max(candidates, key=lambda design: pdist(design).min() if runs > 1 else 0))


def factorial(reach: Array) -> Array:
    """Every corner of the box that the (2, inputs) `reach` spans."""
    return np.array(list(product(*reach.T)))


def covering_design(runs: int, reach: Array, rng: np.random.Generator, *, centred: bool = True) -> Array:
    """A Latin hypercube that is densest at the centre and extends to the (2, inputs) `reach` on each side.

    A plain one stops near 2.5 standard deviations, and a surrogate built on it would extrapolate for
    every rare event.
    """
    z = ndtri(latin_hypercube(runs, reach.shape[1], rng, centred=centred))
    edge = max(float(ndtri(1 - 0.5 / runs)), 1.0)
    stretch = np.where(z < 0, -reach[0], reach[1]) / edge
    centre = np.minimum(stretch, 1.4)
    return np.asarray(np.clip(z * (centre + (stretch - centre) * (z / edge) ** 2), *reach))
