"""Whether to learn a relation on plain or on logarithmic scales. Power laws are far simpler on the latter."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrays import Array


@dataclass(frozen=True)
class Scales:
    """Which inputs, and whether the outputs, are learnt as logarithms."""

    log_inputs: NDArray[np.bool_]
    log_outputs: bool

    def inputs(self, x: Array) -> Array:
        return np.log(x, out=np.array(x, dtype=float), where=self.log_inputs) if self.log_inputs.any() else x

    def outputs(self, y: Array) -> Array:
        return np.log(y) if self.log_outputs else y

    def restore(self, values: Array) -> Array:
        """The inverse of `outputs`."""
        return np.exp(values) if self.log_outputs else values

    def jacobian(self, y: Array) -> float:
        """What to add to a deviance per column on these scales, to compare it with one on plain scales."""
        return 2 * float(np.log(y).mean(axis=1).sum()) if self.log_outputs else 0.0

    def to_record(self) -> dict[str, Any]:
        return {"log_inputs": self.log_inputs.tolist(), "log_outputs": self.log_outputs}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "Scales":
        return cls(np.array(record["log_inputs"], dtype=bool), record["log_outputs"])


@dataclass(frozen=True)
class Hints:
    """What is known besides the runs.

    positive: (inputs,) marks those that always exceed zero.
    nodes, weights: each input's distribution, as (nodes, inputs) values with (nodes,) probabilities.
    log_outputs: whether logarithms of the outputs may be tried.
    """

    positive: NDArray[np.bool_] | None = None
    nodes: Array | None = None
    weights: Array | None = None
    log_outputs: bool = True


NO_HINTS = Hints()


def plausible_scales(x: Array, y: Array, hints: Hints) -> list[Scales]:
    """Plain scales, then logarithmic ones where they apply."""
    plain = Scales(np.zeros(x.shape[1], dtype=bool), log_outputs=False)
    # A logarithm would tear apart an input that comes close to zero.
    clear = x.min(axis=0) > 1e-3 * np.median(x, axis=0)
    logs = Scales(
        plain.log_inputs if hints.positive is None else hints.positive & clear,
        hints.log_outputs and bool((y > 0).all()),
    )
    return [plain, logs] if logs.log_inputs.any() or logs.log_outputs else [plain]


def standardised(points: Array) -> tuple[Array, Array, Array]:
    """The columns with mean 0 and standard deviation 1, and the mean and deviation removed."""
    mean, spread = points.mean(axis=0), points.std(axis=0, ddof=1)
    spread = np.where(spread > 0, spread, 1.0)
    return (points - mean) / spread, mean, spread
