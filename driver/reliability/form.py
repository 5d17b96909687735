"""The first-order reliability method: the point of failure nearest the origin, and a plane through it.

The search is that of Hasofer, Lind, Rackwitz and Fiessler, with the line search of Zhang and Der Kiureghian (1995).
FORM has no error of its own to report, so a small importance sample supplies the interval. It also looks
widely, for other ways of failing.
"""

from dataclasses import replace

import numpy as np

from ...solvers.arrays import Array
from ...surrogates.tails import Score
from ..errors import RunError
from .estimate import Estimate
from .importance import Effort, sample_around
from .mixture import Mixture

_STEP = 0.01
_TOLERANCE = 1e-3
_MOST_ITERATIONS = 100
_STARTS = 4
_FURTHEST = 30.0


def design_point(margin: Score, start: Array) -> tuple[Array, Array] | None:
    """The point and the margin's gradient there, or None if the search does not settle."""
    point, value = start, float(margin(start[None])[0])
    for _ in range(_MOST_ITERATIONS):
        shifts = _STEP * np.eye(len(point))
        above, below = np.split(margin(np.vstack([point + shifts, point - shifts])), 2)
        gradient = (above - below) / (2 * _STEP)
        if not 0 < (size := float(np.linalg.norm(gradient))) < np.inf or abs(value) > _FURTHEST**2 * size:
            return None
        direction = (gradient @ point - value) * gradient / size**2 - point
        if np.linalg.norm(direction) < _TOLERANCE * max(float(np.linalg.norm(point)), 1):
            return point + direction, gradient
        penalty = 2 * max(np.linalg.norm(point), np.linalg.norm(point + direction)) / size
        merit, step = point @ point / 2 + penalty * abs(value), min(1.0, 4 / float(np.linalg.norm(direction)))
        for _ in range(10):
            trial = point + step * direction
            trial_value = float(margin(trial[None])[0])
            if trial @ trial / 2 + penalty * abs(trial_value) < merit:
                break
            step /= 2
        else:
            return None
        point, value = trial, trial_value
        if np.linalg.norm(point) > _FURTHEST:
            return None
    return None


def check_runs(effort: Effort) -> int:
    return max(effort.level // 2, 200)


def first_order(margin: Score, inputs: int, effort: Effort, rng: np.random.Generator) -> Estimate:
    from scipy.special import ndtr

    # The origin may be a saddle or a plateau, so other starts follow if it leads nowhere.
    starts = np.vstack([np.zeros(inputs), rng.standard_normal((_STARTS - 1, inputs))])
    found = next(filter(None, (design_point(margin, start) for start in starts)), None)
    if found is None:
        raise RunError('FORM found no design point: the limit has a kink, or is out of reach; use method = "auto"')
    point, gradient = found
    size = float(np.linalg.norm(gradient))
    index = float(point @ gradient) / size
    probability = float(ndtr(-index))

    mixture = Mixture(np.array([point, -point, 0 * point]), np.array([0.7, 0.15, 0.15]) if index > 0 else np.eye(3)[2])
    check = sample_around(mixture, margin, inputs, check_runs(effort), rng)
    slope = float(np.exp(-(index**2) / 2) / np.sqrt(2 * np.pi)) / max(probability, 1e-300) / size
    estimate = Estimate(probability, min(check.lower, probability), max(check.upper, probability), slope, point)
    if not check.lower / 1.1 <= probability <= check.upper * 1.1:
        text = f"FORM gives {probability:.3g}, but a sample gives {check.probability:.3g}"
        return replace(estimate, warnings=[f"{text}: the limit is curved, or has several parts. Use another method."])
    return estimate
