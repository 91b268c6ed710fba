"""Kept arcs: those of infinite weight, which no order may turn back. They hold no cycle."""

import numpy as np

from dsegcli.graph.adjacency import Adjacency, adjacency_of
from dsegcli.graph.arcs import Graph, inverse, renumber, select_arcs
from dsegcli.graph.weights import heaviest_of
from dsegcli.runtime.heap import Heap, new_heap, pop_least, set_key
from dsegcli.runtime.jit import scalar_kernel

# In median weights. With it, no temperature of the schedule lets a light vertex cross a kept arc.
_MARGIN = 8
_KEPT_AS = 4.0  # BP then hardly ever cuts a kept arc, and its callers mend the rest


def has_kept(weight: np.ndarray) -> bool:
    return heaviest_of(weight) == np.inf


def honouring_kept(graph: Graph, order: np.ndarray) -> np.ndarray:
    """Return the order, with each vertex put off until the sources of its kept arcs have come."""
    if not has_kept(graph.weight):
        return order
    placed = renumber(select_arcs(graph, graph.weight == np.inf), inverse(order))
    if (placed.source < placed.target).all():
        return order
    waiting, places = (
        np.bincount(placed.target, minlength=order.size),
        np.empty(order.size, np.int32),
    )
    if _earliest_first(adjacency_of(placed), waiting, new_heap(order.size), places) < order.size:
        raise AssertionError("the kept arcs hold a cycle")
    return order[places]


def barriers(graph: Graph) -> np.ndarray:
    """Return finite weights, under which no move of one vertex gains by crossing a kept arc.

    Each is set by the weights at its own ends, so that sums there keep their precision.
    """
    if not has_kept(graph.weight):
        return graph.weight
    kept = graph.weight == np.inf
    finite = np.where(kept, 0.0, graph.weight)
    load = sum(np.bincount(end, finite, graph.vertices) for end in (graph.source, graph.target))
    ends = np.take(load, [graph.source[kept], graph.target[kept]])
    finite[kept] = ends.max(axis=0) + _MARGIN * (1 if kept.all() else np.median(finite[~kept]))
    return finite


def relative_weights(weight: np.ndarray) -> np.ndarray:
    """Return the weights over the mean finite one, and a few times the largest for inf."""
    finite = weight < np.inf
    if not finite.any():
        return np.ones(weight.size)
    relative = weight / weight[finite].max()  # first, so that the mean cannot underflow
    return np.where(finite, relative, _KEPT_AS) / relative[finite].mean()


@scalar_kernel(lambda adjacency, *_: 3 * adjacency.split.size + adjacency.arc.size)
def _earliest_first(
    adjacency: Adjacency, waiting: np.ndarray, late: Heap, places: np.ndarray
) -> int:
    """Sort topologically, taking the lowest number that is free. Return how many were taken."""
    count = 0
    for turn in range(places.size):
        if waiting[turn] == 0:
            set_key(late, turn, float(turn))
        while late.size[0]:
            v = places[count] = pop_least(late)
            count += 1
            for u in adjacency.neighbour[adjacency.start[v] : adjacency.split[v]]:
                waiting[u] -= 1
                if waiting[u] == 0 and u < turn:
                    set_key(late, int(u), float(u))
    return count
