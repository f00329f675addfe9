"""A trained model, and the results' tables, charts and reports."""

import copy
import html
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from support import DT, ROWS, SPRING, assert_same, readings, true_x

import mldafast

NEWER = readings(ROWS + 10)[ROWS:]


@pytest.fixture(scope="module")
def pushed():
    problem = {
        "model": {"dt": DT, "inputs": ["push"], "equations": {"x": "push"}, "start": 0},
        "measure": {"variables": "all", "noise": 0.01},
    }
    push = np.cos(np.arange(100))
    x = DT * (np.cumsum(push) - push) + np.random.default_rng(0).normal(0, 0.01, 100)
    return mldafast.train(problem, np.column_stack([x, push]))


def test_it_learns_and_forecasts(trained):
    forecast = trained.forecast(steps=50)
    assert trained.estimates["k"]["value"] == pytest.approx(4, rel=0.02)
    assert isinstance(forecast["x"], np.ndarray) and len(forecast) == 50 and forecast.columns == ["x", "v"]
    np.testing.assert_allclose(forecast["x"], true_x(np.arange(ROWS, ROWS + 50)), atol=0.1)
    assert "[model" in trained.equations() and not trained.is_lost


def test_the_ensembles_columns_agree_with_its_members(trained):
    forecast = trained.forecast(steps=5, spread=True, quantiles=[0, 1], members=True)
    np.testing.assert_allclose(forecast["v_mean"], forecast.members[:, :, 1].mean(axis=0))
    np.testing.assert_allclose(forecast["x_spread"], forecast.members[:, :, 0].std(axis=0, ddof=1))
    np.testing.assert_array_equal(forecast["v_q1"], forecast.members[:, :, 1].max(axis=0))


def test_the_baseline_is_another_forecast(trained):
    assert not np.array_equal(trained.forecast(steps=5, baseline=True)["x"], trained.forecast(steps=5)["x"])


def test_rows_one_at_a_time_are_the_same_as_together(model):
    other = copy.copy(model)
    model.assimilate({"x": NEWER})
    for reading in NEWER:
        other.assimilate({"x": reading})

    assert_same(other.forecast(steps=5), model.forecast(steps=5))
    assert model.state["x"][0] == pytest.approx(NEWER[-1], abs=0.05)


def test_a_new_run_starts_afresh(model):
    model.assimilate(readings(50, seed=3), new_run=True)
    forecast = model.forecast(steps=10)
    assert forecast.time[0] == pytest.approx(50 * DT)
    np.testing.assert_allclose(forecast["x"], true_x(np.arange(50, 60)), atol=0.1)


def test_messages_name_keywords_and_not_the_tools_options():
    table = {"time": DT * np.arange(100), "x": readings(100)}
    model = mldafast.train(SPRING, table, seed=3)
    assert "seed=3" in model.summary
    with pytest.warns(mldafast.DataWarning, match="new_run=True"):
        model.assimilate(table)
    with pytest.raises(mldafast.InputError, match="^filter.members=2.5: "):
        mldafast.train(SPRING, table, members=2.5)


@pytest.mark.parametrize("new_run", [False, True])
def test_a_refused_table_changes_nothing(model, trained, new_run):
    with pytest.raises(mldafast.InputError):
        model.assimilate({"x": ["0.1", "broken"]}, new_run=new_run)
    assert_same(model.forecast(steps=5), trained.forecast(steps=5))


def test_future_inputs_are_given_or_held(pushed):
    Path("inputs.csv").write_text("push\n" + "0.5\n" * 4)
    given = pushed.forecast(steps=5, inputs=np.full(4, 0.5), baseline=True)

    np.testing.assert_allclose(np.diff(given["x"]), 0.5 * DT)
    np.testing.assert_allclose(np.diff(pushed.forecast(steps=5, hold_inputs=True, baseline=True)["x"]), np.cos(99) * DT)
    assert_same(pushed.forecast(steps=5, inputs=pd.DataFrame({"push": [0.5] * 9}), baseline=True), given)
    assert_same(pushed.forecast(steps=5, inputs="inputs.csv", baseline=True), given)


