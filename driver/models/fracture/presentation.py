"""A finite-element crack solution for the report and the viewer."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ....solvers.arrays import Array
from ...results.fields import Fields, Part
from ...results.findings import Chart, Series, heading
from .inputs import K_UNIT

if TYPE_CHECKING:
    from ....solvers.fracture.finite_elements import FrontSolution

K_LABEL = heading("K", K_UNIT)
MOST_SPREAD = 0.005
SPREAD_CAUTION = f"The J-integral's contours differ by more than {MOST_SPREAD:.1%}; lower element_scale."


def k_text(k: float) -> str:
    """In the working unit, and in the one that toughness is usually quoted in."""
    return f"{k:.4g} {K_UNIT} ({k / 1000**0.5:.3g} MPa*m^0.5)"


def spread(contours: Array) -> float:
    """The range of K over the contours as a share of its mean: the estimate of its error."""
    return float(np.ptp(contours) / max(abs(contours.mean()), 1e-300))


def front_chart(x_label: str, x: Array, contours: Array, references: Sequence[Series]) -> Chart:
    """`contours` is (contours, stations) K."""
    ours = Series("finite elements", x, contours.mean(axis=0), "line and points")
    return Chart("K along the front", x_label, K_LABEL, [ours, *references])


def contour_chart(by_place: Mapping[str, Array]) -> Chart:
    """Each place's K by contour, as a distance from its mean."""
    series = [
        Series(place, np.arange(len(k)) + 2.0, 100 * (k / k.mean() - 1), "line and points")
        for place, k in by_place.items()
        if k.mean()
    ]
    return Chart("K by contour", "ring of elements from the front", "difference from the mean [%]", series)


def crack_fields(
    solution: "FrontSolution",
    factors: Array,
    shown: np.ndarray,
    opening_axis: int,
    viewpoint: tuple[float, float, float],
) -> Fields:
    """The cells marked in `shown`, under a sum of the load cases."""
    mesh, elastic = solution.mesh.solid, solution.elastic
    pad = 3 - mesh.dimension
    stress = np.pad(elastic.nodal_stress(factors), [(0, 0), (0, pad), (0, pad)])
    if pad:
        stress[:, 2, 2] = elastic.material.nu * (stress[:, 0, 0] + stress[:, 1, 1])
    deviator = stress - np.trace(stress, axis1=1, axis2=2)[:, None, None] * np.eye(3) / 3
    displacement = np.pad(factors @ elastic.displacement, [(0, 0), (0, pad)])
    values = {
        "opening_stress": stress[:, opening_axis, opening_axis],
        "von_mises": np.sqrt(1.5 * (deviator**2).sum(axis=(1, 2))),
        # Measured from the crack, or the pipe's swelling would hide the opening.
        "displacement": displacement - displacement[solution.mesh.front[-1]],
    }
    nodes, cells = np.unique(mesh.cells[shown], return_inverse=True)
    points = np.pad(mesh.points[nodes], [(0, 0), (0, pad)])
    part = Part(
        points, mesh.cell_type, cells.reshape(-1, mesh.cells.shape[1]), {n: v[nodes] for n, v in values.items()}
    )
    clear = nodes[solution.mesh.ring[nodes] >= solution.mesh.rings - 1]
    limits = {name: (float(values[name][clear].min()), float(values[name][clear].max())) for name in list(values)[:2]}
    units = {"opening_stress": "MPa", "von_mises": "MPa", "displacement": "mm"}
    return Fields([part], units, "opening_stress", "cut on the crack's plane", limits=limits, viewpoint=viewpoint)
