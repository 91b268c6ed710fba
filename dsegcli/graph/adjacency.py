"""The arcs at each vertex."""

from typing import NamedTuple

import numpy as np

from dsegcli.graph.arcs import Graph
from dsegcli.runtime.jit import scalar_kernel


class Adjacency(NamedTuple):
    """Each arc has a slot at either end.

    Vertex v has its out-arcs in slots start[v]:split[v] and its in-arcs in split[v]:start[v + 1].
    Slot s holds the arc arc[s], whose other end is neighbour[s].
    """

    start: np.ndarray
    split: np.ndarray
    neighbour: np.ndarray
    arc: np.ndarray


def adjacency_of(graph: Graph) -> Adjacency:
    adjacency = Adjacency(
        np.zeros(graph.vertices + 1, np.int64),
        np.zeros(graph.vertices, np.int64),
        np.empty(2 * graph.arcs, np.int32),
        np.empty(2 * graph.arcs, np.int32),
    )
    _fill_slots(graph, adjacency)
    return adjacency


@scalar_kernel(lambda graph, _: graph.vertices + 3 * graph.arcs)
def _fill_slots(graph: Graph, adjacency: Adjacency) -> None:
    start, split, neighbour, arc = adjacency
    arcs = graph.source.size
    for a in range(arcs):
        start[graph.source[a]] += 1
        start[graph.target[a]] += 1
    for v in range(graph.vertices):
        start[v + 1] += start[v]
    # Each start[v] is now the end of v's slots, and moves down as they are filled.
    for a in range(arcs - 1, -1, -1):
        v = graph.target[a]
        start[v] -= 1
        neighbour[start[v]], arc[start[v]] = graph.source[a], a
    for v in range(graph.vertices):
        split[v] = start[v]
    for a in range(arcs - 1, -1, -1):
        v = graph.source[a]
        start[v] -= 1
        neighbour[start[v]], arc[start[v]] = graph.target[a], a
