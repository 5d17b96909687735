from functools import cache

import numpy as np
import pytest

from hoopline.solvers.fracture import SurfaceCrack, astm_compact_tension, solve_compact_tension, solve_surface_crack
from hoopline.solvers.fracture.handbook import higher_coefficients, newman_raju


@cache
def solved(side, thinness, shape, depth, refinement=1):
    crack = SurfaceCrack(
        inner_diameter=2 / thinness, wall_thickness=1, depth=depth, half_length=depth / shape, side=side
    )
    return solve_surface_crack(crack, refinement=refinement)


TYPICAL = [("external", 0.05, 0.5, 0.4), ("internal", 0.1, 1, 0.2), ("internal", 0.3, 0.25, 0.8)]


def test_astm_expression_against_its_tabulated_value():
    assert astm_compact_tension(1, 1, 0.5, 1) == pytest.approx(9.66, abs=0.005)  # ASTM E399, f(a/W)


@pytest.mark.parametrize("ratio", np.arange(0.25, 0.81, 0.05))
def test_compact_tension_in_2d(ratio):
    contours = solve_compact_tension(40, 10, 40 * ratio).average()
    assert contours.mean() == pytest.approx(astm_compact_tension(40, 10, 40 * ratio, 1), rel=0.005)
    assert np.ptp(contours) < 0.005 * contours.mean()


@pytest.mark.parametrize(("ratio", "thickness"), [(0.3, 2), (0.5, 12.5), (0.7, 12.5)])
def test_compact_tension_in_3d_releases_the_energy_of_plane_stress(ratio, thickness):
    solution = solve_compact_tension(50, thickness, 50 * ratio, dimension=3)
    astm = astm_compact_tension(50, thickness, 50 * ratio, 1)
    assert solution.average().mean() * np.sqrt(1 - 0.3**2) == pytest.approx(astm, rel=0.03)


def test_without_poisson_contraction_the_3d_specimen_is_the_2d_one():
    flat = solve_compact_tension(50, 20, 25, nu=0).average().mean()
    assert solve_compact_tension(50, 20, 25, nu=0, dimension=3).along_front == pytest.approx(flat, rel=1e-4)


@pytest.mark.parametrize("geometry", TYPICAL)
def test_contours_agree_and_pressure_equals_superposition(geometry):
    solution = solved(*geometry)
    assert (np.ptp(solution.contours[:, 1:, 0], axis=0) < 0.005 * solution.along_front[1:, 0]).all()
    for contours in (solution.deepest(), solution.surface()):
        k = contours.mean(axis=0)
        assert k[5] == pytest.approx(k[:5] @ solution.crack.pressure_stress(), rel=0.01)


def test_a_shallow_long_crack_is_an_edge_crack():
    """The classical values for a half plane under a crack-face stress (x/a)^i."""
    found = solved("external", 0.1, 0.03, 0.05).coefficients()["deepest"]
    assert found == pytest.approx([1.1215, 0.6829, 0.5255, 0.4410, 0.3868], rel=0.01)


def test_a_small_crack_follows_the_flat_plate_all_round():
    solution = solved("internal", 0.1, 1, 0.2)
    expected = newman_raju(1, 0.2, solution.position[1:])
    assert solution.along_front[1:, 0] / solution.crack.scale() == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize("geometry", TYPICAL)
def test_weight_functions_give_our_higher_coefficients(geometry):
    solution = solved(*geometry)
    for point, ours in solution.coefficients().items():
        derived = higher_coefficients(ours[0], ours[1], solution.crack.shape_factor(), point)
        assert derived == pytest.approx(ours, abs=0.03 * ours[0])


@pytest.mark.parametrize("geometry", [pytest.param(row, marks=pytest.mark.slow) for row in TYPICAL])
def test_halving_the_elements_changes_k_by_under_one_percent(geometry):
    coarse, fine = solved(*geometry), solved(*geometry, 2)
    for point in ("deepest", "surface"):
        assert coarse.coefficients()[point][0] == pytest.approx(fine.coefficients()[point][0], rel=0.01)


def test_a_crack_out_of_range_is_refused():
    with pytest.raises(ValueError, match=r"a/t is 1\.2"):
        solved("external", 0.05, 0.5, 1.2)
