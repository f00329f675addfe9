"""Loads the native library, and declares what mlda.h does."""

import ctypes
import os
import threading
from collections.abc import Sequence
from ctypes import CFUNCTYPE, POINTER, c_char_p, c_double, c_int, c_int32, c_int64, c_size_t, c_uint, c_void_p
from enum import IntEnum
from typing import Any

from ._errors import Error, InputError, NumericalError, reword
from ._processor import choose_build, read_features


class Item(IntEnum):
    VARIABLES = 1
    COLUMNS = 2
    INPUTS = 3
    PROBLEM = 4
    EQUATIONS = 8
    SUMMARY = 9
    JSON = 10
    REPORT = 11
    WARNINGS = 12
    TIME_LABELS = 13
    RUN_LABELS = 14
    STATES = 101
    SPREADS = 102
    READINGS = 104
    MEANS = 105
    QUANTILES = 106
    READING_QUANTILES = 107
    MEMBERS = 108
    IS_LOST = 110


WITH_SPREAD = 1
WITH_MEMBERS = 2
BASELINE = 4
HOLD_INPUTS = 8
ALL_LEADS = c_size_t(-1).value

_BAD_HANDLE = 1
_EXCEPTIONS: dict[int, type[Exception]] = {
    2: InputError, 3: InputError, 5: FileNotFoundError, 6: OSError, 7: NumericalError, 10: MemoryError,
}

OnProgress = CFUNCTYPE(None, c_void_p, c_char_p, c_double)
OnWarning = CFUNCTYPE(None, c_void_p, c_char_p)


class Options(ctypes.Structure):
    _fields_ = [
        ("size", c_size_t), ("seed", c_int64), ("threads", c_int32), ("mixed_precision", c_int32), ("backend", c_char_p),
        ("canceller", c_void_p), ("progress", OnProgress), ("warn", OnWarning), ("context", c_void_p),
    ]


class Step(ctypes.Structure):
    _fields_ = [
        ("states", c_void_p), ("times", c_void_p), ("lengths", c_void_p), ("inputs", c_void_p), ("parameters", c_void_p),
        ("names", c_void_p), ("variable_count", c_size_t), ("member_count", c_size_t), ("input_count", c_size_t),
        ("parameter_count", c_size_t),
    ]


OnStep = CFUNCTYPE(c_int, c_void_p, POINTER(Step))


class Function(ctypes.Structure):
    _fields_ = [("advance", OnStep), ("context", c_void_p)]


class Column(ctypes.Structure):
    _fields_ = [
        ("name", c_char_p), ("rows", c_size_t), ("numbers", c_void_p), ("stride", c_size_t), ("texts", POINTER(c_char_p)),
        ("is_time", c_int32),
    ]


class Plan(ctypes.Structure):
    _fields_ = [
        ("size", c_size_t), ("training_rows", c_size_t), ("leads", c_size_t), ("every", c_size_t), ("warm_up", c_size_t),
        ("test", c_void_p), ("truth", c_void_p),
    ]


_HANDLE = c_void_p
_NEW = POINTER(c_void_p)
_SIZE = POINTER(c_size_t)
_TEXTS = POINTER(c_char_p)
_OPTIONS = POINTER(Options)
_FUNCTION = POINTER(Function)

_PARAMETERS: dict[str, list[Any]] = {
    "mlda_canceller_create": [_NEW],
    "mlda_cancel": [_HANDLE],
    "mlda_problem_parse": [c_char_p, _TEXTS, c_char_p, _FUNCTION, _NEW],
    "mlda_problem_load": [c_char_p, _TEXTS, _NEW],
    "mlda_data_create": [_NEW],
    "mlda_data_add_columns": [_HANDLE, POINTER(Column), c_size_t],
    "mlda_data_add_file": [_HANDLE, c_char_p],
    "mlda_train": [_HANDLE, _HANDLE, _OPTIONS, _NEW],
    "mlda_assimilate": [_HANDLE, _HANDLE, c_int, _OPTIONS, _NEW],
    "mlda_backtest": [_HANDLE, _HANDLE, POINTER(Plan), _OPTIONS, _NEW],
    "mlda_model_assimilate_data": [_HANDLE, _HANDLE, c_int, _OPTIONS],
    "mlda_model_save": [_HANDLE, c_char_p],
    "mlda_model_save_memory": [_HANDLE, c_void_p, c_size_t, _SIZE],
    "mlda_model_load": [c_char_p, _TEXTS, _FUNCTION, _OPTIONS, _NEW],
    "mlda_model_load_memory": [c_char_p, c_size_t, _TEXTS, _FUNCTION, _OPTIONS, _NEW],
    "mlda_forecast_create": [_HANDLE, c_size_t, c_void_p, c_size_t, c_uint, _NEW],
    "mlda_forecast_run": [_HANDLE, c_void_p, c_size_t],
    "mlda_forecast_run_data": [_HANDLE, _HANDLE, _OPTIONS],
    "mlda_count": [_HANDLE, c_int, _SIZE],
    "mlda_get_numbers": [_HANDLE, c_int, c_void_p, c_size_t],
    "mlda_get_text": [_HANDLE, c_int, c_void_p, c_size_t, _SIZE],
    "mlda_free": [_HANDLE],
}


def encode(text: str | os.PathLike[str]) -> bytes:
    """Text or a path for C, where a NUL would silently end it."""
    encoded = os.fspath(text).encode()
    if b"\0" in encoded:
        raise InputError(f"{text!r} has a NUL character.")
    return encoded


def text_list(texts: Sequence[str | os.PathLike[str] | None]) -> "ctypes.Array[c_char_p]":
    """An array of C strings, with a NULL after the last."""
    return (c_char_p * (len(texts) + 1))(*(None if text is None else encode(text) for text in texts))


def _raise_on_failure(status: Any, *_: Any) -> Any:
    if status == _BAD_HANDLE:
        raise Error("This object was made before the process forked. Pass it to the child as an argument, which pickles it.")
    if status != 0:
        raise _EXCEPTIONS.get(status, Error)(reword(library.mlda_message().decode()))


def _open(file: str) -> ctypes.CDLL:
    opened = ctypes.CDLL(file)
    opened.mlda_message.restype = c_char_p
    opened.mlda_version.restype = c_char_p
    for name, parameters in _PARAMETERS.items():
        function = getattr(opened, name)
        function.argtypes = parameters
        function.errcheck = _raise_on_failure
    return opened


class _Library:
    """The library's functions, which raise on failure. ctypes releases the GIL during each call."""

    def __init__(self) -> None:
        self._file = choose_build(read_features())
        if not self._file.exists():
            raise ImportError(f"{self._file} is missing. Install mldafast with pip, which compiles it.")
        self._opened: ctypes.CDLL | None = _open(str(self._file))
        self._opening = threading.Lock()
        os.register_at_fork(after_in_child=self._forget)

    def __getattr__(self, name: str) -> Any:
        if self._opened is None:
            self._open_copy()
        return getattr(self._opened, name)

    def _forget(self) -> None:
        """The library's runtime does not survive a fork, as its threads are gone."""
        self._opened = None
        self._opening = threading.Lock()

    def _open_copy(self) -> None:
        """Starts a new runtime, which the loader does only for another file. That stays open, so that no later copy has its name."""
        with self._opening:
            if self._opened is None:
                copy = os.memfd_create("libmlda.so")
                with open(copy, "wb", closefd=False) as stream:
                    stream.write(self._file.read_bytes())
                self._opened = _open(f"/proc/self/fd/{copy}")


library = _Library()
