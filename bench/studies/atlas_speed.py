"""Times the atlas's `term` backtests against release 1.0, one run at a time. `bench/run defaults` builds that release."""
import json
import tempfile
import time
import zlib
from pathlib import Path

import numpy as np

from atlas import System, score
from tool import MLDA, RELEASE, SHARED, mlda, publish

BACKTEST = f"backtest p.toml y.npy --train {score.TRAIN} --steps {score.STEPS} --every {score.EVERY} --seed 1 --out f.npy".split()


def seconds(folder: str, program: str, threads: int) -> float:
    began = time.perf_counter()
    try:
        mlda(folder, *BACKTEST, threads=threads, program=program)
    except RuntimeError:
        if program != RELEASE:
            raise
        return np.nan
    return time.perf_counter() - began


def trial(name: str, system: System) -> list[float]:
    truth = score.integrate(system)
    noise = np.random.default_rng([zlib.crc32(name.encode()), 1]).normal(0, system["noise"], len(truth))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "p.toml").write_text(score.problem_text(system, "term"))
        np.save(Path(folder, "y.npy"), truth[:, 0] + noise)
        times = [seconds(folder, RELEASE, 1), seconds(folder, MLDA, 1)]
        alone = Path(folder, "f.npy").read_bytes()
        times.append(seconds(folder, MLDA, 2))
        if Path(folder, "f.npy").read_bytes() != alone:
            raise RuntimeError(f"A second thread changed the forecasts of {name}.")
    return times


if __name__ == "__main__":
    systems = json.loads((SHARED / "atlas/systems.json").read_text())
    release, one, two = np.array([trial(name, system) for name, system in systems.items()]).T
    publish("performance.md", "atlas-speed",
            ["over the systems", "release 1.0", "now", "two threads", "times as fast as 1.0", "times as fast as one thread"],
            [[title, *(f"{pick(column):.2f} s" for column in (release, one, two)),
              f"{ratio(release / one):.2f}×", f"{ratio(one / two):.2f}×"]
             for title, pick, ratio in [("median", np.nanmedian, np.nanmedian), ("worst", np.nanmax, np.nanmin)]])
