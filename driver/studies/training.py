"""A case's [surrogate] table, the training that it asks for, and the evidence that goes into the report."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, Field
from pydantic_core import PydanticCustomError

from ...solvers.arrays import Array
from ...surrogates.designs import covering_design, factorial
from ...surrogates.kinds import KINDS
from ...surrogates.refinement import BODY, Problem, Tail, TooFewRunsError, Training, default_initial_runs, train
from ...surrogates.surrogate import Recipe, Surrogate
from ..case.options import Count, Options
from ..errors import CaseError, RunError
from ..execution.campaign import Campaign
from ..models.base import Columns, Model, as_columns, row_count, select
from ..probability.population import Population
from ..results.findings import Chart, Section, Series, Table, heading

MOST_RUNS = 5_000
# Standard deviations to which the design extends in every input: one sample in a billion lies beyond.
_REACH = 6.0
_LEAST_CHECK_RUNS = 5


def _known_kind(kind: str) -> str:
    if kind not in KINDS:
        raise PydanticCustomError("kind", "must be one of {kinds}", {"kinds": ", ".join(KINDS)})
    return kind


Kind = Annotated[str, AfterValidator(_known_kind)]


class SurrogateOptions(Options):
    kind: Kind = Field("kriging", description="The type of surrogate.")
    shared: bool = Field(False, description="Fit all outputs together, which is quicker and suits similar ones.")
    corners: bool = Field(False, description="Add the corners of the inputs' range to the first design.")
    tolerance: float = Field(0.01, gt=0, lt=1, description="The largest relative RMS error on unseen runs.")
    runs: Count | None = Field(None, ge=5, le=MOST_RUNS, description="The first design; 3 per input, at least 50.")
    max_runs: Count | None = Field(None, ge=10, le=MOST_RUNS, description="All runs; 200, or twice `runs` if more.")

    def budget(self, inputs: int) -> tuple[int, int]:
        """The size of the first design, and the most runs in all."""
        most = self.max_runs or max(200, 2 * (self.runs or 3 * inputs))
        first = (self.runs or default_initial_runs(inputs, most)) + self.corners * 2**inputs
        if most - first < _LEAST_CHECK_RUNS:
            raise CaseError(
                f"surrogate.max_runs leaves no runs to check with; raise it to {first + _LEAST_CHECK_RUNS} or more"
            )
        return first, most


def reach(model: Model, population: Population) -> Array:
    """The (2, inputs) normal scores that a design may span: far into the tails, short of the impossible."""
    bounds = [
        d.to_normal(np.array([model.inputs[n].above, model.inputs[n].below])) for n, d in population.random.items()
    ]
    return np.clip(0.95 * np.array(bounds).T, -_REACH, _REACH)


def train_surrogate(
    campaign: Campaign, options: SurrogateOptions, outputs: Sequence[str], tails: Sequence[Tail]
) -> Training:
    model, population = campaign.model, campaign.population
    first, most = options.budget(population.dimension)
    problem = Problem(
        to_inputs=population.from_normal,
        run=lambda random: campaign.run(population.complete(random), "Training runs"),
        reach=reach(model, population),
        recipe=recipe(options, model, population, outputs),
        tails=tails,
        extra_inputs=_pinned_inputs(campaign),
    )
    rng = np.random.default_rng([campaign.seed, 1])
    corners = factorial(problem.reach) if options.corners else np.empty((0, population.dimension))
    design = np.vstack([covering_design(first - len(corners), problem.reach, rng), corners])
    try:
        training = train(problem, design, most_runs=most, tolerance=options.tolerance, rng=rng)
    except TooFewRunsError as error:
        raise RunError(f"{error}; the commonest cause: {campaign.failure_reasons().most_common(1)[0][0]}") from error
    if not training.converged:
        worst = training.rounds[-1].worst
        campaign.warn(
            f"The surrogate missed its tolerance of {options.tolerance:.2%} in {row_count(training.inputs)} runs: "
            f"{worst.output} errs by {worst.error:.2%} ({worst.region}). Raise surrogate.max_runs."
        )
    if np.isnan(training.columns[outputs[0]]).any():
        campaign.warn("The surrogate fills in where training runs failed, and its intervals do not hold there.")
    # The first design is wider than the population, so only the check runs speak for it.
    checked = select(training.columns, slice(training.rounds[0].runs, None))
    campaign.heed(checked, row_count(checked), "check runs")
    keep_surrogate(campaign, training.surrogate)
    return training


def recipe(options: SurrogateOptions, model: Model, population: Population, outputs: Sequence[str]) -> Recipe:
    positive = [
        n for n, d in population.random.items() if model.inputs[n].above >= 0 or d.from_normal(np.array(-30.0)) >= 0
    ]
    fitting = {name for coordinate in model.coordinates for name in coordinate.powers} == population.random.keys()
    return Recipe(outputs, options.kind, positive, options.shared, coordinates=model.coordinates if fitting else ())


def keep_surrogate(campaign: Campaign, surrogate: Surrogate) -> None:
    """Have it saved with the results, with its units and the fixed inputs for which it holds."""
    units = {name: campaign.population.units[name] for name in surrogate.inputs}
    outputs = {name: campaign.model.outputs[name].unit for name in surrogate.outputs}
    campaign.records["surrogate.json"] = surrogate.to_record() | {
        "units": units | outputs,
        "fixed": campaign.population.fixed,
    }


def extend(campaign: Campaign, runs: int) -> None:
    """Add a Latin hypercube that every later surrogate of this population will learn from."""
    population = campaign.population
    rng = np.random.default_rng([campaign.seed, 2, len(campaign.dataset.runs(pinned_only=True))])
    points = covering_design(runs, reach(campaign.model, population), rng, centred=False)
    campaign.run(population.complete(population.from_normal(points)), "Added runs", pinned=True)


def _pinned_inputs(campaign: Campaign) -> Columns:
    population = campaign.population
    fitting = [
        {name: run.inputs[name] for name in population.random}
        for run in campaign.dataset.runs(pinned_only=True)
        if run.inputs.keys() == population.units.keys()
        and all(np.isclose(run.inputs[name], value, rtol=1e-11, atol=0) for name, value in population.fixed.items())
    ]
    return as_columns(fitting)


def training_section(training: Training, options: SurrogateOptions, model: Model, charted: Sequence[str]) -> Section:
    """How well the surrogate predicted runs that it had not seen. `charted` outputs get a parity plot."""
    last, runs = training.rounds[-1], row_count(training.inputs)
    table = Table(
        "surrogate_checks",
        "Error on unseen runs, last round",
        ["output", "region", "runs", "RMS error", "relative error [%]"],
        [[check.output, check.region, len(check.true), check.rms, 100 * check.error] for check in last.checks],
    )
    charts = []
    for name in charted:
        own = [check for check in last.checks if check.output == name]
        ends = np.array([min(check.true.min() for check in own), max(check.true.max() for check in own)])
        series = [Series("exact", ends, ends, "guide"), *(Series(c.region, c.true, c.predicted, "points") for c in own)]
        label = heading(name, model.outputs[name].unit)
        charts.append(Chart(f"{name} on unseen runs", f"model: {label}", f"surrogate: {label}", series))
    if len(training.rounds) > 1:
        sizes = np.array([r.runs for r in training.rounds], dtype=float)
        series = [
            Series("worst check", sizes, np.array([100 * r.worst.error for r in training.rounds]), "line and points"),
            Series("tolerance", sizes, np.full(len(sizes), 100 * options.tolerance), "guide"),
        ]
        charts.append(Chart("Refinement", "training runs", "relative error [%]", series, log_y=True))
    note = (
        f"A {options.kind} surrogate on {runs} model runs. "
        f"The last {runs - last.runs} were predicted before they joined the training, "
        f"with a worst relative error of {last.worst.error:.2%} against a tolerance of {options.tolerance:.2%}. "
        f"'{BODY.capitalize()}' runs are drawn from the population, the others from the tail named. "
        "No check can reveal a way of failing that none of the runs came near."
    )
    summary = {
        "kind": options.kind,
        "runs": runs,
        "converged": training.converged,
        "tolerance": options.tolerance,
        "error": last.worst.error,
        "checks": [
            {"output": c.output, "region": c.region, "runs": len(c.true), "rms": c.rms, "error": c.error}
            for c in last.checks
        ],
    }
    return Section("The surrogate", note, [*charts, table], {"surrogate": summary})
