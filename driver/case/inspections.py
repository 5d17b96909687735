"""In-line inspection results: crack sizes against cycles or dates, for one crack or many."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...solvers.arrays import Array
from ..errors import CaseError, located
from ..models.base import Input
from .tables import TIME_NAMES, DataTable, read_table, split_header

_CYCLES = ("cycles", "cycle", "N", "load cycles", "number of cycles", "cycle count")
_DEPTH = ("depth", "crack depth", "a", "peak depth", "max depth", "measured depth")
_LENGTH = ("length", "crack length", "2c", "total length", "axial length")
_HALF_LENGTH = ("half length", "crack half length", "half crack length", "c")
_NAME = ("crack", "crack id", "feature", "feature id", "anomaly", "anomaly id", "defect", "specimen")


@dataclass(frozen=True)
class Record:
    """One crack's readings in order: `times` are cycles, or seconds since 1970. `inputs` are its own values.

    `sizes` is (readings, 2) depth and half length in mm, NaN where there is none.
    """

    name: str
    times: Array
    sizes: Array
    lines: list[int]
    inputs: dict[str, float]


def read_inspections(
    path: Path, inputs: dict[str, Input], nominal: dict[str, float], day_first: bool | None, decimal: str | None
) -> tuple[list[Record], bool, list[str]]:
    """The records, whether they are dated, and the headers of columns that are not used.

    A column named after one of `inputs` gives that input crack by crack.
    """
    table = read_table(path, [(*_CYCLES, *TIME_NAMES), _DEPTH])
    used: list[str | None] = []

    def column(names: tuple[str, ...], unit: str | None) -> Array:
        used.append(header := table.find(*names))
        return np.full(len(table.lines), np.nan) if header is None else table.numbers(header, unit, decimal=decimal)[0]

    with located(file=path):
        dated = table.find(*_CYCLES) is None
        times = table.moments(day_first) if dated else column(_CYCLES, "")
        assert times is not None
        own = {name: column((name,), spec.unit) for name, spec in inputs.items() if table.find(name)}
        in_percent = "%" in (unit := split_header(str(table.find(*_DEPTH)))[1]) or unit in ("pct", "percent")
        depth = column(_DEPTH, "" if in_percent else "mm")
        half_length = column(_HALF_LENGTH, "mm") if table.find(*_HALF_LENGTH) else column(_LENGTH, "mm") / 2
        label = table.find(*_NAME)
        names = np.array(table.text(label) if label else [""] * len(times))
        measured = np.isfinite(depth) | np.isfinite(half_length)
        _refuse(table, measured & np.isnan(times), f"has no {'date' if dated else 'cycle count'}; fill it in")
        _refuse(table, (times < 0) & (not dated), "has a negative cycle count")
        _refuse(table, measured & (names == "") & bool(label), "has no crack's name; fill it in")
        _refuse(table, (depth < 0) | (half_length < 0), "has a negative size; empty the cell if it means no reading")
        if not measured.any():
            raise CaseError("holds no readings")

        records = []
        for name in dict.fromkeys(names[measured].tolist()):
            rows = np.flatnonzero((names == name) & measured)
            rows = rows[np.argsort(times[rows], kind="stable")]
            values = {key: v for key in own if (v := _single(table, key, inputs[key], own[key], rows)) is not None}
            wall = (nominal | values).get("wall_thickness")
            if in_percent and wall is None:
                raise CaseError("gives depth in %, but the model has no wall; give it in mm")
            sizes = np.column_stack([depth[rows] * (wall if in_percent and wall else 1), half_length[rows]])
            through = np.isin(np.arange(len(times)), rows[sizes[:, 0] > 1.2 * (wall or np.inf)])
            _refuse(table, through, "is deeper than the wall; check the unit in the header")
            records.append(Record(name, times[rows], sizes, [table.lines[row] for row in rows.tolist()], values))
    known = {*used, label, *(table.find(name) for name in TIME_NAMES if dated)}
    return records, dated, [header.strip() for header in table.header if header.strip() and header not in known]


def _refuse(table: DataTable, rows: np.ndarray, problem: str) -> None:
    if rows.any():
        raise CaseError(f"line {table.lines[int(rows.argmax())]}: {problem}")


def _single(table: DataTable, name: str, spec: Input, column: Array, rows: np.ndarray) -> float | None:
    """A crack's one value of an input, if it has any."""
    given = rows[np.isfinite(column[rows])]
    for row in given:
        if column[row] != column[given[0]] or not spec.allows(column[row]):
            raise CaseError(
                f"line {table.lines[row]}: {name} must be {spec.rule()}, and the same in all of a crack's rows"
            )
    return float(column[given[0]]) if len(given) else None
