"""The C library: its example, its header, and the cases of interface.c."""

import re
from pathlib import Path

import pytest
from support import NATIVE, ROOT, ROWS, SPRING, compile_program, readings, run

import mldafast

CASES = Path(__file__).with_name("interface.c")


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    return compile_program(CASES, tmp_path_factory.mktemp("c") / "interface")


@pytest.mark.parametrize("name", re.findall(r"^static void test_(\w+)", CASES.read_text(), re.MULTILINE))
def test_case(cases, name):
    assert run(cases, name) == "passed\n"


def test_the_example_learns_the_term_and_allocates_nothing():
    printed = run(compile_program(ROOT / "examples/c/spring.c", Path("spring").resolve()))
    assert re.search(r"^learnt for v: .*x", printed, re.MULTILINE)
    assert float(re.search(r"error at lead 20: (\S+)", printed)[1]) < 0.05
    assert int(re.search(r"interval: (\d+)%", printed)[1]) > 75
    assert "bytes allocated: 0\n" in printed


@pytest.mark.parametrize("settings", [{}, {"method": "paper", "sync": 20, "model_noise": 0.01}])
def test_the_first_cycles_of_a_program_that_only_loads_allocate_nothing(settings):
    mldafast.train(SPRING, readings(), **settings).save("spring.mlda")
    readings(ROWS + 100)[ROWS:].tofile("readings")
    program = compile_program(ROOT / "bench/embedding/live_cycle.c", Path("live").resolve(), compiler=["cc"])
    _, allocated = run(program, "spring.mlda", "readings", 10).split()
    assert allocated == "0"


def test_cpp_links_to_exactly_the_functions_of_the_header():
    declared = set(re.findall(r"^\w[\w *]*\b(mlda_\w+)\(", (NATIVE / "mlda.h").read_text(), re.MULTILINE))
    uses = "".join(f"reinterpret_cast<void (*)()>({name}), " for name in declared)
    Path("all.cpp").write_text(f"""#include "mlda.h"
        void (*functions[])() = {{ {uses} }};
        mlda_options options = MLDA_OPTIONS;
        mlda_plan plan = MLDA_PLAN;
        int main() {{ return mlda_message()[0]; }}""")
    run(compile_program("all.cpp", Path("all").resolve(), compiler=["c++"]))
    assert set(re.findall(r" T (mlda_\w+)", run("nm", "-D", NATIVE / "libmlda.so"))) == declared
