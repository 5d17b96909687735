"""A campaign: the runs behind one answer, fetched from the dataset or solved, and all that went wrong in them."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...surrogates.dataset import Dataset, Run, run_key
from ..errors import RunError
from ..models.base import CAUTION, Columns, Model, as_columns, as_rows
from ..probability.population import Population
from .attempts import recorded_runs
from .progress import progress_bar
from .workers import Workers

# A task of this length makes its overhead small, and loses little if it is interrupted.
TASK_SECONDS = 0.25


@dataclass
class Campaign:
    """`runs` are the recorded runs that the answer rests on; `unrecorded` counts sampled rows too cheap to keep.

    `supplied` counts runs from a user's own table.
    """

    model: Model
    population: Population
    seed: int
    dataset: Dataset
    workers: Workers
    show_progress: bool = False
    runs: dict[bytes, Run] = field(default_factory=dict)
    unrecorded: int = 0
    supplied: int = 0
    solved: int = 0
    warnings: list[str] = field(default_factory=list)
    records: dict[str, dict[str, Any]] = field(default_factory=dict)

    @property
    def model_runs(self) -> int:
        return len(self.runs) + self.unrecorded + self.supplied

    def run(self, rows: Columns, label: str = "Model runs", *, pinned: bool = False) -> Columns:
        """The model's columns for complete rows of inputs; NaN where a run failed."""
        wanted = as_rows(rows)
        keys = [run_key(inputs) for inputs in wanted]
        missing = {}
        for key, inputs in zip(keys, wanted, strict=True):
            if key not in self.runs:
                stored = self.dataset.find(inputs)
                if stored is None or stored.error is not None:
                    missing[key] = inputs
                else:
                    self.runs[key] = stored
        if missing:
            self._solve(list(missing.values()), label, pinned)
        blank = {name: np.full(len(keys), np.nan) for name in self.model.outputs}
        return blank | as_columns([self.runs[key].outputs for key in keys])

    def run_one(self, values: Mapping[str, float]) -> dict[str, float]:
        """One run, which must succeed."""
        columns = self.run(as_columns([values]))
        if (error := self.runs[run_key(values)].error) is not None:
            raise RunError(f"the model gave no answer: {error}")
        return as_rows(columns)[0]

    @contextmanager
    def aside(self, population: Population) -> Iterator[list[str]]:
        """Work on another population for a while, and yield the warnings of that, which are kept apart."""
        kept = self.population, self.warnings, self.records
        self.population, self.warnings, self.records = population, [], {}
        try:
            yield self.warnings
        finally:
            self.population, self.warnings, self.records = kept

    def progress(self, label: str, total: int | None = None) -> AbstractContextManager[Callable[[int], None]]:
        return progress_bar(label, total, shown=self.show_progress)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def heed(self, columns: Mapping[str, Any], rows: int, what: str) -> None:
        """Pass on the model's cautions. `columns` holds the flags, or their counts, for `rows` rows of `what`."""
        for name, text in self.model.cautions.items():
            if count := int(np.nansum(columns.get(CAUTION + name, 0))):
                self.warn(text if rows == 1 else f"In {count:,} of {rows:,} {what}: {text}")

    def failure_reasons(self) -> Counter[str]:
        return Counter(run.error for run in self.runs.values() if run.error is not None)

    def _solve(self, rows: Sequence[dict[str, float]], label: str, pinned: bool) -> None:
        size = int(np.clip(TASK_SECONDS / self.model.seconds_per_run, 1, 500))
        tasks = [(self.model, as_columns(rows[start : start + size])) for start in range(0, len(rows), size)]
        seconds = len(rows) * self.model.seconds_per_run
        with self.progress(f"{label}: {len(rows):,}", len(rows)) as advance:
            for _, runs in self.workers.map(recorded_runs, tasks, seconds=seconds, ordered=False):
                self.dataset.add(replace(run, pinned=pinned) for run in runs)
                self.runs |= {run_key(run.inputs): run for run in runs}
                self.solved += len(runs)
                advance(len(runs))
