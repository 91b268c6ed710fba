"""The entry to the feedback arc set solvers: reduce, solve, put back, lift and recount."""

from dataclasses import dataclass, field

import numpy as np

from dsegcli.feedback.division import Division
from dsegcli.feedback.minimal import make_minimal, minimal_work
from dsegcli.feedback.nested import nested_order
from dsegcli.feedback.plan import improve
from dsegcli.feedback.reduction.core import reduce_graph
from dsegcli.feedback.weights import on_grid, proves
from dsegcli.graph.arcs import Graph, backward_arcs, costly_arcs, order_cost
from dsegcli.layering.settings import Tuning
from dsegcli.runtime.allowance import Allowance, allowance_for
from dsegcli.runtime.job import Job

_NESTED = {"nbpr": "bpr", "nbpd": "bpd"}
_ALWAYS_MINIMAL = 1_000_000  # arcs; the check takes quadratic time
_MINIMAL_SHARE = 0.25  # of the allowance, on larger graphs and at fast effort


@dataclass(frozen=True)
class Request:
    method: str = "auto"
    effort: str = "normal"
    start: np.ndarray | None = None  # an order that the answer will be no worse than
    layers: int = 16  # of a segmentation, or of each level of the nested methods
    tuning: Tuning = field(default_factory=Tuning)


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
    costly = costly_arcs(graph)
    grid = on_grid(costly.weight)
    costly = costly._replace(weight=grid.weight)
    order, bound, minimal = _search(costly, grid.whole, request, job, allowance)
    if request.start is not None and order_cost(graph, request.start) < order_cost(graph, order):
        order, minimal = make_minimal(costly, request.start, job)
    if order.size != graph.vertices or not np.bincount(order, minlength=order.size).all():
        raise AssertionError("the order does not hold every vertex once")
    feedback = backward_arcs(graph, order)
    weight = float(graph.weight[feedback].sum())
    optimal = proves(bound, order_cost(costly, order))
    loops = float(graph.weight[graph.source == graph.target].sum())
    lower_bound = weight if optimal else min(weight, loops + bound * grid.unit)
    return FeedbackSet(order, feedback, weight, lower_bound, optimal, minimal)


def _search(
    graph: Graph, whole: bool, request: Request, job: Job, allowance: Allowance | None
) -> tuple[np.ndarray, float, bool]:
    """Return an order of a graph of costly arcs, a lower bound, and whether it is minimal."""
    core = reduce_graph(graph)
    inside = core.components.inside
    planned = allowance or allowance_for(inside.arcs, request.effort, job.budget, 0.0)
    check = minimal_work(inside) <= _MINIMAL_SHARE * planned.seconds
    check |= request.effort != "fast" and inside.arcs <= _ALWAYS_MINIMAL
    reserve = 0.05 + 3e-7 * graph.arcs + check * minimal_work(inside)
    allowance = allowance or allowance_for(inside.arcs, request.effort, job.budget, reserve)
    division = Division(core.components, whole, request.method == "exact", allowance, job)
    if request.start is not None:
        division.offer(core.project(request.start))
    if request.method in _NESTED:
        order = nested_order(graph, request.layers, _NESTED[request.method], request.tuning, job)
        division.offer(core.project(order))
        improve(division.parts, "greedy", allowance, job)  # for the bound alone
        order, minimal = make_minimal(graph, order, job) if check else (order, False)
    else:
        improve(division.parts, request.method, allowance, job)
        order, minimal = division.order(), whole and all(part.proven for part in division.parts)
        if check and not minimal:
            order, minimal = make_minimal(inside, order, job)
        order = core.lift(order)
    return order, core.paid + division.bound(), minimal
