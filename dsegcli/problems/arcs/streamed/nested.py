"""Nested BPR for a graph of any size. Its large parts are streamed, and the small ones loaded."""

import itertools

import numpy as np

from dsegcli.bp.guided import arcwise_layers
from dsegcli.graph.arcs import Graph, is_costly
from dsegcli.graph.streamed.blocks import arc_blocks, at_ends, induced, loaded
from dsegcli.graph.streamed.components import component_sizes, streamed_components
from dsegcli.problems.arcs.nested import nested_order
from dsegcli.problems.arcs.streamed.state import StreamedOrder
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job
from dsegcli.runtime.mapped import sorted_by, taken
from dsegcli.search.request import Request
from dsegcli.search.streamed import require_spare, spare_bytes

_VERTEX_ARCS = 2  # a vertex that is loaded takes as much as so many arcs


def nested(state: StreamedOrder, allowance: Allowance, job: Job) -> None:
    """The answer is its own, unless it is cut short."""
    graph, request, params = state.graph, state.request, job.params.streamed
    needed = costs.arcwise_bytes(graph.vertices, graph.arcs, request.layers)
    require_spare(graph, needed, job, f"nested BPR with -D {request.layers}")
    each = costs.side_by_side_bytes(0, 1, request.layers)
    most = min(
        max(params.nested_share * graph.arcs, params.least_arcs), spare_bytes(graph, job) / each
    )
    for restart in range(request.restarts):
        component = np.zeros_like(state.component) if request.tuning.literal else state.component
        order = _by_components(graph, component, request, max(most, 1000), job.spawn(restart))
        if not (restart or job.budget.spent() or request.start is not None):
            state.weight = None
        state.offer(order)


def _by_components(
    graph: Graph, component: np.ndarray, request: Request, most: float, job: Job
) -> np.ndarray:
    """Take runs of components that have at most so many arcs, and larger components alone."""
    sizes = component_sizes(component)
    load = _VERTEX_ARCS * sizes.astype(np.int64) * (sizes > 1)
    for block in arc_blocks(graph):
        tail, head = at_ends(component, block)
        np.add.at(load, tail[(tail == head) & is_costly(block)], 1)
    large = np.flatnonzero(load > most)
    filling = np.flatnonzero(np.diff(load.cumsum() // (most / 2))) + 1
    cuts = np.unique(np.concatenate(([0, sizes.size], large, large + 1, filling)))
    order, end = sorted_by(component), np.append(0, sizes.cumsum(dtype=np.int64))

    def inside(block: Graph) -> np.ndarray:
        return is_costly(block) & np.equal(*at_ends(component, block))

    for first, last in itertools.pairwise(cuts.tolist()):
        members = order[end[first] : end[last]]
        places = np.flatnonzero(np.repeat(sizes[first:last] > 1, sizes[first:last])).astype(
            np.int32
        )
        if places.size and not job.budget.spent():
            part, own = induced(graph, vertices := taken(members, places), inside), job.spawn(first)
            if load[first] > most:
                inner = _by_layers(part, request, most, own)
            else:
                inner = nested_order(
                    loaded(part), request.layers, "bpr", request.tuning, own.silent()
                )
            members[places] = taken(vertices, inner, out=inner)
    return order


def _by_layers(graph: Graph, request: Request, most: float, job: Job) -> np.ndarray:
    if not graph.arcs:
        return np.arange(graph.vertices, dtype=np.int32)
    layer, parts = arcwise_layers(graph, request.layers, request.tuning, job), []
    for h in reversed(range(request.layers)):
        members = np.flatnonzero(layer == h).astype(np.int32)
        part, own = induced(graph, members), job.spawn(h)
        component = streamed_components(part, own.silent())
        if request.tuning.literal and component.max(initial=0) < component.size - 1:
            component[:] = 0
        inner = _by_components(part, component, request, most, own)
        parts.append(taken(members, inner, out=inner))
    return np.concatenate(parts)
