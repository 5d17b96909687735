"""Statistics of a stream of samples, kept in bounded memory, with 95% intervals."""

import math
from dataclasses import dataclass

import numpy as np

from ...solvers.arrays import Array

# The largest values kept. A probability that outgrows them is counted from the samples seen until then.
_KEPT = 60_000
_PILOT = 200_000
_CONFIDENCE = 0.95
_TAIL = (1 - _CONFIDENCE) / 2


@dataclass(frozen=True)
class Moments:
    """Kurtosis is 3 for a normal distribution. The last two are NaN for a constant."""

    samples: int
    mean: float
    std: float
    skewness: float
    kurtosis: float


@dataclass(frozen=True)
class Exceedance:
    """The value exceeded with `probability`. What the samples cannot resolve is NaN."""

    probability: float
    value: float
    lower: float
    upper: float
    samples: int


def proportion_interval(count: int, samples: int) -> tuple[float, float]:
    """The exact interval of Clopper and Pearson (1934)."""
    from scipy.special import betaincinv

    lower = betaincinv(count, samples - count + 1, _TAIL) if count else 0.0
    upper = betaincinv(count + 1, samples - count, 1 - _TAIL) if count < samples else 1.0
    return float(lower), float(upper)


class Tally:
    """One output's moments as they converge, its first samples and its upper tail."""

    def __init__(self, probabilities: list[float]) -> None:
        self.samples = 0
        self.history: list[Moments] = []
        self._probabilities = probabilities
        self._pilot: list[Array] = []
        self._sums = np.zeros(4)
        self._origin = 0.0
        self._top: list[Array] = []
        self._floor = -np.inf
        self._settled: dict[float, Exceedance] = {}
        self._milestone = 20

    def add(self, values: Array) -> None:
        while values.size:
            part, values = np.split(values, [self._milestone - self.samples])
            self._add(part)
            if self.samples == self._milestone:
                self.history.append(self.moments())
                self._milestone = math.ceil(1.25 * self._milestone)
                for p in self._probabilities:
                    if p * self.samples > 0.7 * _KEPT:
                        self._settled.setdefault(p, self.exceedance(p))

    def _add(self, values: Array) -> None:
        if self.samples == 0:
            self._origin = float(np.median(values))
        if self.samples < _PILOT:
            self._pilot.append(values[: _PILOT - self.samples].copy())
        self.samples += values.size
        shifted = values - self._origin
        square = shifted * shifted
        self._sums += [shifted.sum(), square.sum(), (square * shifted).sum(), (square * square).sum()]
        self._top.append(values[values > self._floor])
        if sum(map(len, self._top)) > 2 * _KEPT:
            self._largest()

    def _largest(self) -> Array:
        """The kept values, in descending order."""
        top = np.sort(np.concatenate(self._top))[::-1][:_KEPT]
        self._top, self._floor = [top], top[-1] if len(top) == _KEPT else -np.inf
        return top

    @property
    def pilot(self) -> Array:
        """The first samples, for histograms and fits."""
        return np.concatenate(self._pilot)

    def moments(self) -> Moments:
        n = self.samples
        m1, m2, m3, m4 = map(float, self._sums / n)
        mean, variance = self._origin + m1, max(m2 - m1**2, 0.0)
        if math.sqrt(variance) <= 1e-13 * abs(mean):
            return Moments(n, mean, 0.0, math.nan, math.nan)
        third, fourth = m3 - 3 * m1 * m2 + 2 * m1**3, m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4
        return Moments(n, mean, math.sqrt(variance * n / (n - 1)), third / variance**1.5, fourth / variance**2)

    def exceedance(self, probability: float) -> Exceedance:
        """By rank, with the distribution-free interval that the binomial count of exceedances gives."""
        from scipy.stats import binom

        if probability in self._settled:
            return self._settled[probability]
        top = self._largest()
        fewest, most = (int(count) for count in binom.ppf([_TAIL, 1 - _TAIL], self.samples, probability))
        rank = probability * self.samples
        value = np.interp(rank + 0.5, np.arange(1, len(top) + 1), top) if rank > 1 - 1e-9 else math.nan
        lower, upper = top[most] if most < len(top) else math.nan, top[fewest - 1] if fewest else math.nan
        return Exceedance(probability, float(value), float(lower), float(upper), self.samples)
