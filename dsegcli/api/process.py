"""What a program that owns its process needs beside the public functions. Free of NumPy."""

import os
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import TYPE_CHECKING

from dsegcli.choices import STREAMED_OUTPUTS
from dsegcli.errors import InputError, require_extra
from dsegcli.formats.streams.sink import check_writable, discard_unfinished, open_sink
from dsegcli.formats.text.figures import in_figures
from dsegcli.runtime.cache import cache_folder, compile_listeners
from dsegcli.runtime.hurry import until
from dsegcli.runtime.machine import cpu_limit, memory_limit

if TYPE_CHECKING:
    import subprocess

    from dsegcli.api.graphs import Graph

__all__ = [
    "check_setting",
    "check_writable",
    "converting",
    "cpu_limit",
    "discard_unfinished",
    "hasten_compiling",
    "in_figures",
    "is_for_vertices",
    "memory_limit",
    "on_compile",
    "open_sink",
    "output_seconds",
    "plot_form",
    "require_room_for",
    "search_form",
    "until",
]


def on_compile(listener: Callable[[], None]) -> None:
    """Have `listener` called whenever a kernel is about to be compiled."""
    compile_listeners.append(listener)


def hasten_compiling(ahead: str | None) -> "subprocess.Popen[bytes] | None":
    """Compile the search of a command in a second process.

    That process is to be told what `search_form` returns. It ends when its stdin is closed.
    """
    import subprocess

    if ahead and cache_folder():
        command, null = [sys.executable, "-Pm", "dsegcli.api.ahead", ahead], subprocess.DEVNULL
        with suppress(OSError):
            return subprocess.Popen(command, 0, stdin=subprocess.PIPE, stdout=null, stderr=null)
    return None


def converting(output: str, form: str | None) -> AbstractContextManager[None]:
    """Have a graph that is only to become a store kept in files, beside where that will be."""
    from dsegcli.formats.exports import export_for
    from dsegcli.formats.spilling import only_to_be_stored

    if (form or export_for(output)) != "store":
        return nullcontext()
    regular = output != "-" and (os.path.isfile(output) or not os.path.exists(output))
    return only_to_be_stored(os.path.dirname(os.path.realpath(output)) if regular else None)


def require_room_for(forms: list[str], graph: "Graph") -> None:
    """Raise MemoryError now, and not after the search, if an output cannot hold a stored graph."""
    from dsegcli.formats.spilling import require_room_to_load

    for form in forms if graph._is_stored else ():
        if form and form not in STREAMED_OUTPUTS:
            require_room_to_load(graph._labelled, "--plot" if form == "plot" else f"--emit {form}")


def search_form(vertices: int, arcs: int) -> bytes:
    """Return a letter for the search that a graph will need first: dense or sparse."""
    from dsegcli.parameters.params import Params

    return b"d" if arcs >= Params().dense.density * vertices**2 else b"s"


def check_setting(setting: str) -> None:
    """Raise InputError unless this NAME=VALUE sets a parameter."""
    from dsegcli.parameters.params import params_with  # `--help` need not wait for the records

    params_with(setting)


def is_for_vertices(certificate: str | None) -> bool:
    """Return whether a certificate is of `fvs`. A pipe cannot be looked at beforehand."""
    if certificate is None or not os.path.isfile(certificate):
        return False
    from dsegcli.formats.certificate import BadCertificate, open_certificate
    from dsegcli.graph.certificate import VERTICES

    with suppress(BadCertificate), open_certificate(certificate) as file:
        return file.problem == VERTICES
    return False


def output_seconds(forms: list[str], vertices: int, arcs: int) -> float:
    """Return what to keep back from a time limit for these forms of `--emit`, and for "plot"."""
    from dsegcli.runtime.costs import output_work

    return sum(output_work(form, vertices, arcs) for form in forms)


def plot_form(path: str) -> str:
    """Return the form of picture that a name asks for, if it can be drawn."""
    form = os.path.splitext(path)[1][1:].lower()
    if form not in ("png", "svg", "pdf"):
        raise InputError(f"--plot {path}: the name must end in .png, .svg or .pdf")
    require_extra("--plot", "matplotlib", "plot")
    return form
