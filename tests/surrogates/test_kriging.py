import json

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel

from hoopline.surrogates.kriging import Kriging
from hoopline.surrogates.likelihood import deviance
from hoopline.surrogates.surrogate import Surrogate


def smooth(x):
    return np.column_stack([np.sin(3 * x[:, 0]) + x[:, 1] ** 2, x[:, 0] * x[:, 1]])


@pytest.fixture(scope="module")
def fitted():
    x = np.random.default_rng(0).random((50, 4))
    return Kriging.fit(x, smooth(x))


def test_it_learns_a_smooth_function_and_drops_idle_inputs(fitted):
    x = np.random.default_rng(1).uniform(0.1, 0.9, (1000, 4))
    assert fitted.predict(x) == pytest.approx(smooth(x), abs=1e-3)
    assert (fitted.hyperparameters.theta > 0).tolist() == [True, True, False, False]


def test_prediction_equals_smts(fitted):
    x = np.random.default_rng(2).random((700, 4))
    for column in range(2):
        expected = fitted.smt_model(column).predict_values(fitted.features(x)).ravel()
        assert fitted.predict(x)[:, column] == pytest.approx(expected, abs=1e-6)


def test_deviance_against_scikit_learn_and_its_gradient_against_differences():
    rng = np.random.default_rng(3)
    half = rng.normal(size=(12, 3))
    # An odd function on a symmetric design has zero trend, which is what scikit-learn assumes.
    x = np.vstack([half, -half])
    y, logs = np.sin(x).sum(axis=1, keepdims=True), np.log([0.2, 0.5, 0.1, 1e-3])
    kernel = RBF(1 / np.sqrt(2 * np.exp(logs[:3])), "fixed")
    variance = (y.T @ np.linalg.solve(kernel(x) + 1e-3 * np.eye(24), y)).item() / 24
    peer = GaussianProcessRegressor(ConstantKernel(variance, "fixed") * kernel, alpha=1e-3 * variance).fit(x, y)
    assert deviance(logs, x, y)[0] + 24 * (1 + np.log(2 * np.pi)) == pytest.approx(-2 * peer.log_marginal_likelihood())

    y = rng.normal(size=(24, 2))
    assert deviance(logs, x, y)[1] == pytest.approx(
        approx_fprime(logs, lambda at: deviance(at, x, y)[0], 1e-6), abs=1e-3
    )


def test_parts_put_the_kink_in_its_place():
    a, b = np.random.default_rng(4).uniform(1, 2, (2, 30))
    columns = {"y": np.maximum(a**2, 1.5 * b), "y/first": a**2, "y/second": 1.5 * b, "y/never": 0.1 * a}
    surrogate = Surrogate.fit({"a": a, "b": b}, columns, ["y"])
    ridge = np.linspace(1.3, 1.65, 20)
    assert surrogate.predict({"a": ridge, "b": ridge**2 / 1.5})["y"] == pytest.approx(ridge**2, rel=1e-4)
    assert surrogate.outputs["y"].y.shape[1] == 2


def test_duplicates_constants_range_and_storage(tmp_path):
    a = np.tile(np.linspace(1, 2, 8), 2)
    surrogate = Surrogate.fit({"a": a}, {"cube": a**3, "constant": 0 * a + 7}, ["cube", "constant"], positive=["a"])
    (tmp_path / "s.json").write_text(json.dumps(surrogate.to_record()))
    loaded = Surrogate.load(tmp_path / "s.json")
    assert loaded.predict({"a": np.array([1.55])}) == pytest.approx({"cube": 1.55**3, "constant": 7}, rel=1e-4)
    assert loaded.outside({"a": np.array([0.9, 1, 2, 2.1])}).tolist() == [True, False, False, True]
    with pytest.raises(ValueError, match="at least 3"):
        Surrogate.fit({"a": a[:2]}, {"y": a[:2]}, ["y"])
