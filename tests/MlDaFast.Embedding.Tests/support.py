"""A small system that trains quickly, and ways to run the tool and a C compiler."""

import os
import subprocess
from pathlib import Path

import numpy as np

import mldafast

ROOT = Path(__file__).resolve().parents[2]
NATIVE = Path(mldafast.__file__).parent / "native"
ROWS = 300
DT = 0.1

SPRING = {
    "model": {
        "dt": DT,
        "parameters": {"k": 3.0},
        "estimate": ["k"],
        "equations": {"x": "v", "v": "-k*x"},
        "start": {"x": 1, "v": 0},
    },
    "measure": [{"variables": ["x"], "noise": 0.01}],
}

SPRING_FILE = """
[model]
dt = 0.1
parameters = { k = 3.0 }
estimate = ["k"]
equations = { x = "v", v = "-k*x" }
start = { x = 1, v = 0 }
[[measure]]
variables = ["x"]
noise = 0.01
"""


def true_x(rows):
    """A spring with k = 4, and a little drag that the model lacks."""
    times = DT * np.asarray(rows)
    return np.exp(-0.02 * times) * np.cos(2 * times)


def readings(rows=ROWS, seed=0):
    return true_x(np.arange(rows)) + np.random.default_rng(seed).normal(0, 0.01, rows)


def run(*command, **options):
    result = subprocess.run([str(word) for word in command], capture_output=True, text=True, timeout=300, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def tool(*arguments):
    return run(os.environ["MLDA_TOOL"], *arguments)


def compile_program(source, program, compiler=("cc", "-std=c99")):
    warnings = ["-Wall", "-Wextra", "-Wpedantic", "-Werror"]
    library = [f"-I{NATIVE}", f"-L{NATIVE}", f"-Wl,-rpath,{NATIVE}", "-lmlda"]
    run(*compiler, *warnings, "-O1", source, *library, "-lm", "-pthread", "-o", program)
    return program


def assert_same(actual, expected):
    assert list(actual.columns) == list(expected.columns)
    np.testing.assert_array_equal(np.asarray(actual), np.asarray(expected))
