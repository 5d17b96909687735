"""Train a surrogate until it predicts new runs well enough, in the body of the population and in its tails.

Each round draws runs from the regions that matter, as the current surrogate sees them. The runs first
test that surrogate, which has not seen them, and then join the training set.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .arrays import Array
from .surrogate import Recipe, Surrogate
from .tails import tail_levels
from .validation import Check

Columns = dict[str, Array]
BODY = "body"

_BODY_RUNS = 8
# Runs per round in a tail that was within tolerance last time, and in one that was not.
_TAIL_RUNS = {True: 2, False: 4}


class TooFewRunsError(RuntimeError):
    """Too few runs succeeded to train and check a surrogate."""


@dataclass(frozen=True)
class Tail:
    """Where `score` of the inputs and `outputs` is high: down to `probability`, or up to `limit`.

    `score` also gets the standard deviation of each name. `weight` is the tail's share of each round's runs.
    """

    name: str
    outputs: tuple[str, ...]
    score: Callable[[Columns, dict[str, float]], Array]
    probability: float
    limit: float = np.inf
    weight: int = 1


@dataclass(frozen=True)
class Problem:
    """What to learn.

    to_inputs: (rows, inputs) standard normal points to the named random inputs.
    run: named inputs to the model's columns, which are NaN where a run failed.
    reach: (2, inputs) the least and greatest standard normal value to cover.
    """

    to_inputs: Callable[[Array], Columns]
    run: Callable[[Columns], Columns]
    reach: Array
    recipe: Recipe
    tails: Sequence[Tail] = ()


@dataclass(frozen=True)
class Stopping:
    """`over_span` asks for the papers' error measure. Without `refine`, one round checks and teaches nothing."""

    tolerance: float
    spare_runs: int
    over_span: bool = False
    refine: bool = True


@dataclass(frozen=True)
class Round:
    """The checks of the surrogate that was trained on `runs` runs."""

    runs: int
    checks: list[Check]

    @property
    def worst(self) -> Check:
        return max(self.checks, key=lambda check: check.error)

    def error(self, region: str) -> float:
        return max((check.error for check in self.checks if check.region == region), default=np.inf)


@dataclass(frozen=True)
class Training:
    """The final surrogate, trained on all runs; the last round checked it just before its own runs were added."""

    surrogate: Surrogate
    rounds: list[Round]
    inputs: Columns
    columns: Columns
    converged: bool

    def rms(self, output: str, region: str) -> float:
        """The latest error in a region, or the output's largest if the region had no check."""
        errors = {check.region: check.rms for check in self.rounds[-1].checks if check.output == output}
        return errors.get(region, max(errors.values()))


