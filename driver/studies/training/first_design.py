"""Where a surrogate's first runs go: the design, and the choice of the inputs that it varies."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....solvers.arrays import Array
from ....surrogates import designs
from ....surrogates.sensitivity import correlations, screen
from ...errors import RunError
from ...execution.campaign import Campaign
from ...models.base import Columns, Model
from ...probability.population import Population
from .options import TrainingPlan

# Standard deviations to which a space-filling design extends: one sample in a billion lies beyond.
_REACH = 6.0
# A design on a few levels is for a low-order surface, which cannot follow the response that far.
_LEVEL_REACH = 3.0


@dataclass(frozen=True)
class Screening:
    """The inputs kept, and each output's share of variance that the others explain, to first order in rank."""

    kept: list[str]
    variance_lost: dict[str, float]


def reach(model: Model, population: Population) -> Array:
    """The (2, inputs) normal scores that a design may span: far into the tails, short of the impossible."""
    bounds = [
        d.to_normal(np.array([model.inputs[n].above, model.inputs[n].below])) for n, d in population.random.items()
    ]
    return np.clip(0.95 * np.array(bounds).T, -_REACH, _REACH)


def population_design(population: Population, runs: int, rng: np.random.Generator) -> Columns:
    """A Latin hypercube sample of the population itself."""
    from scipy.special import ndtri

    return population.from_normal(ndtri(designs.latin_hypercube(runs, population.dimension, rng)))


def screen_inputs(campaign: Campaign, plan: TrainingPlan, outputs: Sequence[str]) -> Screening:
    """As the papers do: by the largest Spearman correlation with any output, in a small sample."""
    population, options = campaign.population, plan.options
    inputs = population_design(population, options.screening_runs, np.random.default_rng([campaign.seed, 4]))
    columns = campaign.run(population.complete(inputs), "Screening runs")
    table = np.column_stack([*inputs.values(), *(columns[name] for name in outputs)])
    table = table[np.isfinite(table).all(axis=1)]
    if len(table) < 5:
        raise RunError(f"only {len(table)} of the screening runs succeeded")
    count = population.dimension
    rank = correlations(table)["spearman"][0]
    # An input that is given a range is wanted in the surrogate, whatever it does in this population.
    importance = np.abs(rank[:count, count:]).max(axis=1) + [name in plan.ranges for name in inputs]
    kept = screen(importance, options.top, options.threshold)

    def explained(chosen: np.ndarray) -> Array:
        """Adjusted R^2, so that idle inputs count for nothing however many they are."""
        own, cross = rank[:count, :count][np.ix_(chosen, chosen)], rank[:count, count:][chosen]
        r2 = (cross * np.linalg.lstsq(own, cross)[0]).sum(axis=0)
        return np.asarray(1 - (1 - r2) * (len(table) - 1) / max(len(table) - chosen.sum() - 1, 1))

    lost = np.clip(explained(np.ones(count, dtype=bool)) - explained(kept), 0, 1)
    return Screening(
        [name for name, keep in zip(inputs, kept, strict=True) if keep], dict(zip(outputs, lost.tolist(), strict=True))
    )


def first_design(campaign: Campaign, plan: TrainingPlan, varied: Sequence[str], rng: np.random.Generator) -> Columns:
    """Every random input; those not `varied` stay at their medians."""
    population, options, count = campaign.population, plan.options, len(varied)
    if plan.table is not None:
        return {name: plan.table[name] for name in population.random}
    places = [list(population.random).index(name) for name in varied]
    limits = reach(campaign.model, population)[:, places]
    if options.design in ("latin-hypercube", "sobol"):
        runs = plan.design_runs(count)
        unit = (
            designs.sobol(runs, count, rng)
            if options.design == "sobol"
            else designs.latin_hypercube(runs, count, rng, centred=True)
        )
        scores = designs.cover(unit, limits)
        unit = (unit - unit.min(axis=0)) / np.ptp(unit, axis=0)
    else:
        unit = (
            designs.factorial(count, options.levels)
            if options.design == "factorial"
            else designs.central_composite(count)
        )
        limits = np.clip(limits, -_LEVEL_REACH, _LEVEL_REACH)
        scores = np.where(unit < 0.5, limits[0], limits[1]) * np.abs(2 * unit - 1)
    if options.corners:
        corners = designs.factorial(count)
        unit, scores = np.vstack([unit, corners]), np.vstack([scores, np.where(corners, limits[1], limits[0])])

    points = np.zeros((len(unit), population.dimension))
    points[:, places] = scores
    inputs = population.from_normal(points) if count == population.dimension else population.from_scores(points)
    for k, name in enumerate(varied):
        if name in plan.ranges:
            inputs[name] = np.interp(unit[:, k], [0, 1], plan.ranges[name])
    return inputs
