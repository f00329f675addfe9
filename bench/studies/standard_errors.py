"""How often two standard errors cover the truth, over many short records of three systems."""
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tool import mlda, on_all_cores, publish

RECORDS = 200


@dataclass(frozen=True)
class System:
    name: str
    rows: int
    dt: float
    start: list[float]
    truth: dict[str, float]
    rates: dict[str, str]
    noise: float
    gives_noise: bool
    kick: float = 0
    """The standard deviation of a random kick to the last variable in each row, which the model knows nothing of."""

    def problem(self, guesses: dict[str, float]) -> str:
        parameters = ", ".join(f"{name} = {value}" for name, value in guesses.items())
        return (f"[model]\ndt = {self.dt}\nstart = {self.start}\nparameters = {{ {parameters} }}\nestimate = {list(guesses)}\n"
                + "[model.equations]\n" + "".join(f'{name} = "{rate}"\n' for name, rate in self.rates.items())
                + '[[measure]]\nvariables = ["x"]\n' + (f"noise = {self.noise}\n" if self.gives_noise else ""))

    def readings(self, random: np.random.Generator) -> np.ndarray:
        source = f"lambda t, {', '.join(self.rates)}: array([{', '.join(self.rates.values())}])"
        rates = eval(source, {"array": np.array, "sin": np.sin, **self.truth})
        state = np.array(self.start) * (1 + 0.1 * random.normal(size=len(self.start)))
        step = self.dt / 4
        values = []
        for row in range(self.rows):
            values.append(state[0] + self.noise * random.normal())
            for time in row * self.dt + step * np.arange(4):
                a = rates(time, *state)
                b = rates(time + step / 2, *(state + step / 2 * a))
                c = rates(time + step / 2, *(state + step / 2 * b))
                d = rates(time + step, *(state + step * c))
                state = state + step / 6 * (a + 2 * b + 2 * c + d)
            state[-1] += self.kick * random.normal()
        return np.array(values)


SYSTEMS = [
    System("a damped pendulum, released once", 60, 0.1, [1.2, 0], {"g": 9.8, "c": 0.4}, {"x": "v", "v": "-g*sin(x) - c*v"}, 0.05, True),
    System("prey and unmeasured predators, noise not given", 80, 0.25, [5, 0.5], {"a": 1, "b": 0.4, "d": 0.8},
           {"x": "a*x - x*y", "y": "b*x*y - d*y"}, 0.1, False),
    System("a driven spring with random kicks", 150, 0.15, [1, 0], {"k": 4, "c": 0.5},
           {"x": "v", "v": "2*sin(1.7*t) - k*x - c*v"}, 0.05, True, kick=0.05),
]


def distances(system: System, seed: int) -> list[float]:
    """Each estimate's error in its standard errors; NaN if it was not offered as an estimate."""
    random = np.random.default_rng(seed)
    guesses = {name: value * np.exp(0.3 * random.normal()) for name, value in system.truth.items()}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "p.toml").write_text(system.problem(guesses))
        np.save(Path(folder, "y.npy"), system.readings(random))
        estimates = mlda(folder, "train", "p.toml", "y.npy", "--out", "m.mlda", "--seed", seed % 5)["estimates"]
    return [abs(estimates[name]["value"] - value) / estimates[name]["deviation"] if estimates[name]["status"] == "converged" else np.nan
            for name, value in system.truth.items()]


def row(system: System) -> list[object]:
    table = np.array(on_all_cores(lambda seed: distances(system, seed), range(RECORDS)))
    covered = [f"{name} {100 * np.mean(column[~np.isnan(column)] <= 2):.0f}%" for name, column in zip(system.truth, table.T)]
    return [system.name, system.rows, ", ".join(covered), f"{np.nanmax(table):.1f}", f"{100 * np.isnan(table).mean():.1f}%"]


if __name__ == "__main__":
    publish("results.md", "standard-errors", ["system", "rows", "two standard errors cover", "worst error, in them", "not estimated"],
            [row(system) for system in SYSTEMS])
