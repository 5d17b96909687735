"""A process whose particles are constant parameters, moved by Metropolis-Hastings on the whole history.

Proposals are autoregressive about a Gaussian fitted to the particles (preconditioned Crank-Nicolson). They are
independent draws where that fits well, and shrink to local steps where it does not, so nothing needs tuning.
"""

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from ...solvers.arrays import Array
from .particle_filter import Particles, Process, Reading

_SWEEPS = (2, 12)
# Sweeps go on until the particles have forgotten this much of where they were.
_MEMORY = 0.35


class StaticProcess(Process):
    """Particles hold (count, dimension) "parameters", and whatever `build` derives from them."""

    can_move = True
    _stride = 0.7

    @abstractmethod
    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """Parameters from the prior."""

    @abstractmethod
    def log_prior(self, parameters: Array) -> Array: ...

    @abstractmethod
    def build(self, parameters: Array) -> Particles: ...

    @abstractmethod
    def log_likelihoods(self, particles: Particles, readings: Sequence[Reading]) -> Array:
        """(count, readings)."""

    def initial(self, count: int, rng: np.random.Generator) -> Particles:
        return self.build(self.draw(count, rng))

    def log_likelihood(self, particles: Particles, reading: Reading) -> Array:
        return self.log_likelihoods(particles, [reading])[:, 0]

    def move(
        self, particles: Particles, readings: Sequence[Reading], share: float, rng: np.random.Generator
    ) -> Particles:
        powers = np.append(np.ones(len(readings) - 1), share)
        parameters = particles["parameters"]
        mean, spread = parameters.mean(axis=0), parameters.std(axis=0) + 1e-300
        correlation = np.atleast_2d(np.cov((parameters - mean) / spread, rowvar=False)) + 1e-10 * np.eye(len(mean))
        factor = spread[:, None] * np.linalg.cholesky(correlation)
        start = np.linalg.solve(factor, (parameters - mean).T).T
        white = start.copy()

        def log_ratio(of: Particles, prior: Array, at: Array) -> Array:
            """The posterior over the fitted Gaussian."""
            return np.asarray(prior + self.log_likelihoods(of, readings) @ powers + (at * at).sum(axis=1) / 2)

        current = log_ratio(particles, self.log_prior(parameters), white)
        for sweep in range(1, _SWEEPS[1] + 1):
            trial_white = np.sqrt(1 - self._stride**2) * white + self._stride * rng.standard_normal(white.shape)
            proposed = mean + trial_white @ factor.T
            prior = self.log_prior(proposed)
            needed, moved = current + np.log(rng.random(len(current))), 0
            if (possible := np.flatnonzero(np.isfinite(prior))).size:
                trial = self.build(proposed[possible])
                ratio = log_ratio(trial, prior[possible], trial_white[possible])
                accepted = ratio > needed[possible]
                rows, moved = possible[accepted], int(accepted.sum())
                for name, values in trial.items():
                    particles[name][rows] = values[accepted]
                white[rows], current[rows] = trial_white[rows], ratio[accepted]
            self._stride = float(np.clip(self._stride * np.exp(2 * (moved / len(current) - 0.35)), 0.02, 1))
            if sweep >= _SWEEPS[0] and (start * white).mean() < _MEMORY:
                break
        return particles
