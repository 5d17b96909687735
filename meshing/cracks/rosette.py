"""The rings of elements round a crack tip, in the half plane above the crack.

Gmsh meshes them as nested boxes round a small keyhole. `focus` then closes the keyhole, which collapses
the first ring on to the tip, and puts that ring's side nodes at the quarter points, which gives it the
1/sqrt(r) strain of a crack (Barsoum 1976).
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from ..solid import Nodes, Points, SolidMesh, right_handed

Point = tuple[float, float]
_KEYHOLE = 0.25


@dataclass(frozen=True)
class CrackMesh:
    """A mesh whose crack lies in a plane of symmetry, with regions "crack" and "ligament" on that plane.

    For each node: `ring` is its distance from the front in rings of elements, infinite beyond them; `step` is
    its place along the front in elements; `advance` is the direction in which the front would move there.
    `front` lists the front's nodes in order, and `position` says where each is: an angle, or a depth.
    """

    solid: SolidMesh
    rings: int
    ring: Points
    step: Points
    advance: Points
    front: Nodes
    position: Points


class Blocks:
    """Four-sided patches of a Gmsh geometry, which share their points and lines."""

    def __init__(self, geo: Any) -> None:
        self._geo = geo
        self._points: dict[Point, int] = {}
        self._lines: dict[tuple[int, int], int] = {}

    def point(self, at: Point) -> int:
        if at not in self._points:
            self._points[at] = self._geo.addPoint(*at, 0)
        return self._points[at]

    def line(self, start: Point, end: Point, elements: int | None = None) -> int:
        a, b = self.point(start), self.point(end)
        if (a, b) not in self._lines:
            tag = self._geo.addLine(a, b)
            self._lines[a, b], self._lines[b, a] = tag, -tag
            if elements:
                self._geo.mesh.setTransfiniteCurve(tag, elements + 1)
        return self._lines[a, b]

    def patch(self, corners: list[Point], along: int, across: int) -> int:
        """A structured patch with `along` elements on its first side and `across` on its second."""
        ends = zip(pairwise([*corners, corners[0]]), (along, across) * 2, strict=True)
        surface: int = self._geo.addPlaneSurface([self._geo.addCurveLoop([self.line(a, b, n) for (a, b), n in ends])])
        self._geo.mesh.setTransfiniteSurface(surface)
        self._geo.mesh.setRecombine(2, surface)
        return surface


@dataclass(frozen=True)
class Rosette:
    """A box from -half to +half and 0 to half about the origin, with `side` elements up each side."""

    half: float
    side: int
    rings: int

    @property
    def outline(self) -> list[Point]:
        """From the ligament, over the top, to the crack face."""
        return [(self.half, 0), (self.half, self.half), (-self.half, self.half), (-self.half, 0)]

    def draw(self, blocks: Blocks) -> list[int]:
        inner = [(_KEYHOLE * x, _KEYHOLE * y) for x, y in self.outline]
        sides = zip(pairwise(self.outline), pairwise(inner), (1, 2, 1), strict=True)
        return [blocks.patch([a, b, d, c], self.side * share, self.rings) for (a, b), (c, d), share in sides]

    def focus(self, points: Points) -> tuple[Points, Points]:
        """Move the (nodes, 2) points that are in the box to their final places; also give their `ring`."""
        size = np.abs(points).max(axis=1) / self.half
        ring = np.rint(2 * self.rings * (size - _KEYHOLE) / (1 - _KEYHOLE)) / 2
        ring[size > 1 + 1e-6] = np.inf
        radii = (np.arange(self.rings + 1) / self.rings) ** 1.5
        radius = np.where(ring < 1, radii[1] * ring**2, np.interp(ring, np.arange(self.rings + 1), radii))
        return points * np.where(np.isinf(ring), 1, radius / size)[:, None], ring


def crack_mesh(
    points: Points,
    cells: Nodes,
    regions: dict[str, np.ndarray],
    *,
    ring: Points,
    step: Points,
    advance: Points,
    position: Points,
) -> CrackMesh:
    """Merge the nodes that the keyhole brought together. All arguments but `cells` are given per node."""
    on_front = np.flatnonzero(ring == 0)
    _, first, which = np.unique(step[on_front], return_index=True, return_inverse=True)
    target = np.arange(len(points))
    target[on_front] = on_front[first][which]
    kept, renumbered = np.unique(target, return_inverse=True)
    sets = {name: np.unique(renumbered[inside]) for name, inside in regions.items()}
    solid = SolidMesh(points[kept], right_handed(points[kept], renumbered[cells], all_alike=True), sets)
    rings, front = int(ring[np.isfinite(ring)].max()), on_front[first]
    return CrackMesh(solid, rings, ring[kept], step[kept], advance[kept], renumbered[front], position[front])
