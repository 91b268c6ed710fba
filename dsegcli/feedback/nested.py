"""Nested BPR and BPD (Xu and Zhou 2017, section 5.3)."""

import numpy as np

from dsegcli.feedback.tiny import solve_easy
from dsegcli.graph.arcs import Graph, select_arcs
from dsegcli.graph.components import split_components
from dsegcli.layering.guided import guided_layers
from dsegcli.layering.settings import Tuning
from dsegcli.runtime.job import Job

# With only a vertex or two in a layer, balance outweighs the arcs and the order suffers.
_MIN_LAYER = 4


def nested_order(graph: Graph, layers: int, method: str, tuning: Tuning, job: Job) -> np.ndarray:
    """Segment each strong component by "bpr" or "bpd", then do the same within the layers.

    Layer sizes are exact, so each level at least halves the components, and the recursion ends.
    The graph has only costly arcs.
    """
    components = split_components(graph)
    order, hard = solve_easy(components, job)
    for done, c in enumerate(hard):
        if job.budget.spent():
            break
        piece = components.piece(c)
        part = job.part(done)
        if piece.vertices * 2 < graph.vertices:
            job.progress("components", done, hard.size)
            part = part.silent()
        count = min(layers, piece.vertices // _MIN_LAYER)
        layer = guided_layers(piece, count, method, tuning, part)
        first = components.bounds[c]
        order[first : first + piece.vertices] = first + order_layers(
            piece, layer, layers, method, tuning, part
        )
    return components.order[order]


def order_layers(
    graph: Graph, layer: np.ndarray, layers: int, method: str, tuning: Tuning, job: Job
) -> np.ndarray:
    """Return the order that has the top layer first, and a nested order within each layer."""
    level = select_arcs(graph, layer[graph.source] == layer[graph.target])
    inner = nested_order(level, layers, method, tuning, job)
    return inner[np.argsort(-layer[inner], stable=True)]
