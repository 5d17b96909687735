import contextlib
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import constants

from hoopline.driver import CaseError
from hoopline.driver.case.conditions import parse_condition
from hoopline.driver.case.units import parse_quantity

UNITS = {"a": "", "b": "", "p": "MPa", "K": "MPa*mm^0.5"}


@pytest.mark.parametrize(
    ("given", "unit", "value"),
    [
        ("69 bar", "MPa", 6.9),
        ("2500 psi", "MPa", 2500 * constants.psi / 1e6),
        ("17.5 Msi", "MPa", 17.5 * constants.psi),
        ("3 N/mm²", "MPa", 3),
        ("4.5in", "mm", 114.3),
        ("8 mils", "mm", 0.2032),
        ("2 kN*m", "N*mm", 2e6),
        ("2 kN·m", "N*mm", 2e6),
        ("2 kN m", "N*mm", 2e6),
        ("2000 Nm", "N*mm", 2e6),
        ("1 ft-lbf", "N*mm", constants.lbf * constants.foot * 1e3),
        ("−1.5e1 kip", "N", -15e3 * constants.lbf),
        ("45°", "rad", math.pi / 4),
        ("212 degF", "degC", 100),
        ("300 K", "degC", 26.85),
        ("1 MPa*m^0.5", "MPa*mm^0.5", math.sqrt(1000)),
        ("1 ksi*sqrt(in)", "MPa*mm^0.5", constants.psi / 1e3 * math.sqrt(25.4)),
        ("3 %", "", 0.03),
        (0.27, "", 0.27),
    ],
)
def test_quantities(given, unit, value):
    assert parse_quantity(given, unit) == (pytest.approx(value, rel=1e-12), unit)
    assert parse_quantity(given, None)[1] == unit


def test_a_temperature_difference_has_no_offset():
    assert parse_quantity("9 degF", "degC", difference=True)[0] == pytest.approx(5)


@pytest.mark.parametrize(
    ("given", "unit", "words"),
    [
        (6.9, "MPa", "needs a unit"),
        ("6.9 mm", "MPa", "a length, not of a pressure"),
        ("6.9 mPa", "MPa", "did you mean 'MPa'"),
        ("2 kN", "N*mm", "not of a moment"),
        ("100 lb", "N", "lbf"),
        ("1,500 psi", "MPa", "thousands"),
        ("1 500 psi", "MPa", "thousands"),
        ("0.3 rad", "", "pure number"),
        (math.nan, "", "finite"),
        (True, "", "expected a quantity"),
        ("1 mm**9**9**9", "mm", "cannot read the unit"),
    ],
)
def test_bad_quantities(given, unit, words):
    with pytest.raises(CaseError, match=words):
        parse_quantity(given, unit)


@given(
    st.lists(st.sampled_from([*"01/*^()%.√K ", "-2.5", "e9", "e999", "mm", "MPa", "degC", "degF", "in"]), max_size=7)
)
def test_any_quantity_is_finite_or_refused(pieces):
    with contextlib.suppress(CaseError):
        assert math.isfinite(parse_quantity("".join(pieces), None)[0])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a > 1", [False, False, True]),
        ("a >= 1", [False, True, True]),
        ("1 > a", [True, False, False]),
        ("a < b", [True, False, False]),
        ("p < 15 bar", [True, False, False]),
        ("a > 1 or a < 1 and p > 25 bar", [False, False, True]),
        ("(a > 1 or a < 1) and p < 25 bar", [True, False, False]),
        ("K > 1 MPa*sqrt(m)", [False, False, True]),
    ],
)
def test_conditions(text, expected):
    values = {"a": np.array([0, 1, 2]), "b": np.ones(3), "p": np.array([1, 2, 3]), "K": np.array([2, 31, 32])}
    assert parse_condition(text, UNITS).failed(values).tolist() == expected


@pytest.mark.parametrize(
    "text", ["", "a", "a = 1", "c > 1", "p > 1", "a > p", "1 > 2", "(a > 1", "a > 1 b", "a + b > 1", "0 < a < 1"]
)
def test_bad_conditions(text):
    with pytest.raises(CaseError):
        parse_condition(text, UNITS)


@given(st.lists(st.sampled_from(["a", "p", ">", "<=", "1", "bar", "(", ")", "or", "and", "a > 1"]), max_size=9))
def test_any_condition_works_or_is_refused(words):
    with contextlib.suppress(CaseError):
        assert parse_condition(" ".join(words), UNITS).failed({"a": np.ones(2), "p": np.ones(2)}).shape == (2,)
