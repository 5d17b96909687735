"""Tables of measurements, as spreadsheets and loggers save them.

The header is the first row that names the wanted columns, so title rows above it do no harm. A unit follows a
column's name: "Xt [MPa]", "depth (in)", "pressure_bar". Where a file can be read in two ways, it is refused.
"""

import csv
import gc
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from pathlib import Path

from ...solvers.arrays import Array
from ..errors import CaseError, located, suggestion
from .dates import UnreadableError, parse_moments, parse_times
from .numbers import NULLS, parse_numbers
from .text import read_text
from .units import parse_unit

MOST_ROWS = 50_000_000
_ROWS_SEARCHED = 200
_BRACKETED = re.compile(r"(.*?)\s*[\[(](.*)[\])]")
_SUFFIXED = re.compile(
    r"(.+?)(?:[\s_,/]+|(?=%))(?:in )?"
    r"((?i:mm|cm|in|inch|inches|mils?|[kmg]pa|barg?|psig?|ksi|kn|lbf|pct|percent)|m|Pa|N|%.*)"
)
# Loggers and databases change the case of headers, and no table means megametres or millipascals.
_USUAL_UNITS = {
    unit.lower(): unit
    for unit in "mm cm in inch inches mil mils kPa MPa GPa bar barg psi psig ksi kN lbf pct percent cycles".split()  # noqa: SIM905
}
_SUMMARY = re.compile(
    r"(mean|average|avg|median|total|sum|count|min(imum)?|max(imum)?|cov|sd|st(an)?d(ard)?\.?(d?ev\w*)?)[.:]?"
)


def key_of(name: str) -> str:
    """A name without the case, spacing and punctuation that vary from file to file."""
    return re.sub(r"[\s_\-/.#]+", "", name).casefold()


@lru_cache(maxsize=1024)
def split_header(header: str) -> tuple[str, str]:
    """A header's name and unit."""
    text = " ".join(header.split())
    found = _BRACKETED.fullmatch(text) or _SUFFIXED.fullmatch(text)
    if not found:
        return text, ""
    unit = found[2].strip()
    return found[1], "" if unit == "-" else _USUAL_UNITS.get(unit.lower(), unit)


@dataclass(frozen=True)
class DataTable:
    """The cells below the header, by column, and the line on which each row ends."""

    path: Path
    header: list[str]
    cells: list[Sequence[str]]
    lines: Sequence[int]
    delimiter: str

    def find(self, *names: str) -> str | None:
        """The header of the column that goes by the first of these names to be present."""
        for name in names:
            for same in (str, key_of):
                found = [
                    cell for cell in self.header if same(name) in (same(cell.strip()), same(split_header(cell)[0]))
                ]
                if len(found) > 1:
                    raise CaseError(f"has {len(found)} columns named '{name}'; rename all but one", file=self.path)
                if found:
                    return found[0]
        return None

    def require(self, name: str) -> str:
        if (header := self.find(name)) is None:
            names = [split_header(cell)[0] for cell in self.header]
            raise CaseError(f"has no column '{name}'; {suggestion(name, names)}", file=self.path)
        return header

    def text(self, column: str) -> list[str]:
        """A column's cells, trimmed, and empty where they mark a missing value."""
        cells = [cell.strip() for cell in self.cells[self.header.index(self.require(column))]]
        nulls = {cell for cell in {cell for cell in cells if len(cell) < 10} if cell.lower() in NULLS}
        return [("" if cell in nulls else cell) for cell in cells] if nulls - {""} else cells

    def numbers(
        self, column: str, expected: str | None, *, unit: str | None = None, decimal: str | None = None
    ) -> tuple[Array, str]:
        """A column in working units, with NaN for an empty cell, and that unit."""
        name, stated = split_header(self.require(column))
        for line, cell in islice(zip(reversed(self.lines), reversed(self.cells[0]), strict=True), _ROWS_SEARCHED):
            if _SUMMARY.fullmatch(key_of(cell)):
                raise CaseError(f"line {line}: '{cell}' looks like a summary, not data; delete the row", file=self.path)
        with self._reading(column, "a number"):
            if expected and not (stated or unit):
                raise CaseError(f"has no unit; put one in its header, like '{name} [{expected}]'")
            conversion = parse_unit("%" if re.match("%|pct", stated) else stated or unit or "", expected)
            if stated and unit and parse_unit(unit) != conversion:
                raise CaseError(f"is headed '{stated}' but the case says '{unit}'; make them agree")
            others = (cell.strip() for column in self.cells for cell in column[:1000])
            values = parse_numbers(self.text(column), decimal, others, doubt_points=self.delimiter == ";")
        return values * conversion.scale + conversion.offset, conversion.standard

    def moments(self, day_first: bool | None) -> Array | None:
        """Seconds since 1970 from a time stamp, or from separate date and time columns; None if there is neither."""
        day, clock = self.find(*_STAMPS), self.find("time", "time of day", "clock")
        if (column := day or clock) is None:
            return None
        with self._reading(column, "a date"):
            seconds = parse_moments(self.text(column), day_first)
        if day and clock:
            with self._reading(clock, "a time of day"):
                times = parse_times(self.text(clock))
            seconds = seconds // 86_400 * 86_400 + times
        return seconds

    @contextmanager
    def _reading(self, column: str, wanted: str) -> Iterator[None]:
        with located(f"column '{split_header(column)[0]}'", self.path):
            try:
                yield
            except UnreadableError as error:
                cells = self.text(column)
                row = next((k for k, cell in enumerate(cells) if cell == error.args[0]), None)
                row = next(k for k, cell in enumerate(cells) if error.args[0] in cell) if row is None else row
                problem = error.args[1] if len(error.args) > 1 else f"is not {wanted}; mend it or empty the cell"
                raise CaseError(f"line {self.lines[row]}: '{cells[row]}' {problem}") from error


