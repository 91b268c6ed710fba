"""The portfolio of `fas`. Its steps are numbered as in docs/methods.md.

`--method auto` takes them all. The other methods take those that their row in `methods.py` lists.
"""

import math
from typing import NamedTuple

import numpy as np

from dsegcli.feedback.bounds.packing import packing_bound
from dsegcli.feedback.decomposition import Decomposition
from dsegcli.feedback.exact.covering import solve_exactly, worth_trying
from dsegcli.feedback.heuristics.annealing.runs import HOT, WARM, anneal, anneal_once
from dsegcli.feedback.heuristics.minimal import make_minimal
from dsegcli.feedback.heuristics.nested import held_during_bp, order_layers
from dsegcli.feedback.reduction.core import reduce_graph
from dsegcli.feedback.request import Request
from dsegcli.feedback.scheduling import take_turns
from dsegcli.feedback.subproblem import Subproblem
from dsegcli.graph.arcs import Graph, order_cost
from dsegcli.layering.attempt import LAYER_CHOICES, try_reinforcement
from dsegcli.layering.settings import Tuning
from dsegcli.methods import FAS_METHODS, load
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance, allowance_for, seconds_for
from dsegcli.runtime.job import Job

# The most that each step may take of a subproblem's share. Annealing gets whatever they leave.
_QUICK_SHARE, _PACKING_SHARE, _COVERING_SHARE, _BPR_SHARE = 0.06, 0.06, 0.45, 0.35
_QUICK_SWEEPS = 1500
_HEAD_START = 0.99  # an order that beats the quick anneal by this factor is refined, not melted
# Smaller components get tens of thousands of annealing sweeps, even at normal effort.
_BPR_VERTICES = 10_000
# BP needs a graph with few short cycles, and on those the bound stays below this share of the cost.
_LOOSE_BOUND = 0.8
_ALWAYS_PUT_BACK = 1_000_000  # arcs; it takes quadratic time
_PUT_BACK_SHARE = 0.25  # of the allowance, on larger graphs and at fast effort


class Outcome(NamedTuple):
    order: np.ndarray
    bound: float
    minimal: bool


def run_portfolio(
    graph: Graph, whole: bool, request: Request, job: Job, allowance: Allowance | None
) -> Outcome:
    """Order a graph of costly arcs. `whole` says that its weights are whole numbers."""
    method = FAS_METHODS[request.method]

    # 1. Reductions.
    core = reduce_graph(graph)
    inside = core.components.inside
    allowance, put_back = _plan_work(graph, inside, request, job, allowance)

    # 2. Rings and the subset DP. The other components become subproblems, with a greedy order.
    decomposition = Decomposition(core.components, whole, not method.batches, allowance, job)
    if request.start is not None:
        decomposition.update_incumbent(core.project(request.start))
    job.callbacks.track_answer(lambda: core.lift(decomposition.order(preview=True)))

    def cost_and_bound() -> tuple[float, float]:
        return core.offset + decomposition.preview_cost(), core.offset + decomposition.bound()

    if method.whole_graph:
        order = load(method.whole_graph)(graph, request, job)
        decomposition.update_incumbent(core.project(order))
        if job.budget.spent():  # cut short, it may be behind even the greedy order
            order = core.lift(decomposition.order())
    else:
        job.callbacks.track_cost(cost_and_bound)

    # 3 to 6, the functions below, on each subproblem.
    take_turns(decomposition.subproblems, method, allowance, job)

    # 7. Putting back.
    if method.whole_graph:
        order, minimal = make_minimal(graph, order, job) if put_back else (order, False)
    else:
        order = decomposition.order()
        minimal = whole and all(subproblem.proven for subproblem in decomposition.subproblems)
        if put_back and not minimal:
            order, minimal = make_minimal(inside, order, job)
        order = core.lift(order)
    return Outcome(order, cost_and_bound()[1], minimal)


def quick_anneal(subproblem: Subproblem, share: Allowance, job: Job) -> None:
    """3. A first answer."""
    work = share.portion(_QUICK_SHARE * share.seconds)
    cost = anneal_once(subproblem, _QUICK_SWEEPS, work, job.spawn(0))
    subproblem.refine_below = _HEAD_START * cost


def pack_cycles(subproblem: Subproblem, share: Allowance, job: Job) -> None:
    """3. A first bound."""
    work = share.portion(_PACKING_SHARE * share.seconds)
    subproblem.raise_bound(packing_bound(subproblem.graph, subproblem.order, work))


def cover_cycles(subproblem: Subproblem, share: Allowance, job: Job) -> None:
    """4. The covering program, where it looks affordable."""
    if worth_trying(subproblem, _COVERING_SHARE * share.seconds):
        solve_exactly(subproblem, share.portion(_COVERING_SHARE * share.seconds), job.spawn(1))


def try_bpr(subproblem: Subproblem, share: Allowance, job: Job) -> None:
    """5. Nested BPR, on large components with a loose bound. If it is ahead, it is refined."""
    graph, cost, job = subproblem.graph, subproblem.cost, job.spawn(2)
    if subproblem.bound > _LOOSE_BOUND * cost or np.diff(subproblem.bounds).max() < _BPR_VERTICES:
        return
    work = share.portion(_BPR_SHARE * share.seconds)
    layer = try_reinforcement(graph, LAYER_CHOICES, cost, held_during_bp(graph), work, job)
    if layer is None:
        return
    work.charge(costs.bp_setup_work(graph.arcs))
    order = order_layers(graph, layer, LAYER_CHOICES[-1], "bpr", Tuning(), job.spawn(0).silent())
    if order_cost(graph, order) < cost:
        subproblem.update_incumbent(order)
        subproblem.refine_below = math.inf


def long_anneal(subproblem: Subproblem, share: Allowance, job: Job) -> None:
    """6. Annealing gets the rest."""
    anneal(subproblem, WARM if subproblem.cost < subproblem.refine_below else HOT, share, job)
    subproblem.refine_below = math.inf


def _plan_work(
    graph: Graph, inside: Graph, request: Request, job: Job, given: Allowance | None
) -> tuple[Allowance, bool]:
    """Return the allowance of steps 2 to 6, and whether step 7 is to run."""
    seconds = given.seconds if given else seconds_for(inside.arcs, request.effort, job.budget)
    work = costs.put_back_work(inside.vertices, inside.arcs)
    put_back = work <= _PUT_BACK_SHARE * seconds
    put_back |= request.effort != "fast" and inside.arcs <= _ALWAYS_PUT_BACK
    reserve = costs.finishing_order_work(graph.arcs) + put_back * work
    return given or allowance_for(inside.arcs, request.effort, job.budget, reserve), put_back
