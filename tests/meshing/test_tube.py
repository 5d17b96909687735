import gmsh
import numpy as np
import pytest

from hoopline.meshing.tube import mesh_tube


def test_quads_tile_the_chart_in_order_with_named_ends():
    mesh = mesh_tube(6, 4)
    corners = mesh.points[mesh.quads]
    assert corners[2, 1] == pytest.approx(np.array([[2 / 6, 1 / 4], [3 / 6, 1 / 4], [3 / 6, 2 / 4], [2 / 6, 2 / 4]]))
    assert np.prod(corners[:, :, 2] - corners[:, :, 0], axis=-1).sum() == pytest.approx(1)
    assert mesh.points[mesh.ends["fixed"], 0].tolist() == [0] * 5
    assert mesh.points[mesh.ends["loaded"], 0].tolist() == [1] * 5


def test_a_callers_own_gmsh_model_survives():
    gmsh.initialize(interruptible=False)
    try:
        gmsh.model.add("mine")
        mesh_tube.__wrapped__(2, 4)
        assert gmsh.model.getCurrent() == "mine"
    finally:
        gmsh.finalize()
