"""An object of the native library."""

import ctypes
import os
import tomllib
import weakref
from collections.abc import Callable
from typing import Any

import numpy as np
import numpy.typing as npt

from ._library import Item, library

Numbers = npt.NDArray[np.float64]


class Handle:
    """Owns a handle, and frees it when it is collected."""

    def __init__(self, create: Callable[..., None], *arguments: object) -> None:
        """Calls a function whose last parameter is the place for a new handle."""
        # ctypes passes this attribute wherever the object is an argument.
        self._as_parameter_ = ctypes.c_void_p()
        create(*arguments, ctypes.byref(self._as_parameter_))
        weakref.finalize(self, _free, self._as_parameter_)
        _alive.add(self)

    @property
    def value(self) -> int | None:
        return self._as_parameter_.value

    def texts(self, item: Item) -> list[str]:
        return read_bytes(library.mlda_get_text, self, item).decode().split("\0")[:-1]

    def text(self, item: Item) -> str:
        return self.texts(item)[0]

    def numbers(self, item: Item, *shape: int) -> Numbers:
        count = ctypes.c_size_t()
        library.mlda_count(self, item, ctypes.byref(count))
        numbers = np.empty(count.value)
        library.mlda_get_numbers(self, item, numbers.ctypes.data, numbers.size)
        return numbers.reshape(shape)

    def setting(self, *keys: str) -> Any:
        """The value at a path of keys in the problem, or None. The engine writes them in the case that they were typed in."""
        value: Any = tomllib.loads(self.text(Item.PROBLEM))
        for key in keys:
            value = {name.lower(): inner for name, inner in (value or {}).items()}.get(key)
        return value


_alive: "weakref.WeakSet[Handle]" = weakref.WeakSet()


def _free(handle: ctypes.c_void_p) -> None:
    if handle.value is not None:
        library.mlda_free(handle)


def _disown_all() -> None:
    """A forked child has its own copy of the library, where the same numbers would stand for other objects."""
    for handle in _alive:
        handle._as_parameter_.value = None


os.register_at_fork(after_in_child=_disown_all)


def read_bytes(copy: Callable[..., None], *arguments: object) -> bytes:
    """Calls a function whose last parameters are a buffer, its capacity and the place for the size."""
    size = ctypes.c_size_t()
    copy(*arguments, None, 0, ctypes.byref(size))
    buffer = ctypes.create_string_buffer(size.value)
    copy(*arguments, buffer, size.value, ctypes.byref(size))
    return buffer.raw[:size.value]
