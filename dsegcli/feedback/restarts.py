"""Independent runs of a whole solver, of which the best is kept."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from dsegcli.graph.arcs import Graph
from dsegcli.runtime.job import Job

_Solver = Callable[[Graph, Any, Job], Any]


def best_so_far(
    solve: _Solver, graph: Graph, request: Any, restarts: int, job: Job
) -> Iterator[Any]:
    """Yield the best answer after each run, with the best bound. The last is the result.

    The first run is the one that there would be without restarts. They share a time limit.
    """
    waves = math.ceil(restarts / job.lanes(restarts))
    items = [(number, job.budget.remaining() / waves) for number in range(restarts)]
    best, rank, bound, proven = None, (math.inf, 0), 0.0, False
    for number, answer in job.run_tasks(_run, (solve, graph, request), items):
        bound, proven = max(bound, answer.lower_bound), proven or answer.optimal
        if (answer.weight, number) < rank:
            best, rank = answer, (answer.weight, number)
        assert best is not None
        yield replace(best, lower_bound=best.weight if proven else bound, optimal=proven)
        if (proven or job.budget.spent()) and not job.workers:
            return
    if best is None:  # stopped before any worker had answered
        yield solve(graph, request, replace(job, workers=None))


def _run(shared: tuple[_Solver, Graph, Any], item: tuple[int, float], job: Job) -> Any:
    (solve, graph, request), (number, seconds) = shared, item
    own = job.part(2**31, number) if number else job
    return solve(graph, request, replace(own, budget=job.budget.at_most(seconds)))
