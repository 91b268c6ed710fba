"""The errors that users are meant to see."""

import importlib.util
from typing import Any


class InputError(ValueError):
    """Bad input or impossible parameters. The message gives the cause and what to do."""


class InputWarning(UserWarning):
    """The input was read, but perhaps not as it was meant. The message says how to settle it."""


class ExcessError(Exception):
    """The answer, which `result` holds, weighs more than `fail_above`.

    The message says whether that is proven of every answer.
    """

    def __init__(self, message: str = "", result: Any = None) -> None:
        super().__init__(message)
        self.result = result


class WorkerError(RuntimeError):
    """A cluster's scheduler or workers cannot do the work.

    If the work had begun, `result` holds what the call had found so far. Otherwise it is None.
    """

    def __init__(self, message: str = "", result: Any = None) -> None:
        super().__init__(message)
        self.result = result


def require_extra(what: str, package: str, extra: str) -> None:
    """Raise InputError, naming the extra, unless an optional package is installed."""
    if importlib.util.find_spec(package) is None:
        raise InputError(f"{what} needs {package}: install dsegcli's `{extra}` extra")
