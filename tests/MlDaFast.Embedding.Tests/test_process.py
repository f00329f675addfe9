"""How the package lives in a process: signals, threads, forks, and what it imports and loads."""

import multiprocessing
import os
import pickle
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import NATIVE, SPRING, assert_same, readings, run

import mldafast
from mldafast._processor import choose_build, read_features, read_kernel_features

# Uninterrupted, this would outlast the tests.
ENDLESS = {
    "model": {"builtin": "lorenz63"},
    "measure": {"variables": ["x"], "noise": 5},
    "reservoir": {"size": 300},
    "training": {"method": "paper", "sync": 100, "iterations": 100},
}
AVX2 = {"avx2", "fma", "bmi2"}
AVX512 = AVX2 | {"avx512f", "avx512bw", "avx512cd", "avx512dq", "avx512vl"}


def test_ctrl_c_stops_a_job_and_leaves_no_thread():
    # The signal is sent by Python code in the middle of the job, so the GIL must have been released too.
    started = threading.Event()
    interrupter = threading.Thread(target=lambda: started.wait(60) and os.kill(os.getpid(), signal.SIGINT))
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        interrupter.start()
        with pytest.raises(KeyboardInterrupt):
            mldafast.train(ENDLESS, np.zeros(1_000_000), progress=lambda *_: started.set())
    finally:
        interrupter.join()
        signal.signal(signal.SIGINT, usual)
    assert "mldafast" not in [thread.name for thread in threading.enumerate()]


def test_progress_is_told_on_the_callers_thread():
    reports = []
    mldafast.train(SPRING, readings(100), progress=lambda stage, fraction: reports.append((threading.get_ident(), stage, fraction)))
    assert reports and all(thread == threading.get_ident() and stage and 0 <= fraction <= 1 for thread, stage, fraction in reports)


def test_an_exception_in_a_listener_stops_the_job():
    with pytest.raises(ZeroDivisionError):
        mldafast.train(ENDLESS, np.zeros(1_000_000), progress=lambda *_: 1 / 0)


def test_a_bar_is_drawn_only_for_a_viewer_and_then_cleared(capfd):
    mldafast.train(SPRING, readings(100))
    assert capfd.readouterr() == ("", "")
    mldafast.train(SPRING, readings(100), progress=True)
    shown = capfd.readouterr().err
    assert "%" in shown and shown.endswith(" \r")


def train_and_forecast(threads):
    return mldafast.train(SPRING, readings(), seed=1, threads=threads).forecast(steps=5, spread=True)


def test_jobs_on_several_threads_repeat(trained):
    with ThreadPoolExecutor(3) as pool:
        for forecast in pool.map(train_and_forecast, [1, 2, 3]):
            assert_same(forecast, trained.forecast(steps=5, spread=True))


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_child_process_trains(method):
    expected = train_and_forecast(threads=2)
    with multiprocessing.get_context(method).Pool(1) as pool:
        assert_same(pool.apply_async(train_and_forecast, [2]).get(timeout=30), expected)


def test_a_forked_child_takes_a_pickled_model_and_refuses_an_inherited_one(trained):
    def use_both(pickled):
        assert len(pickle.loads(pickled).forecast(steps=5)) == 5
        with pytest.raises(mldafast.Error, match="forked"):
            trained.forecast(steps=5)

    child = multiprocessing.get_context("fork").Process(target=use_both, args=[pickle.dumps(trained)], daemon=True)
    child.start()
    child.join(60)
    assert child.exitcode == 0


def test_the_avx2_build_works_with_numpy_alone(trained):
    script = f"""
import sys
sys.modules.update(pandas=None, matplotlib=None)
import numpy, mldafast
days = numpy.datetime64("2024-01-01") + numpy.arange(300)
model = mldafast.train({SPRING!r}, dict(date=days, x={readings().tolist()!r}))
assert model.forecast(steps=1).time[0] == days[-1] + 1
assert "glibc-hwcaps" not in open("/proc/self/maps").read()
print(model.estimates["k"]["value"])
"""
    printed = run(sys.executable, "-c", script, env=os.environ | {"DOTNET_EnableAVX512": "0"})
    assert float(printed) == pytest.approx(trained.estimates["k"]["value"], rel=1e-3)


def test_the_build_suits_the_processor(monkeypatch):
    monkeypatch.delenv("DOTNET_EnableAVX512", raising=False)
    assert choose_build(AVX2 | {"avx512f"}).samefile(NATIVE / "libmlda.so")
    assert choose_build(AVX512).samefile(NATIVE / "glibc-hwcaps/x86-64-v4/libmlda.so")
    with pytest.raises(ImportError, match="AVX2"):
        choose_build({"avx", "sse4_2"})


def test_glibc_and_the_kernel_name_the_same_features():
    assert AVX2 <= read_features() == read_kernel_features()


@pytest.mark.skipif(shutil.which("qemu-x86_64") is None, reason="Other processors are emulated by qemu-user.")
def test_the_wheel_runs_on_the_first_processor_with_avx2_and_refuses_an_older_one(model):
    model.save("spring.mlda")
    script = "import mldafast; print(mldafast.load('spring.mlda').forecast(steps=5)['x'][-1])"
    python = [os.path.realpath(sys.executable), "-c", script]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}

    printed = run("qemu-x86_64", "-cpu", "Haswell", *python, env=environment)
    assert float(printed) == pytest.approx(model.forecast(steps=5)["x"][-1], rel=1e-9)
    older = subprocess.run(["qemu-x86_64", "-cpu", "IvyBridge", *python], env=environment, capture_output=True, text=True, timeout=300)
    assert "ImportError: mldafast needs an x64 processor with AVX2" in older.stderr
