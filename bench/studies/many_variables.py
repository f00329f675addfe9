"""Plants three faults in rings of unlike variables, of which half are measured, and sees whether they are found."""
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from tool import mlda, on_all_cores, publish

SEEDS = range(5)
TRAINING_ROWS = 3000


def problem(size: int, seed: int, is_true: bool) -> tuple[str, set[str]]:
    """Lorenz 96 with a forcing and a damping of its own for each variable, and the equations that the model has wrong."""
    random = np.random.default_rng([size, seed])
    rates = [f"(x{(i + 1) % size} - x{(i - 2) % size})*x{(i - 1) % size} - {random.uniform(0.8, 1.2):.2f}*x{i} + {random.uniform(6, 9):.2f}"
             for i in range(size)]
    faulty = random.choice(size, 3, replace=False)
    first, second, third = faulty
    if is_true:
        rates[first] += f" - 0.3*x{first}"
        rates[second] += f" + 1.5*sin(x{(second + 1) % size}/2)"
        rates[third] += f" - 0.1*x{(third + 2) % size}*x{(third + 5) % size}"
    text = (f"[model]\ndt = 0.05\nsubsteps = 2\nstart = {random.uniform(0, 5, size).round(1).tolist()}\n[model.equations]\n"
            + "".join(f'x{i} = "{rate}"\n' for i, rate in enumerate(rates))
            + f"[[measure]]\nvariables = {[f'x{i}' for i in range(0, size, 2)]}\nnoise = 0.1\n")
    return text, {f"x{i}" for i in faulty}


def trial(size: int, seed: int) -> dict[str, Any]:
    model, faulty = problem(size, seed, is_true=False)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.toml").write_text(model)
        Path(folder, "truth.toml").write_text(problem(size, seed, is_true=True)[0])
        mlda(folder, "simulate", "truth.toml", "--steps", TRAINING_ROWS + 1000, "--out", "y.npy", "--seed", seed)
        found, perfect = (mlda(folder, "backtest", name, "y.npy", "--train", TRAINING_ROWS, "--steps", 200, "--every", 20, "--seed", seed)
                          for name in ("model.toml", "truth.toml"))
    named = {term["variable"] for term in found["correction"]}
    best = perfect["baseline"]["median_valid_rows"]
    return {"baseline": found["baseline"]["median_valid_rows"] / best, "hybrid": found["hybrid"]["median_valid_rows"] / best,
            "found": len(named & faulty), "false": len(named - faulty), "seconds": sum(found["seconds"].values())}


def row(size: int) -> list[object]:
    trials = on_all_cores(lambda seed: trial(size, seed), SEEDS)
    column = {key: [each[key] for each in trials] for key in trials[0]}
    return [size, f"{np.median(column['baseline']):.2f}", f"**{np.median(column['hybrid']):.2f}** ({min(column['hybrid']):.2f})",
            f"{sum(column['found'])} of {3 * len(trials)}", sum(column["false"]), f"{np.median(column['seconds']):.0f} s"]


if __name__ == "__main__":
    publish("results.md", "many-variables",
            ["variables", "baseline's share", "hybrid's share", "faulty equations named", "others named", "time"],
            [row(size) for size in (10, 20, 40)])
