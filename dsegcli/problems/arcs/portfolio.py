"""The steps of `fas` on the whole graph, before and after the rounds of `plans.py`.

Small graphs are solved without Numba, so the modules that need it are imported where they are used.
"""

import numpy as np

from dsegcli.graph.arcs import Graph
from dsegcli.graph.kept import honouring_kept
from dsegcli.methods import FAS_METHODS
from dsegcli.ordering.greedy import greedy_order
from dsegcli.ordering.subsets.solving import affordable_size, solve_easy
from dsegcli.ordering.subsets.task import task_for
from dsegcli.problems.arcs.decomposition import ArcDecomposition
from dsegcli.problems.arcs.reduction.core import reduce_graph
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance, CountedWork, allowance_for, work_to_deadline
from dsegcli.runtime.job import Job
from dsegcli.search.decomposition import plan_work
from dsegcli.search.portfolio import run_rounds
from dsegcli.search.steps import PROVEN, take_step

_MOST_SLOWDOWN = 3.0  # reductions that seem slower were waiting for their kernels
_ALWAYS_GREEDY = 2_000_000  # up to this many arcs, a greedy order takes well under a second


def run_portfolio(whole: ArcDecomposition, job: Job) -> None:
    request, method = whole.request, FAS_METHODS[whole.request.method]
    if _is_hurried(whole, job):
        reserve = costs.finishing_sprint_work(whole.graph.arcs)
        if take_step(
            sprint, whole, allowance_for(whole.graph.arcs, request.effort, job.budget, reserve), job
        ):
            return None
    if not take_step(reduce, whole, CountedWork(np.inf, job.budget), job):
        if whole.history.lacked_kernels:
            return whole.conclude(honouring_kept(whole.graph, _as_given(whole.graph)))
        whole.take_core(reduce_graph(whole.graph, False, request.certify))
    slowdown = whole.history.records[-1].seconds / costs.reduction_work(whole.graph.arcs + 1)
    slowdown = min(max(slowdown, 1.0), _MOST_SLOWDOWN)
    inside = whole.core.components.inside
    allowance, no_putting_back = plan_work(whole.graph.arcs, inside, request, job, slowdown)
    take_step(subset_dp, whole, allowance, job)
    if not take_step(greedy, whole, allowance, job):
        whole.split(_as_given, allowance, job)

    if request.start is not None:
        whole.offer(request.start)
    job.callbacks.track_answer(lambda: whole.core.lift(whole.core_order(preview=True)))
    if not method.nested:
        job.callbacks.track_cost(whole.standing)
    if whole.subproblems:
        from dsegcli.problems.arcs.plans import PLANS

        run_rounds(whole, PLANS[request.method], method.fills_time, method.proves, allowance, job)

    if not (method.nested and take_step(nested, whole, allowance, job)):
        whole.minimal = whole.optimal
    objection = PROVEN if whole.minimal else no_putting_back
    take_step(put_back, whole, allowance, job, objection)
    if whole.final is None:
        whole.conclude(whole.core.lift(whole.core_order()))


def _is_hurried(whole: ArcDecomposition, job: Job) -> bool:
    graph, request, params = whole.graph, whole.request, job.params.sprint
    asks_more = request.certify or request.minimal or request.bound_share or request.allowance
    return (
        request.method == "auto"
        and request.start is None
        and not asks_more
        and graph.arcs >= params.least_alpha * graph.vertices
        and graph.vertices >= job.params.bpr.least_vertices
        and 0 < work_to_deadline(job.budget) < params.most_setups * costs.bp_setup_work(graph.arcs)
    )


def sprint(whole: ArcDecomposition, allowance: Allowance, job: Job) -> str | None:
    from dsegcli.problems.arcs.sprinting import try_sprint

    return try_sprint(whole, allowance, job)


def reduce(whole: ArcDecomposition, allowance: Allowance, job: Job) -> None:
    whole.take_core(reduce_graph(whole.graph, recording=whole.request.certify))
    allowance.charge(costs.reduction_work(whole.graph.arcs))


def subset_dp(whole: ArcDecomposition, allowance: Allowance, job: Job) -> None:
    task = task_for(whole.core.components)
    size = affordable_size(task.components, allowance.share(job.params.subsets.easy_share))
    whole.take_easy(task, solve_easy(task, job, size))


def greedy(whole: ArcDecomposition, allowance: Allowance, job: Job) -> None:
    def first_order(graph: Graph) -> np.ndarray:
        hurried = job.budget.spent() and whole.core.components.inside.arcs > _ALWAYS_GREEDY
        return _as_given(graph) if hurried else greedy_order(graph)

    whole.split(first_order, allowance, job)


def nested(whole: ArcDecomposition, allowance: Allowance, job: Job) -> None:
    """The paper's methods order the graph as it was given, and their answer is their own."""
    from dsegcli.problems.arcs.nested import nested_method

    whole.offer(order := nested_method(whole.graph, whole.request, job))
    # Cut short, it may be behind even the greedy order.
    whole.conclude(whole.core.lift(whole.core_order()) if job.budget.spent() else order)


def put_back(whole: ArcDecomposition, allowance: Allowance, job: Job) -> None:
    from dsegcli.ordering.minimal import make_minimal

    inside = whole.core.components.inside
    if whole.final is None:
        order, whole.minimal = make_minimal(inside, whole.core_order(), job)
        whole.conclude(whole.core.lift(order))
    else:
        order, whole.minimal = make_minimal(whole.graph, whole.order, job)
        whole.conclude(order)


def _as_given(graph: Graph) -> np.ndarray:
    return np.arange(graph.vertices)
