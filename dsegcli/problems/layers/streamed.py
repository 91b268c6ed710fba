"""The streamed plan of `segment`: BPR along the arcs for few layers, or else a cut order."""

from dataclasses import replace

import numpy as np

from dsegcli.bp.guided import arcwise_layers
from dsegcli.graph.arcs import Graph
from dsegcli.graph.layers import cut_order
from dsegcli.graph.streamed.blocks import arc_blocks, pointing_up, total_where
from dsegcli.graph.streamed.components import component_sizes, streamed_components
from dsegcli.graph.weights import as_written
from dsegcli.problems.layers.steps import Orderer, tracking_orders
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance, allowance_for
from dsegcli.runtime.job import Job, ignore
from dsegcli.runtime.mapped import sorted_by
from dsegcli.search.request import Request
from dsegcli.search.steps import NO_MEMORY, PROVEN, take_step
from dsegcli.search.streamed import StreamedState, require_spare, spare_bytes


class StreamedLayers(StreamedState):
    def __init__(self, graph: Graph, sizes: np.ndarray, request: Request, orderer: Orderer) -> None:
        super().__init__(graph, request)
        self.sizes, self.orderer = sizes, orderer

    def offer(self, layer: np.ndarray) -> None:
        self.take(layer.astype(np.int32, copy=False), total_where(self.graph, pointing_up(layer)))


def search_streamed(state: StreamedLayers, job: Job) -> None:
    graph, request = state.graph, state.request
    require_spare(graph, costs.streamed_bytes(graph.vertices), job)
    _cut_components(state, job)
    if request.start is not None:
        state.offer(request.start)
    job.callbacks.track_answer(lambda: state.answer)
    job.callbacks.track_cost(state.standing)
    reserve = costs.finishing_streamed_work(graph.arcs)
    allowance = allowance_for(graph.arcs, request.effort, job.budget, reserve)
    objection = PROVEN if state.proven else None
    if request.method != "auto":
        take_step(guided, state, allowance, job, objection)
    elif not take_step(bpr, state, allowance, job, objection):
        take_step(order, state, allowance, job, objection)


def _cut_components(state: StreamedLayers, job: Job) -> None:
    """A strong component that is larger than a layer has an upward arc."""
    component = streamed_components(state.graph, job)
    forced = int(np.count_nonzero(component_sizes(component) > state.sizes.max(initial=0)))
    if forced:
        state.bound = forced * as_written(
            min(each.weight.min() for each in arc_blocks(state.graph))
        )
    state.offer(cut_order(sorted_by(component), state.sizes))


def guided(state: StreamedLayers, allowance: Allowance, job: Job) -> None:
    require_spare(state.graph, _needed(state), job, f"BPR with -D {state.sizes.size}")
    _reinforce(state, None, job)


def bpr(state: StreamedLayers, allowance: Allowance, job: Job) -> str | None:
    """With few layers it ends far lower than an order that is cut."""
    if state.sizes.size > job.params.streamed.bpr_layers:
        return "the layers are too many"
    if _needed(state) > spare_bytes(state.graph, job):
        return NO_MEMORY
    restarts = state.request.restarts if allowance.timed else 1
    _reinforce(state, allowance.left() / restarts, job)
    return None


def _needed(state: StreamedLayers) -> float:
    return costs.arcwise_bytes(state.graph.vertices, state.graph.arcs, state.sizes.size)


def _reinforce(state: StreamedLayers, work: float | None, job: Job) -> None:
    """With `work`, the reward is set so that the vertices decide within about that."""
    graph, layers, tuning = state.graph, state.sizes.size, state.request.tuning
    if work is not None:
        sweeps = max(1.0, work / costs.arcwise_sweep_work(graph.arcs, layers))
        params = job.params.streamed
        tuning = replace(tuning, eta=float(np.clip(params.reward / sweeps, params.least_eta, 1)))
    for restart in range(state.request.restarts):
        own = job.spawn(restart)
        state.offer(
            arcwise_layers(graph, layers, tuning, own, state.sizes, own.callbacks.track_answer)
        )
        job.callbacks.track_answer(lambda: state.answer)
        if job.budget.spent():
            break


def order(state: StreamedLayers, allowance: Allowance, job: Job) -> None:
    request = replace(
        state.request, start=None, bound_share=0.0, confirm=False, allowance=allowance
    )
    own = replace(job, memory=job.memory - state.answer.nbytes).with_callbacks(track_cost=ignore)
    own = own if job.callbacks.track_answer is ignore else tracking_orders(own, state.sizes)
    state.offer(cut_order(state.orderer(state.graph, request, own).answer, state.sizes))
