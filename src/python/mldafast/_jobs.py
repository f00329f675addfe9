"""The package's functions."""

import ctypes
import os
from collections.abc import Sequence
from typing import Any, Literal

from ._data import DataLike, Table, find_zone, read_data
from ._engine import Engine, Precision, whole_number
from ._errors import InputError
from ._frames import States
from ._function import StepFunction
from ._handle import Handle
from ._library import ALL_LEADS, Item, Plan, encode, text_list
from ._library import library as native
from ._model import Model
from ._problem import ProblemLike, read_problem
from ._progress import Progress
from ._scores import Scores


def train(
    problem: ProblemLike,
    data: DataLike,
    *,
    function: StepFunction | None = None,
    seed: int = 0,
    threads: int | None = None,
    precision: Precision = "double",
    backend: str = "simd",
    progress: Progress = None,
    **settings: Any,
) -> Model:
    """Estimates the problem's unknowns, learns what its model gets wrong, and stands ready to forecast from the last row.

    Args:
        problem: A problem file's path, or a dict with the same tables. If it names a `library`, that code is loaded and run.
        data: A file's path, a pandas frame, a dict of arrays, or an array of the measured columns and then the known inputs.
            A list of these has one for each run. A `DatetimeIndex` is the clock.
        function: The model, if `[model]` only names its `variables`. It takes the states as variables x members, and by name any
            of `t`, `dt`, the parameters and the inputs. It returns the states `dt` later.
        seed: Decides every random number.
        threads: The most to use; by default all cores. Results do not depend on it.
        precision: With "mixed", reservoirs work in single precision.
        backend: The kernels: "simd", "auto", "mkl", "openblas" or "reference".
        progress: True or False for a bar, or a function of the stage and its fraction. By default a terminal or notebook has a bar.
        **settings: Keys of the problem file that replace its own, such as `members=30` or `parameters={"k": 2}`.

    Raises:
        InputError: The problem, the data or an argument is wrong.
        NumericalError: The model or its filter blew up.
        OSError: A file cannot be read.
    """
    engine = Engine.create(function, threads, precision, backend)
    given = _read(problem, data, settings, engine)
    return Model(engine.run(lambda options: Handle(native.mlda_train, *given, options), progress, seed), engine)


def assimilate(
    problem: ProblemLike,
    data: DataLike,
    *,
    spread: bool = False,
    smooth: bool = False,
    function: StepFunction | None = None,
    seed: int = 0,
    threads: int | None = None,
    precision: Precision = "double",
    backend: str = "simd",
    progress: Progress = None,
    **settings: Any,
) -> States:
    """Estimates the problem's unknowns, and then every variable at every row, with the model as it is written.

    The other arguments and the exceptions are those of `train`.

    Args:
        spread: Adds each estimate's standard deviation, as `NAME_spread`.
        smooth: Each estimate uses the later rows too.
    """
    engine = Engine.create(function, threads, precision, backend)
    given = _read(problem, data, settings, engine)
    return States(engine.run(lambda options: Handle(native.mlda_assimilate, *given, bool(smooth), options), progress, seed), spread)


def backtest(
    problem: ProblemLike,
    data: DataLike,
    *,
    steps: int | Literal["all"],
    train: int | None = None,
    every: int = 1,
    test: DataLike | None = None,
    warm_up: int | None = None,
    truth: Table | None = None,
    function: StepFunction | None = None,
    seed: int = 0,
    threads: int | None = None,
    precision: Precision = "double",
    backend: str = "simd",
    progress: Progress = None,
    **settings: Any,
) -> Scores:
    """Trains on some rows, and scores forecasts of others: the model's alone (`baseline`), and the corrected model's (`hybrid`).

    The other arguments and the exceptions are those of `train`.

    Args:
        steps: The length of each forecast in rows, or "all" for one free run to the last row.
        train: The first rows, which are trained on. With `test`, all by default.
        every: The rows from one forecast's start to the next.
        test: A separate recording to score on, where the filter starts afresh.
        warm_up: The rows of a new run that the filter sees before its first forecast. By default a tenth, and 50 at most.
        truth: The true variables at each row of `test`, or else of `data`.
    """
    if train is None and test is None:
        raise InputError("Say what to score on: train=N for the rows after the first N, or test= for a separate recording.")

    engine = Engine.create(function, threads, precision, backend)
    parsed, tables = _read(problem, data, settings, engine)
    test_tables = None if test is None else read_data(test, _array_columns(parsed))
    true_states = None if truth is None else read_data(truth, parsed.texts(Item.VARIABLES))
    plan = Plan(
        size=ctypes.sizeof(Plan),
        training_rows=0 if train is None else whole_number("train", train),
        leads=ALL_LEADS if steps == "all" else whole_number("steps", steps),
        every=whole_number("every", every),
        warm_up=0 if warm_up is None else whole_number("warm_up", warm_up),
        test=None if test_tables is None else test_tables.value,
        truth=None if true_states is None else true_states.value,
    )
    return Scores(engine.run(lambda options: Handle(native.mlda_backtest, parsed, tables, plan, options), progress, seed), engine)


def load(
    path: str | os.PathLike[str],
    *,
    function: StepFunction | None = None,
    library: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] = (),
    threads: int | None = None,
    precision: Precision = "double",
    backend: str = "simd",
) -> Model:
    """Loads a model that Python, the tool, C or C# saved. The file holds no code, and loads none unasked.

    The other arguments are those of `train`.

    Args:
        path: The file.
        function: The function that it was trained with, if its model is one.
        library: The file of its compiled model, if it has one; or a list, if its filter has another.

    Raises:
        InputError: The file is damaged, or needs code that was not given.
        OSError: It cannot be read.
    """
    engine = Engine.create(function, threads, precision, backend)
    libraries = text_list([library] if isinstance(library, (str, os.PathLike)) else library)
    try:
        handle = engine.run(lambda options: Handle(native.mlda_model_load, encode(path), libraries, engine.function, options))
    except InputError as error:
        # The engine takes such a model for a problem that lacks its equations.
        if "give exactly one of model.builtin" in str(error):
            raise InputError(f"Cannot load '{path}': its model is a function, which a file cannot hold. Give it as function=.") from None
        raise
    return Model(handle, engine)


def _array_columns(problem: Handle) -> list[str]:
    return problem.texts(Item.COLUMNS) + problem.texts(Item.INPUTS)


def _read(problem: ProblemLike, data: DataLike, settings: dict[str, Any], engine: Engine) -> tuple[Handle, Handle]:
    parsed = read_problem(problem, settings, engine.function)
    zone = find_zone(data)
    if zone is not None and parsed.setting("data", "time_zone") is None:
        parsed = read_problem(problem, settings | {"time_zone": zone}, engine.function)
    return parsed, read_data(data, _array_columns(parsed))
