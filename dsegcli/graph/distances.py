"""How long the ways through a graph are, beside those through a random one."""

import math

import numpy as np

from dsegcli.graph.adjacency import Adjacency, adjacency_of
from dsegcli.graph.arcs import Graph
from dsegcli.runtime.jit import kernel


def distances_of(graph: Graph) -> np.ndarray:
    """Count the arcs on the way from the last vertex to each, or give -1."""
    distance, queue = np.full((2, graph.vertices), -1, np.int32)
    _search(adjacency_of(graph), distance, queue)
    return distance


def stretch_of(graph: Graph) -> float:
    """Return the mean distance from the last vertex, over log N / log alpha. Alpha is above 1."""
    distance = distances_of(graph)
    reached = distance[distance >= 0]
    branching = math.log(graph.arcs / graph.vertices)
    return float(reached.mean()) * branching / math.log(1 + reached.size)


@kernel
def _search(adjacency: Adjacency, distance: np.ndarray, queue: np.ndarray) -> None:
    queue[0], distance[-1], done, count = distance.size - 1, 0, 0, 1
    while done < count:
        v, done = queue[done], done + 1
        for u in adjacency.neighbour[adjacency.start[v] : adjacency.split[v]]:
            if distance[u] < 0:
                distance[u], queue[count], count = distance[v] + 1, u, count + 1