@pytest.mark.parametrize("arguments, message", [
    ({"steps": 5}, "hold_inputs"),
    ({"steps": 5, "inputs": [1.0, 2.0]}, "rows"),
    ({"steps": 5, "inputs": [1.0] * 5, "hold_inputs": True}, "not both"),
    ({"steps": -1}, "steps"),
    ({"steps": 1, "quantiles": [95]}, "from 0 to 1"),
])
def test_a_bad_forecast_is_refused(pushed, arguments, message):
    with pytest.raises(mldafast.InputError, match=message):
        pushed.forecast(**arguments)


def test_a_forecast_that_blows_up_raises():
    problem = {"model": {"dt": DT, "equations": {"x": "x^2"}, "start": 0.1}, "measure": {"variables": "all", "noise": 1e-4}}
    model = mldafast.train(problem, 1 / (10 - DT * np.arange(60)))
    with pytest.raises(mldafast.NumericalError, match="blew up"):
        model.forecast(steps=200, baseline=True)


def test_bad_files_are_refused(trained):
    trained.save("whole.mlda")
    Path("cut.mlda").write_bytes(Path("whole.mlda").read_bytes()[:-9])
    with pytest.raises(mldafast.InputError, match="cut.mlda"):
        mldafast.load("cut.mlda")
    with pytest.raises(FileNotFoundError):
        mldafast.load("absent.mlda")
    with pytest.raises(OSError):
        trained.save("absent/model.mlda")


def test_results_are_pickled(trained, scores):
    forecast = trained.forecast(steps=5, spread=True)
    states = mldafast.assimilate(SPRING, readings(50))
    copies = pickle.loads(pickle.dumps([trained, forecast, states, scores]))

    assert_same(copies[0].forecast(steps=5, spread=True), forecast)
    assert_same(copies[1], forecast)
    assert_same(copies[2], states)
    assert (repr(copies[0]), copies[2].estimates, copies[3].report()) == (repr(trained), states.estimates, scores.report())


def test_a_frame_behaves_as_a_table(trained):
    forecast = trained.forecast(steps=3)
    pd.testing.assert_frame_equal(forecast.to_pandas(), pd.DataFrame(dict(forecast), index=pd.Index(forecast.time, name="time")))
    assert "x" in forecast and repr(forecast).split()[:3] == ["time", "x", "v"]
    with pytest.raises(KeyError, match="x, v"):
        forecast["y"]


def test_charts_show_the_results(trained, scores):
    forecast = trained.forecast(steps=20, quantiles=[0.05, 0.95])
    states = mldafast.assimilate(SPRING, [readings(30), readings(30, seed=1)])
    ring = {"model": {"builtin": "lorenz96", "parameters": {"size": 12}}, "measure": {"variables": "all", "noise": 1}}
    field = mldafast.assimilate(ring, np.ones((5, 12)))
    figures = [forecast.plot(), states.plot("x"), scores.plot(), field.plot()]
    for figure in figures:
        figure.savefig("chart.png", dpi=40)
    pyplot.close("all")

    np.testing.assert_array_equal(figures[0].axes[1].lines[0].get_ydata(), forecast["v"])
    assert [text.get_text() for text in figures[0].axes[0].get_legend().get_texts()] == ["forecast", "90% interval"]
    np.testing.assert_array_equal(figures[1].axes[0].lines[1].get_ydata()[:30], readings(30))
    np.testing.assert_array_equal(figures[2].axes[0].lines[0].get_ydata(), scores["hybrid"]["rmse_by_lead"]["x"])
    np.testing.assert_array_equal(figures[3].axes[0].collections[0].get_array().ravel(), np.asarray(field).T.ravel())


def test_a_notebook_shows_the_report(trained, scores):
    for result in (trained, scores):
        result.report().save("report.html")
        page = Path("report.html").read_text(encoding="utf-8")
        assert "<svg" in page and f'srcdoc="{html.escape(page)}"' in result._repr_html_()
