"""Which inputs matter: correlation measures on a sample, and Sobol indices of a function."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .arrays import Array
from .designs import sobol
from .scales import standardised

REPLICATES = 8
MOST_LOST = 0.01


def correlations(table: Array) -> dict[str, tuple[Array, Array]]:
    """For (samples, columns) values, each measure's (columns, columns) matrix and its p-values.

    Quadratic determination [i, j] is the R^2 of column j on a parabola in column i. A constant column gives zeros.
    """
    from scipy import stats

    samples = len(table)
    linear = standardised(table)[0] / np.sqrt(samples - 1)
    found = {}
    for name, unit in (
        ("pearson", linear),
        ("spearman", standardised(stats.rankdata(table, axis=0))[0] / np.sqrt(samples - 1)),
    ):
        r = np.clip(unit.T @ unit, -1, 1)
        found[name] = (r, stats.beta.sf(r * r, 0.5, (samples - 2) / 2))
    square = linear**2 - (linear**2).mean(axis=0)
    square -= linear * (linear * square).sum(axis=0)
    size = np.linalg.norm(square, axis=0)
    square /= np.where(size > 1e-9 / samples, size, np.inf)
    r2 = np.minimum(found["pearson"][0] ** 2 + (square.T @ linear) ** 2, 1)
    return found | {"quadratic": (r2, stats.beta.sf(r2, 1, (samples - 3) / 2))}


@dataclass(frozen=True)
class Estimate:
    """The mean of independent replicates, and the half width of its 95% interval."""

    value: Array
    half_width: Array

    @classmethod
    def of(cls, replicates: Array) -> "Estimate":
        from scipy.stats import t

        count = len(replicates)
        return cls(replicates.mean(axis=0), t.ppf(0.975, count - 1) * replicates.std(axis=0, ddof=1) / np.sqrt(count))


def sobol_indices(
    function: Callable[[Array], Array], groups: np.ndarray, base: int, rng: np.random.Generator
) -> tuple[Estimate, Estimate]:
    """First-order and total (outputs, groups) indices, by the estimators of Saltelli et al. (2010).

    `function` takes (rows, inputs) standard normal points to (rows, outputs). `groups` is (groups, inputs), true
    for the members of each. It costs `REPLICATES` x `base` x (groups + 2) rows; each replicate is a scrambled
    Sobol sequence of its own. Values that are not finite are left out, up to the share `MOST_LOST`; an output with
    more has NaN for its indices.
    """
    from scipy.special import ndtri

    first, total = [], []
    for _ in range(REPLICATES):
        a, b = np.hsplit(ndtri(sobol(base, 2 * groups.shape[1], rng)), 2)
        values = np.array([function(points).T for points in (a, b, *(np.where(group, b, a) for group in groups))])
        kept = np.isfinite(values).all(axis=0)
        count = np.where(np.isfinite(values).mean(axis=(0, 2)) >= 1 - MOST_LOST, kept.sum(axis=1), np.nan)
        values = np.where(kept, values, 0.0)
        values = (values - (values[:2].sum(axis=(0, 2)) / (2 * count))[:, None]) * kept
        squares, change = (values[:2] ** 2).sum(axis=(0, 2)) / 2, values[2:] - values[0]
        squares[squares == 0] = np.inf
        first.append(((values[1] * change).sum(axis=2) / squares).T)
        total.append(((change**2).sum(axis=2) / 2 / squares).T)
    return Estimate.of(np.array(first)), Estimate.of(np.array(total))


def screen(importance: Array, top: int | None, threshold: float | None) -> np.ndarray:
    """Which inputs are among the `top` and reach the `threshold`; the first always does."""
    rank = np.argsort(np.argsort(-importance, kind="stable"))
    return np.asarray(((rank < (top or len(rank))) & (importance >= (threshold or -np.inf))) | (rank == 0))
