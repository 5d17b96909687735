"""scikit-learn's Gaussian process with a Matérn 5/2 kernel of the distance, as Bartaula (2022) used it."""

import warnings
from typing import Any

import numpy as np

from .arrays import Array
from .scales import NO_HINTS, Hints, Scales, plausible_scales, standardised

_BLOCK = 2_000


class GaussianProcess:
    """`logs` are the kernel's log-parameters; without them, they are found by maximum likelihood."""

    def __init__(self, x: Array, y: Array, scales: Scales, logs: Array | None = None) -> None:
        from sklearn.exceptions import ConvergenceWarning
        from sklearn.gaussian_process import GaussianProcessRegressor
        from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel

        self.x, self.y, self.scales = x, y, scales
        points, self._mean, self._spread = standardised(scales.inputs(x))
        kernel = ConstantKernel(10.0, (1e-2, 1e5)) * Matern(np.full(x.shape[1], 5.0), (1e-2, 1e4), nu=2.5)
        kernel += WhiteKernel(1e-5, (1e-9, 1e-1))
        if logs is None:
            self._model = GaussianProcessRegressor(kernel, normalize_y=True)
        else:
            self._model = GaussianProcessRegressor(kernel.clone_with_theta(logs), normalize_y=True, optimizer=None)
        with warnings.catch_warnings():
            # An idle input's length, and the noise of an exact model, rightly end on their bounds.
            warnings.simplefilter("ignore", ConvergenceWarning)
            self._model.fit(points, scales.outputs(y))

    @classmethod
    def fit(cls, x: Array, y: Array, hints: Hints = NO_HINTS) -> "GaussianProcess":
        return cls(x, y, plausible_scales(x, y, hints)[-1])

    def predict(self, x: Array) -> Array:
        points = np.nan_to_num((self.scales.inputs(x) - self._mean) / self._spread, posinf=0, neginf=0)
        blocks = [self._model.predict(points[start : start + _BLOCK]) for start in range(0, len(x), _BLOCK)]
        return self.scales.restore(np.concatenate(blocks).reshape(len(x), -1))

    def to_record(self) -> dict[str, Any]:
        arrays = {"x": self.x.tolist(), "y": self.y.tolist(), "logs": self._model.kernel_.theta.tolist()}
        return {"kind": "gaussian-process", **arrays, **self.scales.to_record()}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "GaussianProcess":
        return cls(np.array(record["x"]), np.array(record["y"]), Scales.from_record(record), np.array(record["logs"]))
