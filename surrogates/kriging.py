"""Kriging: SMT's model with a constant trend and a Gaussian kernel, predicted as matrix products.

SMT solves for the trend and weights. Its own prediction allocates rows x runs x inputs; the same sum
is evaluated here in cache-sized blocks. Several columns may share one kernel, at almost no extra cost.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrays import Array
from .likelihood import THETA_BOUNDS, Hyperparameters, most_likely

_BLOCK = 256


@dataclass(frozen=True)
class Scales:
    """Which inputs, and whether the outputs, are learnt as logarithms."""

    log_inputs: NDArray[np.bool_]
    log_outputs: bool

    def inputs(self, x: Array) -> Array:
        return np.log(x, out=np.array(x, dtype=float), where=self.log_inputs) if self.log_inputs.any() else x

    def outputs(self, y: Array) -> Array:
        return np.log(y) if self.log_outputs else y


class Kriging:
    """A fitted model of (runs, columns) values y at (runs, inputs) points x."""

    def __init__(self, x: Array, y: Array, scales: Scales, hyperparameters: Hyperparameters) -> None:
        self.x, self.y, self.scales, self.hyperparameters = x, y, scales, hyperparameters
        self._active = np.flatnonzero(hyperparameters.theta)
        models = [self.smt_model(column) for column in range(y.shape[1])]
        self._offset, self._stretch = models[0].X_offset, np.sqrt(models[0].optimal_theta) / models[0].X_scale
        centres = (self.features(x) - self._offset) * self._stretch
        # -|p - c|^2 as one product: [p, |p|^2, 1] . [2c, -1, -|c|^2]
        self._centres = np.vstack([2 * centres.T, -np.ones(len(x)), -(centres**2).sum(axis=1)])
        self._weights = np.hstack([model.optimal_par["gamma"] * model.y_std for model in models])
        self._trend = np.hstack([model.y_mean + model.optimal_par["beta"][0] * model.y_std for model in models])

    @classmethod
    def fit(cls, x: Array, y: Array, *, positive: NDArray[np.bool_] | None = None) -> "Kriging":
        """Fit by maximum likelihood, on logarithms too if that is likelier.

        `positive` marks the inputs that can never be zero or negative.
        """
        plain = Scales(np.zeros(x.shape[1], dtype=bool), log_outputs=False)
        # A logarithm would tear apart an input, or one of several columns, that comes close to zero.
        spread_well = x.min(axis=0) > 1e-3 * np.median(x, axis=0)
        comparable = (y > 0.05 * y.max(axis=1, keepdims=True)).all() and (y > 0).all()
        logs = Scales(plain.log_inputs if positive is None else positive & spread_well, bool(comparable))
        fits = []
        for scales in (plain, logs) if logs.log_outputs or logs.log_inputs.any() else (plain,):
            points, values = scales.inputs(x), scales.outputs(y)
            spread = points.std(axis=0, ddof=1)
            found = most_likely((points - points.mean(axis=0)) / np.where(spread > 0, spread, 1), values)
            jacobian = 2 * values.mean(axis=1).sum() if scales.log_outputs else 0
            fits.append((found.deviance + jacobian, scales, found))
        _, scales, found = min(fits, key=lambda fit: fit[0])
        return cls(x, y, scales, found)

    def predict(self, x: Array) -> Array:
        """The (rows, columns) values at (rows, inputs) points."""
        points = np.ones((len(x), len(self._active) + 2), order="F")
        scaled = np.multiply(self.features(x) - self._offset, self._stretch, out=points[:, :-2])
        points[:, -2] = np.einsum("ij,ij->i", scaled, scaled)
        values = np.empty((len(x), self._weights.shape[1]))
        for start in range(0, len(x), _BLOCK):
            kernel = points[start : start + _BLOCK] @ self._centres
            values[start : start + _BLOCK] = np.exp(kernel, out=kernel) @ self._weights
        values += self._trend
        return np.exp(values, out=values) if self.scales.log_outputs else values

    def features(self, x: Array) -> Array:
        """The inputs that matter, on the scales on which they are learnt."""
        chosen = np.asarray(x.T[self._active], dtype=float)
        for row in np.flatnonzero(self.scales.log_inputs[self._active]):
            np.log(chosen[row], out=chosen[row])
        return chosen.T

    def smt_model(self, column: int = 0) -> Any:
        """One column's trained `smt.surrogate_models.KRG`, from `features` to the output or its logarithm."""
        from smt.surrogate_models import KRG

        model = KRG(
            theta0=self.hyperparameters.theta[self._active],
            theta_bounds=list(THETA_BOUNDS),
            nugget=self.hyperparameters.nugget,
            hyper_opt="NoOp",
            n_start=1,
            print_global=False,
        )
        model.set_training_values(self.features(self.x), self.scales.outputs(self.y[:, column]))
        model.train()
        return model

    def to_record(self) -> dict[str, Any]:
        """All that is needed to rebuild the model, as plain data."""
        return {
            "kind": "kriging",
            "x": self.x.tolist(),
            "y": self.y.tolist(),
            "log_inputs": self.scales.log_inputs.tolist(),
            "log_outputs": self.scales.log_outputs,
            "theta": self.hyperparameters.theta.tolist(),
            "nugget": self.hyperparameters.nugget,
        }

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "Kriging":
        scales = Scales(np.array(record["log_inputs"], dtype=bool), record["log_outputs"])
        hyperparameters = Hyperparameters(np.array(record["theta"]), record["nugget"])
        return cls(np.array(record["x"]), np.array(record["y"]), scales, hyperparameters)
