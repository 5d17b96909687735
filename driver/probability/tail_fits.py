"""The papers' way to a rare value: fit a distribution to the whole sample and read it off far out."""

import math
from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Array
from .distributions import Exponential, Family, Lognormal, Normal, Weibull
from .tally import Exceedance


@dataclass(frozen=True)
class TailFit:
    """`tail_error` is the RMS distance from the counted tail, in standard deviations of the sample."""

    distribution: Family
    tail_error: float


def exceeded_at(distribution: Family, probability: Array | float) -> Array:
    from scipy.special import ndtri

    return distribution.from_normal(-ndtri(probability))


def ranked_fits(sample: Array, tail: list[Exceedance]) -> list[TailFit]:
    """Every family that can hold the sample, best in the upper tail first."""
    counted = [point for point in tail if point.probability * point.samples >= 10] or tail[:1]
    probabilities = np.array([point.probability for point in counted])
    values = np.array([point.value for point in counted])
    fits = []
    for family in (Normal, Lognormal, Weibull, Exponential):
        if not family.positive or sample.min() > 0:
            distribution = family.fit(sample)
            error = math.sqrt(np.mean((exceeded_at(distribution, probabilities) - values) ** 2)) / sample.std()
            fits.append(TailFit(distribution, float(error)))
    return sorted(fits, key=lambda fit: fit.tail_error)