def train(
    problem: Problem, inputs: Columns, columns: Columns, stopping: Stopping, rng: np.random.Generator
) -> Training:
    """Starting from the first design's runs, make rounds of checks until every check is within tolerance."""
    surrogate = _fit(problem, inputs, columns)
    rounds: list[Round] = []
    spare, body = stopping.spare_runs, max(_BODY_RUNS, len(columns[problem.recipe.outputs[0]]) // 10)
    while True:
        scatter = _scatter(problem, surrogate, rng)
        met = {tail.name: bool(rounds) and rounds[-1].error(tail.name) <= stopping.tolerance for tail in problem.tails}
        wanted = [body, *(_TAIL_RUNS[met[tail.name]] * tail.weight for tail in problem.tails)]
        regions = _check_points(problem, surrogate, scatter, _shared(wanted, spare), rng)
        new_inputs = problem.to_inputs(np.vstack(list(regions.values())))
        new_columns = problem.run(new_inputs)
        region = np.repeat(list(regions), [len(points) for points in regions.values()])
        checks = _checks(problem, surrogate, new_inputs, new_columns, region, scatter)
        if stopping.over_span:
            checks = [
                replace(check, span=float(np.nanmax(columns[check.output]) - np.nanmin(columns[check.output])))
                for check in checks
            ]
        rounds.append(Round(len(columns[problem.recipe.outputs[0]]), checks))

        inputs, columns = joined(inputs, new_inputs), joined(columns, new_columns)
        surrogate = _fit(problem, inputs, columns) if stopping.refine else surrogate
        spare -= len(region)
        converged = rounds[-1].worst.error <= stopping.tolerance
        if converged or spare < len(region) * 2 / 3 or not stopping.refine:
            return Training(surrogate, rounds, inputs, columns, converged)


def joined(first: Mapping[str, Array], second: Mapping[str, Array]) -> Columns:
    rows = [len(next(iter(table.values()))) for table in (first, second)]
    return {
        name: np.concatenate([t.get(name, np.full(n, np.nan)) for t, n in zip((first, second), rows, strict=True)])
        for name in {**first, **second}
    }


def _succeeded(problem: Problem, columns: Columns) -> np.ndarray:
    return np.asarray(np.isfinite([columns[name] for name in problem.recipe.outputs]).all(axis=0))


def _fit(problem: Problem, inputs: Columns, columns: Columns) -> Surrogate:
    good = _succeeded(problem, columns)
    if good.sum() < max(len(good) / 2, 3):
        raise TooFewRunsError(f"only {good.sum()} of {len(good)} training runs succeeded")
    inputs, columns = ({name: values[good] for name, values in table.items()} for table in (inputs, columns))
    return problem.recipe.fit(inputs, columns)


def _scatter(problem: Problem, surrogate: Surrogate, rng: np.random.Generator) -> dict[str, float]:
    """The standard deviation of every input and output."""
    inputs = problem.to_inputs(np.clip(rng.standard_normal((2000, problem.reach.shape[1])), *problem.reach))
    return {name: float(values.std()) for name, values in (inputs | surrogate.predict(inputs)).items()}


def _shared(wanted: list[int], spare: int) -> list[int]:
    """The wanted counts, cut in proportion to no more than `spare` in all."""
    turns = np.argsort(np.concatenate([np.arange(count) / count for count in wanted]), kind="stable")[:spare]
    return list(map(int, np.bincount(np.repeat(np.arange(len(wanted)), wanted)[turns], minlength=len(wanted))))


def _check_points(
    problem: Problem, surrogate: Surrogate, scatter: dict[str, float], counts: list[int], rng: np.random.Generator
) -> dict[str, Array]:
    """Standard normal points by region: `counts` of them in the body and in each tail."""
    dimension = problem.reach.shape[1]
    regions = {BODY: rng.standard_normal((counts[0], dimension))}
    for tail, count in zip(problem.tails, counts[1:], strict=True):

        def score(points: Array, tail: Tail = tail) -> Array:
            inputs = problem.to_inputs(np.clip(points, *problem.reach))
            return tail.score(inputs | surrogate.predict(inputs, tail.outputs), scatter)

        if count:
            deepest = tail_levels(score, dimension, tail.probability, rng, limit=tail.limit)[::-1][:3]
            picks = [deepest[(0, 1, 0, 2)[k % 4] % len(deepest)] for k in range(count)]
            regions[tail.name] = np.array([level[rng.integers(len(level))] for level in picks])
    # Markov chains repeat points; a slight shake keeps every run new.
    return {name: np.clip(at + 0.01 * rng.standard_normal(at.shape), *problem.reach) for name, at in regions.items()}


def _checks(
    problem: Problem,
    surrogate: Surrogate,
    inputs: Columns,
    columns: Columns,
    region: np.ndarray,
    scatter: dict[str, float],
) -> list[Check]:
    predicted, good = surrogate.predict(inputs), _succeeded(problem, columns)
    if not good[region == BODY].any():
        raise TooFewRunsError("every run that was to check the surrogate failed")
    checks = []
    for name, outputs in [(BODY, problem.recipe.outputs), *((tail.name, tail.outputs) for tail in problem.tails)]:
        if (rows := good & (region == name)).any():
            checks += [Check(out, name, columns[out][rows], predicted[out][rows], scatter[out]) for out in outputs]
    return checks
