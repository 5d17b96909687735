"""Tables of measurements, as spreadsheets save them.

The header is the first row that names the wanted columns, so title rows above it do no harm. A unit
follows a column's name in brackets: "Xt [MPa]". Where a file can be read in two ways, it is refused.
"""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...solvers.arrays import Array
from ..errors import CaseError, located, suggestion
from .text import read_text
from .units import NUMBER, parse_unit

_NULLS = {"", "-", "--", "–", "—", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "nil", "\\n"}
_HEADER = re.compile(r"(.*?)\s*(?:[\[(](.*)[\])])?")
_SUMMARY = re.compile(
    r"(mean|average|avg|median|total|sum|count|min(imum)?|max(imum)?|c\.?o?v|sd|st(an)?d(ard)?\.?(d?ev\w*)?)[.:]?"
)
_ROWS_SEARCHED = 200


def _key(name: str) -> str:
    return re.sub(r"[\s_\-]+", "", name).casefold()


def _split(header: str) -> tuple[str, str]:
    """A header's name and unit."""
    found = _HEADER.fullmatch(" ".join(header.split()))
    assert found is not None
    return found[1], "" if found[2] in (None, "-") else found[2]


@dataclass(frozen=True)
class DataTable:
    """The cells below the header, with the line on which each row ends."""

    path: Path
    header: list[str]
    rows: list[list[str]]
    lines: list[int]
    delimiter: str

    def has(self, column: str) -> bool:
        return _key(_split(column)[0]) in [_key(_split(cell)[0]) for cell in self.header]

    def text(self, column: str) -> list[str]:
        index = self._index(column)
        return [row[index].strip() if index < len(row) else "" for row in self.rows]

    def numbers(
        self, column: str, expected: str | None, *, unit: str | None = None, decimal: str | None = None
    ) -> tuple[Array, str]:
        """A column in working units, with NaN for an empty cell, and that unit."""
        stated = _split(self.header[self._index(column)])[1]
        for line, row in zip(self.lines, self.rows, strict=True):
            if _SUMMARY.fullmatch(_key(row[0])):
                raise CaseError(
                    f"line {line}: '{row[0]}' looks like a summary, not data; delete the row", file=self.path
                )
        with located(f"column '{column}'", self.path):
            if expected and not (stated or unit):
                raise CaseError(f"has no unit; head it '{column} [{expected}]' or give `unit` in the case")
            conversion = parse_unit(stated or unit or "", expected)
            if stated and unit and parse_unit(unit) != conversion:
                raise CaseError(f"is headed '{stated}' but the case says '{unit}'; make them agree")
            values = self._parse(self.text(column), decimal)
        return values * conversion.scale + conversion.offset, conversion.standard

    def _index(self, column: str) -> int:
        name = _split(column)[0]
        names = [_split(cell)[0] for cell in self.header]
        found = [k for k, cell in enumerate(names) if cell == name] or [
            k for k, cell in enumerate(names) if _key(cell) == _key(name)
        ]
        if len(found) != 1:
            mend = "rename all but one" if found else suggestion(name, names)
            raise CaseError(f"has {len(found) or 'no'} columns named '{name}'; {mend}", file=self.path)
        return found[0]

    def _parse(self, cells: list[str], decimal: str | None) -> Array:
        cells = [re.sub(r"(?<=[0-9])[ \u00a0\u202f'’](?=[0-9]{3})", "", cell) for cell in cells]
        decimal = decimal or self._decimal_mark(cells)
        grouped = re.compile(
            rf"[-+−]?[1-9][0-9]{{0,2}}(?:[{'.' if decimal == ',' else ','}][0-9]{{3}})+(?:[{decimal}][0-9]*)?"
        )
        values = np.full(len(cells), np.nan)
        for k, cell in enumerate(cells):
            if cell.lower() in _NULLS:
                continue
            plain = re.sub(r"[^-+−0-9" + decimal + "]", "", cell) if grouped.fullmatch(cell) else cell
            plain = plain.translate(str.maketrans(",.", ".,")) if decimal == "," else plain
            if not re.fullmatch(NUMBER, plain):
                raise CaseError(f"line {self.lines[k]}: '{cell}' is not a number; mend it or empty the cell")
            values[k] = float(plain.replace("−", "-"))
        return values

    def _decimal_mark(self, cells: list[str]) -> str:
        """The mark that some number in the file can only be using as its decimal point."""
        unclear = re.compile(r"[-+−]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
        clear = re.compile(r"[-+−]?(?:[0-9]*|[0-9,]+(?=\.)|[0-9.]+(?=,))([.,])[0-9]+(?:[eE][-+]?[0-9]+)?")
        for group in (cells, (cell.strip() for row in self.rows for cell in row)):
            for cell in group:
                if (found := clear.fullmatch(cell)) and not unclear.fullmatch(cell):
                    return found[1]
        for line, cell in zip(self.lines, cells, strict=True):
            if (found := unclear.fullmatch(cell)) and (found[1] == "," or self.delimiter == ";"):
                raise CaseError(f'line {line}: \'{cell}\' may be a decimal or thousands; give decimal = "." or ","')
        return "."


def read_table(path: Path, columns: Sequence[str]) -> DataTable:
    """Read a comma-, semicolon-, tab- or bar-separated table that has the given columns."""
    text = read_text(path)
    wanted = {_key(_split(column)[0]) for column in columns}
    seen: list[str] = []
    tables = []
    for delimiter in ";\t,|":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            for row in reader:
                names = [_split(cell)[0] for cell in row]
                if wanted <= set(map(_key, names)):
                    tables.append((len(row), delimiter, row, reader))
                    break
                seen += names if reader.line_num < 10 else []
                if reader.line_num > _ROWS_SEARCHED:
                    break
        except csv.Error:
            continue
    if not tables:
        missing = next((column for column in columns if _key(column) not in map(_key, seen)), columns[0])
        mend = suggestion(missing, seen, otherwise=f"the header row needs {', '.join(columns)}")
        raise CaseError(f"has no column '{missing}'; {mend}", file=path)

    _, delimiter, header, reader = max(tables, key=lambda table: table[0])
    rows, lines = [], []
    try:
        for row in reader:
            if any(cell.strip() for cell in row[len(header) :]):
                raise csv.Error(
                    f"there are more cells than the header's {len(header)}; quote any that holds '{delimiter}'"
                )
            if any(cell.strip() for cell in row) and not row[0].startswith("# ") and row != header:
                rows.append(row)
                lines.append(reader.line_num)
    except csv.Error as error:
        raise CaseError(f"line {reader.line_num}: {error}", file=path) from error
    return DataTable(path, header, rows, lines, delimiter if len(header) > 1 else ",")
