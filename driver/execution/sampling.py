"""A population's endless sample, streamed through a model or its surrogate in bounded memory."""

from collections import Counter
from collections.abc import Generator, Sequence
from dataclasses import dataclass

import numpy as np

from ...surrogates.surrogate import Surrogate
from ..models.base import CAUTION, Columns, Model
from ..probability.population import BLOCK, Population
from .attempts import attempt
from .campaign import Campaign

# Runs that cost this much are worth keeping in the dataset.
RECORDED_SECONDS = 0.01
_RECORDED_BATCH = 500
_MOST_BLOCKS_PER_TASK = 25
SURROGATE_SECONDS = 2e-6


@dataclass(frozen=True)
class Batch:
    """Consecutive samples of the wanted names, with outputs NaN where there is no answer.

    `outside` counts rows beyond the surrogate's range, and `cautions` the rows under each caution column.
    """

    columns: Columns
    outside: int
    cautions: Counter[str]
    errors: Counter[str]


def sample(
    campaign: Campaign, surrogate: Surrogate | None, names: Sequence[str], samples: int
) -> Generator[Batch, None, None]:
    """The first `samples` rows, in order. `names` are the inputs and outputs wanted."""
    model, population = campaign.model, campaign.population
    if surrogate is None and model.seconds_per_run >= RECORDED_SECONDS:
        for start in range(0, samples, _RECORDED_BATCH):
            rows = population.complete(population.sample(campaign.seed, start, min(start + _RECORDED_BATCH, samples)))
            yield _batch(rows | campaign.run(rows, "Sampling the model"), names)
        return

    seconds = model.seconds_per_run if surrogate is None else SURROGATE_SECONDS
    size = BLOCK * int(np.clip(1 / (seconds * BLOCK), 1, _MOST_BLOCKS_PER_TASK))
    spans = [(start, min(start + size, samples)) for start in range(0, samples, size)]
    tasks = [(model, surrogate, population, campaign.seed, span, names) for span in spans]
    with campaign.progress(f"Monte Carlo samples: up to {samples:,}", samples) as advance:
        for index, batch in campaign.workers.map(_sample_span, tasks, seconds=samples * seconds):
            advance(spans[index][1] - spans[index][0])
            campaign.unrecorded += (spans[index][1] - spans[index][0]) * (surrogate is None)
            yield batch


def _sample_span(
    model: Model,
    surrogate: Surrogate | None,
    population: Population,
    seed: int,
    span: tuple[int, int],
    names: Sequence[str],
) -> Batch:
    if surrogate is None:
        rows = population.complete(population.sample(seed, *span))
        columns, errors = attempt(model, rows)
        return _batch(rows | columns, names, errors=Counter(errors.values()))

    pieces, outside, reasons = [], 0, Counter[str]()
    # Block by block, which keeps the rows in the cache from one output to the next.
    for start in range(*span, BLOCK):
        random = population.sample(seed, start, min(start + BLOCK, span[1]))
        with np.errstate(all="ignore"):
            predicted = surrogate.predict(random)
        beyond = surrogate.outside(random)
        outside += int(beyond.sum())
        for name, values in random.items() if beyond.any() else ():
            if (impossible := ~model.inputs[name].allows(values)).any():
                reasons[f"{name} must be {model.inputs[name].rule()}"] += int(impossible.sum())
                predicted = {output: np.where(impossible, np.nan, column) for output, column in predicted.items()}
        pieces.append(population.complete(random) | predicted)
    return Batch(
        {name: np.concatenate([piece[name] for piece in pieces]) for name in names}, outside, Counter(), reasons
    )


def _batch(columns: Columns, names: Sequence[str], errors: Counter[str] | None = None) -> Batch:
    cautions = Counter({name: int(np.nansum(flags)) for name, flags in columns.items() if name.startswith(CAUTION)})
    return Batch({name: columns[name] for name in names}, 0, cautions, errors or Counter())
