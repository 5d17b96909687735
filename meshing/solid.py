"""Meshes of 8-node quadrilaterals or 20-node bricks, with named sets of nodes. Nodes are in VTK's order."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.floating[Any]]
Nodes = NDArray[np.integer[Any]]

_SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
_SIDES = [(0.5, 0), (1, 0.5), (0.5, 1), (0, 0.5)]
# Each node's place in the unit square or cube, by dimension.
REFERENCE_NODES: dict[int, Points] = {
    2: np.array(_SQUARE + _SIDES),
    3: np.array(
        [(*at, z) for ring, z in ((_SQUARE, 0), (_SQUARE, 1), (_SIDES, 0), (_SIDES, 1), (_SQUARE, 0.5)) for at in ring]
    ),
}
_GMSH_TYPES = {2: 16, 3: 17}


@dataclass(frozen=True)
class SolidMesh:
    """points: (nodes, 2 or 3) in mm. cells: (elements, 8 or 20); a collapsed element repeats nodes."""

    points: Points
    cells: Nodes
    regions: dict[str, Nodes]

    @property
    def dimension(self) -> int:
        return int(self.points.shape[1])

    @property
    def cell_type(self) -> str:
        """meshio's name for the elements."""
        return "quad8" if self.dimension == 2 else "hexahedron20"


def node_order(wanted: Points, present: Points) -> Nodes:
    """For each of the `wanted` reference positions, which of those `present` it is."""
    return np.asarray(np.abs(wanted[:, None] - present).sum(axis=2).argmin(axis=1))


def generate_quadratic(gmsh: Any, dimension: int) -> tuple[Points, Nodes]:
    """Mesh the current Gmsh model, which must come out in quadrilaterals or bricks alone."""
    gmsh.model.geo.synchronize()
    gmsh.option.setNumber("Mesh.SecondOrderIncomplete", 1)
    gmsh.model.mesh.generate(dimension)
    gmsh.model.mesh.setOrder(2)
    kind = _GMSH_TYPES[dimension]
    if list(gmsh.model.mesh.getElementTypes(dimension)) != [kind]:
        raise RuntimeError("Gmsh could not fill the geometry with quadrilaterals")
    local = (gmsh.model.mesh.getElementProperties(kind)[4].reshape(-1, dimension) + 1) / 2
    used, cells = np.unique(gmsh.model.mesh.getElementsByType(kind)[1], return_inverse=True)
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    order = np.argsort(tags)
    points = coordinates.reshape(-1, 3)[order[np.searchsorted(tags, used, sorter=order)], :dimension]
    cells = cells.reshape(-1, len(local))[:, node_order(REFERENCE_NODES[dimension], local)]
    return points, right_handed(points, cells)


def right_handed(points: Points, cells: Nodes, *, all_alike: bool = False) -> Nodes:
    """The cells, with any that are inside out mirrored.

    Corners can mislead in a thin curved cell, so cells known to be `all_alike` follow the majority.
    """
    reference = REFERENCE_NODES[points.shape[1]]
    corners = 2 ** points.shape[1]
    spans = np.einsum("ni,enj->eij", reference[:corners] - 0.5, points[cells[:, :corners]])
    mirrored = node_order(np.column_stack([1 - reference[:, 0], reference[:, 1:]]), reference)
    inside_out = np.linalg.det(spans)[:, None] < 0
    return np.where(inside_out.mean() > 0.5 if all_alike else inside_out, cells[:, mirrored], cells)
