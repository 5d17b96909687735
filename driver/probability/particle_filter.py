"""A particle filter with log weights, and resampling when the effective sample size falls.

Where the process can move its particles without changing their distribution, a reading is taken in by degrees
(tempering) with a move after each resampling: the resample-move method of Gilks and Berzuini (2001) and Chopin
(2002). That keeps constants from collapsing on to a few values, however sharp the reading.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...solvers.arrays import Array, Indices

# Named arrays whose first axis is the particle.
Particles = dict[str, Array]
Resampling = Literal["systematic", "stratified"]

_LEAST_SAMPLE = 0.5
_MOST_STAGES = 200


@dataclass(frozen=True)
class Reading:
    """What was measured at a time; NaN where nothing was."""

    time: float
    values: Array


class Process(ABC):
    """How particles start, change with time, and explain a reading."""

    can_move = False

    @abstractmethod
    def initial(self, count: int, rng: np.random.Generator) -> Particles: ...

    @abstractmethod
    def log_likelihood(self, particles: Particles, reading: Reading) -> Array: ...

    def advance(self, particles: Particles, start: float, stop: float, rng: np.random.Generator) -> Particles:
        return particles

    def move(
        self, particles: Particles, readings: Sequence[Reading], share: float, rng: np.random.Generator
    ) -> Particles:
        """Equally weighted particles, shaken; the last reading counts to the power `share`."""
        raise NotImplementedError


class ParticleFilter:
    def __init__(
        self, process: Process, count: int, rng: np.random.Generator, resampling: Resampling = "systematic"
    ) -> None:
        self.process, self._rng, self._resampling = process, rng, resampling
        self.particles = process.initial(count, rng)
        self.log_weights: Array = np.zeros(count)
        self.time = 0.0
        self.readings: list[Reading] = []

    @property
    def weights(self) -> Array:
        return normalised(self.log_weights)

    def predict(self, time: float) -> None:
        if time < self.time:
            raise ValueError(f"readings must come in order, and {time:g} is before {self.time:g}")
        if time > self.time:
            self.particles, self.time = self.process.advance(self.particles, self.time, time, self._rng), time

    def update(self, values: Array) -> None:
        """Take in a reading made now."""
        self.readings.append(reading := Reading(self.time, values))
        least, taken = _LEAST_SAMPLE * len(self.log_weights), 0.0
        for stage in range(_MOST_STAGES):
            log_likelihood = self.process.log_likelihood(self.particles, reading)
            share = 1 - taken
            if self.process.can_move and stage < _MOST_STAGES - 1:
                share = _largest_share(self.log_weights, log_likelihood, share, 0.8 * least)
            self.log_weights = self.log_weights + share * log_likelihood
            taken += share
            if effective_size(self.log_weights) < least:
                self._renew(taken)
            if taken > 1 - 1e-12:
                return

    def _renew(self, share: float) -> None:
        chosen = resample(self.weights, self._rng, self._resampling)
        self.particles = {name: values[chosen] for name, values in self.particles.items()}
        self.log_weights = np.zeros(len(chosen))
        if self.process.can_move:
            self.particles = self.process.move(self.particles, self.readings, share, self._rng)


def normalised(log_weights: Array) -> Array:
    weights = np.exp(log_weights - log_weights.max())
    return np.asarray(weights / weights.sum())


def effective_size(log_weights: Array) -> float:
    return float(1 / (normalised(log_weights) ** 2).sum())


def resample(weights: Array, rng: np.random.Generator, method: Resampling) -> Indices:
    count = len(weights)
    points = (np.arange(count) + rng.random(1 if method == "systematic" else count)) / count
    return np.minimum(np.searchsorted(np.cumsum(weights), points, side="right"), count - 1)


def weighted_quantiles(values: Array, weights: Array, levels: Sequence[float]) -> Array:
    """Along the first axis. The values may be infinite."""
    columns = np.ascontiguousarray(values.reshape(len(values), -1).T)
    order = columns.argsort(axis=1)
    below, rows = weights[order].cumsum(axis=1), np.arange(len(columns))
    found = [columns[rows, order[rows, (below >= level * below[:, -1:]).argmax(axis=1)]] for level in levels]
    return np.reshape(found, (len(levels), *values.shape[1:]))


def _largest_share(log_weights: Array, log_likelihood: Array, most: float, least_size: float) -> float:
    """How much of the likelihood the weights can take, by bisection on its logarithm."""
    if effective_size(log_weights + most * log_likelihood) >= least_size:
        return most
    low, high = 1e-12 * most, most
    for _ in range(12):
        middle = np.sqrt(low * high)
        low, high = (
            (middle, high) if effective_size(log_weights + middle * log_likelihood) >= least_size else (low, middle)
        )
    return float(high)
