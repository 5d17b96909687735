"""One load step by Newton's method, at a given pressure or a given swelling.

The swelling, load . unknowns, is the displacement that does work with the pressure. It keeps growing where the
pressure levels off, so steps in it pass a limit load without trouble.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..arrays import Array
from ..solid.sparse import solve_symmetric
from .body import Body
from .plasticity import Return, radial_return

TOLERANCE = 1e-5
_MOST_ITERATIONS = 25
_MOST_SEARCHES = 6


class NoEquilibriumError(RuntimeError):
    """Newton's method did not converge."""


@dataclass(frozen=True)
class State:
    """stress: (elements, 8, 6). plastic_strain: (steel elements, 8). residuals: of each iteration, relative."""

    pressure: float
    unknowns: Array
    stress: Array
    plastic_strain: Array
    residuals: tuple[float, ...] = ()

    def towards(self, other: "State", share: float) -> "State":
        """The state on the straight line through the two."""
        return State(
            self.pressure + share * (other.pressure - self.pressure),
            self.unknowns + share * (other.unknowns - self.unknowns),
            self.stress + share * (other.stress - self.stress),
            self.plastic_strain + share * (other.plastic_strain - self.plastic_strain),
        )


def elastic_state(body: Body, pressure: float) -> State:
    """The state if the steel did not yield."""
    unknowns = pressure * solve_symmetric(body.stiffness(), body.load)
    return State(pressure, unknowns, body.elastic_stress(unknowns), np.zeros((body.mesh.steel.size, 8)))


def equilibrate(
    body: Body, start: State, guess: State, hold: Literal["pressure", "swelling"], *, tolerance: float = TOLERANCE
) -> State:
    """The equilibrium one step on from `start` that has the pressure, or the swelling, of `guess`."""

    def respond(unknowns: Array) -> tuple[Array, Return, Array]:
        stress = start.stress + body.elastic_stress(unknowns - start.unknowns)
        steel = radial_return(body.pipe.steel, stress[body.steel], start.plastic_strain)
        stress[body.steel] = steel.stress
        return stress, steel, body.internal_force(stress)

    load, pressure, unknowns, residuals = body.load, guess.pressure, guess.unknowns, []
    stress, steel, force = respond(unknowns)
    for _ in range(_MOST_ITERATIONS):
        lack = pressure * load - force
        residuals.append(float(np.abs(lack / body.force_scale).max() / abs(pressure)))
        if residuals[-1] < tolerance:
            return State(pressure, unknowns, stress, steel.plastic_strain, tuple(residuals))
        if not np.isfinite(residuals[-1]):
            break
        try:
            step, per_pressure = solve_symmetric(body.stiffness(steel), np.column_stack([lack, load])).T
        except np.linalg.LinAlgError:
            # An iterate far from equilibrium can leave a thin wall with no stiffness; a shorter step will not.
            break
        if hold == "swelling":
            change = -float(load @ step / (load @ per_pressure))
            pressure, step = pressure + change, step + change * per_pressure

        # The step's energy is convex: shorten the step only if it overshoots the least energy by far.
        descent, share = step @ (pressure * load - force), 1.0
        for _ in range(_MOST_SEARCHES):
            reached = unknowns + share * step
            stress, steel, force = respond(reached)
            ascent = step @ (force - pressure * load)
            if ascent <= 0.5 * descent or descent <= 0:
                break
            share *= max(descent / (descent + ascent), 0.2)
        unknowns = reached
    raise NoEquilibriumError(f"no equilibrium was found near {guess.pressure:.4g} MPa")
