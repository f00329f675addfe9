"""The result of a backtest."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from . import _plots
from ._engine import Engine
from ._findings import Findings
from ._handle import Handle
from ._library import Item
from ._report import Report


class Scores(Findings, Mapping[str, Any]):
    """The JSON of `mlda backtest` as a mapping, such as `scores["hybrid"]["rmse"]["x"]`. A notebook shows its report."""

    def __init__(self, result: Handle, engine: Engine) -> None:
        super().__init__(result)
        self._columns = result.texts(Item.COLUMNS)

        # The report costs another pass of the filters, so it is made only if it is wanted.
        self._report: Report | tuple[Handle, Engine] = (result, engine)

    def report(self) -> Report:
        """The verdict, what was learnt, some forecasts with their intervals, and every score."""
        if not isinstance(self._report, Report):
            result, engine = self._report
            self._report = Report(engine.run(lambda _: result.text(Item.REPORT)))
        return self._report

    def plot(self, columns: str | Sequence[str] | None = None) -> Any:
        """Draws each scheme's error against the lead, and returns the Matplotlib figure.

        Args:
            columns: The measured columns to draw. By default, the first eight.
        """
        return _plots.draw_errors(self, _plots.choose(columns, self._columns))

    def __getitem__(self, key: str) -> Any:
        return self._json[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._json)

    def __len__(self) -> int:
        return len(self._json)

    def __repr__(self) -> str:
        return self.summary

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_report": self.report()}

    def _repr_html_(self) -> str:
        return self.report()._repr_html_()