_STAMPS = ("timestamp", "date time", "date and time", "date", "inspection date", "run date", "survey date")
TIME_NAMES = (*_STAMPS, "time")


def read_table(path: Path, columns: Sequence[str | Sequence[str]]) -> DataTable:
    """Read an xlsx or a comma-, semicolon-, tab- or bar-separated table. Each entry of `columns` may list synonyms."""
    wanted = [[entry] if isinstance(entry, str) else list(entry) for entry in columns]
    keys = [{key_of(form) for name in names for form in (name, split_header(name)[0])} for names in wanted]
    seen: list[str] = []
    found = []
    sources = _sources(path)
    for delimiter, open_rows in sources:
        with suppress(csv.Error):
            for skipped, (_, row) in enumerate(islice(open_rows(), _ROWS_SEARCHED), start=1):
                present = {key_of(form) for cell in row for form in (cell, split_header(cell)[0])}
                if all(names & present for names in keys):
                    found.append((len(row), delimiter, row, skipped, open_rows))
                    break
                seen += [split_header(cell)[0] for cell in row] if skipped < 10 else []
    if not found:
        missing = next(
            (names for names, key in zip(wanted, keys, strict=True) if not key & set(map(key_of, seen))), wanted[0]
        )
        needs = f"the header row needs {', '.join(names[0] for names in wanted)}"
        raise CaseError(f"has no column '{missing[0]}'; {suggestion(missing[0], seen, otherwise=needs)}", file=path)
    _, delimiter, header, skipped, open_rows = max(found, key=lambda table: table[0])
    with located(file=path):
        cells, lines = _body(islice(open_rows(), skipped, None), header, delimiter)
    return DataTable(path, header, cells, lines, delimiter if len(header) > 1 else ",")


def leading_rows(path: Path) -> list[list[list[str]]]:
    """The first rows by each way of reading the file, for a reader that does not know the columns' names."""
    found = []
    for _, open_rows in _sources(path):
        with suppress(csv.Error):
            found.append([row for _, row in islice(open_rows(), _ROWS_SEARCHED)])
    return found


_Rows = Iterator[tuple[int, list[str]]]


def _sources(path: Path) -> list[tuple[str, Callable[[], _Rows]]]:
    """Each way of reading the file: its delimiter, and a function that starts its numbered rows."""
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        from .workbooks import read_sheets

        return [(",", lambda sheet=sheet: enumerate(sheet, start=1)) for sheet in read_sheets(path)]  # type: ignore[misc]
    text = read_text(path)

    def rows(delimiter: str) -> _Rows:
        reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True)
        return ((reader.line_num, row) for row in reader)

    return [(delimiter, lambda delimiter=delimiter: rows(delimiter)) for delimiter in ";\t,|"]  # type: ignore[misc]


def _lines(text: str) -> Iterator[str]:
    """A piece at a time, so that looking for the header does not copy a long record."""
    start = 0
    while start < len(text):
        stop = text.find("\n", start + 1_000_000) + 1 or len(text)
        yield from io.StringIO(text[start:stop])
        start = stop


def _body(
    numbered: Iterable[tuple[int, list[str]]], header: list[str], delimiter: str
) -> tuple[list[Sequence[str]], list[int]]:
    width, flat, lines = len(header), list[str](), list[int]()
    # The collector would walk the millions of new cells again and again.
    collecting = gc.isenabled()
    gc.disable()
    try:
        for line, row in islice(numbered, MOST_ROWS + 1):
            if len(row) != width:
                if "".join(row[width:]).strip():
                    raise CaseError(
                        f"line {line}: has more cells than the header's {width}; quote any with '{delimiter}'"
                    )
                row = (row + [""] * width)[:width]
            if (row[0].strip() or "".join(row).strip()) and row[0][:2] != "# " and row != header:
                flat += row
                lines.append(line)
    except csv.Error as error:
        raise CaseError(f"after line {lines[-1] if lines else 1}: {error}") from error
    finally:
        if collecting:
            gc.enable()
    if len(lines) > MOST_ROWS:
        raise CaseError(f"has more than {MOST_ROWS:,} rows; split it")
    return [flat[k::width] for k in range(width)], lines
