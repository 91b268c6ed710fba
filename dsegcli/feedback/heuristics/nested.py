"""Nested BPR and BPD (Xu and Zhou 2017, section 5.3)."""

import numpy as np

from dsegcli.feedback.exact.subset_dp import solve_easy
from dsegcli.feedback.request import Request
from dsegcli.graph.arcs import Graph, grouped, select_arcs
from dsegcli.graph.components import Components, split_components
from dsegcli.graph.kept import honouring_kept
from dsegcli.layering.footprint import require_room_for_bp
from dsegcli.layering.guided import guided_layers
from dsegcli.layering.settings import Tuning
from dsegcli.runtime import costs
from dsegcli.runtime.job import Job

# With only a vertex or two in a layer, balance outweighs the arcs and the order suffers.
_MIN_LAYER = 4
_INNER = {"nbpr": "bpr", "nbpd": "bpd"}


def nested_method(graph: Graph, request: Request, job: Job) -> np.ndarray:
    order = nested_order(graph, request.layers, _INNER[request.method], request.tuning, job)
    return honouring_kept(graph, order)


def require_room(graph: Graph, request: Request, job: Job) -> None:
    layers, held = min(request.layers, graph.vertices), held_during_bp(graph)
    require_room_for_bp(graph, layers, _INNER[request.method], request.tuning, job.memory, held)


def held_during_bp(graph: Graph) -> float:
    """Return the bytes of the reduced graph and its subproblems, which stay while BP runs."""
    return costs.portfolio_bytes(graph.vertices, graph.arcs) / 2


def nested_order(graph: Graph, layers: int, method: str, tuning: Tuning, job: Job) -> np.ndarray:
    """Segment each strong component by "bpr" or "bpd", then do the same within the layers.

    Layer sizes are exact, so each level at least halves the components, and the recursion ends.
    The graph has only costly arcs.
    """
    components = split_components(graph)
    order, hard = solve_easy(components, job)
    even = job.shares_evenly(np.diff(components.bounds)[hard].tolist())
    shared, items = (components, layers, method, tuning), list(enumerate(hard.tolist()))
    for done, inner in job.run_tasks(_order_component, shared, items, side_by_side=even):
        first = components.bounds[hard[done]]
        order[first : first + inner.size] = first + inner
    return components.order[order]


def _order_component(
    shared: tuple[Components, int, str, Tuning], item: tuple[int, int], job: Job
) -> np.ndarray:
    (components, layers, method, tuning), (number, c) = shared, item
    piece, job = components.piece(c), job.spawn(number)
    if job.budget.spent():
        return np.arange(piece.vertices)
    if piece.vertices * 2 < components.inside.vertices:
        job = job.silent()
    layer = guided_layers(piece, min(layers, piece.vertices // _MIN_LAYER), method, tuning, job)
    level = select_arcs(piece, layer[piece.source] == layer[piece.target])
    return grouped(nested_order(level, layers, method, tuning, job), -layer)
