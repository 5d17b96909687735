"""Repeated k-fold cross-validation, to choose between kinds of surrogate on the runs at hand."""

from collections.abc import Mapping

import numpy as np

from .arrays import Array
from .surrogate import Recipe


def splits(runs: int, folds: int, repeats: int, seed: int) -> list[np.ndarray]:
    """The runs that each fit leaves out. Every `folds` in a row leave out each run once."""
    from sklearn.model_selection import RepeatedKFold

    return [
        out for _, out in RepeatedKFold(n_splits=folds, n_repeats=repeats, random_state=seed % 2**32).split(range(runs))
    ]


def predict_left_out(
    recipe: Recipe, inputs: Mapping[str, Array], columns: Mapping[str, Array], left_out: np.ndarray
) -> dict[str, Array]:
    """Fit anew, hyperparameters and all, without some runs, and predict those."""
    kept = [{name: np.delete(values, left_out) for name, values in table.items()} for table in (inputs, columns)]
    return recipe.fit(*kept).predict({name: values[left_out] for name, values in inputs.items()})
