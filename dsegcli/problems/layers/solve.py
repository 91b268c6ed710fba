"""The entry to `segment`."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from dsegcli.graph.arcs import Graph, costly_arcs, layering_total, upward_arcs
from dsegcli.graph.layers import cut_order, layer_sizes
from dsegcli.graph.streamed.blocks import mask_of, pointing_up
from dsegcli.graph.streamed.components import component_sizes
from dsegcli.graph.weights import as_written, exact_total, total
from dsegcli.problems.layers import steps
from dsegcli.problems.layers.steps import LayersState, Orderer
from dsegcli.problems.layers.streamed import StreamedLayers, search_streamed
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import CountedWork, allowance_for
from dsegcli.runtime.job import Job
from dsegcli.search.request import Request, Solution
from dsegcli.search.restarts import best_of_runs
from dsegcli.search.steps import take_step, take_steps
from dsegcli.search.streamed import why_arcwise, why_streamed


@dataclass(frozen=True)
class Segmentation(Solution):
    sizes: np.ndarray
    feedback: np.ndarray  # a mask over the arcs

    @property
    def layer(self) -> np.ndarray:
        """By vertex, from 0."""
        return self.answer


def solve_layers(graph: Graph, request: Request, job: Job, orderer: Orderer) -> Segmentation:
    """Split any graph into `request.layers` equal layers, and recount the answer on it."""
    sizes = layer_sizes(graph.vertices, request.layers)
    if reason_to_stream(graph, request, job):
        return _solve_streamed(StreamedLayers(graph, sizes, request, orderer), job)
    if request.restarts > 1:
        once = partial(solve_layers, orderer=orderer)
        return best_of_runs(once, graph, request, job, layering_total)
    state = LayersState(costly_arcs(graph), sizes, request, orderer)
    if state.graph.arcs == 0 or request.layers == 1:
        state.offer(cut_order(np.arange(graph.vertices), sizes))
    elif request.method == "auto" and request.layers == graph.vertices:
        _order(state, job)
    else:
        _search(state, job)
    layer = state.incumbent
    if not np.array_equal(np.bincount(layer, minlength=sizes.size), sizes):
        raise AssertionError("the layers do not have their sizes")
    feedback = upward_arcs(graph, layer)
    weight = total(graph.weight[feedback])
    # A total can be short in its last digit.
    met = state.bound >= weight and as_written(state.bound) >= exact_total(graph.weight[feedback])
    optimal, trace = met or state.ordered_optimally, state.history.records
    bound = weight if optimal else min(weight, state.bound)
    return Segmentation(layer, weight, bound, optimal, trace, None, sizes, feedback)


def reason_to_stream(graph: Graph, request: Request, job: Job) -> str | None:
    """Say why the streamed plan is taken, if it is. A stored graph must be loaded for any other."""
    if request.method == "auto":
        return why_streamed(graph, request, job)
    return why_arcwise(graph, request, job) if request.method == "bpr" else None


def _solve_streamed(state: StreamedLayers, job: Job) -> Segmentation:
    search_streamed(state, job)
    layer, sizes, weight = state.answer, state.sizes, state.cost
    if not np.array_equal(component_sizes(layer), sizes[sizes > 0]):
        raise AssertionError("the layers do not have their sizes")
    feedback = mask_of(state.graph, pointing_up(layer))
    bound, optimal = state.verdict(feedback)
    return Segmentation(layer, weight, bound, optimal, state.history.records, None, sizes, feedback)


def _order(state: LayersState, job: Job) -> None:
    """With a layer for each vertex, this is the problem of `fas`."""
    start = state.request.start
    start = None if start is None else np.argsort(-start).astype(np.int32)
    own = steps.tracking_orders(job, state.sizes)
    ordered = state.orderer(state.graph, replace(state.request, start=start), own)
    state.offer(cut_order(ordered.answer, state.sizes))
    state.bound, state.ordered_optimally = ordered.lower_bound, ordered.optimal
    state.history.records = ordered.trace


def _search(state: LayersState, job: Job) -> None:
    """The bound's work is beside the effort."""
    arcs, request = state.graph.arcs, state.request
    state.history.round = 1
    take_step(steps.pack, state, CountedWork(np.inf, job.budget), job)
    allowance = allowance_for(arcs, request.effort, job.budget, costs.finishing_layers_work(arcs))
    if not take_step(
        steps.order if request.method == "auto" else steps.guided, state, allowance, job
    ):
        state.offer(cut_order(np.arange(state.graph.vertices), state.sizes))
    if request.start is not None:
        state.offer(request.start)
    if request.method == "auto":
        job.callbacks.track_answer(state.preview)
        job.callbacks.track_cost(state.standing)
        take_steps([steps.quick_anneal, steps.bpr, steps.anneal], state, allowance, job)
