"""The entry to the feedback arc set solvers: reduce, solve, put back, lift and recount."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from dsegcli.feedback.division import Division
from dsegcli.feedback.lean import full_bytes, lean_bytes, lean_order
from dsegcli.feedback.minimal import make_minimal, minimal_work
from dsegcli.feedback.nested import nested_order
from dsegcli.feedback.plan import improve
from dsegcli.feedback.reduction.core import reduce_graph
from dsegcli.feedback.request import Request
from dsegcli.feedback.restarts import best_of_runs
from dsegcli.feedback.weights import on_grid, proves
from dsegcli.graph.arcs import Graph, backward_arcs, costly_arcs, order_cost
from dsegcli.layering.footprint import require_room_for_bp
from dsegcli.runtime.allowance import Allowance, allowance_for, seconds_for
from dsegcli.runtime.job import Job
from dsegcli.runtime.memory import BASE, fits, in_words, require

_NESTED = {"nbpr": "bpr", "nbpd": "bpd"}
_ALWAYS_MINIMAL = 1_000_000  # arcs; the check takes quadratic time
_HUGE = 30_000_000  # arcs; beyond this, fast effort takes the lean plan
_MINIMAL_SHARE = 0.25  # of the allowance, on larger graphs and at fast effort


@dataclass(frozen=True)
class FeedbackSet:
    order: np.ndarray
    feedback: np.ndarray  # a mask over the arcs
    weight: float
    lower_bound: float
    optimal: bool
    minimal: bool


def solve_feedback(
    graph: Graph, request: Request, job: Job, allowance: Allowance | None = None
) -> FeedbackSet:
    """Order any graph. `allowance`, if given, replaces the request's effort."""
    if request.restarts > 1:
        return _restarted(graph, request, job)
    costly = costly_arcs(graph)
    grid = on_grid(costly.weight)
    costly = costly._replace(weight=grid.weight)
    loops, gauge = float(graph.weight[graph.source == graph.target].sum()), job.gauge

    def in_input_units(cost: float, bound: float) -> tuple[float, float]:
        return loops + cost * grid.unit, loops + bound * grid.unit

    job = replace(job, gauge=lambda measure: gauge(lambda: in_input_units(*measure())))
    if lean := _must_be_lean(costly, request, job):
        allowance = allowance or allowance_for(
            costly.arcs, request.effort, job.budget, 1e-7 * graph.arcs
        )
        order, bound = lean_order(costly, request.start, allowance, job), 0.0
        minimal = order_cost(costly, order) == 0
    else:
        order, bound, minimal = _search(costly, grid.whole, request, job, allowance)
    if request.start is not None and order_cost(graph, request.start) < order_cost(graph, order):
        order, minimal = (
            (request.start, False) if lean else make_minimal(costly, request.start, job)
        )
    if order.size != graph.vertices or not np.bincount(order, minlength=order.size).all():
        raise AssertionError("the order does not hold every vertex once")
    feedback = backward_arcs(graph, order)
    weight = float(graph.weight[feedback].sum())
    optimal = proves(bound, order_cost(costly, order))
    lower_bound = weight if optimal else min(weight, loops + bound * grid.unit)
    return FeedbackSet(order, feedback, weight, lower_bound, optimal, minimal)


def _restarted(graph: Graph, request: Request, job: Job) -> FeedbackSet:
    """The job's watcher sees the better of a run in progress and the finished ones."""
    finished: list[np.ndarray] = []

    def watch(look: Callable[[], np.ndarray]) -> None:
        job.watcher(lambda: min([look(), *finished], key=partial(order_cost, graph)))

    def keep(best: FeedbackSet) -> None:
        finished[:] = [best.order]
        job.watcher(best.order.copy)

    return best_of_runs(solve_feedback, graph, request, replace(job, watcher=watch), keep)


def _must_be_lean(graph: Graph, request: Request, job: Job) -> bool:
    """Choose the plan that fits in memory, or raise MemoryError."""
    if request.method in ("auto", "anneal"):
        require(lean_bytes(graph), job.memory, "even the leanest plan for this graph")
        huge = request.effort == "fast" and graph.arcs > _HUGE
        return huge or not fits(full_bytes(graph), job.memory)
    advice = f"--method auto can do with {in_words(BASE + lean_bytes(graph))}"
    require(full_bytes(graph), job.memory, f"--method {request.method}", advice)
    if request.method in _NESTED and graph.arcs:
        layers, method = min(request.layers, graph.vertices), _NESTED[request.method]
        require_room_for_bp(
            graph, layers, method, request.tuning, job.memory, full_bytes(graph) / 2
        )
    return False


def _search(
    graph: Graph, whole: bool, request: Request, job: Job, allowance: Allowance | None
) -> tuple[np.ndarray, float, bool]:
    """Return an order of a graph of costly arcs, a lower bound, and whether it is minimal."""
    core = reduce_graph(graph)
    inside = core.components.inside
    seconds = (
        allowance.seconds if allowance else seconds_for(inside.arcs, request.effort, job.budget)
    )
    check = minimal_work(inside) <= _MINIMAL_SHARE * seconds
    check |= request.effort != "fast" and inside.arcs <= _ALWAYS_MINIMAL
    reserve = 0.05 + 3e-7 * graph.arcs + check * minimal_work(inside)
    allowance = allowance or allowance_for(inside.arcs, request.effort, job.budget, reserve)
    division = Division(core.components, whole, request.method == "exact", allowance, job)
    if request.start is not None:
        division.offer(core.project(request.start))
    job.watcher(lambda: core.lift(division.order(preview=True)))
    if request.method in _NESTED:
        order = nested_order(graph, request.layers, _NESTED[request.method], request.tuning, job)
        division.offer(core.project(order))
        if job.budget.spent():  # cut short, it may be behind even the greedy order
            order = core.lift(division.order())
        improve(division.parts, "greedy", allowance, job)  # for the bound alone
        order, minimal = make_minimal(graph, order, job) if check else (order, False)
    else:
        job.gauge(lambda: (core.paid + division.preview_cost(), core.paid + division.bound()))
        improve(division.parts, request.method, allowance, job)
        order, minimal = division.order(), whole and all(part.proven for part in division.parts)
        if check and not minimal:
            order, minimal = make_minimal(inside, order, job)
        order = core.lift(order)
    return order, core.paid + division.bound(), minimal
