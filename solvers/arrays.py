"""Array types shared by the solvers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]
Indices = NDArray[np.integer[Any]]
# One value, or one for each row of a batch.
Scalar = float | Array
