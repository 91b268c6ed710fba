"""One run of a command: its checked outputs, its input, its settings and its report."""

import json
import os
import signal
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

import dsegcli
from dsegcli import InputError, __version__
from dsegcli.api.process import (
    available_cpus,
    available_memory,
    check_writable,
    on_compile,
    open_sink,
    plot_form,
)
from dsegcli.cli.console import Console
from dsegcli.cli.options import READ_OPTIONS
from dsegcli.cli.signals import Signals

_STARTED = time.monotonic()
_READING_KEYS = ("format", "source_column", "target_column", "weight_column")


class Run:
    def __init__(self, options: dict[str, Any]) -> None:
        context = click.get_current_context()
        self.options, self.console = options, Console(options["quiet"], options["verbose"])
        self.signals: Signals = context.obj
        context.call_on_close(self.console.close_bar)
        options["threads"] = options["threads"] or available_cpus()
        options["max_memory"] = options["max_memory"] or available_memory()
        self._check_outputs()
        self._announced = context.info_name == "warmup"
        on_compile(self._announce_compiling)
        warnings.simplefilter("ignore", dsegcli.InputWarning)  # printed with the notices instead
        self._read: dict[str, object] = {}
        warnings.showwarning = lambda message, *_: self.console.warn(str(message))

    @property
    def seconds(self) -> float:
        return time.monotonic() - _STARTED

    def read_graph(self, path: str) -> "dsegcli.Graph":
        graph = dsegcli.read_graph(path, **{name: self.options[name] for name in READ_OPTIONS})
        # Whoever sees the line below may count on an answer after a signal.
        self.signals.stop = threading.Event() if "seed" in self.options else None
        for warning in graph.warnings:
            self.console.warn(warning)
        for notice in graph.notices:
            self.console.say(notice)
        weights = f"weights from {graph.weights_from}" if graph.weighted else "unweighted"
        ends = f", from column {graph.source_column!r} to {graph.target_column!r}"
        how = f"format {graph.format}{ends * (graph.source_column is not None)}"
        self.console.say(
            f"read {graph.vertices:,} vertices and {graph.arcs:,} arcs, {weights}; {how}"
        )
        self._read = {key: getattr(graph, key) for key in _READING_KEYS}
        return graph

    @contextmanager
    def solving(self, *names: str) -> Iterator[dict[str, Any]]:
        """Give the keyword arguments of a solver: the usual options, and these."""
        self.signals.stop = self.signals.stop or threading.Event()
        usual = ("seed", "effort", "threads", "max_memory")
        settings = {name: self.options[name] for name in (*usual, *names)}
        if settings.get("time_limit"):  # it counts from start-up
            settings["time_limit"] = max(1e-9, settings["time_limit"] - self.seconds)
        signal.signal(signal.SIGPIPE, signal.SIG_IGN)  # a worker's broken socket must not end us
        try:
            yield {**settings, "progress": self.console.progress, "stop": self.signals.stop}
        finally:
            signal.signal(signal.SIGPIPE, signal.SIG_DFL)
            self.console.close_bar()

    def report(self, results: dict[str, Any]) -> None:
        if self.options["report"] is None:
            return
        command = click.get_current_context().info_name
        report = {
            "version": __version__,
            "command": command,
            "options": self.options,
            **self._read,
            **results,
        }
        with open_sink(self.options["report"]) as stream:
            text = json.dumps({**report, "seconds": round(self.seconds, 3)}, indent=2)
            stream.write(text.encode() + b"\n")

    def _check_outputs(self) -> None:
        if (plot := self.options.get("plot")) is not None:
            plot_form(plot)
        paths = map(self.options.get, ("output", "report", "checkpoint", "plot"))
        written = [path for path in paths if path is not None]
        for path in written:
            check_writable(path)
        files = [os.path.realpath(path) for path in written if path not in ("-", os.devnull)]
        if len(set(files)) < len(files):
            raise InputError("two outputs are the same file; give each a name of its own")

    def _announce_compiling(self) -> None:
        if not self._announced:
            self._announced = True
            self.console.say("compiling kernels for this CPU; later runs reuse them")
