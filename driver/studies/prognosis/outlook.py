"""A crack's whole record run through the filter, and what is kept of that."""

from dataclasses import dataclass

import numpy as np

from ....solvers.arrays import Array
from ....solvers.fatigue.assessment import ENDINGS
from ...case.dates import YEAR, date_text
from ...case.inspections import Record
from ...case.pressure_log import Clock
from ...probability.particle_filter import weighted_quantiles
from .tracker import Estimate, Prognosis

_FORECASTS = 3
_FORECAST_POINTS = 150


@dataclass(frozen=True)
class Calendar:
    """Relates a crack's cycles to years, and to dates if its cycle zero, `start`, has one."""

    clock: Clock
    start: float | None

    def seconds(self, cycles: float | Array) -> Array:
        return np.asarray(self.clock.after(self.start or 0.0, cycles))

    def years(self, cycles: float | Array) -> Array:
        return (self.seconds(cycles) - (self.start or 0.0)) / YEAR

    def date(self, cycles: float) -> str | None:
        return None if self.start is None else date_text(float(self.seconds(cycles)))


@dataclass(frozen=True)
class Snapshot:
    """The particles after some readings, and the (3, times) 95% band and median of the depth ahead."""

    readings: int
    samples: dict[str, Array]
    weights: Array
    cycles: Array
    depth: Array


@dataclass(frozen=True)
class Outlook:
    """`due` is the latest re-inspection, in cycles. `history` and `snapshots` are kept for a crack shown in full."""

    record: Record
    cycles: Array
    calendar: Calendar | None
    final: Estimate
    due: float
    failed_already: float
    endings: dict[str, float]
    unexplained: np.ndarray
    extrapolated: float
    strained: list[str]
    history: list[Estimate]
    snapshots: list[Snapshot]

    def urgency(self) -> tuple[float, float]:
        """Smaller is sooner: by date where there is one, else by the cycles left. The end of life settles a tie."""
        end = self.final.life["median"] if self.final.life_if_true is None else self.final.life_if_true
        cycles, calendar = np.array([self.due, end]), self.calendar
        due, end = calendar.seconds(cycles) if calendar and calendar.start is not None else cycles - self.cycles[-1]
        return float(due), float(end)


def follow(
    prognosis: Prognosis, record: Record, cycles: Array, calendar: Calendar | None, target: float, *, in_full: bool
) -> Outlook:
    history, snapshots = [], [_snapshot(prognosis, 0)] if in_full else []
    stops = set(np.ceil(len(cycles) * np.arange(1, _FORECASTS + 1) / _FORECASTS))
    for count, (time, sizes) in enumerate(zip(cycles, record.sizes, strict=True), start=1):
        prognosis.take(float(time), sizes)
        if in_full:
            history.append(prognosis.estimate())
            snapshots += [_snapshot(prognosis, count)] if count in stops else []

    process, weights = prognosis.process, prognosis.filter.weights
    particles = prognosis.filter.particles
    paths, rows = process.paths(particles), process.rows(particles["parameters"])
    a, c = np.exp(paths.log_size.T)
    beyond = process.model.geometry.extrapolated(rows, a, c) & (paths.life >= paths.cycles.T)
    shares = np.bincount(paths.ending, weights, minlength=len(ENDINGS))
    medians = {name: weighted_quantiles(rows[name], weights, [0.5]) for name in process.population.random}
    final, due = prognosis.estimate(), float(weighted_quantiles(paths.life, weights, [target])[0])
    return Outlook(
        record=record,
        cycles=cycles,
        calendar=calendar,
        final=final,
        due=due if final.life_if_true is None else min(due, float(cycles[-1])),
        failed_already=float(prognosis.failure_probability(cycles[-1])),
        endings={ending: float(share) for ending, share in zip(ENDINGS, shares, strict=True) if share},
        unexplained=prognosis.unexplained(),
        extrapolated=float(beyond.any(axis=0) @ weights),
        strained=[
            n for n, d in process.population.random.items() if process.can_move and abs(d.to_normal(medians[n])) > 3
        ],
        history=history,
        snapshots=snapshots,
    )


def _snapshot(prognosis: Prognosis, readings: int) -> Snapshot:
    samples, weights, now = prognosis.samples(), prognosis.filter.weights, prognosis.filter.time
    finite = np.where(np.isfinite(samples["life"]), samples["life"], 0)
    # Closer together at first, so that a wide forecast is still drawn well where it starts.
    span = max(float(weighted_quantiles(finite, weights, [0.99])[0]) - now, now, 1.0)
    cycles = now + np.append(0, np.geomspace(min(span, max(now, 1e3)) / 100, span, _FORECAST_POINTS))
    copies = {name: values.copy() for name, values in samples.items()}
    return Snapshot(readings, copies, weights, cycles, prognosis.forecast(cycles, [0.025, 0.5, 0.975]))
