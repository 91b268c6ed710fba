"""The entry to `fas`: choose a plan that fits in memory, and recount its answer."""

import math
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from dsegcli.graph.arcs import Graph, backward_arcs, costly_arcs, grouped, order_cost, select_arcs
from dsegcli.graph.certificate import Certificate
from dsegcli.graph.components import component_numbers
from dsegcli.graph.kept import honouring_kept
from dsegcli.methods import FAS_METHODS, load
from dsegcli.problems.arcs.certifying import certificate_for
from dsegcli.problems.arcs.portfolio import put_back, run_portfolio
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Cost, Job
from dsegcli.runtime.memory import fits, in_words, require
from dsegcli.search.proof import on_grid, proves
from dsegcli.search.request import Request
from dsegcli.search.restarts import best_of_runs

_HUGE = 30_000_000  # arcs; beyond this, fast effort takes the low-memory plan


@dataclass(frozen=True)
class FeedbackSet:
    order: np.ndarray
    feedback: np.ndarray  # a mask over the arcs
    weight: float
    lower_bound: float
    optimal: bool
    minimal: bool
    certificate: Certificate | None = None


def solve_feedback(
    graph: Graph, request: Request, job: Job, allowance: Allowance | None = None
) -> FeedbackSet:
    """Order any graph. `allowance`, if given, replaces the request's effort."""
    if request.start is not None:
        request = replace(request, start=honouring_kept(graph, request.start))
    if request.restarts > 1:
        order_of = attrgetter("order")
        best, bounded = best_of_runs(solve_feedback, graph, request, job, order_of, order_cost)
        return replace(best, certificate=bounded.certificate)
    costly = costly_arcs(graph)
    grid = on_grid(costly.weight)
    costly = costly._replace(weight=grid.weight)
    loops = float(graph.weight[graph.source == graph.target].sum())
    track_cost = job.callbacks.track_cost

    def in_input_units(cost: float, bound: float) -> Cost:
        return loops + cost * grid.unit, loops + bound * grid.unit

    job = job.with_callbacks(track_cost=lambda get: track_cost(lambda: in_input_units(*get())))
    job = job.with_step_costs(lambda cost: in_input_units(cost, 0.0)[0])
    if low_memory := _needs_low_memory(costly, request, job):
        from dsegcli.problems.arcs.low_memory import run_low_memory  # it imports Numba
    plan = run_low_memory if low_memory else run_portfolio
    order, bound, minimal, packing, events = plan(costly, grid.whole, request, job, allowance)
    if request.start is not None and order_cost(graph, request.start) < order_cost(graph, order):
        order, minimal = (
            (request.start, False) if low_memory else put_back(costly, request.start, job)
        )
    if minimal and not low_memory and graph.weight.min(initial=1) == 0:
        order = _with_free_arcs_back(graph, order, request, job)
    if order.size != graph.vertices or not np.bincount(order, minlength=order.size).all():
        raise AssertionError("the order does not hold every vertex once")
    feedback = backward_arcs(graph, order)
    weight = float(graph.weight[feedback].sum())
    if weight == np.inf:
        raise AssertionError("the order cuts a kept arc")
    optimal = proves(bound, order_cost(costly, order))
    lower_bound = weight if optimal else min(weight, loops + bound * grid.unit)
    certificate = None
    if request.certify:
        packing = packing._replace(amount=packing.amount * grid.unit)
        certificate = certificate_for(graph, events, packing, weight, job.memory)
    return FeedbackSet(order, feedback, weight, lower_bound, optimal, minimal, certificate)


def _with_free_arcs_back(graph: Graph, order: np.ndarray, request: Request, job: Job) -> np.ndarray:
    """The solvers never see the arcs of weight zero, but those too should be cut only at need."""
    linking = select_arcs(graph, graph.source != graph.target)
    order = grouped(order, component_numbers(linking))
    seconds = math.inf if request.minimal else costs.effort_work(graph.arcs, "fast")
    affordable = costs.put_back_work(graph.vertices, graph.arcs) < seconds
    if affordable and (backward_arcs(linking, order) & (linking.weight == 0)).any():
        order = put_back(linking, order, job, Allowance(seconds, job.budget, timed=False))[0]
    return order


def _needs_low_memory(graph: Graph, request: Request, job: Job) -> bool:
    """Choose the plan that fits in memory, or raise MemoryError."""
    method = FAS_METHODS[request.method]
    least = costs.low_memory_bytes(graph.vertices, graph.arcs)
    full = costs.portfolio_bytes(graph.vertices, graph.arcs)
    if method.low_memory:
        require(least, job.memory, "even the low-memory plan for this graph")
        hurried = request.effort == "fast" and graph.arcs > _HUGE and not request.minimal
        return hurried or not fits(full, job.memory)
    advice = f"--method auto can do with {in_words(costs.BASE_BYTES + least)}"
    require(full, job.memory, f"--method {request.method}", advice)
    if method.whole_graph_check and graph.arcs:
        load(method.whole_graph_check)(graph, request, job)
    return False
