"""Nodes that bear on a level surface, with separate friction along and across the pipe.

Friction takes its normal force and its directions from the last step. That keeps the tangent symmetric, and makes each
step the minimum of an energy, so that an unstable path shows itself.
"""

import math

import numpy as np

from ..arrays import Array, Indices
from ..compiled import compiled
from .beam import FREEDOMS
from .line import Friction


class Contact:
    """The nodes `at` on springs of `stiffness`, which they press with the forces `normal` to begin with."""

    def __init__(self, at: Indices, stiffness: Array, normal: Array, axial: Friction, lateral: Friction) -> None:
        self.at, self.normal, self._stiffness = at, normal, stiffness
        self._laws = np.array([_law(axial), _law(lateral)])
        # Of each node and direction: the coefficient mobilised, and the distance slid.
        self._state = np.zeros((len(at), 2, 2))
        self._trial, self._pressing = self._state.copy(), normal.copy()

    def add(self, nodes: Array, last: Array, level: float, grips_axially: bool, nodal: Array, band: Array) -> None:
        """Add the resistance to a move from `last` to `nodes`."""
        springs, history = (self._stiffness, self.normal, self._pressing), (self._state, self._trial)
        _add(self.at, nodes, last, level, 0 if grips_axially else 1, self._laws, springs, history, nodal, band)

    def commit(self) -> None:
        self.normal = self._pressing.copy()
        self._state = self._trial * (self.normal > 0)[:, None, None]


def _law(friction: Friction) -> tuple[float, float, float, float]:
    """The elastic slope, the breakout coefficient, its change with distance slid, and the slide that ends it."""
    slope = friction.breakout / friction.breakout_distance
    if friction.residual == friction.breakout:
        return slope, friction.breakout, 0.0, 0.0
    slide = max(friction.residual_distance - friction.residual / slope, 1e-6 * friction.breakout_distance)
    return slope, friction.breakout, (friction.residual - friction.breakout) / slide, slide


@compiled
def _add(
    at: Indices,
    nodes: Array,
    last: Array,
    level: float,
    first: int,
    laws: Array,
    springs: tuple[Array, Array, Array],
    history: tuple[Array, Array],
    nodal: Array,
    band: Array,
) -> None:
    stiffness, normal, pressing = springs
    state, trial = history
    for k in range(len(at)):
        n = at[k]
        pressing[k] = stiffness[k] * max(level - nodes[n, 2], 0.0)
        if nodes[n, 2] <= level:
            nodal[n, 2] -= pressing[k]
            band[0, FREEDOMS * n + 2] += stiffness[k]
        cos, sin = math.cos(last[n, 3]), math.sin(last[n, 3])
        for way in range(first, 2):
            cx, cy = (cos, sin) if way == 0 else (-sin, cos)
            slope, breakout, change, end = laws[way, 0], laws[way, 1], laws[way, 2], laws[way, 3]
            moved = cx * (nodes[n, 0] - last[n, 0]) + cy * (nodes[n, 1] - last[n, 1])
            mobilised, slid, tangent = state[k, way, 0] + slope * moved, state[k, way, 1], slope
            excess = abs(mobilised) - breakout - change * min(slid, end)
            if excess > 0:
                if slid + excess / (slope + change) < end:
                    slid, tangent = slid + excess / (slope + change), slope * change / (slope + change)
                else:
                    slid, tangent = slid + (abs(mobilised) - breakout - change * end) / slope, 0.0
                mobilised = math.copysign(breakout + change * min(slid, end), mobilised)
            trial[k, way, 0], trial[k, way, 1] = mobilised, slid
            nodal[n, 0] += normal[k] * mobilised * cx
            nodal[n, 1] += normal[k] * mobilised * cy
            band[0, FREEDOMS * n] += normal[k] * tangent * cx * cx
            band[1, FREEDOMS * n] += normal[k] * tangent * cx * cy
            band[0, FREEDOMS * n + 1] += normal[k] * tangent * cy * cy
