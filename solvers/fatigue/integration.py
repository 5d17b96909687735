"""A crack's life, by error-controlled integration of a whole batch at once.

The independent variable is s = log(a c), not the cycle count, so the steps stay even as the growth runs away.
Each row has its own step size under the Dormand-Prince 5(4) pair, and the secant method lands it on its limit.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Indices
from .assessment import ARREST
from .crack import FatigueCrack

_MOST_STEPS = 2_000
_LONGEST_STEP = 0.4


@dataclass(frozen=True)
class Growth:
    """`path` is (points, 3, rows) depth, half length and cycles; a row that has ended repeats its last point.

    `ending` indexes `ENDINGS`. An arrested crack's life is infinite, and one that could not be integrated NaN.
    """

    life: Array
    ending: Indices
    path: Array

    @property
    def final_size(self) -> Array:
        return self.path[-1, :2]


def grow(crack: FatigueCrack, *, tolerance: float = 1e-6, longest_step: float = _LONGEST_STEP) -> Growth:
    """Integrate to the end of life. `tolerance` is the relative error allowed in each step."""
    from scipy.integrate import RK45

    def slope(state: Array) -> tuple[Array, Array]:
        rates, shares = crack.assess(np.exp(state[:2]))
        total = rates.sum(axis=0)
        return np.vstack([rates, np.ones_like(total)]) / np.where(total > 0, total, np.nan), shares

    start = crack.start()
    state = np.vstack([np.log(start), np.zeros(start.shape[1])])
    first, shares = slope(state)
    excess = np.log(shares.max(axis=0))
    failed = excess > -tolerance
    arrested = ~failed & np.isnan(first[2])
    step, path = np.full(len(excess), longest_step / 2), [state]
    for _ in range(_MOST_STEPS):
        if not (going := ~(failed | arrested)).any():
            break
        step, stages = step * going, [np.nan_to_num(first)]
        stopped = np.zeros_like(going)
        for weights in (*RK45.A[1:], RK45.B):
            trial = state + step * np.tensordot(weights[: len(stages)], stages, axes=1)
            last, trial_shares = slope(trial)
            stopped |= np.isnan(last[2])
            stages.append(np.nan_to_num(last))
        error = np.abs(step * np.tensordot(RK45.E, stages, axes=1))
        error = np.maximum(error[:2].max(axis=0), error[2] / np.maximum(np.abs(trial[2]), 1e-300)) / tolerance
        error = np.where(stopped, 1e4, error)
        trial_excess = np.log(trial_shares.max(axis=0))
        # A tip that crosses the threshold makes the slope jump, which only a very short step gets past.
        accepted = going & ~stopped & ((error <= 1) | (step < 0.01 * tolerance)) & (trial_excess < tolerance)
        arrested |= going & stopped & (step < tolerance)

        rise = trial_excess - excess
        state, first, shares = (
            np.where(accepted, new, old) for new, old in ((trial, state), (last, first), (trial_shares, shares))
        )
        excess = np.where(accepted, trial_excess, excess)
        failed |= accepted & (excess > -tolerance)
        to_limit = np.divide(-excess * step, rise, out=np.full_like(step, np.inf), where=(rise > 0) & going)
        step = np.minimum(
            np.minimum(step * np.clip(0.9 * np.maximum(error, 1e-9) ** -0.2, 0.2, 5), longest_step), to_limit
        )
        path += [state] if accepted.any() else []

    points = np.array(path)
    points[:, :2] = np.exp(points[:, :2])
    life = np.where(failed, state[2], np.where(arrested, np.inf, np.nan))
    return Growth(life, np.where(failed, shares.argmax(axis=0) + 1, ARREST), points)
