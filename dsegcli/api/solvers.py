"""`feedback_arc_set` and `segment`."""

import os
from collections.abc import Hashable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from dsegcli.api import checks
from dsegcli.api.conversion import as_graph
from dsegcli.api.graphs import Graph
from dsegcli.api.history import History
from dsegcli.api.keeper import Keeper
from dsegcli.api.results import FeedbackResult, SegmentResult
from dsegcli.api.running import Notify, SolverOptions, job_for
from dsegcli.choices import FAS_METHODS, SEGMENT_METHODS
from dsegcli.errors import InputError
from dsegcli.feedback.request import Request
from dsegcli.feedback.solve import FeedbackSet, solve_feedback
from dsegcli.formats.answers import read_vertex_rows
from dsegcli.formats.sink import check_writable
from dsegcli.graph.arcs import order_cost
from dsegcli.layering.settings import Tuning
from dsegcli.runtime.job import Job, ignore
from dsegcli.segmentation import Segmentation, solve_layers

_Path = str | os.PathLike[str]


def feedback_arc_set(
    graph: Any,
    *,
    method: str = "auto",
    weight: str | None = "weight",
    start: Iterable[Hashable] | _Path | None = None,
    checkpoint: _Path | None = None,
    notify: Notify | None = None,
    layers: int = 16,
    **options: Unpack[SolverOptions],
) -> FeedbackResult:
    """Find a light set of arcs whose removal leaves no cycle.

    `graph` is a Graph, pairs or triples, a NumPy array of them, a SciPy sparse matrix, or a
    NetworkX or igraph digraph, whose weights are the attribute `weight`. `start` is an order, or a
    file of one. `notify` hears of the checkpoint. The rest are the options of `dsegcli fas`.
    """
    checks.one_of("method", method, FAS_METHODS)
    checks.whole("layers", layers, 2)
    with _solver_job(options) as (job, history), ExitStack() as cleanup:
        given = as_graph(graph, weight)
        core, keeper = given._labelled.graph, None
        starts = [] if start is None else [_start_order(given, start)]
        if checkpoint is not None:
            check_writable(os.fspath(checkpoint))
            keeper = Keeper(os.fspath(checkpoint), given._labelled, notify or ignore)
            job = replace(job, watcher=cleanup.enter_context(closing(keeper)).follow)
            starts += [] if keeper.saved is None else [keeper.saved]
        best = min(starts, key=lambda order: order_cost(core, order), default=None)
        answer = solve_feedback(core, _request(method, layers, best, options), job)
        if keeper:
            keeper.finish(answer.order)
    common = _common(given, answer, method, job, history)
    return FeedbackResult(**common, minimal=answer.minimal, order_indices=answer.order)


def segment(
    graph: Any,
    layers: int,
    *,
    method: str = "auto",
    weight: str | None = "weight",
    **options: Unpack[SolverOptions],
) -> SegmentResult:
    """Split a graph into equal layers 1..D with the least weight of upward arcs.

    `graph` and `weight` are as for `feedback_arc_set`. The rest are as for `dsegcli segment`.
    """
    checks.one_of("method", method, SEGMENT_METHODS)
    checks.whole("layers", layers, 1)
    with _solver_job(options) as (job, history):
        given = as_graph(graph, weight)
        answer = solve_layers(given._labelled.graph, _request(method, layers, None, options), job)
    common = _common(given, answer, method, job, history)
    return SegmentResult(
        **common, layer_sizes=answer.sizes.tolist(), layer_numbers=answer.layer + 1
    )


@contextmanager
def _solver_job(options: SolverOptions) -> Iterator[tuple[Job, History]]:
    with job_for(options, SolverOptions) as job, closing(History()) as history:
        yield replace(job, gauge=history.follow) if options.get("history") else job, history


def _request(method: str, layers: int, start: np.ndarray | None, options: Any) -> Request:
    tuning = Tuning(**{name: options[name] for name in Tuning.__annotations__ if name in options})
    if not 0 <= tuning.damping < 1:
        raise InputError(f"damping must be from 0 to below 1; got {tuning.damping!r}")
    effort, restarts = options.get("effort", "normal"), options.get("restarts", 1)
    return Request(method, effort, start, int(layers), tuning, restarts)


def _start_order(graph: Graph, start: Iterable[Hashable] | _Path) -> np.ndarray:
    from dsegcli.verification import WrongAnswer, check_order

    name: Any
    if isinstance(start, str | os.PathLike):
        where = os.fspath(start)
        order, _, labels = read_vertex_rows(where, graph._labelled.labels, layers=False)
        name = labels.text
    else:
        where, number = "start", {label: v for v, label in enumerate(graph.labels)}
        order = np.array([number.setdefault(label, len(number)) for label in start], np.int32)
        name = list(number).__getitem__
    try:
        check_order(graph._labelled.graph, order, name)
    except WrongAnswer as reason:
        raise InputError(f"{where}: {reason}; a start needs every vertex once") from reason
    return order


def _common(
    graph: Graph, answer: FeedbackSet | Segmentation, method: str, job: Job, history: History
) -> dict[str, Any]:
    fills_the_time = method in ("auto", "anneal") and job.budget.deadline < float("inf")
    stopped = "time-limit" if fills_the_time or job.budget.spent() else "done"
    stopped = "signal" if job.budget.stop.is_set() else "optimal" if answer.optimal else stopped
    return {
        "graph": graph,
        "mask": answer.feedback,
        "feedback_weight": answer.weight,
        "lower_bound": float(answer.lower_bound),
        "optimal": bool(answer.optimal),
        "stopped": stopped,
        "history": history.end_with(answer.weight, float(answer.lower_bound)),
    }
