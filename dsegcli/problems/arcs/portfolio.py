"""The portfolio of `fas`. Its steps are numbered as in docs/methods.md.

`--method auto` takes them all. The other methods take those that their row in `methods.py` lists.
"""

import math
import time
from functools import partial
from typing import NamedTuple

import numpy as np

from dsegcli.cycles.lists import NO_PACKING, Packing, joined_packings
from dsegcli.cycles.state import Subproblem
from dsegcli.graph.arcs import Graph
from dsegcli.methods import FAS_METHODS, load
from dsegcli.problems.arcs.decomposition import Decomposition
from dsegcli.problems.arcs.reduction.core import reduce_graph
from dsegcli.problems.arcs.reduction.editing import NO_EVENTS
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance, allowance_for, seconds_for
from dsegcli.runtime.job import Job
from dsegcli.search.portfolio import run_rounds
from dsegcli.search.request import Request

_ALWAYS_PUT_BACK = 1_000_000  # arcs; it takes quadratic time
_PUT_BACK_SHARE = 0.25  # of the allowance, on larger graphs and at fast effort
_EASY_PACKING_SHARE = 0.2  # of a time limit, for the certificate of the easy components
_SLOWEST_PACE = 3.0  # reductions that seem slower were waiting for their kernels


class Outcome(NamedTuple):
    order: np.ndarray
    bound: float
    minimal: bool
    packing: Packing = NO_PACKING  # if a certificate is wanted: of the core, in the graph's numbers
    events: np.ndarray = NO_EVENTS  # the reductions that lead there


def run_portfolio(
    graph: Graph, whole: bool, request: Request, job: Job, allowance: Allowance | None
) -> Outcome:
    """Order a graph of costly arcs. `whole` says that its weights are whole numbers."""
    method = FAS_METHODS[request.method]

    # 1. Reductions.
    began = time.monotonic()
    core = reduce_graph(graph)
    pace = (time.monotonic() - began) / costs.reduction_work(graph.arcs + 1)
    inside = core.components.inside
    allowance, puts_back = plan_work(graph, inside, request, job, allowance, pace)

    # 2. Rings and the subset DP. The other components become subproblems, with a greedy order.
    decomposition = Decomposition(core.components, whole, not method.batches, allowance, job)
    for subproblem in decomposition.subproblems:
        subproblem.bound_share = request.bound_share
    if request.start is not None:
        decomposition.update_incumbent(core.project(request.start))
    job.callbacks.track_answer(lambda: core.lift(decomposition.order(preview=True)))

    def cost_and_bound() -> tuple[float, float]:
        return core.offset + decomposition.preview_cost(), core.offset + decomposition.bound()

    if not method.whole_graph:
        job.callbacks.track_cost(cost_and_bound)
    if request.certify:
        easy = decomposition.pack_easy(partial(_pack_easy, allowance=allowance, job=job))

    # 3 to 6, the functions of steps.py, on each subproblem.
    run_rounds(decomposition.subproblems, method, allowance, job)
    if method.whole_graph:
        order = load(method.whole_graph)(graph, request, job)
        decomposition.update_incumbent(core.project(order))
        if job.budget.spent():  # cut short, it may be behind even the greedy order
            order = core.lift(decomposition.order())

    # 7. Putting back.
    if method.whole_graph:
        order, minimal = put_back(graph, order, job) if puts_back else (order, False)
    else:
        order = decomposition.order()
        minimal = whole and all(subproblem.proven for subproblem in decomposition.subproblems)
        if puts_back and not minimal:
            order, minimal = put_back(inside, order, job)
        order = core.lift(order)
    if not request.certify:
        return Outcome(order, cost_and_bound()[1], minimal)
    packing = joined_packings([easy, decomposition.packing()]).renumbered(core.origin)
    return Outcome(order, cost_and_bound()[1], minimal, packing, core.events)


def _pack_easy(subproblem: Subproblem, allowance: Allowance, job: Job) -> None:
    """This work is not charged, so that asking for a certificate does not change the answer."""
    from dsegcli.problems.arcs.steps import pack_fully  # it imports Numba

    seconds = costs.effort_work(subproblem.graph.arcs, "normal")
    seconds = min(seconds, _EASY_PACKING_SHARE * job.budget.remaining())
    pack_fully(subproblem, Allowance(seconds, job.budget, allowance.timed), job.spawn(2**30))


def put_back(
    graph: Graph, order: np.ndarray, job: Job, allowance: Allowance | None = None
) -> tuple[np.ndarray, bool]:
    """Call `make_minimal`, whose module imports Numba."""
    from dsegcli.ordering.minimal import make_minimal

    return make_minimal(graph, order, job, allowance=allowance)


def plan_work(
    graph: Graph, inside: Graph, request: Request, job: Job, given: Allowance | None, pace: float
) -> tuple[Allowance, bool]:
    """Return the allowance of steps 2 to 6, and whether step 7 is to run."""
    seconds = given.seconds if given else seconds_for(inside.arcs, request.effort, job.budget)
    work = costs.put_back_work(inside.vertices, inside.arcs)
    timed = job.budget.remaining() < math.inf
    pace = min(max(pace, 1.0), _SLOWEST_PACE) if timed else 1.0
    puts_back = cheap = request.minimal or pace * work <= _PUT_BACK_SHARE * seconds
    puts_back |= request.effort != "fast" and inside.arcs <= _ALWAYS_PUT_BACK
    if request.tuning.literal:
        puts_back = cheap = request.minimal
    reserve = costs.finishing_order_work(graph.arcs) + cheap * work  # else it gets what is left
    return given or allowance_for(inside.arcs, request.effort, job.budget, reserve, pace), puts_back
