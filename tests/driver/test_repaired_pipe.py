import json
import math

import meshio
import pytest

ALL_ROUND = ("^defect_width.*\n", "")
NO_REPAIR = (r"^(plies|ply_thickness|putty_E|[EGS]\d+|nu\d+|[XYZ][tc]) =.*\n", "")


def summary(hoopline, directory):
    status, _, error = hoopline("run", directory, "--workers", 1)
    assert status == 0, error
    return json.loads((directory / "results/summary.json").read_text())


def test_a_repair_has_its_codes_and_fields_beside_it(hoopline, shipped, quick):
    directory = shipped("corroded-patch", ALL_ROUND)
    found = summary(hoopline, directory)
    values = found["values"]
    assert (found["warnings"], found["repair"]["fails_in"]) == ([], "the wrap")
    assert values["utilisation"] == pytest.approx(11.2 / values["failure_pressure"], rel=1e-12)
    bulging = math.sqrt(1 + 0.31 * 100**2 / (232.8 * 4))
    assert values["dnv_pressure"] == pytest.approx(8 * 520 / 228.8 * 0.5 / (1 - 0.5 / bulging), rel=1e-9)
    tension = 11.2 * 116.4 * (1 + 0.057 / 2) - 2 * 0.72 * 400 * 232.8 / 230.8
    assert values["iso_thickness"] == pytest.approx(tension / (50.7e3 * 0.0025), rel=1e-3)
    fields = meshio.read(directory / "results/fields/model.vtu").point_data
    assert fields["tsai_wu"].max() == pytest.approx(values["tsai_wu"], rel=0.02)


@pytest.mark.parametrize("bare", [NO_REPAIR, ("^plies.*", "plies = 0")])
def test_a_bare_pipe_that_bursts_says_so(hoopline, shipped, quick, bare):
    found = summary(hoopline, shipped("corroded-patch", ALL_ROUND, bare))
    assert min(found["values"]["tsai_wu"], found["values"]["utilisation"]) > 1
    assert any("gives way" in warning for warning in found["warnings"])


def test_cracked_putty_and_a_defect_beyond_the_codes_are_flagged(hoopline, shipped, quick):
    edits = ("^defect_depth.*", 'remaining_wall = "0.3 mm"\nputty_strength = "1 MPa"'), ('"11.2 MPa"', '"4 MPa"')
    warnings = " ".join(summary(hoopline, shipped("corroded-patch", ALL_ROUND, *edits))["warnings"])
    assert "putty_strength" in warnings
    assert "deeper than B31G" in warnings
    assert "10% of the wall is left" in warnings


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (("^defect_depth.*", 'defect_depth = "4 mm"'), "a leak is not modelled"),
        (("^defect_depth.*", 'defect_depth = "-1 mm"'), "defect_depth"),
        (("^defect_depth.*", 'remaining_wall = "5 mm"'), "exceeds wall_thickness"),
        (("^putty_E", 'remaining_wall = "2 mm"\nputty_E'), "keep one of the two"),
        (("^defect_width.*", 'defect_width = "730 mm"'), "goes all round"),
        (("^tensile_strength.*", 'tensile_strength = "300 MPa"'), "below yield_strength"),
        (("^plies.*", "plies = 2.5"), "whole number"),
        (("^plies.*", ""), "add `plies`"),
        (("^putty_E", 'E = "200 GPa"\nputty_E'), "steel_E"),
        (("^putty_E", 'axial_force = "1 kN"\nputty_E'), "internal pressure only"),
        (("^putty_E", "thermal_strain = 0.01\nputty_E"), "ISO 24817"),
        (("^nu23.*", "nu23 = 3"), "Poisson ratios are impossible"),
        (("^ends.*", 'material = "steel-x65"'), "not a fibre-reinforced ply"),
    ],
)
def test_bad_input_names_its_cause(hoopline, shipped, edit, message):
    status, _, error = hoopline("check", shipped("corroded-patch", edit))
    assert (status, message in " ".join(error.split())) == (2, True), error


def test_a_weave_without_its_own_through_thickness_strength_is_doubted(hoopline, shipped):
    assert "looks woven" in hoopline("check", shipped("corroded-patch", ("^Zt.*", "")))[1]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "key"), [("corroded-repair", "plies"), ("corroded-repair-wall", "remaining_wall")])
def test_the_size_found_has_index_three_by_another_method(hoopline, shipped, quick, name, key):
    size = summary(hoopline, shipped(name))["size"]
    study = '[study]\nkind = "failure-rate"\nfailure = "tsai_wu > 1"\nmethod = "form"\n'
    given = f"{key} = {size}" if key == "plies" else f'{key} = "{size} mm"'
    directory = shipped(name, (f"^{key} =.*", given), (r"^\[study\][\s\S]*", study))
    found = summary(hoopline, directory)["failure_probability"]["estimate"]
    # A count overshoots the target; a wall meets it, within the case's precision.
    assert found < 0.00135 if key == "plies" else found == pytest.approx(0.00135, rel=0.1)
