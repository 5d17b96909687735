"""Designs of experiments, in the unit cube, and their spreading over standard normal space."""

from itertools import combinations, count, product

import numpy as np

from .arrays import Array

_PAIRINGS = 50
_OPTIMISED_UP_TO = 1_000


def latin_hypercube(runs: int, inputs: int, rng: np.random.Generator, *, centred: bool = False) -> Array:
    """One point in every stratum of every input, optionally mid-stratum.

    Of many random pairings, it takes the one whose closest two points are furthest apart (maximin).
    """
    from scipy.spatial.distance import pdist
    from scipy.stats import qmc

    sampler = qmc.LatinHypercube(inputs, scramble=not centred, rng=rng)
    candidates = [sampler.random(runs) for _ in range(_PAIRINGS if 1 < runs <= _OPTIMISED_UP_TO else 1)]
    return np.asarray(max(candidates, key=lambda design: pdist(design).min()) if candidates[1:] else candidates[0])


def sobol(runs: int, inputs: int, rng: np.random.Generator) -> Array:
    """The start of a scrambled Sobol sequence; a power of two is best balanced."""
    from scipy.stats import qmc

    points = qmc.Sobol(inputs, bits=52, rng=rng).random_base2((runs - 1).bit_length())[:runs]
    return np.asarray(np.clip(points, 1e-15, 1 - 1e-15))


def factorial(inputs: int, levels: int = 2) -> Array:
    """Every combination of evenly spaced levels."""
    return np.array(list(product(np.linspace(0, 1, levels), repeat=inputs)))


def resolution_five(inputs: int) -> list[int]:
    """Walsh indices of a two-level fraction in which no main effect or pair is confounded with another.

    The greedy search of Sanchez and Sanchez (2005): no four or fewer indices may cancel.
    """
    chosen: list[int] = []
    for _ in range(inputs):
        pairs = {0, *chosen, *(a ^ b for a, b in combinations(chosen, 2))}
        start = chosen[-1] + 1 if chosen else 1
        chosen.append(next(k for k in count(start) if all(k ^ other not in pairs for other in (0, *chosen))))
    return chosen


def central_composite_runs(inputs: int) -> int:
    return int(2 ** resolution_five(inputs)[-1].bit_length() + 2 * inputs + 1)


def central_composite(inputs: int) -> Array:
    """A fractional core on the cube's corners, the centre of each face, and the centre."""
    indices = np.array(resolution_five(inputs))
    core = np.bitwise_count(np.arange(2 ** int(indices[-1]).bit_length())[:, None] & indices) % 2
    return np.vstack([core, 0.5 + np.eye(inputs) / 2, 0.5 - np.eye(inputs) / 2, np.full(inputs, 0.5)])


def cover(design: Array, reach: Array) -> Array:
    """A space-filling design, made densest at the centre and stretched to the (2, inputs) `reach` on each side.

    A plain sample stops near 2.5 standard deviations, and a surrogate built on it would extrapolate for
    every rare event.
    """
    from scipy.special import ndtri

    z = ndtri(design)
    edge = max(float(ndtri(1 - 0.5 / len(design))), 1.0)
    stretch = np.where(z < 0, -reach[0], reach[1]) / edge
    centre = np.minimum(stretch, 1.4)
    return np.asarray(np.clip(z * (centre + (stretch - centre) * (z / edge) ** 2), *reach))
