"""A Python function as the model."""

import ctypes
import inspect
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import numpy.typing as npt

from ._errors import InputError
from ._handle import Numbers
from ._library import Function, OnStep, Step

StepFunction = Callable[..., npt.ArrayLike]


class StepBridge:
    """Lets the library call a function with the ensemble, and with those of t, dt, the parameters and the inputs that it names."""

    def __init__(self, function: StepFunction) -> None:
        if not callable(function):
            raise TypeError(f"function must be callable, but is {function!r}.")
        self.function = function
        self.native = Function(advance=OnStep(self._advance))
        self._declared = list(inspect.signature(function).parameters.values())[1:]
        self._names: list[str] | None = None
        self._wanted: list[str] = []
        self._failure: BaseException | None = None

    def take_failure(self) -> BaseException | None:
        """The first exception that the function has raised since this was last asked."""
        failure = self._failure
        self._failure = None
        return failure

    def _advance(self, _: int, step: Any) -> int:
        try:
            self._call(step.contents)
            return 0
        except BaseException as error:
            self._failure = self._failure or error
            return 1

    def _call(self, step: Step) -> None:
        members = step.member_count
        if self._names is None:
            names = _read_names(step)
            self._wanted = self._choose(["t", "dt", *names])
            self._names = names

        # The function gets copies, so that it may keep them.
        values = [*_view(step.parameters, step.parameter_count).tolist(), *_view(step.inputs, step.input_count, members).copy()]
        offered = {"t": _view(step.times, members).copy(), "dt": _view(step.lengths, members).copy(), **dict(zip(self._names, values))}
        states = _view(step.states, step.variable_count, members)
        returned = self.function(states.copy(), **{name: offered[name] for name in self._wanted})
        if returned is None:
            raise InputError("The model's function returned None. Return the new states, even if it changed them in place.")

        advanced = np.asarray(returned, dtype=np.float64)
        if advanced.shape != states.shape:
            raise InputError(f"The model's function must return variables x members, {states.shape}, but returned {advanced.shape}.")
        states[...] = advanced

    def _choose(self, offered: list[str]) -> list[str]:
        for each in self._declared:
            if each.name not in offered and each.default is each.empty and each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL):
                raise InputError(f"The model's function takes '{each.name}', but after the states there are only: {', '.join(offered)}.")

        takes_all = any(each.kind is each.VAR_KEYWORD for each in self._declared)
        return offered if takes_all else [each.name for each in self._declared if each.name in offered]


def _read_names(step: Step) -> list[str]:
    names = []
    address = step.names
    for _ in range(step.parameter_count + step.input_count):
        name = ctypes.string_at(address)
        names.append(name.decode())
        address += len(name) + 1
    return names


def _view(address: int | None, *shape: int) -> Numbers:
    count = math.prod(shape)
    if count == 0 or address is None:
        return np.empty(shape)
    memory: Any = (ctypes.c_double * count).from_address(address)
    return np.frombuffer(memory, np.float64).reshape(shape)
