"""Test results: a row for each specimen, and a column for each property measured."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from ...solvers.arrays import Array
from ..errors import CaseError, suggestion
from .numbers import NULLS
from .tables import TIME_NAMES, DataTable, key_of, leading_rows, read_table, split_header
from .units import parse_unit

LEAST_VALUES = 5
_LEAST_DIFFERENT = 3
_NUMERIC = re.compile(r"[-+−]?[.,]?[0-9][0-9.,'’\s]*(?:[eE][-+]?[0-9]+)?")
_LABEL = re.compile(
    r"(coupon|specimen|sample|test|batch|lot|heat|panel|run|row|serial)?(id|no|nr|num|number|name|index)?"
)


@dataclass(frozen=True)
class Column:
    """A value for each specimen in the working `unit`, with NaN where there is none."""

    values: Array
    unit: str


def shortcoming(values: Array) -> str | None:
    """Why no distribution can be fitted to these values, if none can."""
    values = values[~np.isnan(values)]
    if np.isinf(values).any() or np.abs(values).max(initial=0) > 1e100:
        return "has a value too large to compute with"
    if len(values) < LEAST_VALUES:
        return f"has {len(values)} values, and a fit needs at least {LEAST_VALUES}"
    if len(np.unique(values)) < _LEAST_DIFFERENT:
        return f"has fewer than {_LEAST_DIFFERENT} different values, so there is no scatter to fit"
    return None


def read_specimens(
    path: Path, names: Sequence[str] | None, units: Mapping[str, str], decimal: str | None
) -> tuple[dict[str, Column], list[str]]:
    """The named columns, or else all that hold measurements, and a warning for each that is passed over."""
    table = read_table(path, names or _header(path))
    headers = [table.require(name) for name in names] if names else [cell for cell in table.header if cell.strip()]
    stated = {}
    for name, unit in units.items():
        if (found := table.find(name)) not in headers:
            known = [split_header(header)[0] for header in headers]
            raise CaseError(f"is no column that is fitted; {suggestion(name, known)}", f"units.{name}")
        stated[found] = unit

    columns, warnings = {}, []
    for header in headers:
        name = split_header(header)[0]
        if not names and _is_label(table, header):
            continue
        if not names and (problem := _not_measured(table, header)):
            warnings.append(f"Column '{name}' is left out: it {problem}.")
            continue
        if name in columns:
            raise CaseError(f"has two columns to fit named '{name}'; rename one, or list it once", file=path)
        column = Column(*table.numbers(header, None, unit=stated.get(header), decimal=decimal))
        if (problem := shortcoming(column.values)) is None:
            columns[name] = column
        elif names:
            raise CaseError(f"column '{name}' {problem}", file=path)
        else:
            warnings.append(f"Column '{name}' is left out: it {problem}.")
    if not columns:
        raise CaseError(" ".join(["has no column of measurements to fit.", *warnings]), file=path)
    return columns, warnings


def _is_number(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(cell.strip()))


def _header(path: Path) -> list[str]:
    """The widest row of words that stands directly over a row with numbers."""
    found = []
    for rows in leading_rows(path):
        filled = [
            [cell for cell in row if cell.strip().lower() not in NULLS]
            for row in rows
            if not "".join(row[:1]).startswith("# ")
        ]
        body = 0
        for row, below in pairwise(filter(None, filled)):
            if any(map(_is_number, row)):
                body = max(body, len(row))
            # A row of words among the data, such as that of a spoilt specimen, is no wider than they are.
            elif len(row) > body and any(map(_is_number, below)):
                found.append(row)
    if not found:
        raise CaseError("has no header row over rows of numbers; add one, or name the `columns`", file=path)
    header = max(found, key=len)
    # A single letter, such as t or N, is more likely a name than a unit.
    if 2 * sum(len(cell.strip()) > 1 and _is_unit(cell) for cell in header) >= len(header):
        raise CaseError("has its units in a row of their own; put them in the header, like 'E [GPa]'", file=path)
    return header


def _is_unit(cell: str) -> bool:
    try:
        parse_unit(cell.strip(" []()-"))
    except CaseError:
        return False
    return True


def _is_label(table: DataTable, header: str) -> bool:
    """Whether a column names or dates the specimens. `format` ends each table that Hoopline writes."""
    name, unit = split_header(header)
    if unit:
        return False
    if _LABEL.fullmatch(key_of(name)) or key_of(name) in map(key_of, (*TIME_NAMES, "format")):
        return True
    return not any(re.search("[0-9]", cell) for cell in table.text(header))


def _not_measured(table: DataTable, header: str) -> str | None:
    """Under a unit, or among numbers, a cell that is no number is an error and not a reason to pass over."""
    if split_header(header)[1]:
        return None
    cells = [cell for cell in table.text(header) if cell]
    if sum(map(_is_number, cells)) < len(cells) / 2:
        return "holds text, not plain numbers"
    return "only counts the rows" if cells == [str(k + 1) for k in range(len(cells))] else None
