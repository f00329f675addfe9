"""Problems as dicts, keyword settings, and models that are code."""

import copy
import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from support import DT, ROOT, SPRING, SPRING_FILE, assert_same, readings, run, true_x

import mldafast
from mldafast._problem import KEYWORDS

X = readings(80)
OUTLINE = {
    "model": {"variables": ["x", "v"], "dt": DT, "parameters": {"k": 4.0}, "start": [1, 0]},
    "measure": [{"variables": ["x"], "noise": 0.01}],
}


def swing(states, dt, k):
    x, v = states
    half = v - 0.5 * dt * k * x
    x = x + dt * half
    return x, half - 0.5 * dt * k * x


def test_a_dict_is_the_same_as_its_file():
    Path("spring.toml").write_text(SPRING_FILE)
    problem = copy.deepcopy(SPRING)
    problem["model"] |= {"dt": np.float64(DT), "start": np.array([1, 0]), "estimate": ("k",), "lyapunov": None}
    assert_same(mldafast.assimilate(problem, X), mldafast.assimilate(Path("spring.toml"), X))


def test_any_text_can_name_a_column():
    name = 'Weg "x" \\ [µm] $'
    problem = SPRING | {"measure": [{"variables": ["x"], "column": name}]}
    states = mldafast.assimilate(problem, {name: X}, bounds={"k": [0, np.inf]})
    assert list(states.noise) == [name]


def test_keywords_replace_keys():
    states = mldafast.assimilate(SPRING, X, members=np.int64(13), filter={"inflation": 1.25}, noise=0.5)
    assert (states.settings["filter"]["members"], states.settings["filter"]["inflation"], states.noise) == (13, 1.25, {"x": 0.5})


def test_every_setting_of_the_engine_is_a_keyword():
    source = (ROOT / "src/MlDaFast.Files/Problems/Setting.cs").read_text()
    settings = {f"{table.lower()}.{key}" for table, key in re.findall(r'(Filter|Reservoir|Training)\(\s*"(\w+)"', source)}
    assert settings == {place for place in KEYWORDS.values() if re.match(r"(filter|reservoir|training)\.", place)}


@pytest.mark.parametrize("arguments, error, message", [
    ({"membres": 3}, TypeError, "Did you mean 'members'"),
    ({"members": 1}, mldafast.InputError, "members"),
    ({"filter": {"membres": 3}}, mldafast.InputError, "membres"),
    ({"parameters": {"k": object()}}, TypeError, "model.parameters.k"),
    ({"model": {"equations": {"v": "-q*x"}}}, mldafast.InputError, "'q'"),
    ({"seed": 1.5}, TypeError, "seed"),
    ({"seed": 2**64}, mldafast.InputError, "seed"),
    ({"threads": 0}, mldafast.InputError, "threads"),
    ({"precision": "half"}, mldafast.InputError, "precision"),
    ({"backend": "abacus"}, mldafast.InputError, "abacus"),
])
def test_bad_arguments_are_refused_by_name(arguments, error, message):
    with pytest.raises(error, match=message):
        mldafast.train(SPRING, X, **arguments)


def test_a_function_is_trained_saved_and_pickled():
    model = mldafast.train(OUTLINE, X, function=swing)
    forecast = model.forecast(steps=10, spread=True)
    model.save("swing.mlda")

    np.testing.assert_allclose(forecast["x"], true_x(np.arange(80, 90)), atol=0.1)
    assert_same(mldafast.load("swing.mlda", function=swing).forecast(steps=10, spread=True), forecast)
    assert_same(pickle.loads(pickle.dumps(model)).forecast(steps=10, spread=True), forecast)
    with pytest.raises(mldafast.InputError, match="function="):
        mldafast.load("swing.mlda")


def test_a_function_gets_the_time_and_the_inputs():
    def integrate(states, t, dt, push):
        return states + push * dt + np.sin(t + dt) - np.sin(t)

    push = np.random.default_rng(1).normal(size=40)
    exact = np.sin(DT * np.arange(40)) + DT * np.concatenate([[0], np.cumsum(push[:-1])])
    problem = {"model": {"variables": ["x"], "dt": DT, "inputs": ["push"], "start": 0}, "measure": {"variables": "all", "noise": 0.001}}
    states = mldafast.assimilate(problem, {"x": np.where(np.arange(40) < 30, exact, np.nan), "push": push}, function=integrate)
    np.testing.assert_allclose(states["x"], exact, atol=0.005)


@pytest.mark.parametrize("kind", [ZeroDivisionError, mldafast.NumericalError, KeyboardInterrupt])
def test_an_exception_in_a_function_comes_back_as_itself(kind):
    failure = kind("mine")
    calls = iter(range(50))

    def fail_later(states, dt, k):
        if next(calls, None) is None:
            raise failure
        return swing(states, dt, k)

    with pytest.raises(kind) as caught:
        mldafast.train(OUTLINE, X, function=fail_later, estimate=["k"], threads=2)
    assert caught.value is failure
    assert caught.traceback[-1].name == "fail_later"


@pytest.mark.parametrize("function, message", [
    (lambda states: states[0], "variables x members"),
    (lambda states: None, "returned None"),
    (lambda states, mass: states, "'mass'.*t, dt, k"),
])
def test_a_function_that_does_not_fit_is_refused(function, message):
    with pytest.raises(mldafast.InputError, match=message):
        mldafast.train(OUTLINE, X, function=function)


def test_a_compiled_model_matches_the_function_and_is_never_loaded_unasked():
    Path("swing.c").write_text("""
        void mlda_step(double *state, int size, double dt, const double *parameters, const double *inputs) {
            double half = state[1] - 0.5 * dt * parameters[0] * state[0];
            state[0] += dt * half;
            state[1] = half - 0.5 * dt * parameters[0] * state[0];
        }""")
    run("cc", "-shared", "-fPIC", "swing.c", "-o", "swing.so")
    problem = OUTLINE | {"model": OUTLINE["model"] | {"library": Path("swing.so")}}
    model = mldafast.train(problem, X)
    model.save("swing.mlda")

    np.testing.assert_allclose(mldafast.assimilate(problem, X), mldafast.assimilate(OUTLINE, X, function=swing), atol=1e-6)
    assert_same(mldafast.load("swing.mlda", library="swing.so").forecast(steps=5), model.forecast(steps=5))
    assert_same(pickle.loads(pickle.dumps(model)).forecast(steps=5), model.forecast(steps=5))
    with pytest.raises(mldafast.InputError, match="library="):
        mldafast.load("swing.mlda")
