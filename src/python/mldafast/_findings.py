"""What a job found, under the names of the tool's JSON."""

import json
from typing import Any, Literal, TypedDict

from ._errors import reword
from ._handle import Handle
from ._library import Item


class Estimate(TypedDict):
    """An estimated parameter. `deviation` is its standard error, or None if that is unknown."""

    value: float
    deviation: float | None
    status: Literal["converged", "at_bound", "undetermined", "failed"]


class Term(TypedDict):
    """A learnt term: `expression` joins the equation of `variable`, and depends on the names in `of`."""

    variable: str
    of: list[str]
    expression: str
    summary: str
    alternatives: list[str]


class Findings:
    """What models, states and scores all tell."""

    def __init__(self, result: Handle) -> None:
        self._json: dict[str, Any] = json.loads(result.text(Item.JSON))
        self._summary = reword(result.text(Item.SUMMARY))

    @property
    def estimates(self) -> dict[str, Estimate]:
        """The estimated parameters, by name."""
        return dict(self._json.get("estimates", {}))

    @property
    def noise(self) -> dict[str, float]:
        """The standard deviation of each measured column's noise, as it was given or estimated."""
        return dict(self._json["noise"])

    @property
    def correction(self) -> list[Term]:
        """The terms that were added to the equations."""
        return list(self._json.get("correction", []))

    @property
    def settings(self) -> dict[str, Any]:
        """Every setting that was used, the chosen ones too, by table. A model that was loaded has none."""
        return dict(self._json.get("settings", {}))

    @property
    def summary(self) -> str:
        """What the tool would print."""
        return self._summary
