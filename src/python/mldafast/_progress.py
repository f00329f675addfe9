"""Shows how far a job has come."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Listener = Callable[[str, float], object]
Progress = Listener | bool | None

_WIDTH = 24
_SECONDS_BETWEEN_DRAWINGS = 0.1
_SECONDS_BEFORE_UNASKED_BAR = 0.5


class _Bar:
    """One line on standard error."""

    def __init__(self, delay: float) -> None:
        self._next_drawing = time.monotonic() + delay
        self._length = 0

    def __call__(self, stage: str, fraction: float) -> None:
        if time.monotonic() >= self._next_drawing:
            self._next_drawing = time.monotonic() + _SECONDS_BETWEEN_DRAWINGS
            self._draw(f"[{'#' * round(fraction * _WIDTH):-<{_WIDTH}}] {fraction:4.0%} {stage}")

    def clear(self) -> None:
        if self._length > 0:
            self._draw("", end="\r")

    def _draw(self, line: str, end: str = "") -> None:
        print(f"\r{line:<{self._length}}", end=end, file=sys.stderr, flush=True)
        self._length = len(line)


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


@contextmanager
def listen(progress: Progress) -> Iterator[Listener | None]:
    """Turns a `progress` argument into what is to be told, if anything is."""
    if callable(progress):
        yield progress
    elif progress or (progress is None and _is_watched()):
        bar = _Bar(delay=0 if progress else _SECONDS_BEFORE_UNASKED_BAR)
        try:
            yield bar
        finally:
            bar.clear()
    else:
        yield None
