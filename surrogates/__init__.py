"""Designs of experiments, datasets of runs, surrogates and their validation. Nothing here knows a pipe.

`Surrogate` is the public API: `Surrogate.load("results/surrogate.json").predict({...})`.
"""

from .surrogate import Surrogate

__all__ = ["Surrogate"]
