"""Sparse polynomial chaos (Blatman and Sudret 2011), and the quadratic response surface.

Each input gets the polynomials that are orthonormal under its own distribution. Least-angle regression orders
the candidate products, least squares refits every prefix of that order, and the corrected leave-one-out error
chooses the prefix, the degree and the truncation. A greedy search then adds any term that was missed.
"""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrays import Array
from .scales import NO_HINTS, Hints, Scales, plausible_scales

Terms = NDArray[np.int64]

_HIGHEST_DEGREE = 14
_MOST_CANDIDATES = 4_000
_MOST_TERMS = 300
_NORMS = (0.5, 0.75, 1.0)
_PATIENCE = 2
_BLOCK = 4_000


@dataclass(frozen=True)
class Chaos:
    """`recurrence` is (2, degree + 1, inputs); `terms` holds each product's degree in each input.

    `coefficients` is (terms, columns), and `error` the worst corrected leave-one-out error over the variance.
    """

    scales: Scales
    recurrence: Array
    terms: Terms
    coefficients: Array
    error: float

    @classmethod
    def fit(cls, x: Array, y: Array, hints: Hints = NO_HINTS, *, quadratic: bool = False) -> "Chaos":
        """A `quadratic` surface has every term up to degree 2 if the runs allow, and the best of them if not."""
        fits = []
        # The outputs stay plain, so that the coefficients divide up their variance.
        for scales in plausible_scales(x, y, Hints(None if quadratic else hints.positive, log_outputs=False)):
            highest = 2 if quadratic else _HIGHEST_DEGREE
            recurrence = _recurrence(scales, x, hints, highest)
            values = _polynomials(recurrence, scales.inputs(x))
            found = [_search(values, column, highest, keep_all=quadratic) for column in y.T]
            terms, place = np.unique(np.vstack([own for own, _, _ in found]), axis=0, return_inverse=True)
            coefficients = np.zeros((len(terms), len(found)))
            column = np.repeat(np.arange(len(found)), [len(own) for own, _, _ in found])
            coefficients[place.ravel(), column] = np.concatenate([own for _, own, _ in found])
            fits.append(cls(scales, recurrence[:, : terms.max() + 1], terms, coefficients, max(e for _, _, e in found)))
        return min(fits, key=lambda fit: fit.error)

    def predict(self, x: Array) -> Array:
        blocks = (self.scales.inputs(x[start : start + _BLOCK]) for start in range(0, len(x), _BLOCK))
        return np.vstack(
            [_products(_polynomials(self.recurrence, block), self.terms) @ self.coefficients for block in blocks]
        )

    def sobol_indices(self, column: int = 0) -> tuple[Array, Array]:
        """Each input's first-order and total share of the variance, for independent inputs."""
        involved = self.terms > 0
        shares = self.coefficients[:, column] ** 2 * involved.any(axis=1)
        shares /= shares.sum() or 1
        return (shares * (involved.sum(axis=1) == 1)) @ involved, shares @ involved

    def to_record(self) -> dict[str, Any]:
        arrays = {name: getattr(self, name).tolist() for name in ("recurrence", "terms", "coefficients")}
        return {"kind": "chaos", **arrays, "error": min(self.error, 1e300), **self.scales.to_record()}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "Chaos":
        arrays = {name: np.array(record[name]) for name in ("recurrence", "terms", "coefficients")}
        return cls(Scales.from_record(record), error=record["error"], **arrays)


def _recurrence(scales: Scales, x: Array, hints: Hints, degree: int) -> Array:
    """Stieltjes' procedure, on the inputs' distributions or, where those are not known, on the runs themselves."""
    nodes, weights = (
        (x, np.full(len(x), 1 / len(x)))
        if hints.nodes is None or hints.weights is None
        else (hints.nodes, hints.weights)
    )
    # A normal input that can only be positive has nodes beyond zero, of no weight to speak of.
    nodes = scales.inputs(np.where(scales.log_inputs, np.maximum(nodes, 0.5 * x.min(axis=0)), nodes))
    shifts, norms = np.zeros((2, degree + 1, x.shape[1]))
    previous, current = np.zeros_like(nodes), np.ones_like(nodes)
    for k in range(degree):
        shifts[k] = weights @ (nodes * current**2)
        following = (nodes - shifts[k]) * current - norms[k] * previous
        norms[k + 1] = np.maximum(np.sqrt(weights @ following**2), 1e-9 * norms[1] + 1e-300)
        previous, current = current, following / norms[k + 1]
    return np.array([shifts, norms])


def _polynomials(recurrence: Array, x: Array) -> Array:
    """The (inputs, degree + 1, rows) orthonormal polynomials."""
    shifts, norms = recurrence[..., None]
    values = np.ones((x.shape[1], len(shifts), len(x)))
    for k in range(len(shifts) - 1):
        values[:, k + 1] = ((x.T - shifts[k]) * values[:, k] - norms[k] * values[:, k - 1]) / norms[k + 1]
    return values


def _products(values: Array, terms: Terms) -> Array:
    matrix = np.ones((len(terms), values.shape[2]))
    for polynomials, degrees in zip(values, terms.T, strict=True):
        used = np.flatnonzero(degrees)
        matrix[used] *= polynomials[degrees[used]]
    return matrix.T


