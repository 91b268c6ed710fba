"""Renumbering a graph so that runs of vertices can be updated at the same time."""

from typing import NamedTuple

import numpy as np

from dsegcli.graph.adjacency import Adjacency, adjacency_of
from dsegcli.graph.arcs import Graph, inverse, renumber
from dsegcli.runtime.jit import kernel


class PhasedGraph(NamedTuple):
    """No arc joins two of the vertices bounds[p]:bounds[p + 1]. Vertex v was original[v]."""

    graph: Graph
    adjacency: Adjacency
    bounds: np.ndarray
    original: np.ndarray


def split_into_phases(graph: Graph, phase_size: int, rng: np.random.Generator) -> PhasedGraph:
    """Colour a loop-free graph, and cut each colour into random phases of at most `phase_size`."""
    adjacency = adjacency_of(graph)
    shuffled = rng.permutation(graph.vertices).astype(np.int32)
    phase = np.empty(graph.vertices, np.int64)
    colour = np.full(graph.vertices, -1, np.int32)
    _colour_greedily(adjacency, shuffled, colour, np.full(graph.vertices + 1, -1, np.int32), phase)
    phase = phase // phase_size + colour.astype(np.int64) * graph.vertices
    # Vertices of equal degree side by side let the CPU predict where each loop over arcs ends.
    original = np.lexsort((adjacency.split - adjacency.start[:-1], np.diff(adjacency.start), phase))
    bounds = np.append(np.flatnonzero(np.diff(phase[original], prepend=-1)), graph.vertices)
    del adjacency, shuffled, phase, colour  # the largest graphs have no room for these twice
    renumbered = renumber(graph, inverse(original))
    return PhasedGraph(renumbered, adjacency_of(renumbered), bounds, original)


@kernel
def _colour_greedily(
    adjacency: Adjacency, order: np.ndarray, colour: np.ndarray, seen: np.ndarray, rank: np.ndarray
) -> None:
    """Fill `colour`, and `rank` with each vertex's place within its colour."""
    for v in order:
        for slot in range(adjacency.start[v], adjacency.start[v + 1]):
            taken = colour[adjacency.neighbour[slot]]
            if taken >= 0:
                seen[taken] = v
        free = 0
        while seen[free] == v:
            free += 1
        colour[v] = free
    for c in range(seen.size):
        seen[c] = 0
    for v in order:
        rank[v] = seen[colour[v]]
        seen[colour[v]] += 1
