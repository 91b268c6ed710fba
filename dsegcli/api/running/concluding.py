"""From a solver's answer to its public result."""

import math
from typing import Any, TypeVar

import numpy as np

from dsegcli.api.functions.files import Path
from dsegcli.api.graphs import Graph
from dsegcli.api.results.answers import AcyclicResult, Result
from dsegcli.api.running.history import History
from dsegcli.errors import ExcessError
from dsegcli.runtime.job import Job
from dsegcli.search.request import Solution

_Acyclic = TypeVar("_Acyclic", bound=AcyclicResult)


def shared_fields(
    graph: Graph, mask: np.ndarray, answer: Solution, fills_time: bool, job: Job, history: History
) -> dict[str, Any]:
    """Return the fields of `Result`. `mask` is over the arcs."""
    timed_out = (fills_time and job.budget.deadline < math.inf) or job.budget.spent()
    stopped = "optimal" if answer.optimal else "time-limit" if timed_out else "done"
    stopped = "signal" if job.budget.stop.is_set() else stopped
    stopped = "workers" if job.workers and job.workers.failure else stopped
    weight, bound = answer.weight, float(answer.lower_bound)
    course = history.end_with(weight, bound)
    return vars(Result(graph, mask, weight, bound, bool(answer.optimal), stopped, *course))


def save_history(result: Result, history: Path | bool | None) -> None:
    if history and not isinstance(history, bool):
        result.write_history(history)


def unless_above(limit: float | None, result: _Acyclic) -> _Acyclic:
    if limit is not None and (excess := result.excess(limit)):
        raise ExcessError(excess, result)
    return result
