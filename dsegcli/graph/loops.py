"""How far a graph is from being locally tree-like, as a large sparse random graph is.

Belief propagation is exact on trees. The relaxation of the covering program is the opposite: it
tells much about good answers where cycles are short, and little on random graphs.
"""

from typing import NamedTuple

import numpy as np

from dsegcli.graph.adjacency import Adjacency, adjacency_of
from dsegcli.graph.arcs import Graph
from dsegcli.parameters.plans import Rounds
from dsegcli.runtime.jit import inline, kernel

_SAMPLE = 512  # arcs


class ShortLoops(NamedTuple):
    """Shares of the arcs."""

    directed: float  # on a cycle of two or three arcs
    excess: float  # on a loop of three or four in any directions, less that for the degrees alone

    def are_few(self, params: Rounds) -> bool:
        return self.directed <= params.short_cycles and self.excess <= params.short_loops


def short_loops(graph: Graph, adjacency: Adjacency | None = None) -> ShortLoops:
    """Estimate them from a sample. The graph has arcs, and no self-loops."""
    adjacency = adjacency or adjacency_of(graph)
    sample = np.random.default_rng(0).integers(graph.arcs, size=_SAMPLE)
    source, target, degree = graph.source[sample], graph.target[sample], np.diff(adjacency.start)
    directed, loops = _count(adjacency, source, target, np.full(graph.vertices, -1, np.int32))
    onward = (degree * (degree - 1.0)).sum() / degree.sum()  # from a vertex reached along an arc
    paths = (degree[source] - 1.0) * (degree[target] - 1) * onward * (1 + onward) / degree.sum()
    return ShortLoops(directed / _SAMPLE, loops / _SAMPLE + float(np.expm1(-paths).mean()))


@kernel
def _count(
    adjacency: Adjacency, source: np.ndarray, target: np.ndarray, mark: np.ndarray
) -> tuple[int, int]:
    """The neighbours of source i are marked 2 i, and 2 i + 1 if they lead to it."""
    start, split, neighbour, directed, loops = (
        adjacency.start,
        adjacency.split,
        adjacency.neighbour,
        0,
        0,
    )
    for i in range(source.size):
        u, v = source[i], target[i]
        for slot in range(start[u], start[u + 1]):
            mark[neighbour[slot]] = 2 * i + (slot >= split[u])
        closes = mark[v] == 2 * i + 1
        for x in neighbour[start[v] : split[v]]:
            closes |= mark[x] == 2 * i + 1
        mark[v] = -1
        directed, loops = directed + closes, loops + _meets(adjacency, mark, 2 * i, u, v)
    return directed, loops


@inline
def _meets(adjacency: Adjacency, mark: np.ndarray, least: int, u: int, v: int) -> bool:
    """Return whether a marked vertex is within two arcs of v, by a way that avoids u."""
    start, neighbour = adjacency.start, adjacency.neighbour
    for x in neighbour[start[v] : start[v + 1]]:
        if mark[x] >= least:
            return True
        if x != u:
            for y in neighbour[start[x] : start[x + 1]]:
                if mark[y] >= least:
                    return True
    return False
