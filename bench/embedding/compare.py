"""compare.py TOOL C_PROGRAM CSHARP_PROGRAM: prints what the C and Python interfaces cost. Each figure is the least of a few turns."""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np

import mldafast

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
TURNS = 5
TRAINING_ROWS = 6000


def run(*command):
    return subprocess.run([str(word) for word in command], check=True, capture_output=True, text=True).stdout


def seconds_of(work, *arguments):
    began = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - began


def compare_cycles(c_program, csharp_program):
    readings = np.loadtxt(EXAMPLES / "convection.csv", skiprows=1)
    mldafast.train(EXAMPLES / "convection.toml", readings[:TRAINING_ROWS]).save("live.mlda")
    readings[TRAINING_ROWS:].tofile("readings")
    print("| live cycle of convection, with an interval | C, µs | C#, µs | ratio | bytes allocated in C |\n|---|---|---|---|---|")
    ratios = []
    for leads in (1, 20, 150):
        turns = [[run(program, "live.mlda", "readings", leads).split() for program in (c_program, csharp_program)] for _ in range(TURNS)]
        figures = np.array(turns, dtype=float)
        c, csharp = 1e6 * figures[:, :, 0].min(axis=0)
        print(f"| {leads}-step forecast | {c:.2f} | {csharp:.2f} | {c / csharp:.3f} | {figures[:, 0, 1].max():.0f} |")
        ratios.append(c / csharp)
    return max(ratios)


def compare_training(tool):
    def train(problem, data):
        mldafast.train(problem, data, progress=False).save("python.mlda")

    print("| reading, training and saving | Python, s | native tool, s | ratio |\n|---|---|---|---|")
    ratios = []
    for name in ("convection", "friction"):
        files = (EXAMPLES / f"{name}.toml", EXAMPLES / f"{name}.csv")
        turns = [[seconds_of(train, *files), seconds_of(run, tool, "train", *files, "--out", "tool.mlda")] for _ in range(TURNS)]
        python, native = np.min(turns, axis=0)
        print(f"| {name} | {python:.3f} | {native:.3f} | {python / native:.3f} |")
        ratios.append(python / native)
    return max(ratios)


if __name__ == "__main__":
    cycle = compare_cycles(*sys.argv[2:4])
    print()
    training = compare_training(sys.argv[1])
    print(f"\nAt worst, a live cycle from C over C#: {cycle:.3f}")
    print(f"At worst, training from Python over the native tool: {training:.3f}")
