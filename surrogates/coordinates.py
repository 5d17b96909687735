"""Coordinates in which a model is simpler to learn than in its inputs, such as its dimensionless groups.

They are plain data, so that a stored surrogate carries them.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .arrays import Array


@dataclass(frozen=True)
class Coordinate:
    """A function of the product p of the inputs raised to `powers`."""

    powers: dict[str, float]
    function: Literal["p", "log(p)", "log(1 + p)", "log(1 - p)"] = "p"

    def of(self, inputs: Mapping[str, Array]) -> Array:
        p = np.asarray(math.prod(inputs[name] ** power for name, power in self.powers.items()))
        if self.function in ("p", "log(p)"):
            return p if self.function == "p" else np.log(p)
        return np.asarray(np.log1p(p if self.function == "log(1 + p)" else -p))
