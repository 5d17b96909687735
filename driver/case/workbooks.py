"""Excel workbooks as rows of text, so that they go through the same reader as any other table."""

import warnings
from datetime import datetime, time
from pathlib import Path
from typing import Any

from ..errors import CaseError


def read_sheets(path: Path) -> list[list[list[str]]]:
    """Each visible sheet's rows, with formulas as the values last saved."""
    import openpyxl

    try:
        with warnings.catch_warnings(), path.open("rb") as file:
            # Styles and extensions that it does not know have no bearing on the values.
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            for sheet in sheets:
                sheet.reset_dimensions()
            return [[[_text(cell) for cell in row] for row in sheet.iter_rows()] for sheet in sheets]
    except OSError as error:
        raise CaseError(f"cannot be read ({error.strerror}); check the path", file=path) from error
    except Exception as error:
        raise CaseError(f"is not a workbook that can be read ({error}); save it as xlsx or CSV", file=path) from error


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime | time):
        return value.isoformat()
    if isinstance(value, int | float) and "%" in (cell.number_format or ""):
        # The sheet shows 25 for a stored 0.25.
        return f"{100 * value:.15g}"
    return "" if value is None else str(value)
