"""A surrogate: named inputs to named outputs, within the range that it was trained on.

A failure value is often the largest of several smooth quantities (modes, plies, places), and has a
kink wherever the lead changes. A model may report those as columns named "output/part". The parts are
then learnt instead, and their maximum is taken after prediction, which puts the kinks where they belong.
"""

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrays import Array
from .kriging import Kriging

FORMAT = 1
_MOST_PARTS = 24
# A part that comes this close to the lead in some run may take it between runs.
_NEAR_LEAD = 0.03


@dataclass(frozen=True)
class Surrogate:
    """`lower` and `upper` bound each input's training values. A float in `outputs` is a constant."""

    inputs: tuple[str, ...]
    lower: Array
    upper: Array
    outputs: dict[str, Kriging | float]

    @classmethod
    def fit(
        cls,
        inputs: Mapping[str, Array],
        columns: Mapping[str, Array],
        outputs: Sequence[str],
        *,
        positive: Collection[str] = (),
    ) -> "Surrogate":
        """Learn `outputs` from runs given as columns. `positive` names inputs that always exceed zero."""
        x, first = np.unique(np.column_stack(list(inputs.values())), axis=0, return_index=True)
        if len(x) < 3:
            raise ValueError(f"a surrogate needs at least 3 different runs, and there are {len(x)}")
        is_positive = np.array([name in positive for name in inputs])
        fitted: dict[str, Kriging | float] = {}
        for name in outputs:
            if np.ptp(columns[name]) <= 1e-13 * np.abs(columns[name]).max():
                fitted[name] = float(columns[name][0])
            else:
                fitted[name] = Kriging.fit(x, _leading_parts(name, columns)[first], positive=is_positive)
        return cls(tuple(inputs), x.min(axis=0), x.max(axis=0), fitted)

    def predict(self, inputs: Mapping[str, Array], outputs: Sequence[str] | None = None) -> dict[str, Array]:
        """The named outputs, or all, for a batch of rows. See `outside` for the rows that are extrapolated."""
        x = self._matrix(inputs)
        chosen = {name: self.outputs[name] for name in (self.outputs if outputs is None else outputs)}
        return {
            name: np.full(len(x), fit) if isinstance(fit, float) else fit.predict(x).T.copy().max(axis=0)
            for name, fit in chosen.items()
        }

    def outside(self, inputs: Mapping[str, Array]) -> NDArray[np.bool_]:
        """Which rows have an input beyond the training range."""
        x = self._matrix(inputs)
        slack = 1e-6 * (self.upper - self.lower)
        return np.asarray(((x < self.lower - slack) | (x > self.upper + slack)).any(axis=1))

    def to_record(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "inputs": list(self.inputs),
            "lower": self.lower.tolist(),
            "upper": self.upper.tolist(),
            "outputs": {name: fit if isinstance(fit, float) else fit.to_record() for name, fit in self.outputs.items()},
        }

    @classmethod
    def load(cls, path: str | Path) -> "Surrogate":
        """Read a `surrogate.json`."""
        record = json.loads(Path(path).read_text(encoding="utf-8"))
        if record.get("format") != FORMAT:
            raise ValueError(f"{path} has format {record.get('format')}; this release reads format {FORMAT}")
        outputs: dict[str, Kriging | float] = {
            name: Kriging.from_record(fit) if isinstance(fit, dict) else float(fit)
            for name, fit in record["outputs"].items()
        }
        return cls(tuple(record["inputs"]), np.array(record["lower"]), np.array(record["upper"]), outputs)

    def _matrix(self, inputs: Mapping[str, Array]) -> Array:
        return np.array(np.broadcast_arrays(*(np.atleast_1d(inputs[name]) for name in self.inputs)), dtype=float).T


def _leading_parts(name: str, columns: Mapping[str, Array]) -> Array:
    """The (runs, parts) columns to learn for an output: its parts if their maximum is the output, else itself."""
    whole = columns[name][:, None]
    parts = [values for column, values in columns.items() if column.startswith(f"{name}/")]
    if not parts:
        return whole
    table = np.unique(np.column_stack(parts), axis=1)
    gap = (whole - table) / np.maximum(np.abs(whole), 1e-300)
    order = np.lexsort((gap.min(axis=0), -(gap <= gap.min(axis=1, keepdims=True)).sum(axis=0)))
    kept = [k for k in order if gap[:, k].min() < _NEAR_LEAD and np.ptp(table[:, k]) > 0][:_MOST_PARTS]
    if not kept or np.sqrt(np.mean(gap[:, kept].min(axis=1) ** 2)) > 1e-3:
        return whole
    return table[:, kept]
