"""The steps of `segment`."""

from collections.abc import Callable

import numpy as np

from dsegcli.bp.footprint import require_room_for_bp
from dsegcli.bp.guided import chosen_layers, guided_layers
from dsegcli.bp.inertia import frozen, unaffordable
from dsegcli.graph.arcs import Graph, grouped, layering_total
from dsegcli.graph.layers import cut_order
from dsegcli.graph.levels import early_and_late
from dsegcli.graph.weights import rounded_down
from dsegcli.problems.layers.bound import layering_bound
from dsegcli.problems.layers.moves import improve_layers
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance, work_to_deadline
from dsegcli.runtime.job import Job, ignore
from dsegcli.runtime.memory import fits
from dsegcli.search.request import Request, Solution
from dsegcli.search.state import SHORT, State
from dsegcli.search.steps import NO_MEMORY, NO_WORK

Orderer = Callable[[Graph, Request, Job], Solution]
"""A solver whose answer is an order with few backward arcs."""


class LayersState(State):
    """All the graph's arcs are costly. There is no incumbent until a step offers one."""

    def __init__(self, graph: Graph, sizes: np.ndarray, request: Request, orderer: Orderer) -> None:
        super().__init__(graph, whole=False)
        self.sizes, self.request, self.orderer = sizes, request, orderer
        self.ordered_optimally = False  # with a layer for each vertex

    @property
    def proven(self) -> bool:
        """Its costs and its bound are exact, as far as they can be printed."""
        return self.bound >= self.cost

    def _merge(self, answer: np.ndarray) -> float:
        if (cost := rounded_down(layering_total(self.graph, answer))) <= self.cost:
            self.incumbent, self.cost = answer, cost
        return cost


def pack(state: LayersState, allowance: Allowance, job: Job) -> str | None:
    graph, share, left = state.graph, job.params.segment.bound_share, work_to_deadline(job.budget)
    if 2 * costs.packing_setup_work(graph.arcs) > share * left:
        return "the deadline leaves time for the search alone"
    if not fits(costs.packing_bytes(graph.vertices, graph.arcs), job.memory):
        return NO_MEMORY
    work = allowance.counted(share * min(costs.effort_work(graph.arcs, "fast"), left))
    state.bound = layering_bound(graph, int(state.sizes.max()), work, job.spawn(3))
    return None


def order(state: LayersState, allowance: Allowance, job: Job) -> None:
    """Cut a good order into layers. With many, nearly all its backward arcs cross a cut."""
    params = job.params.segment
    share = (
        params.many_order_share
        if state.sizes.size >= params.many_layers
        else params.few_order_share
    )
    request = Request(effort="fast", confirm=False, allowance=allowance.share(share))
    own = tracking_orders(job.spawn(0).with_callbacks(track_cost=ignore), state.sizes)
    found = state.orderer(state.graph, request, own).answer
    state.offer(cut_order(found, state.sizes))
    if not job.budget.spent():
        # The same arcs point back when it is sorted by levels, but over fewer vertices.
        early, late = early_and_late(state.graph, found)
        for level in (early, late, early + late):
            state.offer(cut_order(grouped(found, level), state.sizes))
        allowance.charge(costs.rounding_work(state.graph.arcs))


def quick_anneal(state: LayersState, allowance: Allowance, job: Job) -> str | None:
    """On a long graph, BPR's layers may beat the order's and yet anneal to worse ones."""
    if not state.is_long(job):
        return SHORT
    return anneal(
        state, allowance.portion(job.params.segment.quick_share * allowance.left()), job.spawn(4)
    )


def bpr(state: LayersState, allowance: Allowance, job: Job) -> str | None:
    params, layers = job.params.segment, state.sizes.size
    work = allowance.share(params.bpr_share)
    if not (objection := unaffordable(state.graph, layers, 0.0, work.left(), job)):
        bp = frozen(state.graph, layers, True, params.bpr_sweeps, work, job.spawn(1))
        state.offer(chosen_layers(bp))
    return objection


def anneal(state: LayersState, allowance: Allowance, job: Job) -> str | None:
    if not allowance.left():
        return NO_WORK
    state.offer(improve_layers(state.graph, state.incumbent, state.sizes, allowance, job.spawn(2)))
    return None


def guided(state: LayersState, allowance: Allowance, job: Job) -> None:
    """The paper's BPR or BPD, which take the work that they need."""
    settings = (state.graph, state.sizes.size, state.request.method, state.request.tuning)
    require_room_for_bp(*settings, job.memory)
    state.offer(guided_layers(*settings, job, job.callbacks.track_answer))


def tracking_orders(job: Job, sizes: np.ndarray) -> Job:
    """Return a job for an orderer, whose orders are tracked as the layers that they cut into."""
    track = job.callbacks.track_answer
    return job.with_callbacks(track_answer=lambda look: track(lambda: cut_order(look(), sizes)))
