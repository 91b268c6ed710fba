"""One run of a command: its checked outputs, its job, its input and its report."""

import json
import math
import os
import time
from typing import TYPE_CHECKING, Any

import click

from dsegcli import __version__
from dsegcli.cli.console import Console
from dsegcli.errors import InputError
from dsegcli.formats.options import ReadOptions
from dsegcli.formats.sink import check_writable, open_sink
from dsegcli.runtime.machine import available_cpus
from dsegcli.runtime.team import Team

if TYPE_CHECKING:
    from dsegcli.formats.labelled import LabelledGraph
    from dsegcli.runtime.job import Job

_STARTED = time.monotonic()


class Run:
    def __init__(self, options: dict[str, Any]) -> None:
        self.options = options
        self.console = Console(options["quiet"], options["verbose"])
        click.get_current_context().call_on_close(self.console.close_bar)
        options["threads"] = options["threads"] or available_cpus()
        self.reading = ReadOptions(
            **{k: options[k] for k in ReadOptions.__annotations__ if k in options}
        )
        written = [path for path in (options["output"], options["report"]) if path is not None]
        for path in written:
            check_writable(path)
        files = [os.path.realpath(path) for path in written if path not in ("-", os.devnull)]
        if len(set(files)) < len(files):
            raise InputError("two outputs are the same file; give each a name of its own")

    @property
    def seconds(self) -> float:
        return time.monotonic() - _STARTED

    def job(self) -> "Job":
        from dsegcli.runtime.job import Budget, Job

        budget = Budget(_STARTED + (self.options.get("time_limit") or math.inf))
        team = Team(self.options["threads"])
        return Job((self.options["seed"],), team, budget, self.console.progress)

    def read_graph(self, path: str) -> "LabelledGraph":
        from dsegcli.formats.reader import read_graph

        labelled = read_graph(path, self.reading)
        for warning in labelled.warnings:
            self.console.warn(warning)
        for notice in labelled.notices:
            self.console.say(notice)
        graph = labelled.graph
        weights = f"weights from {labelled.weights_from}" if labelled.weighted else "unweighted"
        self.console.say(f"read {graph.vertices:,} vertices and {graph.arcs:,} arcs, {weights}")
        return labelled

    def report(self, results: dict[str, Any]) -> None:
        if self.options["report"] is None:
            return
        command = click.get_current_context().info_name
        report = {"version": __version__, "command": command, "options": self.options, **results}
        with open_sink(self.options["report"]) as stream:
            text = json.dumps({**report, "seconds": round(self.seconds, 3)}, indent=2)
            stream.write(text.encode() + b"\n")
