"""A surrogate's error on runs that it had not seen."""

from dataclasses import dataclass

import numpy as np

from .arrays import Array


def relative_error(true: Array, predicted: Array, std: float) -> Array:
    """The RMS error along the last axis, relative to the value taken as 1 to 10 standard deviations.

    The lower bound serves outputs that pass through zero. The upper one keeps an output with little
    scatter from passing while the error is as large as the scatter.
    """
    scale = np.clip(np.abs(true), std, 10 * std) if std > 0 else np.abs(true)
    return np.asarray(np.sqrt(np.mean(((predicted - true) / np.maximum(scale, 1e-300)) ** 2, axis=-1)))


@dataclass(frozen=True)
class Check:
    """One output's true and predicted values in one region, and its standard deviation over the population.

    Given the `span` of all known values, the error is the largest one over that: the predicted relative error of
    Xu (2020).
    """

    output: str
    region: str
    true: Array
    predicted: Array
    std: float
    span: float | None = None

    @property
    def rms(self) -> float:
        """The root-mean-square error, in the output's units."""
        return float(np.sqrt(np.mean((self.predicted - self.true) ** 2)))

    @property
    def error(self) -> float:
        if self.span is None:
            return float(relative_error(self.true, self.predicted, self.std))
        return float(np.abs(self.predicted - self.true).max() / max(self.span, 1e-300))
