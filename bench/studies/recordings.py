"""Scores the real recordings over five seeds: free runs, forecasts against the linear ARX, and the intervals."""
import sys
from dataclasses import dataclass
from typing import Any

import numpy as np

from tool import SHARED, mlda, on_all_cores, publish

SEEDS = range(5)


@dataclass(frozen=True)
class Recording:
    name: str
    folder: str
    data: str
    column: str
    unit: str
    per_unit: float
    horizon: int
    every: int
    problem: str = "problem.toml"

    @property
    def has_test(self) -> bool:
        return "--test" in self.data

    def backtest(self, steps: object, seed: int) -> dict[str, Any]:
        every = [] if steps == "all" else ["--every", self.every]
        folder = SHARED / "recordings" / self.folder
        return mlda(folder, "backtest", self.problem, *self.data.split(), "--steps", steps, *every, "--seed", seed)


RECORDINGS = [
    Recording("tanks", "tanks", "train.csv --test test.csv --warm-up 5", "y", "V", 1, 50, 1),
    Recording("tanks, `plain.toml`", "tanks", "train.csv --test test.csv --warm-up 5", "y", "V", 1, 50, 1, "plain.toml"),
    Recording("EMPS", "emps", "train.csv --test test.csv --warm-up 4", "q", "mm", 1e3, 200, 5),
    Recording("Silverbox", "silverbox", "train.csv --test test.csv --warm-up 50", "V2", "mV", 1e3, 100, 40),
    Recording("chemostat, algae", "chemostat", "C1.csv --train 248", "algae", "10⁶ cells/ml", 1, 3, 1),
    Recording("ENSO, Niño 3.4", "enso", "indices.csv --train 288", "Nino34", "K", 1, 6, 1),
]


def column_of(recording: Recording, by_column: dict[str, Any]) -> Any:
    """A column may have a long published name, of which the recording gives the beginning."""
    return next(values for name, values in by_column.items() if name.startswith(recording.column))


def median_and_worst(values: list[float]) -> str:
    return f"{np.median(values):.3g} ({max(values):.3g})"


def coverage(runs: list[dict[str, Any]], scheme: str) -> str:
    shares = [100 * run[scheme]["coverage"] for run in runs]
    return f"{min(shares):.0f} to {max(shares):.0f}%"


def free_row(recording: Recording) -> list[str]:
    runs = on_all_cores(lambda seed: recording.backtest("all", seed), SEEDS)

    def errors(scheme: str) -> list[float]:
        return [recording.per_unit * column_of(recording, run[scheme]["rmse"]) for run in runs]

    return [f"{recording.name}, {recording.unit}", median_and_worst(errors("baseline")), f"**{median_and_worst(errors('hybrid'))}**",
            f"{errors('linear')[0]:.3g}", coverage(runs, "baseline"), coverage(runs, "hybrid")]


def lead_row(recording: Recording) -> list[str]:
    runs = on_all_cores(lambda seed: recording.backtest(recording.horizon, seed), SEEDS)

    def error(scores: dict[str, Any], lead: int) -> float:
        return recording.per_unit * column_of(recording, scores["rmse_by_lead"])[lead - 1]

    def at(lead: int) -> list[str]:
        return [*(median_and_worst([error(run[scheme], lead) for run in runs]) for scheme in ("baseline", "hybrid")),
                f"{error(runs[0]['linear'], lead):.3g}"]

    ratio = max(column_of(recording, run["hybrid"]["rmse"]) / column_of(recording, run["baseline"]["rmse"]) for run in runs)
    return [f"{recording.name}, {recording.unit}", *at(1), str(recording.horizon), *at(recording.horizon), f"{ratio:.2f}",
            coverage(runs, "baseline"), coverage(runs, "hybrid")]


def main() -> None:
    intervals = ["baseline's intervals", "hybrid's intervals"]
    publish("results.md", "free-runs", ["recording", "baseline", "hybrid", "linear ARX", *intervals],
            [free_row(recording) for recording in RECORDINGS if recording.has_test])
    publish("results.md", "leads",
            ["recording", "lead 1: baseline", "hybrid", "ARX", "horizon", "there: baseline", "hybrid", "ARX", "hybrid over baseline",
             *intervals],
            [lead_row(recording) for recording in RECORDINGS])


if __name__ == "__main__":
    sys.exit(main())
