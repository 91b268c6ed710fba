"""What a program that owns its process needs beside the public functions. Free of NumPy."""

import os
from collections.abc import Callable

from dsegcli.errors import InputError, require_extra
from dsegcli.formats.streams.sink import check_writable, discard_unfinished, open_sink
from dsegcli.runtime.cache import compile_listeners
from dsegcli.runtime.machine import cpu_limit, memory_limit

__all__ = [
    "check_writable",
    "cpu_limit",
    "discard_unfinished",
    "memory_limit",
    "on_compile",
    "open_sink",
    "plot_form",
]


def on_compile(listener: Callable[[], None]) -> None:
    """Have `listener` called whenever a kernel is about to be compiled."""
    compile_listeners.append(listener)


def plot_form(path: str) -> str:
    """Return the form of picture that a name asks for, if it can be drawn."""
    form = os.path.splitext(path)[1][1:].lower()
    if form not in ("png", "svg", "pdf"):
        raise InputError(f"--plot {path}: the name must end in .png, .svg or .pdf")
    require_extra("--plot", "matplotlib", "plot")
    return form
