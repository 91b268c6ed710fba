"""One run of a command: its checked outputs, its input, its settings and its report."""

import json
import math
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import IO, Any, TypeVar

import click

import dsegcli
from dsegcli import WorkerError, __version__
from dsegcli.api.process import (
    cpu_limit,
    hasten_compiling,
    in_figures,
    memory_limit,
    on_compile,
    open_sink,
    output_seconds,
    require_room_for,
    search_form,
    until,
)
from dsegcli.cli.console import Console
from dsegcli.cli.options import READ_OPTIONS, flag
from dsegcli.cli.outputs import check_outputs, file_identity, write_or_rescue
from dsegcli.cli.signals import Signals

NO_RESOURCES = 3

_Result = TypeVar("_Result")
_STARTED = time.monotonic()
_MOST_FOR_OUTPUT = 0.4  # of a time limit
_ROOM_FOR_TWO = 2**31  # bytes, for a second process to compile in
_READING_KEYS = (
    "format",
    "source_column",
    "target_column",
    "weight_column",
    "draws",
    "rows_left_out",
)


class Run:
    def __init__(self, options: dict[str, Any], also_read: tuple[str, ...] = ()) -> None:
        context = click.get_current_context()
        self.options, self.console = options, Console(options["quiet"], options["verbose"])
        self.signals: Signals = context.obj
        context.call_on_close(self.console.close_bar)
        self.status, self.lost_workers = 0, False
        self.solving = [0.0, 0.0]  # the seconds at which the solver began and ended
        self._given_memory = options["max_memory"]  # only this one binds the workers too
        self._limits = _fill_in_limits(options)
        path = options.get("file") or options.get("graph")
        self.signals.reading_file = "seed" in options and bool(path and file_identity(path))
        check_outputs(options, also_read)
        if options["verbose"]:
            threads = f"{options['threads']}, from {self._limits['threads_from']}"
            memory = f"{options['max_memory'] / 2**30:.3g}G, from {self._limits['max_memory_from']}"
            self.console.say(f"threads: {threads}; memory: {memory}")
        self._announced = context.info_name == "warmup"
        self._to_helper: IO[bytes] | None = None
        self._form = b""
        context.with_resource(until(self._seconds_left))
        on_compile(partial(self._begin_compiling, context))
        warnings.simplefilter("ignore", dsegcli.InputWarning)  # printed with the notices instead
        self._read: dict[str, object] = {}
        self._output_seconds = 0.0
        warnings.showwarning = lambda message, *_: self.console.warn(str(message))

    @property
    def seconds(self) -> float:
        return time.monotonic() - _STARTED

    @property
    def time_left(self) -> float | None:
        """Of the time limit, which counts from start-up."""
        limit = self.options.get("time_limit")
        return limit and max(1e-9, limit - self.seconds)

    def read_graph(
        self, path: str, all_columns: bool | None = False, weights_matter: bool = True
    ) -> "dsegcli.Graph":
        """Weights that do not matter are not read unless named, so they may be signs or words."""
        reading = {name: self.options[name] for name in READ_OPTIONS}
        reading["unweighted"] |= not weights_matter and reading["weight"] is None
        reading["margin"] &= weights_matter
        graph = dsegcli.read_graph(path, all_columns=all_columns, **reading)
        # Whoever sees the line below may count on an answer after a signal.
        self.signals.answering = "seed" in self.options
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
        if graph.first_arc:
            tail, head, weight = graph.first_arc
            self.console.say(
                f"the first arc is {tail} -> {head}"
                + f", of weight {in_figures(weight)}" * graph.weighted
            )
        self._read = {key: getattr(graph, key) for key in _READING_KEYS}
        forms = [self.options.get("emit", ""), "plot" * bool(self.options.get("plot"))]
        require_room_for(forms, graph)
        self._output_seconds = output_seconds(forms, graph.vertices, graph.arcs)
        self._form = search_form(graph.vertices, graph.arcs)
        self._tell_helper()
        return graph

    def read_like(self, path: str) -> "dsegcli.Graph":
        """Read a graph of which only the degrees count."""
        graph = self.read_graph(path)
        if graph.weighted:
            self.console.warn("--like counts each arc once; compare with `fas --unweighted`")
        return graph

    def solve(self, function: Callable[..., _Result], *names: str, **given: object) -> _Result:
        """Call a solver with the usual options and those named. Lost workers leave a result."""
        self.signals.answering, self.solving[0] = True, self.seconds
        settings = {name: self.options[name] for name in ("seed", "effort", "threads", *names)}
        if left := self.time_left:
            settings["time_limit"] = left - min(self._output_seconds, _MOST_FOR_OUTPUT * left)
        settings |= {"progress": self.console.progress, "stop": self.signals.stop}
        try:
            return function(**given, **settings, max_memory=self._given_memory)
        except WorkerError as error:
            if error.result is None:
                raise
            self._fail(str(error))
            self.lost_workers = True
            return error.result
        finally:
            self.solving[1] = self.seconds
            self.console.close_bar()

    def write(
        self, write: Callable[[str], object], option: str = "output", rescue: bool = True
    ) -> None:
        """Write to the file that an option names or, failing that, elsewhere.

        If the reader of a pipe wants no more, the other outputs are still written.
        """
        what = "answer" if option == "output" else option
        try:
            if not rescue:
                write(self.options[option])
            elif problem := write_or_rescue(write, self.options[option], what):
                self._fail(problem)
        except BrokenPipeError:
            self.signals.broken_pipe = self.console.quiet = True

    def write_text(self, text: str, option: str = "output") -> None:
        def write(path: str) -> None:
            with open_sink(path) as stream:
                stream.write(text.encode())

        self.write(write, option)

    def _fail(self, problem: str) -> None:
        """Tell of a failure, and go on to write all that can be written."""
        self.console.complain(problem)
        self.status = NO_RESOURCES

    def report(self, results: dict[str, Any]) -> None:
        if self.options["report"] is None:
            return
        command = click.get_current_context().info_name
        report = {
            "version": __version__,
            "command": command,
            "options": self.options,
            **self._limits,
            **self._read,
            **results,
        }
        text = json.dumps({**report, "seconds": round(self.seconds, 3)}, indent=2)
        self.write_text(text + "\n", "report")

    def _begin_compiling(self, context: click.Context) -> None:
        if not self._announced:
            self._announced = True
            self.console.say("compiling kernels for this CPU; later runs reuse them")
            room = self.options["threads"] > 1 and self.options["max_memory"] >= _ROOM_FOR_TWO
            ahead = room and self.options.get("method") == "auto"
            if helper := hasten_compiling(context.info_name if ahead else None):
                context.call_on_close(helper.communicate)
                self._to_helper = helper.stdin
                self._tell_helper()

    def _tell_helper(self) -> None:
        if self._to_helper and self._form:
            with suppress(OSError):
                self._to_helper.write(self._form)

    def _seconds_left(self) -> float:
        return 0.0 if self.signals.stop.is_set() else self.time_left or math.inf


def _fill_in_limits(options: dict[str, Any]) -> dict[str, str]:
    """Fill in the defaults of --threads and --max-memory, and return where each value is from."""
    origins = {}
    for name, limit in (("threads", cpu_limit()), ("max_memory", memory_limit())):
        origins[f"{name}_from"] = flag(name) if options[name] else limit.origin
        options[name] = options[name] or limit.value
    return origins
