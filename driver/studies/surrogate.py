"""Train a surrogate for its own sake: compare kinds by repeated cross-validation, and keep the best."""

from dataclasses import replace

import numpy as np
from pydantic import Field

from ...solvers.arrays import Array
from ...surrogates.comparison import predict_left_out, splits
from ...surrogates.refinement import Training
from ...surrogates.surrogate import Recipe
from ..case.options import Count
from ..errors import CaseError, RunError
from ..execution.campaign import Campaign
from ..models.base import Columns, row_count, select
from ..results.findings import Cell, Chart, Findings, Section, Series, Table, heading
from .base import Study, StudyOptions
from .training import Kind, SurrogateOptions, keep_surrogate, recipe, train_surrogate, training_section

_CHARTED = 2


class SurrogateStudyOptions(StudyOptions):
    candidates: list[Kind] = Field([], description="Kinds to compare with the one under [surrogate].")
    folds: Count = Field(5, ge=2, le=100, description="Folds of the cross-validation.")
    repeats: Count = Field(3, ge=1, le=100, description="How often it is repeated, on other splits.")
    outputs: list[str] | None = Field(None, min_length=1, description="The outputs to learn; all if left out.")


class SurrogateStudy(Study):
    options_class = SurrogateStudyOptions
    options: SurrogateStudyOptions

    def prepare(self) -> None:
        self.require_random_input()
        self._settings = self.surrogate or SurrogateOptions.read({})
        self._outputs = self.population_outputs(self.options.outputs)
        self._budget = self._settings.budget(self.population.dimension)
        if self.options.folds > self._budget[0]:
            raise CaseError(f"must not exceed the {self._budget[0]} runs of the first design", "folds")

    def plan(self) -> str:
        return "{} model runs and checks up to {} in all".format(*self._budget)

    def make_runs(self, campaign: Campaign) -> None:
        train_surrogate(campaign, self._settings, self._outputs, ())

    def run(self, campaign: Campaign) -> Findings:
        training = train_surrogate(campaign, self._settings, self._outputs, ())
        good = np.isfinite([training.columns[name] for name in self._outputs]).all(axis=0)
        inputs, columns = select(training.inputs, good), select(training.columns, good)
        base = recipe(self._settings, self.model, self.population, self._outputs)
        recipes = {kind: replace(base, kind=kind) for kind in (base.kind, *self.options.candidates)}
        predicted = self._cross_validate(campaign, recipes, inputs, columns)

        # (repeats, outputs) RMS errors, as shares of each output's standard deviation over the runs.
        errors = {
            kind: np.array(
                [
                    np.sqrt(np.mean((found[n] - columns[n]) ** 2, axis=1)) / (columns[n].std() or 1)
                    for n in self._outputs
                ]
            ).T
            for kind, found in predicted.items()
        }
        ranked = sorted(errors, key=lambda kind: float(errors[kind].mean()))
        if ranked[0] != base.kind:
            keep_surrogate(campaign, recipes[ranked[0]].fit(inputs, columns))
        headline = (
            f"The best surrogate is {ranked[0]}: on runs left out it errs by {errors[ranked[0]].mean():.2%} of the "
            f"outputs' standard deviation. It is saved as surrogate.json."
        )
        comparison = self._comparison(ranked, errors, predicted, columns)
        return Findings(headline, [comparison, self._fresh_runs(training)])

    def _cross_validate(
        self, campaign: Campaign, recipes: dict[str, Recipe], inputs: Columns, columns: Columns
    ) -> dict[str, dict[str, Array]]:
        """Each kind's (repeats, runs) predictions of each output."""
        folds, runs = self.options.folds, row_count(inputs)
        left_out = splits(runs, min(folds, runs), self.options.repeats, campaign.seed)
        tasks = [(recipe, inputs, columns, rows) for recipe in recipes.values() for rows in left_out]
        predicted: dict[str, Columns] = {
            kind: {n: np.empty((self.options.repeats, runs)) for n in self._outputs} for kind in recipes
        }
        with campaign.progress(f"Cross-validation fits: {len(tasks)}", len(tasks)) as advance:
            try:
                for index, found in campaign.workers.map(predict_left_out, tasks, seconds=0.2 * len(tasks)):
                    task_recipe, _, _, rows = tasks[index]
                    for name, values in found.items():
                        predicted[task_recipe.kind][name][index % len(left_out) // min(folds, runs), rows] = values
                    advance(1)
            except ValueError as error:
                raise RunError(f"cross-validation failed: {error}; raise surrogate.runs") from error
        return predicted

    def _comparison(
        self, ranked: list[str], errors: dict[str, Array], predicted: dict[str, dict[str, Array]], columns: Columns
    ) -> Section:
        summary = [
            {
                "kind": kind,
                "error": errors[kind].mean(),
                "spread": np.ptp(errors[kind].mean(axis=1)),
                "outputs": dict(zip(self._outputs, errors[kind].mean(axis=0), strict=True)),
            }
            for kind in ranked
        ]
        rows: list[list[Cell]] = [
            [
                k,
                100 * errors[k].mean(),
                100 * np.ptp(errors[k].mean(axis=1)),
                100 * errors[k].mean(axis=0).max(),
                1 - np.mean(errors[k] ** 2),
            ]
            for k in ranked
        ]
        names = ["kind", "RMS error [% of std]", "range over repeats", "worst output", "R^2"]
        charts = []
        for name in self._outputs[:_CHARTED]:
            true, label = columns[name], heading(name, self.model.outputs[name].unit)
            ends = np.array([true.min(), true.max()])
            series = [Series("exact", ends, ends, "guide")]
            series += [Series(kind, true, predicted[kind][name][0], "points") for kind in ranked]
            charts.append(Chart(f"{name}, each run left out", f"model: {label}", f"surrogate: {label}", series))
        note = f"{self.options.folds}-fold cross-validation, {self.options.repeats} times, with every fit made anew."
        table = Table("comparison", "Kinds of surrogate, best first", names, rows, in_terminal=True)
        return Section("Comparison", note, [table, *charts], {"comparison": summary})

    def _fresh_runs(self, training: Training) -> Section:
        return training_section(training, self._settings, self.model, self._outputs[:_CHARTED])
