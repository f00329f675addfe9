"""Runs the library's long calls so that Ctrl-C, progress, warnings and a user's exceptions behave as in Python code."""

import ctypes
import operator
import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Literal, TypeVar

from ._errors import Error, InputError, warn
from ._function import StepBridge, StepFunction
from ._handle import Handle
from ._library import Function, OnProgress, OnWarning, Options, encode, library
from ._progress import Listener, Progress, listen

Precision = Literal["double", "mixed"]
Result = TypeVar("Result")

# A notebook's interrupt need not wake a thread that waits.
_SECONDS_BETWEEN_LOOKS = 0.1


def whole_number(name: str, value: int, least: int = 1, most: int = 2**31 - 1) -> int:
    """Checks a number that ctypes would silently wrap around."""
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be a whole number, but is {value!r}.") from None
    if not least <= number <= most:
        raise InputError(f"{name} must be from {least} to {most}, but is {number}.")
    return number


@dataclass(frozen=True)
class Engine:
    """How the library is to work, and the Python function that it may call."""

    threads: int | None
    precision: Precision
    backend: str
    bridge: StepBridge | None

    @classmethod
    def create(cls, function: StepFunction | None, threads: int | None, precision: Precision, backend: str) -> "Engine":
        return cls(threads, precision, backend, None if function is None else StepBridge(function))

    @property
    def function(self) -> Function | None:
        return None if self.bridge is None else self.bridge.native

    def run(self, work: Callable[[Options], Result], progress: Progress = False, seed: int = 0) -> Result:
        """Does work on another thread, because only a thread that is not inside the library can take a signal."""
        warnings: list[str] = []
        reports: queue.SimpleQueue[tuple[str, float] | None] = queue.SimpleQueue()
        outcome: Future[Result] = Future()
        canceller = Handle(library.mlda_canceller_create)
        options = self._create_options(seed)
        options.canceller = canceller.value
        options.warn = OnWarning(lambda _, message: warnings.append(message.decode()))

        def do_work() -> None:
            try:
                outcome.set_result(work(options))
            except BaseException as error:
                # Of a user's exception the library knows only that there was one.
                failure = self.bridge.take_failure() if self.bridge is not None and type(error) is Error else None
                outcome.set_exception(failure or error)
            finally:
                reports.put(None)

        with listen(progress) as listener:
            if listener is not None:
                options.progress = OnProgress(lambda _, stage, fraction: reports.put((stage.decode(), fraction)))
            worker = threading.Thread(target=do_work, name="mldafast", daemon=True)
            try:
                worker.start()
                _relay(reports, listener)
            except BaseException:
                library.mlda_cancel(canceller)
                raise
            finally:
                # A second Ctrl-C ends this wait, and leaves the work to stop by itself.
                if worker.is_alive():
                    worker.join()

        for message in dict.fromkeys(warnings):
            warn(message)
        return outcome.result()

    def _create_options(self, seed: int) -> Options:
        if self.precision not in ("double", "mixed"):
            raise InputError(f"precision must be 'double' or 'mixed', but is {self.precision!r}.")
        return Options(
            size=ctypes.sizeof(Options),
            seed=whole_number("seed", seed, -2**63, 2**63 - 1),
            threads=0 if self.threads is None else whole_number("threads", self.threads),
            mixed_precision=self.precision == "mixed",
            backend=encode(self.backend),
        )


def _relay(reports: "queue.SimpleQueue[tuple[str, float] | None]", listener: Listener | None) -> None:
    """Passes on the reports until the work ends."""
    while True:
        try:
            report = reports.get(timeout=_SECONDS_BETWEEN_LOOKS)
        except queue.Empty:
            continue
        if report is None:
            return
        if listener is not None:
            listener(*report)
