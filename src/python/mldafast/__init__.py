"""Estimates a model's unknowns from a recording, learns what its equations lack, and forecasts.

    model = mldafast.train("problem.toml", frame, seed=1)
    model.assimilate(newer)
    model.forecast(steps=150, quantiles=[0.05, 0.95]).plot()

The engine is that of the tool `mlda`: the same problem, data and seed give the same numbers, and saved models pass between them.
"""

from ._errors import DataWarning, Error, InputError, NumericalError
from ._findings import Estimate, Term
from ._frames import Forecast, Frame, States
from ._jobs import assimilate, backtest, load, train
from ._library import library as _library_functions
from ._model import Model
from ._report import Report
from ._scores import Scores

__version__: str = _library_functions.mlda_version().decode()

__all__ = [
    "train", "load", "assimilate", "backtest",
    "Model", "Frame", "Forecast", "States", "Scores", "Report", "Estimate", "Term",
    "Error", "InputError", "NumericalError", "DataWarning",
]
