import copy

import matplotlib
import pytest
from support import SPRING, readings

import mldafast

matplotlib.use("Agg")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def trained():
    """Shared, so it must not be moved on."""
    return mldafast.train(SPRING, {"x": readings()}, seed=1)


@pytest.fixture
def model(trained):
    return copy.deepcopy(trained)


@pytest.fixture(scope="session")
def scores():
    return mldafast.backtest(SPRING, {"x": readings()}, train=200, steps=20, every=10, seed=1)
