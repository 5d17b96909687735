"""How likely is failure, and how high do the outputs rise at small probabilities?"""

from functools import partial
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from ....solvers.arrays import Array
from ....surrogates.refinement import Tail, Training
from ...case.conditions import parse_condition
from ...case.options import Count
from ...errors import CaseError, located
from ...execution.campaign import Campaign
from ...models.base import Columns
from ...results.findings import Findings
from ..base import Study, StudyOptions
from ..training import train_surrogate, training_section
from .monte_carlo import monte_carlo
from .presentation import failure_section, headline, statistics_sections, tail_name

MOST_SAMPLES = 10**10
FAILURE_TAIL = "towards failure"
# By default the smallest probability is counted from this many samples, if the time allows.
_EXCEEDANCES = 20
_DEFAULT_SAMPLES = (1_000_000, 100_000_000)
_DIRECT_SECONDS = 100


class FailureRateOptions(StudyOptions):
    failure: str = Field(description='The condition for failure, like "tsai_wu > 1".')
    exceedance: list[Annotated[float, Field(ge=1e-9, lt=1)]] = Field(
        [1e-4, 1e-5, 1e-6], description="The probabilities at which each output's exceeded value is wanted."
    )
    method: Literal["auto", "monte-carlo"] = Field("auto", description="How the probability is estimated.")
    samples: Count | None = Field(None, ge=10, le=MOST_SAMPLES, description="Monte Carlo samples; chosen if left out.")
    outputs: list[str] | None = Field(None, description="Outputs besides those in `failure`; all if left out.")


class FailureRate(Study):
    options_class = FailureRateOptions
    options: FailureRateOptions

    def prepare(self) -> None:
        self.require_random_input()
        units = self.population.units | {name: output.unit for name, output in self.model.outputs.items()}
        with located("failure"):
            self.condition = parse_condition(self.options.failure, units, any_name=not self.model.outputs)
            self.deciding = [name for name in self.condition.names if name not in self.population.units]
            if not self.deciding:
                raise CaseError("names no output of the model; compare an output with its limit")
        others = self.population_outputs(self.options.outputs)
        self.outputs = list(dict.fromkeys([*self.deciding, *others]))

        wanted = np.clip(_EXCEEDANCES / min(self.options.exceedance, default=1), *_DEFAULT_SAMPLES)
        affordable = np.inf if self.surrogate else max(_DIRECT_SECONDS / self.model.seconds_per_run, 100)
        self.samples = self.options.samples or round(min(wanted, affordable))
        self._budget = self.surrogate.budget(self.population.dimension) if self.surrogate else None

    def plan(self) -> str:
        if self._budget is None:
            return f"{self.samples:,} model runs, sampled directly"
        first, most = self._budget
        return f"{first} model runs and checks up to {most} in all, then {self.samples:,} samples of the surrogate"

    def make_runs(self, campaign: Campaign) -> None:
        if self._train(campaign) is None:
            self.run(campaign)

    def run(self, campaign: Campaign) -> Findings:
        training = self._train(campaign)
        # Twice the error measured in each tail stands for the surrogate's share of a 95% interval.
        doubt = {name: 2 * training.rms(name, FAILURE_TAIL) for name in self.deciding} if training else {}
        tail_doubt = (
            {tail.name: 2 * training.rms(tail.outputs[0], tail.name) for tail in self._tails()} if training else {}
        )
        count = monte_carlo(
            campaign,
            training.surrogate if training else None,
            self.condition,
            self.outputs,
            self.options.exceedance,
            self.samples,
            doubt,
        )
        sections = [
            failure_section(count, self.options.failure, with_surrogate=training is not None),
            *statistics_sections(campaign, count, self.options.exceedance, self.deciding, tail_doubt),
        ]
        if training and self.surrogate:
            sections.append(training_section(training, self.surrogate, self.model, self.deciding))
        return Findings(headline(count, self.options.failure), sections)

    def _train(self, campaign: Campaign) -> Training | None:
        if self.surrogate is None:
            return None
        failure = Tail(FAILURE_TAIL, tuple(self.deciding), self._margin, 1 / self.samples, limit=0.0, weight=2)
        tails = [failure, *(self._tails() if self.options.exceedance else ())]
        return train_surrogate(campaign, self.surrogate, self.outputs, tails)

    def _tails(self) -> list[Tail]:
        """The upper tail of every output, and the lower one of each that fails by being low."""
        rarest = min(self.options.exceedance, default=0.1)
        sides = [(name, 1) for name in self.outputs] + [
            (name, -1) for name in self.condition.low_names if name in self.outputs
        ]
        return [Tail(tail_name(name, sign), (name,), partial(_signed, name, sign), rarest) for name, sign in sides]

    def _margin(self, columns: Columns, scatter: dict[str, float]) -> Array:
        return self.condition.margin(self.population.complete(columns), scatter)


def _signed(name: str, sign: int, columns: Columns, scatter: dict[str, float]) -> Array:
    return sign * columns[name]
