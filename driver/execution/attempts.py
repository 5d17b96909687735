"""Evaluate a model so that one bad row costs only itself, and leaves its reason."""

import math
import time

import numpy as np

from ...meshing.session import GmshUnavailableError
from ...surrogates.dataset import Run
from ..models.base import Columns, Model, as_rows, row_count, select


def attempt(model: Model, rows: Columns) -> tuple[Columns, dict[int, str]]:
    """The model's columns, NaN where there is no answer, and the reason for each row that has one."""
    count = row_count(rows)
    columns = {name: np.full(count, np.nan) for name in model.outputs}
    errors: dict[int, str] = {}
    for objection in model.objections(rows):
        errors |= dict.fromkeys(np.flatnonzero(objection.rows).tolist(), f"{objection.key} {objection.message}")

    pending = [np.setdiff1d(np.arange(count), list(errors)).astype(int) if errors else np.arange(count)]
    while pending:
        batch = pending.pop()
        if not batch.size:
            continue
        try:
            with np.errstate(all="ignore"):
                solved = model.evaluate(rows if batch.size == count else select(rows, batch))
        except (GmshUnavailableError, MemoryError):
            raise
        except (Exception, SystemExit) as error:
            if batch.size == 1:
                errors[int(batch[0])] = f"{type(error).__name__}: {error}"
            else:
                pending += np.array_split(batch, min(batch.size, 8))
            continue
        for name, values in solved.items():
            columns.setdefault(name, np.full(count, np.nan))[batch] = values

    for name in model.outputs:
        for row in np.flatnonzero(np.isnan(columns[name])).tolist():
            errors.setdefault(row, f"{name} is NaN")
    return columns, errors


def recorded_runs(model: Model, rows: Columns) -> list[Run]:
    """The rows as runs for the dataset."""
    start = time.perf_counter()
    columns, errors = attempt(model, rows)
    seconds = (time.perf_counter() - start) / row_count(rows)
    return [
        Run(inputs, {name: value for name, value in outputs.items() if not math.isnan(value)}, errors.get(k), seconds)
        for k, (inputs, outputs) in enumerate(zip(as_rows(rows), as_rows(columns), strict=True))
    ]
