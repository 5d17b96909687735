"""SMT's correlation functions. Each is a product over the inputs.

squar_exp: exp(-theta d^2)          the others: polynomial(s) exp(-s),  s = root theta |d|
"""

import math

import numpy as np

from ..arrays import Array

GAUSSIAN = "squar_exp"
# The root, and the polynomial's coefficients of s and s^2.
_MATERN = {"matern52": (math.sqrt(5), 1.0, 1 / 3), "matern32": (math.sqrt(3), 1.0, 0.0), "abs_exp": (1.0, 0.0, 0.0)}


def stretch(kernel: str, theta: Array) -> Array:
    """The factor on each standardised input that makes its theta 1."""
    return np.sqrt(theta) if kernel == GAUSSIAN else _MATERN[kernel][0] * theta


def correlation(kernel: str, points: Array, centres: Array) -> Array:
    """The (points, centres) correlations of stretched inputs."""
    if kernel == GAUSSIAN:
        # -|p - c|^2 as one product: [p, |p|^2, 1] . [2c, -1, -|c|^2]
        left = np.column_stack([points, np.einsum("ij,ij->i", points, points), np.ones(len(points))])
        exponent = left @ np.vstack([2 * centres.T, -np.ones(len(centres)), -(centres**2).sum(axis=1)])
        return np.asarray(np.exp(exponent, out=exponent))
    _, linear, square = _MATERN[kernel]
    exponent, product = np.zeros((len(points), len(centres))), np.ones((len(points), len(centres)))
    for k in range(points.shape[1]):
        s = np.abs(points[:, k, None] - centres[:, k])
        exponent -= s
        product *= 1 + s * (linear + square * s)
    return np.asarray(np.multiply(product, np.exp(exponent, out=exponent), out=product))


def weighted_slopes(kernel: str, points: Array, weights: Array) -> Array:
    """For each input, the sum over all pairs of points of weight x d log(correlation) / d log(theta)."""
    if kernel == GAUSSIAN:
        return np.asarray(2 * ((weights @ points) * points).sum(axis=0) - 2 * weights.sum(axis=0) @ points**2)
    _, linear, square = _MATERN[kernel]
    distances = (np.abs(column[:, None] - column) for column in points.T)
    return np.array(
        [(weights * s * ((linear + 2 * square * s) / (1 + s * (linear + square * s)) - 1)).sum() for s in distances]
    )
