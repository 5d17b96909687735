"""How far the critical force of a curve or sleeper stands clear of the straight pipe's."""

from dataclasses import dataclass

import numpy as np

from ....solvers.arrays import Array

_BINS = 50


@dataclass(frozen=True)
class Overlap:
    """`area` lies under both densities. `rogue_first` is the probability that the straight pipe is the weaker."""

    area: float
    rogue_first: float


def overlap(rogue: Array, planned: Array) -> Overlap:
    """Of two samples of the critical force, paired by simulation."""
    # Bins of equal pooled weight resolve both densities, however much their widths differ.
    edges = np.unique(np.quantile(np.concatenate([rogue, planned]), np.linspace(0, 1, _BINS + 1)[1:-1]))
    counts = [np.bincount(np.searchsorted(edges, forces), minlength=edges.size + 1) for forces in (rogue, planned)]
    return Overlap(float(np.minimum(*counts).sum() / rogue.size), float(np.mean(rogue < planned)))
