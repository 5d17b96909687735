"""A surrogate: named inputs to named outputs, within the range that it was trained on.

A failure value is often the largest of several smooth quantities (modes, plies, places), and has a
kink wherever the lead changes. A model may report those as columns named "output/part". The parts are
then learnt instead, and their maximum is taken after prediction, which puts the kinks where they belong.
"""

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrays import Array
from .coordinates import Coordinate
from .kinds import Regressor, fit_regressor, load_regressor
from .scales import Hints

FORMAT = 1
# On these standard normal values, the trapezoidal rule integrates polynomials of high degree.
NORMAL_NODES = np.linspace(-10, 10, 401)
_MOST_PARTS = 24
# A part that comes this close to the lead in some run may take it between runs.
_NEAR_LEAD = 0.03


@dataclass(frozen=True)
class Fit:
    """Several outputs are the model's columns; a single one is their maximum. A float is a constant."""

    outputs: tuple[str, ...]
    model: Regressor | float

    def predict(self, x: Array) -> dict[str, Array]:
        if isinstance(self.model, float):
            return {self.outputs[0]: np.full(len(x), self.model)}
        columns = np.ascontiguousarray(self.model.predict(x).T)
        return dict(zip(self.outputs, columns if len(self.outputs) > 1 else [columns.max(axis=0)], strict=True))


@dataclass(frozen=True)
class Recipe:
    """How to learn `outputs`.

    positive: the inputs that always exceed zero.
    shared: whether all outputs get one fit.
    inputs: the inputs to learn from, if not all.
    marginals: each input's values at `NORMAL_NODES`, for the kinds that depend on the distributions.
    coordinates: what to learn from in place of the inputs.
    """

    outputs: Sequence[str]
    kind: str = "kriging"
    positive: Collection[str] = ()
    shared: bool = False
    inputs: Sequence[str] | None = None
    marginals: Mapping[str, Array] | None = None
    coordinates: tuple[Coordinate, ...] = ()

    def fit(self, inputs: Mapping[str, Array], columns: Mapping[str, Array]) -> "Surrogate":
        """Learn from runs given as columns. Repeated runs are averaged."""
        names = tuple(self.inputs or inputs)
        x, same = np.unique(np.column_stack([inputs[name] for name in names]), axis=0, return_inverse=True)
        if len(x) < 3:
            raise ValueError(f"a surrogate needs at least 3 different runs, and there are {len(x)}")
        empty = Surrogate(names, x.min(axis=0), x.max(axis=0), (), self.coordinates)
        points, hints = empty.points(dict(zip(names, x.T, strict=True))), self._hints(names)
        varying = [name for name in self.outputs if np.ptp(columns[name]) > 1e-13 * np.abs(columns[name]).max()]
        fits = [Fit((name,), float(columns[name][0])) for name in self.outputs if name not in varying]
        for group in [varying] if self.shared and varying else [[name] for name in varying]:
            y = (
                np.column_stack([columns[name] for name in group])
                if len(group) > 1
                else _leading_parts(group[0], columns)
            )
            y = (
                np.column_stack([np.bincount(same.ravel(), column) for column in y.T])
                / np.bincount(same.ravel())[:, None]
            )
            # A part that nears zero while another leads would be wild as a logarithm, and could then take the lead.
            tame = len(group) > 1 or bool((y > 0.05 * y.max(axis=1, keepdims=True)).all())
            fits.append(Fit(tuple(group), fit_regressor(self.kind, points, y, replace(hints, log_outputs=tame))))
        return replace(empty, fits=tuple(fits))

    def _hints(self, names: Sequence[str]) -> Hints:
        if self.coordinates:
            return Hints()
        positive = np.array([name in self.positive for name in names])
        if self.marginals is None:
            return Hints(positive)
        density = np.exp(-(NORMAL_NODES**2) / 2)
        return Hints(positive, np.column_stack([self.marginals[name] for name in names]), density / density.sum())


@dataclass(frozen=True)
class Surrogate:
    """`lower` and `upper` bound each input's training values."""

    inputs: tuple[str, ...]
    lower: Array
    upper: Array
    fits: tuple[Fit, ...]
    coordinates: tuple[Coordinate, ...] = ()

    @property
    def outputs(self) -> list[str]:
        return [name for fit in self.fits for name in fit.outputs]

    def predict(self, inputs: Mapping[str, Array], outputs: Sequence[str] | None = None) -> dict[str, Array]:
        """The named outputs, or all, for a batch of rows. See `outside` for the rows that are extrapolated."""
        x, wanted = self.points(inputs), self.outputs if outputs is None else outputs
        found: dict[str, Array] = {}
        for fit in self.fits:
            found |= fit.predict(x) if set(fit.outputs) & set(wanted) else {}
        return {name: found[name] for name in wanted}

    def points(self, inputs: Mapping[str, Array]) -> Array:
        """The (rows, columns) matrix that the fits take."""
        x = self._matrix(inputs)
        named = dict(zip(self.inputs, x.T, strict=True))
        return np.array([coordinate.of(named) for coordinate in self.coordinates]).T if self.coordinates else x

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
            "coordinates": [asdict(coordinate) for coordinate in self.coordinates],
            "fits": [
                {
                    "outputs": list(fit.outputs),
                    "model": fit.model if isinstance(fit.model, float) else fit.model.to_record(),
                }
                for fit in self.fits
            ],
        }

    @classmethod
    def load(cls, path: str | Path) -> "Surrogate":
        """Read a `surrogate.json`."""
        record = json.loads(Path(path).read_text(encoding="utf-8"))
        if record.get("format") != FORMAT:
            raise ValueError(f"{path} has format {record.get('format')}; this release reads format {FORMAT}")
        fits = tuple(
            Fit(
                tuple(fit["outputs"]),
                load_regressor(fit["model"]) if isinstance(fit["model"], dict) else float(fit["model"]),
            )
            for fit in record["fits"]
        )
        coordinates = tuple(Coordinate(**entry) for entry in record["coordinates"])
        return cls(tuple(record["inputs"]), np.array(record["lower"]), np.array(record["upper"]), fits, coordinates)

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
