"""The steps that make orders by BPR with inertia, and polish them."""

from dataclasses import replace

import numpy as np

from dsegcli.bp.inertia import frozen, unaffordable, work_of
from dsegcli.cycles.state import OrderState
from dsegcli.graph.arcs import Graph, grouped, order_cost, select_arcs
from dsegcli.graph.kept import honouring_kept
from dsegcli.ordering.annealing.line import Line
from dsegcli.ordering.annealing.temperatures import temperatures_for
from dsegcli.problems.arcs.annealing.cooling import cool
from dsegcli.problems.arcs.annealing.runs import anneal_once
from dsegcli.problems.arcs.nested import held_during_bp
from dsegcli.problems.arcs.reduction.core import reduce_graph
from dsegcli.problems.arcs.state import ArcState
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance, CountedWork
from dsegcli.runtime.costs import Work
from dsegcli.runtime.job import Budget, Job
from dsegcli.search.steps import NO_WORK

_BEHIND = "BPR has not beaten the quick anneal"


def bpr_trial(state: ArcState, turn: Allowance, job: Job) -> str | None:
    """A short run shows whether BPR is ahead of annealing on this graph."""
    if state.history.runs("bpr_trial"):
        return "BPR has been tried"
    graph, params, work = state.graph, job.params.bpr, _share(state, turn, job)
    objection = unsuited_to_bpr(state, job) or _unaffordable(graph, params.layers, work.left(), job)
    if not objection:
        _offer(
            state, reinforced_order(graph, params.layers, params.trial_sweeps, work, job.spawn(2))
        )
    return objection


def bpr(state: ArcState, turn: Allowance, job: Job) -> str | None:
    """The longest run that the work affords."""
    if not bpr_leads(state):
        return _BEHIND
    graph, params, work = state.graph, job.params.bpr, _share(state, turn, job)
    trial = work_of(graph, params.layers, params.trial_sweeps)
    if state.unpolished is not None and work.left() <= 2 * trial:
        return "it would be little longer than the trial"
    long = work.left() >= work_of(graph, params.long_layers, params.long_sweeps)
    long = long and not _unaffordable(graph, params.long_layers, work.left(), job)
    layers = params.long_layers if long else params.layers
    if not (objection := _unaffordable(graph, layers, work.left(), job)):
        _offer(state, reinforced_order(graph, layers, params.most_sweeps, work, job.spawn(3), long))
    return objection


def polish(state: ArcState, turn: Allowance, job: Job) -> str | None:
    """Refine BPR's order, unless another is well ahead. Where BPR works, blocks gain nothing."""
    graph, params, order, state.unpolished = state.graph, job.params, state.unpolished, None
    if not bpr_leads(state):
        return _BEHIND
    if not turn.left():
        return NO_WORK
    if order is None or state.cost < params.fas.head_start * order_cost(graph, order):
        order = state.order
    line, warm = Line(graph, job.spawn(4, 0)), params.temperatures.warm
    turn.charge(costs.annealing_setup_work(graph.arcs))
    schedule = temperatures_for(graph, order, job).times(params.temperatures.polish)
    state.offer(cool(state, line, order, warm, schedule, turn.portion(), job.spawn(4, 1), False))
    return None


def unsuited_to_bpr(state: OrderState, job: Job) -> str | None:
    if state.largest < job.params.bpr.least_vertices:
        return "the components are small"
    return None if state.is_tree_like(job) else "the graph has many short loops"


def bpr_leads(state: OrderState) -> bool:
    return state.history.reached("bpr_trial") < state.history.reached("quick_anneal")


def reinforced_order(
    graph: Graph,
    layers: int,
    most_sweeps: int,
    allowance: Allowance,
    job: Job,
    steered: bool = False,
) -> np.ndarray:
    """Return the order that has the top layer first, and few feedback arcs within each.

    Where BPR works, what the reductions leave of the layers is a thousandth of the graph.
    """
    bp = frozen(
        graph, min(layers, graph.vertices), False, most_sweeps, allowance, job.spawn(0), steered
    )
    layer = np.empty(graph.vertices, np.int32)
    layer[bp.original] = bp.messages.likeliest
    del bp
    core = reduce_graph(select_arcs(graph, layer[graph.source] == layer[graph.target]))
    inside, params = core.components.inside, job.params.bpr
    order = np.arange(inside.vertices, dtype=np.int32)
    if inside.arcs:
        inner = OrderState(inside, core.components.bounds, False, order)
        budget = Budget(stop=job.budget.stop)  # this is brief, and worth a late end
        work = CountedWork(params.inner_share * allowance.total, budget, allowance)
        anneal_once(inner, params.inner_sweeps, work, replace(job.spawn(1).silent(), budget=budget))
        order = inner.order
    return honouring_kept(graph, grouped(core.lift(order), -layer))


def _share(state: ArcState, turn: Allowance, job: Job) -> Allowance:
    """The trial and the run after it have one share between them."""
    params, used = job.params.bpr, state.history.used("bpr_trial") * (state.unpolished is not None)
    left, trial = turn.left() + used, work_of(state.graph, params.layers, params.trial_sweeps)
    return turn.portion(max(params.work_share * left, min(params.trial_share * left, trial)) - used)


def _unaffordable(graph: Graph, layers: int, work: Work, job: Job) -> str | None:
    return unaffordable(graph, layers, held_during_bp(graph), work, job)


def _offer(state: ArcState, order: np.ndarray) -> None:
    state.offer(order)
    state.unpolished = order
