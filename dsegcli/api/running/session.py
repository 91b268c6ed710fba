"""One call of a solver: its job, its checkpoint, its history and its trace."""

import math
import os
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np

from dsegcli.api import checks
from dsegcli.api.graphs import Graph, warn
from dsegcli.api.options import Outputs, Resources, picked
from dsegcli.api.results.answers import AcyclicResult, Result
from dsegcli.api.results.trace import TraceRow, row_of
from dsegcli.api.running.checkpointer import AnswerFile, Checkpointer
from dsegcli.api.running.history import History
from dsegcli.api.running.job import job_for, unless_workers_failed
from dsegcli.errors import ExcessError
from dsegcli.formats.streams.sink import check_writable
from dsegcli.graph import arcs
from dsegcli.methods import Method
from dsegcli.runtime import hurry
from dsegcli.runtime.job import Job, ignore
from dsegcli.search.history import UNCOMPILED
from dsegcli.search.request import Request, Solution

_Solution = TypeVar("_Solution", bound=Solution)
_Result = TypeVar("_Result", bound=Result)

_NOT_COMPILED = (
    "there was no time to compile all the search, so the answer may be poor; "
    "`dsegcli warmup` does that once for all runs"
)


class Session:
    def __init__(self, job: Job, resources: Resources, outputs: Outputs, history: History) -> None:
        self._failures: list[str] = []
        self.job = job.with_callbacks(on_failure=self._failures.append)
        self.notify = outputs.notify or ignore
        self._resources, self._outputs, self._history = resources, outputs, history
        self._began = time.monotonic()

    def completed(self, request: Request) -> Request:
        return replace(request, effort=self._resources.effort, restarts=self._resources.restarts)

    def plan_for(
        self,
        graph: Graph,
        reason_to_stream: Callable[[arcs.Graph, Request, Job], str | None],
        request: Request,
        whole: Mapping[str, object] | None = None,
    ) -> Graph:
        """Load a stored graph, unless it is streamed and nothing that needs it `whole` is asked."""
        request = self.completed(request)
        for purpose in (purpose for purpose, asked in (whole or {}).items() if asked):
            graph = graph._loaded(purpose)
        if reason := reason_to_stream(graph._labelled.graph, request, self.job):
            self.notify(f"taking the streamed plan, since {reason}")
            return graph
        return graph._loaded(f"--method {request.method}")

    def solve(
        self,
        solver: Callable[[Request, Job], _Solution],
        request: Request,
        cost_of: Callable[[np.ndarray], Fraction],
        file_at: Callable[[str], AnswerFile],
    ) -> _Solution:
        """Resume from the checkpoint if it beats the request's start, and keep it up to date."""
        request = self.completed(request)
        if self._outputs.checkpoint is None:
            return solver(request, self.job)
        file = file_at(os.fspath(self._outputs.checkpoint))
        with closing(Checkpointer(file, cost_of, self.notify)) as saver:
            starts = [each for each in (request.start, saver.saved) if each is not None]
            request = replace(request, start=min(starts, key=cost_of, default=None))
            solution = solver(request, self.job.with_callbacks(track_answer=saver.follow))
        saver.save(solution.answer)
        return solution

    def fields(
        self, graph: Graph, mask: np.ndarray, found: Solution, method: Method
    ) -> dict[str, Any]:
        """Return the fields of `Result`. `mask` is over the arcs."""
        job, weight, bound = self.job, found.weight, found.lower_bound
        timed_out = (method.fills_time and job.budget.deadline < math.inf) or job.budget.spent()
        if any(record.skipped == UNCOMPILED for record in found.trace) and not found.optimal:
            timed_out = True
            self._failures.append(_NOT_COMPILED)
        stopped = "optimal" if found.optimal else "time-limit" if timed_out else "done"
        warn(dict.fromkeys(self._failures), self.notify)
        if method.proves and set(self._failures) - {_NOT_COMPILED} and not found.optimal:
            stopped = stopped if job.budget.spent() else "failure"
        stopped = "signal" if job.budget.stop.is_set() else stopped
        stopped = "workers" if job.workers and job.workers.failure else stopped
        trace = [row_of(record) for record in found.trace]
        rest = max(0.0, time.monotonic() - self._began - sum(row.seconds for row in trace))
        note = "all that is between the steps, and checking the answer"
        trace.append(TraceRow(step="other", seconds=rest, cost=weight, bound=bound, note=note))
        course = self._history.end_with(weight, bound)
        return vars(
            Result(graph, mask, weight, bound, bool(found.optimal), stopped, *course, trace)
        )

    def conclude(self, result: _Result, fail_above: float | None = None) -> _Result:
        """Write the files that were asked for, and only then raise what is to be raised."""
        if (history := self._outputs.history) and not isinstance(history, bool):
            result.write_history(history)
        if self._outputs.trace is not None:
            result.write_trace(self._outputs.trace)
        unless_workers_failed(self.job, result)
        if fail_above is None or not isinstance(result, AcyclicResult):
            return result
        if excess := result.excess(fail_above):
            raise ExcessError(excess, result)
        return result


@contextmanager
def session_for(arguments: dict[str, Any], stepwise: bool = False) -> Iterator[Session]:
    """Begin with a public function's arguments. A `stepwise` history has each step of BP."""
    resources, outputs = picked(Resources, arguments), picked(Outputs, arguments)
    if outputs.trace is not None:
        checks.path("trace", outputs.trace)
        check_writable(os.fspath(outputs.trace))
    with (
        job_for(resources) as job,
        closing(History()) as history,
        hurry.until(job.budget.remaining),
    ):
        yield Session(
            history.observing(job, outputs.history, stepwise), resources, outputs, history
        )
