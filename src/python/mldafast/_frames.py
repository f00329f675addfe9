"""Results that are tables."""

from collections.abc import Iterator, KeysView, Sequence
from typing import Any

import numpy as np
import numpy.typing as npt

from . import _plots
from ._clock import Clock
from ._findings import Findings
from ._handle import Handle, Numbers
from ._library import Item

_ROWS_SHOWN = 8
_COLUMNS_SHOWN = 8


def by_name(names: Sequence[str], table: Numbers, suffix: str = "") -> dict[str, Numbers]:
    return {name + suffix: column for name, column in zip(names, table.T)}


def read_clock(result: Handle) -> Clock:
    return Clock.read(result.texts(Item.TIME_LABELS), lambda: result.setting("data", "time_zone"))  # type: ignore[no-any-return]


class Frame:
    """Named columns with a time for each row. `frame["x"]` is a NumPy array, and `len(frame)` counts the rows."""

    def __init__(self, columns: dict[str, Numbers], clock: Clock) -> None:
        self._columns = columns
        self._clock = clock

    @property
    def columns(self) -> list[str]:
        """The columns' names."""
        return list(self._columns)

    @property
    def time(self) -> npt.NDArray[Any]:
        """Each row's time on the data's clock, or model time if it had none. Dates with a zone are in UTC."""
        return self._clock.values

    @property
    def index(self) -> Any:
        """The times as a pandas index, in the data's zone."""
        return self._clock.to_index()

    def keys(self) -> KeysView[str]:
        """The columns' names, so that `dict(frame)` works."""
        return self._columns.keys()

    def to_pandas(self) -> Any:
        """A `pandas.DataFrame` of the columns, indexed by time."""
        import pandas

        return pandas.DataFrame(self._columns, index=self.index)

    def __getitem__(self, name: str) -> Numbers:
        if name not in self._columns:
            raise KeyError(f"There is no column {name!r}. The first are: {', '.join(self.columns[:20])}.")
        return self._columns[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __contains__(self, name: object) -> bool:
        return name in self._columns

    def __len__(self) -> int:
        return len(self.time)

    def __array__(self, dtype: npt.DTypeLike = None, copy: bool | None = None) -> npt.NDArray[Any]:
        return np.asarray(np.column_stack(list(self._columns.values())), dtype=dtype)

    def __repr__(self) -> str:
        names = self.columns[:_COLUMNS_SHOWN]
        times = self.time[:_ROWS_SHOWN].tolist()
        rows = [["time" if self._clock.zone is None else "time, UTC", *names]]
        rows += [[str(time), *(f"{self[name][row]:.6g}" for name in names)] for row, time in enumerate(times)]
        widths = [max(map(len, column)) for column in zip(*rows)]
        lines = ["  ".join(cell.rjust(width) for cell, width in zip(row, widths)) for row in rows]
        return "\n".join([*lines, f"[{type(self).__name__}, rows x columns: {len(self)} x {len(self._columns)}]"])


class Forecast(Frame):
    """A row for each lead, and the columns of `mlda forecast`.

    Attributes:
        members: Every member's forecast, as members x leads x variables, if that was asked for.
    """

    def __init__(self, forecast: Handle, spread: bool, quantiles: list[float], readings: bool, members: bool) -> None:
        clock = read_clock(forecast)
        leads = len(clock.values)
        variables = forecast.texts(Item.VARIABLES)
        columns = by_name(variables, forecast.numbers(Item.STATES, leads, -1))
        if readings:
            measured = forecast.texts(Item.COLUMNS)
            columns |= by_name(measured, forecast.numbers(Item.READINGS, leads, -1), "_predicted")
            for probability, table in zip(quantiles, forecast.numbers(Item.READING_QUANTILES, len(quantiles), leads, len(measured))):
                columns |= by_name(measured, table, f"_predicted_q{probability:.15g}")
        if spread:
            columns |= by_name(variables, forecast.numbers(Item.MEANS, leads, -1), "_mean")
            columns |= by_name(variables, forecast.numbers(Item.SPREADS, leads, -1), "_spread")
        for probability, table in zip(quantiles, forecast.numbers(Item.QUANTILES, len(quantiles), leads, len(variables))):
            columns |= by_name(variables, table, f"_q{probability:.15g}")

        super().__init__(columns, clock)
        self.members = forecast.numbers(Item.MEMBERS, -1, leads, len(variables)) if members else None
        self._variables = variables
        self._quantiles = quantiles
        self._has_spread = spread

    def plot(self, variables: str | Sequence[str] | None = None) -> Any:
        """Draws each variable, with the band between the outer quantiles or else of two spreads, and returns the Matplotlib figure.

        Args:
            variables: Which to draw. By default all are; more than eight become one image.
        """
        names = _plots.choose(variables, self._variables)
        return _plots.draw_series(self._clock, [_plots.Panel(name, self[name], self._band(name)) for name in names], "forecast")

    def _band(self, name: str) -> _plots.Band | None:
        if len(self._quantiles) > 1:
            low = min(self._quantiles)
            high = max(self._quantiles)
            return _plots.Band(self[f"{name}_q{low:.15g}"], self[f"{name}_q{high:.15g}"], f"{100 * (high - low):.3g}% interval")
        if self._has_spread and name in self._variables:
            return _plots.Band.around(self[f"{name}_mean"], self[f"{name}_spread"])
        return None


class States(Frame, Findings):
    """The estimate of every variable at every row, with the columns of `mlda assimilate`.

    Attributes:
        run: The label of each row's run.
    """

    def __init__(self, result: Handle, spread: bool) -> None:
        clock = read_clock(result)
        rows = len(clock.values)
        self._variables = result.texts(Item.VARIABLES)
        self._spreads = by_name(self._variables, result.numbers(Item.SPREADS, rows, -1))
        self._readings = by_name(result.texts(Item.COLUMNS), result.numbers(Item.READINGS, rows, -1))
        self.run: npt.NDArray[np.str_] = np.array(result.texts(Item.RUN_LABELS))
        columns = by_name(self._variables, result.numbers(Item.STATES, rows, -1))
        if spread:
            columns |= {f"{name}_spread": values for name, values in self._spreads.items()}
        Frame.__init__(self, columns, clock)
        Findings.__init__(self, result)

    def to_pandas(self) -> Any:
        """A `pandas.DataFrame` of the columns, indexed by time, or by run and time if there are several runs."""
        import pandas

        frame = super().to_pandas()
        is_one_run = (self.run == self.run[0]).all()
        return frame if is_one_run else frame.set_index([pandas.Index(self.run, name="run"), frame.index])

    def plot(self, variables: str | Sequence[str] | None = None) -> Any:
        """Draws each variable with a band of two spreads, over the readings of that name, and returns the Matplotlib figure.

        Args:
            variables: Which to draw. By default all are; more than eight become one image.
        """
        panels = [
            _plots.Panel(name, self[name], _plots.Band.around(self[name], self._spreads[name]), self._readings.get(name))
            for name in _plots.choose(variables, self._variables)
        ]
        joins = np.flatnonzero(self.run[1:] != self.run[:-1]) + 1
        return _plots.draw_series(self._clock, panels, "estimate", joins.tolist())
