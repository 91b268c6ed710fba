"""How long the ways through a graph are, beside those through a random one."""

import math

import numpy as np

from dsegcli.graph.adjacency import Adjacency, adjacency_of
from dsegcli.graph.arcs import Graph
from dsegcli.runtime.jit import kernel


def stretch_of(graph: Graph, adjacency: Adjacency | None = None) -> float:
    """Return how much longer than in a random graph a search takes to grow from root N vertices.

    There, each step multiplies them by the arcs of a vertex. The search runs both ways: from near
    the end of a pipeline, the arcs back reach all of it soon.
    """
    start, split, neighbour, _ = adjacency or adjacency_of(graph)
    stretch = 0.0
    for lists in ((start[:-1], split, neighbour), (split, start[1:], neighbour)):
        reached = (distance := _distances(lists))[distance >= 0]
        steps = reached.mean() - np.quantile(reached, reached.size**-0.5)
        growth = math.log(graph.arcs / graph.vertices) / math.log(math.sqrt(1 + reached.size))
        stretch = max(stretch, float(steps) * growth)
    return stretch


def breadth_first_order(graph: Graph) -> np.ndarray:
    """Order the vertices by their distance from one, along arcs in either direction."""
    start, _, neighbour, _ = adjacency_of(graph)
    distance = _distances((start[:-1], start[1:], neighbour))
    return np.argsort(distance, kind="stable").astype(np.int32)


def wavefront_order(graph: Graph) -> np.ndarray:
    """Order the vertices by their distance from one, modulo the commonest length of a lap.

    On a torus, the fronts then join up into flat ones, which are the narrowest.
    """
    start, split, neighbour, _ = adjacency_of(graph)
    distance = _distances((start[:-1], split, neighbour))
    laps = distance[graph.source] + 1 - distance[graph.target]
    lap = np.bincount(laps[laps > 0], laps[laps > 0], 2)[1:].argmax() + 1
    return np.argsort(distance % lap, kind="stable").astype(np.int32)


def _distances(lists: tuple[np.ndarray, np.ndarray, np.ndarray]) -> np.ndarray:
    """Count the arcs on the way from the last vertex to each, or give -1."""
    distance, queue = np.full((2, lists[0].size), -1, np.int32)
    _search(*lists, distance, queue)
    return distance


@kernel
def _search(
    first: np.ndarray,
    end: np.ndarray,
    neighbour: np.ndarray,
    distance: np.ndarray,
    queue: np.ndarray,
) -> None:
    queue[0], distance[-1], done, count = distance.size - 1, 0, 0, 1
    while done < count:
        v, done = queue[done], done + 1
        for u in neighbour[first[v] : end[v]]:
            if distance[u] < 0:
                distance[u], queue[count], count = distance[v] + 1, u, count + 1
