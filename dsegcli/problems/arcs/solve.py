"""The entry to `fas`: choose a plan that fits in memory, and recount the portfolio's answer."""

import math
from dataclasses import replace

import numpy as np

from dsegcli.graph.arcs import Graph, backward_arcs, grouped, order_total, select_arcs
from dsegcli.graph.components import component_numbers
from dsegcli.graph.kept import honouring_kept
from dsegcli.graph.streamed.blocks import is_stored
from dsegcli.graph.weights import exact_total, total
from dsegcli.methods import FAS_METHODS
from dsegcli.ordering.uncompiled import annealed_order
from dsegcli.problems.arcs.answer import FeedbackSet, check_order
from dsegcli.problems.arcs.certifying import certificate_of
from dsegcli.problems.arcs.confirming import confirmed_order
from dsegcli.problems.arcs.decomposition import ArcDecomposition
from dsegcli.problems.arcs.portfolio import run_portfolio
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance, CountedWork
from dsegcli.runtime.costs import Work
from dsegcli.runtime.job import Job
from dsegcli.runtime.memory import require
from dsegcli.search.confirmation import question, work_to_confirm
from dsegcli.search.decomposition import work_for_numpy
from dsegcli.search.request import Request, Solution
from dsegcli.search.restarts import best_of_runs
from dsegcli.search.steps import optional, take_step
from dsegcli.search.streamed import why_arcwise, why_streamed


def solve_feedback(graph: Graph, request: Request, job: Job) -> FeedbackSet:
    """Order any graph."""
    streamed = reason_to_stream(graph, request, job)
    if streamed and (request.restarts == 1 or is_stored(graph)):
        from dsegcli.problems.arcs.streamed.solve import solve_streamed  # it imports Numba

        return solve_streamed(graph, request, job)
    if request.start is not None:
        request = replace(request, start=honouring_kept(graph, request.start))
    if request.restarts > 1:
        return best_of_runs(solve_feedback, graph, request, job, order_total)
    whole = ArcDecomposition(graph, request)
    job = job.with_step_costs(whole.in_input_units)
    _require_room(whole.graph, request, job)
    run_portfolio(whole, job)
    start, work = request.start, work_for_numpy(graph.arcs, request, job)
    take_step(numpy_anneal, whole, work, job, whole.unsuited_to_numpy())
    if start is not None and order_total(graph, start) < order_total(graph, whole.order):
        start, whole.minimal = put_back(whole.graph, start, job)
        whole.conclude(start)
    work, objection = work_to_confirm(whole.graph, request, job)
    take_step(confirm, whole, work, job, whole.unsuited_to_confirming() or objection)
    order, minimal = whole.order, whole.minimal
    if minimal and graph.weight.min(initial=1) == 0:
        order = _with_free_arcs_back(graph, order, request, job)
    check_order(graph, order)
    feedback = backward_arcs(graph, order)
    weight, optimal = total(graph.weight[feedback]), whole.optimal
    if weight == np.inf:
        raise AssertionError("the order cuts a kept arc")
    bound = weight if optimal else min(weight, whole.standing()[1])
    certificate = certificate_of(whole) if request.certify else None
    trace, sizes = whole.history.records, whole.cyclic_sizes if graph.weight.all() else None
    return FeedbackSet(order, weight, bound, optimal, trace, certificate, feedback, minimal, sizes)


def numpy_anneal(whole: ArcDecomposition, allowance: Allowance, job: Job) -> None:
    order = annealed_order(whole.graph, whole.order, allowance, job.spawn(3).rng())
    whole.minimal &= order is whole.order
    whole.conclude(order)


def confirm(whole: ArcDecomposition, allowance: Allowance, job: Job) -> None:
    """The paper's methods keep their own answer, even if a lighter one turns up."""
    given, request, nested = whole.given, whole.request, FAS_METHODS[whole.request.method].nested
    request = replace(request, method="greedy") if nested else request

    def solve(graph: Graph, start: np.ndarray, work: Allowance) -> Solution:
        return solve_feedback(graph, *question(request, start, work, job))

    order, slack = confirmed_order(given, whole.order, solve, allowance)
    bound = exact_total(given.weight[backward_arcs(given, order)]) - slack
    if order is not whole.order and not nested:
        order, whole.minimal = put_back(given, order, job) if slack else (order, True)
        whole.conclude(order)
    whole.take_verdict(exact_total(given.weight[backward_arcs(given, whole.order)]), bound)


def put_back(
    graph: Graph, order: np.ndarray, job: Job, work: Work = math.inf
) -> tuple[np.ndarray, bool]:
    from dsegcli.ordering.minimal import make_minimal  # it imports Numba

    with optional(job):
        return make_minimal(graph, order, job, allowance=CountedWork(work, job.budget))
    return order, False


def _with_free_arcs_back(graph: Graph, order: np.ndarray, request: Request, job: Job) -> np.ndarray:
    """The solvers never see the arcs of weight zero, but those too should be cut only at need."""
    linking = select_arcs(graph, graph.source != graph.target)
    order = grouped(order, component_numbers(linking))
    work = math.inf if request.minimal else costs.effort_work(graph.arcs, "fast")
    affordable = costs.put_back_work(graph.vertices, graph.arcs) < work
    if affordable and (backward_arcs(linking, order) & (linking.weight == 0)).any():
        order = put_back(linking, order, job, work)[0]
    return order


def reason_to_stream(graph: Graph, request: Request, job: Job) -> str | None:
    """Say why the streamed plan is taken, if it is. A stored graph must be loaded for any other."""
    if request.method == "nbpr":
        return why_arcwise(graph, request, job)
    return why_streamed(graph, request, job) if FAS_METHODS[request.method].streams else None


def _require_room(graph: Graph, request: Request, job: Job) -> None:
    advice = "--method auto needs far less"
    full = costs.portfolio_bytes(graph.vertices, graph.arcs)
    require(full, job.memory, f"--method {request.method}", advice)
    if FAS_METHODS[request.method].nested and graph.arcs:
        from dsegcli.problems.arcs.nested import require_room  # it imports Numba

        require_room(graph, request, job)
