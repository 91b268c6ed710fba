"""The errors that users are meant to see."""

import importlib.util


class InputError(ValueError):
    """Bad input or impossible parameters. The message gives the cause and what to do."""


class InputWarning(UserWarning):
    """The input was read, but perhaps not as it was meant. The message says how to settle it."""


class WorkerError(RuntimeError):
    """A cluster's scheduler or workers cannot do the work."""


def require_extra(what: str, package: str, extra: str) -> None:
    """Raise InputError, naming the extra, unless an optional package is installed."""
    if importlib.util.find_spec(package) is None:
        raise InputError(f"{what} needs {package}: install dsegcli's `{extra}` extra")
