"""Support-vector regression and a neural network: scikit-learn trains them, and plain arrays keep them."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from .arrays import Array
from .kriging.kernels import GAUSSIAN, correlation
from .scales import NO_HINTS, Hints, Scales, plausible_scales, standardised

_BLOCK = 2_000
_NETWORKS = 4


@dataclass(frozen=True)
class Learner:
    """Two layers on standardised inputs: Gaussian bumps at the rows of `hidden`, or tanh units.

    A tanh layer's last row is its bias. `weights` and `bias` give the outputs.
    """

    kind: str
    scales: Scales
    mean: Array
    stretch: Array
    hidden: Array
    weights: Array
    bias: Array

    @classmethod
    def fit(cls, x: Array, y: Array, hints: Hints = NO_HINTS, *, kind: str) -> "Learner":
        scales = plausible_scales(x, y, hints)[-1]
        points, mean, spread = standardised(scales.inputs(x))
        values, middle, size = standardised(scales.outputs(y))
        with warnings.catch_warnings():
            # A fit that stops at its iteration limit is judged, like any other, on runs that it has not seen.
            warnings.simplefilter("ignore")
            stretch, hidden, weights, bias = (_support_vectors if kind == "svr" else _networks)(points, values)
        return cls(kind, scales, mean, stretch / spread, hidden, weights * size, middle + bias * size)

    def predict(self, x: Array) -> Array:
        points = (self.scales.inputs(x) - self.mean) * self.stretch
        values = np.empty((len(x), len(self.bias)))
        for start in range(0, len(x), _BLOCK):
            block = points[start : start + _BLOCK]
            units = (
                correlation(GAUSSIAN, block, self.hidden)
                if self.kind == "svr"
                else np.tanh(block @ self.hidden[:-1] + self.hidden[-1])
            )
            values[start : start + _BLOCK] = units @ self.weights + self.bias
        return self.scales.restore(values)

    def to_record(self) -> dict[str, Any]:
        arrays = {name: value.tolist() for name, value in vars(self).items() if isinstance(value, np.ndarray)}
        return {"kind": self.kind, **arrays, **self.scales.to_record()}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "Learner":
        arrays = {name: np.array(record[name]) for name in ("mean", "stretch", "hidden", "weights", "bias")}
        return cls(record["kind"], Scales.from_record(record), **arrays)


def _support_vectors(points: Array, values: Array) -> tuple[Array, Array, Array, Array]:
    """The kernel's width and the penalty are chosen by cross-validation on the first column."""
    from sklearn.model_selection import GridSearchCV, KFold
    from sklearn.svm import SVR

    grid = {"C": [3, 30, 300], "gamma": np.array([0.01, 0.04, 0.15, 0.6, 2.5]) / points.shape[1]}
    folds = KFold(min(4, len(points)), shuffle=True, random_state=0)
    search = GridSearchCV(
        SVR(epsilon=0.005, max_iter=50_000), grid, cv=folds, scoring="neg_mean_squared_error", refit=False
    )
    best = search.fit(points, values[:, 0]).best_params_
    weights, bias = np.zeros(values.shape), np.zeros(values.shape[1])
    for k, column in enumerate(values.T):
        machine = SVR(epsilon=0.005, max_iter=500_000, **best).fit(points, column)
        weights[machine.support_, k], bias[k] = machine.dual_coef_[0], machine.intercept_[0]
    stretch = np.full(points.shape[1], np.sqrt(best["gamma"]))
    return stretch, points * stretch, weights, bias


def _networks(points: Array, values: Array) -> tuple[Array, Array, Array, Array]:
    """The mean of a few small networks from different starts, which is itself one wider network."""
    from sklearn.neural_network import MLPRegressor

    settings = {"activation": "tanh", "solver": "lbfgs", "alpha": 0.01, "max_iter": 600, "tol": 1e-7}
    nets = [
        MLPRegressor(hidden_layer_sizes=(12,), random_state=k, **settings).fit(points, values.squeeze())
        for k in range(_NETWORKS)
    ]
    hidden = np.hstack([np.vstack([net.coefs_[0], net.intercepts_[0]]) for net in nets])
    weights = np.vstack([net.coefs_[1] for net in nets]) / _NETWORKS
    return np.ones(points.shape[1]), hidden, weights, np.mean([net.intercepts_[1] for net in nets], axis=0)
