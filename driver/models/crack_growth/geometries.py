"""The bodies in which a crack may grow: their inputs, their load, and where their K comes from."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ....solvers.arrays import Array
from ....solvers.fatigue import bodies
from ....solvers.fatigue.bodies import Body
from ....solvers.fracture.geometry import Side, outside
from ...errors import CaseError
from ..base import Columns, Conflict, Input
from ..fracture.coefficients import SOLVER_VERSION, choose_source, crack_from
from ..fracture.compact_tension import solve_specimen
from ..fracture.inputs import PIPE, SPECIMEN, specimen_conflicts
from .pipe_k import LEAST_SHAPE, PipeK

if TYPE_CHECKING:
    from .model import GrowthOptions

# The coefficients hardly change as a crack gets shallower, so those at the range's end serve down to this a/t.
_LEAST_DEPTH = 0.005


class Geometry(ABC):
    """`greatest_rate` is the fastest likely growth, in mm a cycle, at 20 MPa sqrt(m)."""

    methods: tuple[str, ...]
    inputs: dict[str, Input]
    load: str
    load_unit = "MPa"
    greatest_rate = 1e-2
    seconds_per_run = 2e-5

    def __init__(self, options: "GrowthOptions", directory: Path) -> None:
        self.method = options.method or self.methods[0]
        if self.method not in self.methods:
            raise CaseError(f"does not apply to {options.geometry}; choose from {', '.join(self.methods)}", "method")
        for key in ("table", "surrogate"):
            if getattr(options, key) is not None and self.method != key:
                raise CaseError(f'applies to method = "{key}" only; set that, or remove it', key)
        self.meshed = self.method == "fem"

    @abstractmethod
    def body(self, rows: Columns, tabulated_at: Mapping[str, float] | None) -> Body: ...

    @abstractmethod
    def conflicts(self, rows: Columns) -> list[Conflict]: ...

    def extrapolated(self, rows: Columns, a: Array, c: Array) -> np.ndarray:
        """Which of the (..., rows) sizes are beyond the K solution's range, other than by being too deep."""
        return np.zeros(a.shape, dtype=bool)

    def identity(self) -> Any:
        return SOLVER_VERSION if self.meshed else None


class CrackedPipe(Geometry):
    methods = ("surrogate", "table", "fem")
    inputs = PIPE
    load = "pressure"
    greatest_rate = 1e-3

    def __init__(self, options: "GrowthOptions", directory: Path) -> None:
        super().__init__(options, directory)
        side: Side = "internal" if options.geometry == "pipe-internal" else "external"
        self._k = PipeK(choose_source(self.method, options.table, options.surrogate, directory), side)
        self.seconds_per_run = 60.0 if self.meshed else 3e-4

    def body(self, rows: Columns, tabulated_at: Mapping[str, float] | None) -> Body:
        diameter, t = rows["inner_diameter"], rows["wall_thickness"]
        if tabulated_at is None:
            unit_k = self._k.exact(diameter, t)
        else:
            unit_k = self._k.tabulated(diameter, t, 2 * tabulated_at["wall_thickness"] / tabulated_at["inner_diameter"])
        return Body(unit_k, self._k.source.range["a/t"][1] * t, bodies.pipe_reference_stress(diameter, t, self._k.side))

    def conflicts(self, rows: Columns) -> list[Conflict]:
        ranges = self._k.source.range
        return self._k.source.conflicts(
            crack_from(rows, self._k.side),
            ranges | {"a/c": (LEAST_SHAPE, ranges["a/c"][1]), "a/t": (_LEAST_DEPTH, ranges["a/t"][1])},
        )

    def extrapolated(self, rows: Columns, a: Array, c: Array) -> np.ndarray:
        ranges = self._k.source.range
        return np.asarray(
            outside(a / c, ranges["a/c"]) | outside(a / rows["wall_thickness"], (ranges["a/t"][0], np.inf))
        )

    def identity(self) -> Any:
        return self._k.source.identity()


class CompactSpecimen(Geometry):
    methods = ("astm", "fem")
    inputs = SPECIMEN
    load, load_unit = "force", "N"

    def __init__(self, options: "GrowthOptions", directory: Path) -> None:
        super().__init__(options, directory)
        self.seconds_per_run = 2.0 if self.meshed else Geometry.seconds_per_run

    def body(self, rows: Columns, tabulated_at: Mapping[str, float] | None) -> Body:
        width, thickness = rows["width"], rows["thickness"]

        def meshed(a: Array) -> Array:
            sizes = zip(width, thickness, a, strict=True)
            return np.array([solve_specimen(*map(float, size), 200e3, 0.3, 2, 1.0).average().mean() for size in sizes])

        return bodies.compact_tension(width, thickness, meshed if self.meshed else None)

    def conflicts(self, rows: Columns) -> list[Conflict]:
        return specimen_conflicts(rows)


class CentreCrackedPanel(Geometry):
    methods = ("astm",)
    inputs = {  # noqa: RUF012 - a constant, like the other geometries'
        "width": Input("mm", "the panel's whole width", above=0),
        "crack_depth": Input("mm", "half the crack's length", above=0),
    }
    load = "stress"

    def body(self, rows: Columns, tabulated_at: Mapping[str, float] | None) -> Body:
        return bodies.middle_tension(rows["width"])

    def conflicts(self, rows: Columns) -> list[Conflict]:
        message = f"is half the crack's length, and must be under {bodies.PANEL_RANGE / 2} of the width"
        return [Conflict("crack_depth", message, rows["crack_depth"] >= bodies.PANEL_RANGE * rows["width"] / 2)]


GEOMETRIES: dict[str, Callable[["GrowthOptions", Path], Geometry]] = {
    "pipe-external": CrackedPipe,
    "pipe-internal": CrackedPipe,
    "compact-tension": CompactSpecimen,
    "middle-tension": CentreCrackedPanel,
}
