"""One crack's prognosis, which takes in readings one at a time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....solvers.arrays import Array
from ...probability.particle_filter import ParticleFilter, Resampling, weighted_quantiles
from .processes import SIZES, CrackProcess

LEVELS = {"p025": 0.025, "p05": 0.05, "median": 0.5, "p95": 0.95, "p975": 0.975}
# A reading this many standard deviations out is not explained: chance does that twice in 100,000.
_UNLIKELY = 4.3


@dataclass(frozen=True)
class Estimate:
    """What is known after the readings up to `cycles`.

    `state` has each random input, the crack's sizes now, and "life" from cycle zero; each as a dict of
    p025, p05, median, p95 and p975. `unexplained` is whether the last reading surprised the model.
    `life_if_true` is set if the estimate passes over a last reading that is far too large; do not rely on it then.
    """

    cycles: float
    state: dict[str, dict[str, float]]
    unexplained: bool
    life_if_true: float | None = None

    @property
    def life(self) -> dict[str, float]:
        return self.state["life"]


class Prognosis:
    """A particle filter for one crack. Sizes are in mm, and cycles count from the case's cycle zero."""

    def __init__(self, process: CrackProcess, particles: int, seed: Sequence[int], resampling: Resampling) -> None:
        self.process = process
        self.filter = ParticleFilter(process, particles, np.random.default_rng(seed), resampling)
        self._surprises: list[bool] = []

    def step(self, cycles: float, depth: float | None = None, length: float | None = None) -> Estimate:
        """Take in an inspection. `length` is the crack's whole length; either size may be missing."""
        self.take(cycles, np.array([math.nan if depth is None else depth, math.nan if length is None else length / 2]))
        return self.estimate()

    def take(self, cycles: float, sizes: Array) -> None:
        """The same for (depth, half length), without the cost of an estimate."""
        self.filter.predict(cycles)
        self._surprises.append(bool((np.abs(self._excess(np.array([cycles]), sizes[None])) > _UNLIKELY).any()))
        self.filter.update(sizes)

    def estimate(self) -> Estimate:
        samples = self.samples()
        found = weighted_quantiles(np.column_stack(list(samples.values())), self.filter.weights, list(LEVELS.values()))
        state = {
            name: dict(zip(LEVELS, column.tolist(), strict=True)) for name, column in zip(samples, found.T, strict=True)
        }
        if not self._surprises:
            return Estimate(self.filter.time, state, unexplained=False)
        return Estimate(self.filter.time, state, self._surprises[-1], self.life_if_true())

    def failure_probability(self, cycles: float | Array) -> Array:
        """The probability that life has ended by these cycles."""
        return np.asarray((self.filter.particles["life"] <= np.asarray(cycles)[..., None]) @ self.filter.weights)

    def samples(self) -> dict[str, Array]:
        """Each particle's values, which go with `filter.weights`."""
        particles, process = self.filter.particles, self.process
        sizes = process.paths(particles).size_at(np.array([self.filter.time]))[:, 0].T
        now = {name: size for name, size in zip(SIZES, sizes, strict=True) if name in process.model.inputs}
        constants = {name: particles["parameters"][:, k] for k, name in enumerate(process.names) if name not in SIZES}
        return now | constants | {"life": particles["life"]}

    def forecast(self, cycles: Array, levels: Sequence[float]) -> Array:
        """The (levels, times) depth at ascending cycles from now on."""
        depth = self.process.paths(self.filter.particles).size_at(cycles)[..., 0]
        return weighted_quantiles(depth, self.filter.weights, levels)

    def unexplained(self) -> np.ndarray:
        """Which readings surprised the model when they came, or lie far from the curves that it now believes."""
        readings, flags = self.filter.readings, np.array(self._surprises)
        if self.process.can_move:
            excess = self._excess(np.array([r.time for r in readings]), np.array([r.values for r in readings]))
            flags |= (np.abs(excess) > _UNLIKELY).any(axis=1)
        return flags

    def life_if_true(self) -> float | None:
        """If the latest depth or length is too large to explain, the median life of a crack of that size now.

        The fit has passed over such a reading, and no later one shows that it was right to.
        """
        readings, read = self.filter.readings[0 if self.process.can_move else -1 :], {}
        for tip, name in enumerate(SIZES):
            latest = next((reading for reading in reversed(readings) if np.isfinite(reading.values[tip])), None)
            if latest and self._excess(np.array([latest.time]), latest.values[None])[0, tip] > _UNLIKELY:
                read[name] = float(latest.values[tip])
        if not read:
            return None
        remaining = self.process.life_from(self.filter.particles, self.filter.time, read)
        return self.filter.time + float(weighted_quantiles(remaining, self.filter.weights, [0.5])[0])

    def _excess(self, cycles: Array, sizes: Array) -> Array:
        """Sizes less those expected, over the particles' spread on that side together with the tool's error."""
        expected = self.process.paths(self.filter.particles).size_at(cycles)
        low, median, high = weighted_quantiles(expected, self.filter.weights, [0.005, 0.5, 0.995])
        spread = np.where(sizes > median, high - median, median - low) / 2.576
        return np.asarray((sizes - median) / np.hypot(spread, self.process.errors))
