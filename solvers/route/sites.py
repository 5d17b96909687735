"""A route cut into the sites at which it may buckle: the middle of each element, and each sleeper."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..arrays import Array, Indices

KILOMETRE = 1e6


@dataclass(frozen=True)
class Stretch:
    """A part of the route. One that is a `point` has a single site, in its middle."""

    start: float
    end: float
    point: bool = False


@dataclass(frozen=True)
class Sites:
    """In order along the route: each site's position, the length it stands for and the number of its stretch."""

    position: Array
    length: Array
    stretch: Indices


def kilometre_marks(length: float) -> Array:
    """Both ends, and every whole kilometre between them."""
    return np.append(KILOMETRE * np.arange(math.ceil(length / KILOMETRE - 1e-9)), length)


def cut_route(stretches: Sequence[Stretch], element_length: float) -> Sites:
    """The first stretch is the whole route, and later ones lie over earlier ones.

    Elements end on the kilometre marks, so that each kilometre is charged with its own length.
    """
    ends = [end for stretch in stretches for end in (stretch.start, stretch.end)]
    breaks = np.unique(np.round([*kilometre_marks(stretches[0].end), *ends], 3))
    sites = [((s.start + s.end) / 2, s.end - s.start, k) for k, s in enumerate(stretches) if s.point]
    for start, end in pairwise(breaks):
        owner = max(k for k, s in enumerate(stretches) if s.start <= (start + end) / 2 <= s.end)
        if not stretches[owner].point:
            count = max(math.ceil((end - start) / element_length - 1e-9), 1)
            size = (end - start) / count
            sites += [(start + (k + 0.5) * size, size, owner) for k in range(count)]
    position, length, stretch = np.array(sorted(sites)).T.copy()
    return Sites(position, length, stretch.astype(int))
