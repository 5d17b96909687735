"""Points in the upper tail of a cheap function of standard normal inputs.

The tail is entered a factor of ten at a time, as in subset simulation (Au and Beck 2001): the highest
tenth of one level seeds Markov chains that fill the next.
"""

import math
from collections.abc import Callable

import numpy as np

from .arrays import Array

_CHAINS = 200
_STEPS_PER_POINT = 2


def tail_levels(
    score: Callable[[Array], Array], inputs: int, probability: float, rng: np.random.Generator, *, limit: float = np.inf
) -> list[Array]:
    """For each level, (points, inputs) that are just in the score's top 1e-1, 1e-2, ... down to `probability`.

    The climb ends early at the level where the score passes `limit`, with the points nearest to it.
    """
    points = rng.standard_normal((10 * _CHAINS, inputs))
    scores = np.nan_to_num(score(points), nan=-np.inf)
    levels: list[Array] = []
    step = 0.6
    for _ in range(max(math.ceil(-math.log10(probability) - 1e-9), 1)):
        top = np.argsort(-scores, kind="stable")[:_CHAINS]
        threshold = scores[top[-1]]
        if threshold >= limit:
            return [*levels, points[np.argsort(np.abs(scores - limit), kind="stable")[:_CHAINS]]]
        current, current_score = points[top], scores[top]
        levels.append(current)
        visited = []
        for _ in range(10 * _STEPS_PER_POINT):
            trial = math.sqrt(1 - step**2) * current + step * rng.standard_normal(current.shape)
            trial_score = score(trial)
            accepted = trial_score >= threshold
            current = np.where(accepted[:, None], trial, current)
            current_score = np.where(accepted, trial_score, current_score)
            visited.append((current, current_score))
            step = min(step * math.exp(accepted.mean() - 0.4), 0.95)
        kept = visited[_STEPS_PER_POINT - 1 :: _STEPS_PER_POINT]
        points, scores = np.vstack([p for p, _ in kept]), np.concatenate([s for _, s in kept])
    return levels
