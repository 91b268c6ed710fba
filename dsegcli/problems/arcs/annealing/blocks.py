"""Coarsening an order into blocks, so that one move shifts many vertices."""

from typing import NamedTuple

import numpy as np

from dsegcli.graph.adjacency import Adjacency, adjacency_of
from dsegcli.graph.arcs import Graph, inverse, make_graph
from dsegcli.problems.arcs.reduction.local import Shrunk, shrink
from dsegcli.runtime.jit import kernel


class Blocks(NamedTuple):
    """Block b is the vertices members[i] with block[i] == b, in that order."""

    shrunk: Shrunk  # the graph of the blocks, reduced
    members: np.ndarray
    block: np.ndarray

    def present_order(self) -> np.ndarray:
        return np.argsort(self.shrunk.survivors)

    def expand(self, order: np.ndarray) -> np.ndarray:
        """Turn an order of `shrunk.graph` into an order of the vertices."""
        position = inverse(self.shrunk.lift(order))
        return self.members[np.argsort(position[self.block], kind="stable")]


def coarsen(graph: Graph, order: np.ndarray, share: float, rng: np.random.Generator) -> Blocks:
    """Let a random `share` of the vertices slide up to their nearest successor, or predecessor.

    That turns no forward arc back. The blocks are numbered in the order that results.
    """
    backwards = bool(rng.integers(2))
    walk = np.ascontiguousarray(order if backwards else order[::-1])
    facing = Graph(graph.vertices, graph.target, graph.source, graph.weight) if backwards else graph
    block = np.full(graph.vertices, -1, np.int32)
    count = _slide(adjacency_of(facing), walk, rng.random(graph.vertices) < share, block)
    block = block if backwards else count - 1 - block
    source, target = block[graph.source], block[graph.target]
    between = source != target
    coarse = make_graph(count, source[between], target[between], graph.weight[between])
    return Blocks(shrink(coarse), order, block[order])


@kernel
def _slide(adjacency: Adjacency, walk: np.ndarray, slides: np.ndarray, block: np.ndarray) -> int:
    """Number the blocks along `walk`, in which successors come first. Returns their count."""
    count = 0
    for v in walk:
        nearest = -1
        if slides[v]:
            for u in adjacency.neighbour[adjacency.start[v] : adjacency.split[v]]:
                nearest = max(nearest, block[u])
        block[v] = nearest if nearest >= 0 else count
        count += nearest < 0
    return count