def _candidates(active: np.ndarray, degree: int, norm: float) -> Terms | None:
    """The terms within a hyperbolic truncation, the constant first; None if they are too many.

    Inputs that are not `active` get their linear term only.
    """
    terms = np.zeros((1, len(active)), dtype=np.int64)
    for k in np.flatnonzero(active):
        grown = np.tile(terms, (degree + 1, 1))
        grown[:, k] = np.repeat(np.arange(degree + 1), len(terms))
        terms = grown[(grown**norm).sum(axis=1) <= degree**norm + 1e-9]
        if len(terms) > _MOST_CANDIDATES:
            return None
    return np.vstack([terms, np.eye(len(active), dtype=np.int64)[~active]])


def _search(values: Array, y: Array, highest: int, *, keep_all: bool) -> tuple[Terms, Array, float]:
    """The terms, coefficients and error of the best expansion of one column."""
    every = np.ones(len(values), dtype=bool)
    if keep_all and (terms := _candidates(every, 2, 1.0)) is not None and len(terms) <= len(y):
        matrix = _products(values, terms)
        if np.linalg.matrix_rank(matrix) == len(terms):
            return terms, np.linalg.lstsq(matrix, y)[0], float(_prefix_errors(matrix, y)[-1])

    best: tuple[Terms, Array, float] = (np.zeros((1, len(values)), dtype=np.int64), y.mean(keepdims=True), np.inf)
    # A second pass on the inputs that proved to matter reaches degrees that all of them together could not.
    for again in (False, True):
        active = np.asarray(best[0].any(axis=0)) if again else every
        if again and (active.all() or not active.any()):
            break
        stale, sizes = 0, set()
        for degree in range(1, highest + 1):
            stale += 1
            for norm in _NORMS:
                terms = _candidates(active, degree, norm)
                if terms is None or len(terms) in sizes:
                    continue
                sizes.add(len(terms))
                kept, coefficients, error = _sparse_fit(_products(values, terms), y)
                if error < best[2]:
                    stale = 0 if error < 0.95 * best[2] else stale
                    best = (terms[kept], coefficients, error)
            if (stale > _PATIENCE and degree > best[0].sum(axis=1).max()) or best[2] < 1e-22:
                break
    return best


def _sparse_fit(matrix: Array, y: Array) -> tuple[np.ndarray, Array, float]:
    """The columns kept, their coefficients, and the error."""
    from sklearn.linear_model import lars_path

    centred = matrix[:, 1:] - matrix[:, 1:].mean(axis=0)
    centred /= np.maximum(np.linalg.norm(centred, axis=0), 1e-300)
    with warnings.catch_warnings():
        # It warns when it drops a column that the others already span.
        warnings.simplefilter("ignore")
        steps = max(min(len(y) - 2, _MOST_TERMS), 1)
        order = lars_path(
            centred, (y - y.mean()) * (1e8 / (y.std() or 1)), method="lar", max_iter=steps, return_path=False
        )[1]
    kept = np.array([0, *(k + 1 for k in order)])[: len(y) - 1]
    errors = _prefix_errors(matrix[:, kept], y)
    kept = _extended(matrix, y, kept[: errors.argmin() + 1])
    coefficients = np.linalg.lstsq(matrix[:, kept], y)[0]

    # Terms that came in early by chance are small once the true ones are in: order by size, and cut again.
    by_size = kept[np.append(0, 1 + np.argsort(-np.abs(coefficients[1:]) * matrix[:, kept[1:]].std(axis=0)))]
    errors = _prefix_errors(matrix[:, by_size], y)
    kept = by_size[: errors.argmin() + 1]
    return kept, np.linalg.lstsq(matrix[:, kept], y)[0], float(errors.min())


def _extended(matrix: Array, y: Array, kept: np.ndarray) -> np.ndarray:
    """With the columns that least-angle regression missed: each must explain more than the best would by chance."""
    basis = np.linalg.qr(matrix[:, kept])[0]
    rest, residual = matrix - basis @ (basis.T @ matrix), y - basis @ (basis.T @ y)
    floor = 1e-10 * (matrix * matrix).sum(axis=0) + 1e-300
    while (spare := len(y) - len(kept)) > len(y) / 2 and residual @ residual > 1e-24 * (y @ y):
        squares = (rest * rest).sum(axis=0)
        gains = (residual @ rest) ** 2 / np.where(squares > floor, squares, np.inf)
        best = int(gains.argmax())
        if gains[best] < -np.expm1(-(2 * np.log(len(gains)) + 4) / spare) * (residual @ residual):
            break
        direction = rest[:, best] / np.sqrt(squares[best])
        rest, residual = rest - np.outer(direction, direction @ rest), residual - direction * (direction @ residual)
        kept = np.append(kept, best)
    return kept


def _prefix_errors(matrix: Array, y: Array) -> Array:
    """The corrected leave-one-out error of the fit on the first 1, 2, ... columns, all from one QR factorisation."""
    from scipy.linalg import solve_triangular

    runs, terms = matrix.shape
    q, r = np.linalg.qr(matrix)
    residuals = y[:, None] - np.cumsum(q * (q.T @ y), axis=1)
    with np.errstate(all="ignore"):
        left_out = ((residuals / (1 - np.cumsum(q * q, axis=1))) ** 2).mean(axis=0) / y.var()
        inverse = solve_triangular(r + np.diag((np.diag(r) == 0) * 1e-300), np.eye(terms), check_finite=False)
        correction = runs / (runs - np.arange(1, terms + 1)) * (1 + np.cumsum((inverse**2).sum(axis=0)))
    return np.asarray(np.nan_to_num(left_out * correction, nan=np.inf, posinf=np.inf))
