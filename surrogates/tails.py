"""The upper tail of a function of standard normal inputs, by subset simulation (Au and Beck 2001).

The tail is entered a factor of ten at a time: the highest tenth of one level seeds Markov chains that fill the next.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from .arrays import Array

Score = Callable[[Array], Array]
# The share of proposals that the chains aim to accept (Papaioannou et al. 2015).
_ACCEPTANCE = 0.44


@dataclass(frozen=True)
class Level:
    """Points, highest score first, that sample a region of the given probability."""

    probability: float
    points: Array
    scores: Array

    @property
    def top(self) -> Array:
        """The highest tenth."""
        return self.points[: len(self.points) // 10]


def climb(
    score: Score, inputs: int, rng: np.random.Generator, *, size: int = 2_000, thinning: int = 2
) -> Iterator[Level]:
    """Level after level of `size` points, starting with the whole space. It ends only where the score is flat."""
    points = rng.standard_normal((size, inputs))
    scores, probability, step = np.nan_to_num(score(points), nan=-np.inf, posinf=np.inf, neginf=-np.inf), 1.0, 0.6
    while True:
        order = np.argsort(-scores, kind="stable")
        yield (level := Level(probability, points[order], scores[order]))
        threshold = level.scores[size // 10]
        if not (above := int((level.scores > threshold).sum())):
            return
        probability *= above / size
        seeds = np.arange(size // 10) % above
        current, current_score, visited = level.points[seeds], level.scores[seeds], []
        for _ in range(10 * thinning):
            trial = math.sqrt(1 - step**2) * current + step * rng.standard_normal(current.shape)
            trial_score = score(trial)
            accepted = trial_score > threshold
            current = np.where(accepted[:, None], trial, current)
            current_score = np.where(accepted, trial_score, current_score)
            visited.append((current, current_score))
            step = min(step * math.exp(accepted.mean() - _ACCEPTANCE), 0.95)
        kept = visited[thinning - 1 :: thinning]
        points, scores = np.vstack([p for p, _ in kept]), np.concatenate([s for _, s in kept])


def tail_levels(
    score: Score, inputs: int, probability: float, rng: np.random.Generator, *, limit: float = np.inf
) -> list[Array]:
    """For each level, points that are in the score's top 1e-1, 1e-2, ... down to `probability`.

    The climb ends early at the level where the score passes `limit`, with the points nearest to it.
    """
    levels: list[Array] = []
    for level in climb(score, inputs, rng):
        if level.scores[len(level.top)] >= limit:
            return [*levels, level.points[np.argsort(np.abs(level.scores - limit), kind="stable")[: len(level.top)]]]
        levels.append(level.top)
        if level.probability / 10 < 1.2 * probability:
            break
    return levels
