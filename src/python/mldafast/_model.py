"""A trained model."""

import os
import threading
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np

from . import _library
from ._data import DataLike, Table, read_data
from ._engine import Engine, Precision, whole_number
from ._errors import InputError, warn
from ._findings import Findings
from ._frames import Forecast, Frame, by_name, read_clock
from ._function import StepFunction
from ._handle import Handle, read_bytes
from ._library import Item, Options, encode, library, text_list
from ._progress import Progress
from ._report import Report

Result = TypeVar("Result")


class Model(Findings):
    """A trained model that stands at the last row that it has seen. `train` and `load` make one.

    It can be pickled and copied. Calls from several threads take turns. A notebook shows its report.
    """

    def __init__(self, handle: Handle, engine: Engine) -> None:
        super().__init__(handle)
        self._handle = handle
        self._engine = engine
        self._inputs = handle.texts(Item.INPUTS)
        self._array_columns = handle.texts(Item.COLUMNS) + self._inputs

        # A result takes several calls to read, between which the model must not move on.
        self._turn = threading.Lock()

    @property
    def state(self) -> Frame:
        """One row, with the estimate of each variable at the last row, and its standard deviation as `NAME_spread`."""
        with self._turn:
            variables = self._handle.texts(Item.VARIABLES)
            means = by_name(variables, self._handle.numbers(Item.STATES, 1, -1))
            spreads = by_name(variables, self._handle.numbers(Item.SPREADS, 1, -1), "_spread")
            return Frame(means | spreads, read_clock(self._handle))

    @property
    def is_lost(self) -> bool:
        """Whether the filter has lost the state, so that a forecast is not to be trusted."""
        return bool(self._handle.numbers(Item.IS_LOST))

    def assimilate(self, data: DataLike, *, new_run: bool = False, progress: Progress = None) -> None:
        """Takes the rows that follow those already seen. If a table is refused, the model is unchanged.

        Args:
            data: As for `train`. A dict of single numbers is one row.
            new_run: The rows do not follow on, so the filter starts afresh. All that was learnt is kept.
            progress: As for `train`. After Ctrl-C the model has seen only some of the rows.
        """
        tables = read_data(data, self._array_columns)
        self._run(partial(library.mlda_model_assimilate_data, self._handle, tables, bool(new_run)), progress)

    def forecast(
        self,
        steps: int,
        *,
        inputs: Table | None = None,
        hold_inputs: bool = False,
        quantiles: Sequence[float] = (),
        spread: bool = False,
        readings: bool = False,
        members: bool = False,
        baseline: bool = False,
    ) -> Forecast:
        """Forecasts from the last row, with a lead every `dt`. The model stays where it is.

        Args:
            steps: The number of leads.
            inputs: The known inputs of the rows after the last, if the model has any: at least `steps - 1` rows.
            hold_inputs: Keeps the last row's known inputs instead.
            quantiles: Probabilities, each of which adds a column such as `NAME_q0.05`.
            spread: Adds the ensemble's `NAME_mean` and `NAME_spread`.
            readings: Adds what each sensor would read, as `NAME_predicted`, and its quantiles with the sensor's noise.
            members: Keeps every member's forecast, as `Forecast.members`.
            baseline: Uses the model without what was learnt.

        Raises:
            InputError: An argument is wrong, or future inputs are lacking.
            NumericalError: The forecast blew up.
        """
        leads = whole_number("steps", steps)
        if hold_inputs and inputs is not None:
            raise InputError("Give either inputs or hold_inputs, not both.")
        if inputs is not None and not self._inputs:
            raise InputError("inputs were given, but the model has no known inputs. List them in model.inputs.")
        if self._inputs and inputs is None and leads > 1 and not hold_inputs:
            raise InputError(f"The model has known inputs ({', '.join(self._inputs)}). Give inputs= for the future, or hold_inputs=True.")

        future = None if inputs is None else read_data(inputs, self._inputs)
        probabilities = np.array(list(dict.fromkeys(np.atleast_1d(quantiles).tolist())), dtype=np.float64)
        asked = {_library.WITH_SPREAD: spread, _library.WITH_MEMBERS: members, _library.BASELINE: baseline}
        flags = sum(flag for flag, is_set in asked.items() if is_set) + (_library.HOLD_INPUTS if hold_inputs else 0)

        def work(options: Options) -> tuple[Forecast, list[str]]:
            room = Handle(library.mlda_forecast_create, self._handle, leads, probabilities.ctypes.data, probabilities.size, flags)
            if future is None:
                library.mlda_forecast_run(room, None, 0)
            else:
                library.mlda_forecast_run_data(room, future, options)
            return Forecast(room, spread, probabilities.tolist(), readings, members), room.texts(Item.WARNINGS)

        forecast, warnings = self._run(work)
        for message in warnings:
            warn(message)
        return forecast

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the model as it stands, whole or not at all, for `load`, the tool, C or C#."""
        with self._turn:
            library.mlda_model_save(self._handle, encode(path))

    def equations(self) -> str:
        """A problem file with the estimates as its parameters, and the learnt terms in its equations."""
        return self._handle.text(Item.EQUATIONS)

    def report(self) -> Report:
        """What was learnt, and forecasts of the last training rows. A model that was loaded has only the first."""
        return Report(self._run(lambda _: self._handle.text(Item.REPORT)))

    def __repr__(self) -> str:
        return self.summary

    def __reduce__(self) -> tuple[Any, ...]:
        saved = self._run(lambda _: read_bytes(library.mlda_model_save_memory, self._handle))
        files = [self._handle.setting("model", "library"), self._handle.setting("filter", "model", "library")]
        engine = self._engine
        function = None if engine.bridge is None else engine.bridge.function
        arguments = (saved, [file for file in files if file], function, engine.threads, engine.precision, engine.backend)
        return _unpickle, arguments, {"_json": self._json, "_summary": self._summary}

    def _repr_html_(self) -> str:
        return self.report()._repr_html_()

    def _run(self, work: Callable[[Options], Result], progress: Progress = False) -> Result:
        def take_turn(options: Options) -> Result:
            with self._turn:
                return work(options)

        return self._engine.run(take_turn, progress)


def _unpickle(
    saved: bytes, libraries: list[str], function: StepFunction | None, threads: int | None, precision: Precision, backend: str
) -> Model:
    """Pickles name this function, so it keeps its name and its parameters."""
    engine = Engine.create(function, threads, precision, backend)
    code = (text_list(libraries), engine.function)
    return Model(engine.run(lambda options: Handle(library.mlda_model_load_memory, saved, len(saved), *code, options)), engine)
