"""The package's exceptions and its warning."""

import inspect
import warnings

_KEYWORDS = {"--library": "library=", "--new-run": "new_run=True", "--seed ": "seed=", "--set ": ""}


class Error(Exception):
    """The base of the package's own exceptions. A file that cannot be read or written is an `OSError`."""


class InputError(Error, ValueError):
    """A problem, a table, a saved model or an argument is wrong. The message names the place."""


class NumericalError(Error, ArithmeticError):
    """The model, its filter or a forecast blew up."""


class DataWarning(UserWarning):
    """Something to know about the data or the result, such as a gap in the clock or a filter that lost the state."""


def reword(message: str) -> str:
    """The engine names the tool's options, and a caller here has keywords in their place."""
    for option, keyword in _KEYWORDS.items():
        message = message.replace(option, keyword)
    return message


def warn(message: str) -> None:
    """Warns at the line that called the package."""
    level = 1
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    warnings.warn(reword(message), DataWarning, stacklevel=level)
