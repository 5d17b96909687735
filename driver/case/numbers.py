"""A column of numbers, with either decimal mark and any separators between the thousands."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import chain

import numpy as np

from ...solvers.arrays import Array
from .dates import UnreadableError
from .units import NUMBER

NULLS = {
    "",
    "-",
    "--",
    "–",
    "—",
    "na",
    "n/a",
    "n.a.",
    "#n/a",
    "nan",
    "nat",
    "null",
    "none",
    "nil",
    "\\n",
    "bad",
    "no data",
    "missing",
}

_UNCLEAR = re.compile(r"[-+−]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_CLEAR = re.compile(r"[-+−]?(?:[0-9]*|[0-9,]+(?=\.)|[0-9.]+(?=,))([.,])[0-9]+(?:[eE][-+]?[0-9]+)?")
_SPACED = re.compile(r"(?<=[0-9])[ \u00a0\u202f'’](?=[0-9]{3})")


def parse_numbers(cells: Sequence[str], decimal: str | None, others: Iterable[str], *, doubt_points: bool) -> Array:
    """NaN for an empty cell. `others` are more cells of the file, which may show its decimal mark.

    With `doubt_points`, as in a semicolon-separated file, 2.231 is as unclear as 2,231.
    """
    decimal = decimal or _decimal_mark(cells, others, doubt_points)
    if decimal == ".":
        with suppress(ValueError):
            values = np.array([cell or "nan" for cell in cells], dtype=float)
            if not np.isinf(values).any():
                return values
    separator = "." if decimal == "," else ","
    grouped = re.compile(rf"[-+−]?[1-9][0-9]{{0,2}}(?:[{separator}][0-9]{{3}})+(?:[{decimal}][0-9]*)?")
    known = {"": np.nan}
    for cell in dict.fromkeys(filter(None, cells)):
        plain = _SPACED.sub("", cell)
        plain = plain.replace(separator, "") if grouped.fullmatch(plain) else plain
        number = plain.replace(decimal, ".").replace("−", "-")
        if separator in plain or not re.fullmatch(NUMBER, number) or np.isinf(float(number)):
            raise UnreadableError(cell)
        known[cell] = float(number)
    return np.array([known[cell] for cell in cells])


def _decimal_mark(cells: Sequence[str], others: Iterable[str], doubt_points: bool) -> str:
    """The mark that some number in the file can only be using as its decimal point."""
    if not doubt_points and not any("," in cell for cell in cells):
        return "."
    for cell in chain(cells, others):
        plain = _SPACED.sub("", cell)
        if (found := _CLEAR.fullmatch(plain)) and not _UNCLEAR.fullmatch(plain):
            return found[1]
    for cell in cells:
        if (found := _UNCLEAR.fullmatch(cell)) and (found[1] == "," or doubt_points):
            raise UnreadableError(cell, 'may be a decimal or thousands; give decimal = "." or "," in the case')
    return "."
