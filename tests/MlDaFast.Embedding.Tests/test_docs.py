"""The manual's examples run as they are written."""

import re
from pathlib import Path

import pytest
from support import ROOT, compile_program, run

import mldafast

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


@pytest.fixture(autouse=True)
def beside_the_examples(in_empty_folder):
    Path("examples").symlink_to(ROOT / "examples")


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page, "python")], ids=lambda page: page.name)
def test_the_python_examples_run(page):
    names = {}
    exec(compile("\n".join(examples(page, "python")), str(page), "exec"), names)
    assert any(type(value).__module__.startswith("mldafast.") for value in names.values())


def test_the_c_example_runs_and_saves_a_model_for_python():
    (source,) = examples(ROOT / "docs/c.md", "c")
    Path("program.c").write_text(source)
    printed = run(compile_program("program.c", Path("program").resolve()))
    x, low, high = map(float, re.fullmatch(r"x in a second: (\S+), from (\S+) to (\S+)\n", printed).groups())

    forecast = mldafast.load("friction.mlda").forecast(steps=50, quantiles=[0.05, 0.95])
    assert (x, low, high) == pytest.approx([forecast[name][-1] for name in ("x", "x_q0.05", "x_q0.95")], rel=1e-5)
