"""The outputs as one input takes a list of values. Over a solver's setting, this is a convergence study."""

import math
from typing import Any

import numpy as np
from pydantic import Field

from ...solvers.arrays import Array
from ..case.inputs import read_value
from ..case.options import Count
from ..case.units import with_unit
from ..errors import CaseError, RunError, located, suggestion
from ..execution.campaign import Campaign
from ..models.base import Columns, as_columns
from ..results.findings import Cell, Chart, Findings, Section, Series, Table, heading
from .base import Study, StudyOptions

_MOST_STEPS = 100_000
# Differences below this share of a value are rounding, and tell nothing of the rate of convergence.
_ROUNDING = 1e-7


class SweepOptions(StudyOptions):
    input: str = Field(description="The name of the input to vary.")
    values: list[Any] | None = Field(None, min_length=1, description="Its values; or give start and stop.")
    start: Any = Field(None, description="The first value.")
    stop: Any = Field(None, description="The last value.")
    steps: Count = Field(11, ge=2, le=_MOST_STEPS, description="How many evenly spaced values, ends included.")
    outputs: list[str] | None = Field(None, min_length=1, description="The outputs to show; all if left out.")


class Sweep(Study):
    options_class = SweepOptions
    options: SweepOptions

    def prepare(self) -> None:
        options = self.options
        if options.input not in self.model.inputs:
            raise CaseError(f"'{options.input}' is no input; {suggestion(options.input, self.model.inputs)}", "input")
        if options.model_fields_set & {"values", "start", "stop", "steps"} not in (
            {"values"}, {"start", "stop"}, {"start", "stop", "steps"}
        ):  # fmt: skip
            raise CaseError("give either `values`, or `start` and `stop` with optional `steps`", "values")
        self._outputs = self.chosen_outputs(options.outputs)
        self._spec = self.model.inputs[options.input].in_unit(self.population.units.get(options.input))
        if options.values is not None:
            self._values = np.array([self._read("values", given) for given in options.values])
        else:
            self._values = np.linspace(
                self._read("start", options.start), self._read("stop", options.stop), options.steps
            )

    def _read(self, key: str, given: object) -> float:
        with located(key):
            value = read_value(given, self._spec)[0]
        try:
            self.model.validate(self.population.nominal() | {self.options.input: value})
        except CaseError as error:
            raise CaseError(f"at {given}, {error}", key) from error
        return value

    def shown_inputs(self) -> dict[str, float]:
        finest = {self.options.input: float(self._values.min())} if self._spec.setting else {}
        return self.population.nominal() | finest

    def plan(self) -> str:
        return f"{len(self._values):,} model runs"

    def run(self, campaign: Campaign) -> Findings:
        self.note_unused_surrogate(campaign)
        name, unit, x = self.options.input, self._spec.unit or "", self._values
        columns = campaign.run(as_columns([self.population.nominal() | {name: value} for value in x]))
        campaign.heed(columns, len(x), "runs")
        if np.isnan(columns[self._outputs[0]]).all():
            raise RunError(f"every run failed: {campaign.failure_reasons().most_common(1)[0][0]}")

        # Engineers think of angles in degrees; the summary keeps radians.
        shown, shown_unit = (np.degrees(x), "deg") if unit == "rad" else (x, unit)
        labels = {out: heading(out, self.model.outputs[out].unit) for out in self._outputs}
        rows: list[list[Cell]] = np.column_stack([shown, *(columns[out] for out in labels)]).tolist()
        table = Table(
            "sweep", f"Outputs against {name}", [heading(name, shown_unit), *labels.values()], rows, in_terminal=True
        )
        order = np.argsort(x)
        charts = [
            Chart(out, table.columns[0], label, [Series("", shown[order], columns[out][order], "line and points")])
            for out, label in labels.items()
        ]
        summary = {"input": name, "values": x.tolist(), "outputs": {out: columns[out].tolist() for out in labels}}
        note = "Random inputs are at their means." if self.population.random else ""
        sections = [Section("Sweep", note, [table, *charts], {"sweep": summary})]

        first = self._outputs[0]
        low, high = (
            with_unit(float(f(columns[first])), self.model.outputs[first].unit or "") for f in (np.nanmin, np.nanmax)
        )
        span = f"{shown.min():.4g} to {with_unit(shown.max(), shown_unit)}"
        headline = f"As {name} goes from {span}, {first} lies between {low} and {high}."
        if self._spec.setting and len(np.unique(x)) > 1:
            if len(np.unique([columns[out] for out in labels], axis=1).T) < len(np.unique(x)):
                campaign.warn(f"Some values of {name} give the very same results, so the same mesh; spread them wider.")
            sections.insert(0, self._convergence(columns))
            changes = {out: row["change"] for out, row in sections[0].summary["convergence"].items()}
            worst = max(changes, key=lambda out: changes[out] if math.isfinite(changes[out]) else math.inf)
            headline = (
                f"The last refinement of {name} changes no output by more than {100 * changes[worst]:.2g}% ({worst})."
            )
        return Findings(headline, sections)

    def _convergence(self, columns: Columns) -> Section:
        sizes, index = np.unique(self._values, return_index=True)
        summary, series = {}, []
        for out in self._outputs:
            values = columns[out][index]
            error = np.abs(values[1:] - values[0]) / max(abs(values[0]), 1e-300)
            summary[out] = {"finest": values[0], "change": error[0], "order": observed_order(sizes, values)}
            series.append(Series(out, sizes[1:], np.where(error > 0, error, np.nan), "line and points"))
        table = Table(
            "convergence",
            "Convergence",
            ["output", "finest value", "last change [%]", "observed order"],
            [[out, row["finest"], 100 * row["change"], row["order"]] for out, row in summary.items()],
            in_terminal=True,
        )
        x_label = heading(self.options.input, self._spec.unit)
        chart = Chart("Distance from the finest result", x_label, "relative difference", series, log_x=True, log_y=True)
        note = "The order comes from the three finest sizes whose results differ by more than rounding."
        return Section("Convergence", note, [table, chart], {"convergence": summary})


def observed_order(sizes: Array, values: Array) -> float:
    """The p in value = limit + C size^p, for ascending sizes; NaN if the values show none."""
    from scipy.optimize import brentq

    for k in range(len(sizes) - 2):
        fine, coarse = np.diff(values[k : k + 3])
        if abs(fine) > _ROUNDING * abs(values[0]):
            h = sizes[k : k + 3] / sizes[k]

            def misfit(p: float, h: Array = h, ratio: float = coarse / fine) -> float:
                return float((h[2] ** p - h[1] ** p) / (h[1] ** p - 1) - ratio)

            return float(brentq(misfit, 0.1, 10)) if misfit(0.1) * misfit(10) < 0 else math.nan
    return math.nan
