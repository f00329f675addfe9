"""Charts through Matplotlib, which is imported only when one is drawn."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import numpy.typing as npt

from ._clock import Clock
from ._errors import InputError
from ._handle import Numbers

_MOST_PANELS = 8
_SCHEME_STYLES = {
    "hybrid": {"color": "C0", "linewidth": 2, "zorder": 3},
    "baseline": {"color": "C1", "linewidth": 2},
    "linear": {"color": "0.3", "linestyle": "--", "linewidth": 1},
    "persistence": {"color": "0.6", "linestyle": "-.", "linewidth": 1},
    "mean": {"color": "0.3", "linestyle": ":", "linewidth": 1},
}


@dataclass(frozen=True)
class Band:
    low: Numbers
    high: Numbers
    label: str

    @classmethod
    def around(cls, mean: Numbers, spread: Numbers) -> "Band":
        return cls(mean - 2 * spread, mean + 2 * spread, "± 2 spreads")


@dataclass(frozen=True)
class Panel:
    name: str
    values: Numbers
    band: Band | None
    readings: Numbers | None = None


def choose(asked: str | Sequence[str] | None, known: list[str]) -> list[str]:
    names = known if asked is None else [asked] if isinstance(asked, str) else list(asked)
    if not names or not set(names) <= set(known):
        raise InputError(f"Cannot plot {asked!r}. Choose among: {', '.join(known[:20])}.")
    return names


def draw_series(clock: Clock, panels: list[Panel], label: str, joins: Sequence[int] = ()) -> Any:
    """A panel for each variable. Several runs, whose clocks may overlap, are drawn by row with a line at each join."""
    is_by_row = len(joins) > 0 or clock.values.dtype.kind == "U"
    times = np.arange(len(clock.values)) if is_by_row else clock.values
    if len(panels) > _MOST_PANELS:
        figure, (axes,) = _create_figure(1, height=4)
        image = axes.pcolormesh(times, np.arange(len(panels)), [panel.values for panel in panels], shading="nearest", rasterized=True)
        axes.set_ylabel(_plain(f"variable, from {panels[0].name} to {panels[-1].name}"))
        figure.colorbar(image, label=label)
    else:
        figure, column = _create_figure(len(panels))
        for axes, panel in zip(column, panels):
            _draw_panel(axes, times, panel, label)
            for row in joins:
                axes.axvline(row - 0.5, color="0.7", linewidth=0.8)
        _add_legend(column)

    axes.set_xlabel("row" if is_by_row else "time")
    if times.dtype.kind == "M":
        _show_dates(axes, ZoneInfo(clock.zone) if isinstance(clock.zone, str) else clock.zone)
    return figure


def draw_errors(scores: Mapping[str, Any], columns: list[str]) -> Any:
    """A panel for each of the first few measured columns, with each scheme's error against the lead."""
    figure, column = _create_figure(min(len(columns), _MOST_PANELS), height=2.6)
    for axes, name in zip(column, columns):
        for scheme, style in _SCHEME_STYLES.items():
            errors = np.array(scores.get(scheme, {}).get("rmse_by_lead", {}).get(name, []), dtype=np.float64)
            if np.isfinite(errors).any():
                axes.plot(np.arange(1, len(errors) + 1), errors, label=scheme, marker="o" if len(errors) == 1 else "", **style)
        axes.set_ylabel(_plain(f"RMS error of {name}"))
        axes.set_ylim(bottom=0)
    column[-1].set_xlabel("lead, in rows")
    _add_legend(column)
    return figure


def _plain(text: str) -> str:
    """A user's name for something, which is not to be read as mathematics."""
    return text.replace("$", r"\$")


def _create_figure(panels: int, height: float = 1.8) -> tuple[Any, list[Any]]:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plot() needs Matplotlib: pip install matplotlib") from error

    figure, grid = pyplot.subplots(panels, sharex=True, squeeze=False, figsize=(8, 0.8 + height * panels), layout="constrained")
    return figure, list(grid[:, 0])


def _draw_panel(axes: Any, times: npt.NDArray[Any], panel: Panel, label: str) -> None:
    axes.plot(times, panel.values, color="C0", linewidth=1.3, marker="o" if len(times) == 1 else "", label=label, zorder=3)
    if panel.band is not None:
        axes.fill_between(times, panel.band.low, panel.band.high, color="C0", alpha=0.25, linewidth=0, label=panel.band.label)
    if panel.readings is not None:
        axes.plot(times, panel.readings, ".", color="0.35", markersize=2.5, label="readings")
    axes.set_ylabel(_plain(panel.name))
    axes.margins(x=0)


def _add_legend(column: list[Any]) -> None:
    entries = {label: line for axes in column for line, label in zip(*axes.get_legend_handles_labels())}
    column[0].legend(entries.values(), entries.keys(), loc="lower left", bbox_to_anchor=(0, 1), ncol=len(entries) or 1, frameon=False)


def _show_dates(axes: Any, zone: Any) -> None:
    from matplotlib import dates

    locator = dates.AutoDateLocator(tz=zone)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, tz=zone))
