"""A surrogate's error on runs that it had not seen."""

from dataclasses import dataclass

import numpy as np

from .arrays import Array


@dataclass(frozen=True)
class Check:
    """One output's true and predicted values in one region, and its standard deviation over the population."""

    output: str
    region: str
    true: Array
    predicted: Array
    std: float

    @property
    def rms(self) -> float:
        """The root-mean-square error, in the output's units."""
        return float(np.sqrt(np.mean((self.predicted - self.true) ** 2)))

    @property
    def error(self) -> float:
        """The root-mean-square error relative to the value, taken as 1 to 10 standard deviations.

        The lower bound serves outputs that pass through zero. The upper one keeps an output with little
        scatter from passing while the error is as large as the scatter.
        """
        scale = np.clip(np.abs(self.true), self.std, 10 * self.std) if self.std > 0 else np.abs(self.true)
        return float(np.sqrt(np.mean(((self.predicted - self.true) / np.maximum(scale, 1e-300)) ** 2)))
