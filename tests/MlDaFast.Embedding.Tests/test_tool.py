"""Python and the tool give the same numbers, and read each other's models."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import ROOT, ROWS, SPRING, SPRING_FILE, assert_same, readings, tool, true_x

import mldafast


@pytest.fixture(autouse=True)
def files(in_empty_folder):
    Path("spring.toml").write_text(SPRING_FILE)
    pd.DataFrame({"x": readings()}).to_csv("data.csv", index=False)


def assert_is_table(frame, path):
    table = pd.read_csv(path, float_precision="round_trip").drop(columns="lead", errors="ignore")
    assert len(table.columns) > 0
    for name in table.columns:
        np.testing.assert_array_equal(frame[name], table[name], err_msg=name)


def test_a_model_is_the_tools_and_passes_both_ways(model):
    newer = readings(ROWS + 20)[ROWS:]
    pd.DataFrame({"x": newer}).to_csv("newer.csv", index=False)
    columns = ["--steps", 30, "--spread", "--readings", "--quantiles", "0.05,0.95"]
    found = json.loads(tool("train", "spring.toml", "data.csv", "--seed", 1, "--out", "tool.mlda", "--json"))
    model.save("python.mlda")
    tool("forecast", "python.mlda", "newer.csv", *columns, "--out", "forecast.csv")

    assert (model.estimates, model.correction, model.settings) == (found["estimates"], found["correction"], found["settings"])
    for each in (model, mldafast.load("tool.mlda")):
        each.assimilate({"x": newer})
        assert_is_table(each.forecast(steps=30, spread=True, readings=True, quantiles=[0.05, 0.95]), "forecast.csv")


def test_states_are_the_tools():
    tool("assimilate", "spring.toml", "data.csv", "--seed", 2, "--set", "filter.members=12", "--spread", "--smooth", "--out", "states.csv")
    assert_is_table(mldafast.assimilate(SPRING, "data.csv", seed=2, members=12, spread=True, smooth=True), "states.csv")


def test_scores_are_the_tools(scores):
    expected = json.loads(tool("backtest", "spring.toml", "data.csv", "--train", 200, "--steps", 20, "--every", 10, "--seed", 1, "--json"))
    assert set(scores) == set(expected)
    for key in set(expected) - {"seconds"}:
        assert scores[key] == expected[key], key


def test_a_free_run_is_scored_on_a_separate_recording_against_its_truth():
    truth = {"x": true_x(np.arange(100)), "v": np.full(100, np.nan)}
    scores = mldafast.backtest(SPRING, readings(), test=readings(100, seed=5), truth=truth, steps="all", warm_up=30)
    assert (scores["forecasts"], scores["leads"], scores["scored_against"]) == (1, 70, "truth")


def test_a_list_of_frames_is_the_runs_of_a_file():
    case = ROOT / "tests/cases/several-runs"
    runs = [run.drop(columns="run") for _, run in pd.read_csv(case / "data.csv", float_precision="round_trip").groupby("run")]
    from_frames = mldafast.assimilate(case / "problem.toml", runs)

    assert_same(from_frames, mldafast.assimilate(case / "problem.toml", case / "data.csv"))
    assert from_frames.to_pandas().groupby("run").size().tolist() == [len(run) for run in runs]


def test_files_of_other_formats_are_read():
    fixtures = ROOT / "tests/MlDaFast.Formats.Tests/fixtures"
    problem = {"model": {"dt": 1, "equations": {"x": "-x", "y": "-y"}, "start": 0}, "measure": {"variables": "all", "noise": 1}}
    expected = mldafast.assimilate(problem, fixtures / "log.csv")
    files = sorted(fixtures.glob("log*"))

    assert len(files) > 5
    for file in files:
        assert_same(mldafast.assimilate(problem, file), expected)


def test_the_version_is_the_tools():
    assert tool("--version").startswith(mldafast.__version__)
