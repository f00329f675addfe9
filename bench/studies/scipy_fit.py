"""Times a parameter fit against SciPy's `least_squares` on the error of a simulation that is written in C."""
import ctypes
import subprocess
import tempfile
import time
import tomllib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import least_squares

from tool import SHARED, mlda, publish

REPEATS = 3


@dataclass(frozen=True)
class Benchmark:
    name: str
    dt: float
    measured: int
    input: str
    output: str
    warm_up: int
    unit: str
    per_unit: float

    @property
    def folder(self) -> Path:
        return SHARED / "recordings" / self.name


BENCHMARKS = [Benchmark("tanks", 4, 1, "u", "y", 5, "V", 1), Benchmark("emps", 0.005, 0, "force", "q", 4, "mm", 1e3),
              Benchmark("silverbox", 1 / 610.35, 0, "V1", "V2", 50, "mV", 1e3)]


class Record:
    """One table, with its inputs laid out for the simulation."""

    def __init__(self, benchmark: Benchmark, file: str, library: ctypes.CDLL) -> None:
        self.model = tomllib.loads((benchmark.folder / "problem.toml").read_text())["model"]
        table = np.genfromtxt(benchmark.folder / file, delimiter=",", names=True)
        rows = np.arange(len(table))
        within = np.linspace(0, 1, 2 * self.model["substeps"] + 1)
        inputs = table[benchmark.input]
        is_cubic = self.model.get("hold") == "cubic"
        self.inputs = CubicSpline(rows, inputs)(rows[:, None] + within) if is_cubic else inputs[:, None] + 0 * within
        self.readings = table[benchmark.output]
        self.benchmark = benchmark
        self.function = getattr(library, f"simulate_{benchmark.name}")

    def errors(self, parameters: np.ndarray, start: np.ndarray, rows: int | None = None) -> np.ndarray:
        states = np.empty((rows or len(self.readings), 2))
        self.function(parameters.ctypes, start.ctypes, self.inputs.ctypes, len(states), self.model["substeps"],
                      ctypes.c_double(self.benchmark.dt), states.ctypes)
        return np.nan_to_num(states[:, self.benchmark.measured] - self.readings[:len(states)], nan=1e3).clip(-1e3, 1e3)

    def fit(self) -> np.ndarray:
        guess = np.array([*self.model["parameters"].values(), *self.model["start"].values()], float)
        return least_squares(lambda values: self.errors(values[:-2].copy(), values[-2:].copy()), guess, x_scale="jac").x[:-2].copy()

    def free_run_error(self, parameters: np.ndarray) -> float:
        """From the first state that fits the warm-up best."""
        warm_up = self.benchmark.warm_up
        start = least_squares(lambda start: self.errors(parameters, start, warm_up), [*self.model["start"].values()], x_scale="jac").x
        return self.benchmark.per_unit * float(np.sqrt(np.mean(self.errors(parameters, start)[warm_up:] ** 2)))


def row(benchmark: Benchmark, library: ctypes.CDLL, scratch: str) -> list[str]:
    train = Record(benchmark, "train.csv", library)
    test = Record(benchmark, "test.csv", library)
    theirs = []
    ours = []
    for _ in range(REPEATS):
        began = time.perf_counter()
        fitted = train.fit()
        theirs.append(time.perf_counter() - began)
        summary = mlda(benchmark.folder, "assimilate", "problem.toml", "train.csv", "--set", f"training.horizon={len(test.readings)}",
                       "--out", Path(scratch, "states.npy"))
        ours.append(summary["seconds"]["estimate"])
    estimates = np.array([summary["estimates"][name]["value"] for name in train.model["parameters"]], float)
    return [f"{benchmark.name}, {benchmark.unit}", f"{min(theirs):.3f} s", f"{test.free_run_error(fitted):.3g}", f"{min(ours):.3f} s",
            f"{test.free_run_error(estimates):.3g}", f"{min(theirs) / min(ours):.2f}×"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        source = Path(__file__).with_name("simulations.c")
        subprocess.run(["clang", "-O3", "-march=native", "-shared", "-fPIC", source, "-lm", "-o", f"{folder}/simulations.so"], check=True)
        simulations = ctypes.CDLL(f"{folder}/simulations.so")
        publish("performance.md", "scipy-fit", ["recording", "SciPy", "its error", "MlDaFast", "its error", "times as fast"],
                [row(benchmark, simulations, folder) for benchmark in BENCHMARKS])
