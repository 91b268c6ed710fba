"""Short cycles of a dense graph, from its matrix of lengths.

The rows of a vertex's successors, added to its own, give all its triangles with no search. Rows are
then added again wherever a distance fell (Bellman and Ford), for the pairs that no triangle joins.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from dsegcli.cycles.lists import Cycles
from dsegcli.cycles.packing.pricing import ONE, SHORT, Search, room_to_find
from dsegcli.graph.arcs import Graph
from dsegcli.runtime import costs
from dsegcli.runtime.jit import inline, kernel
from dsegcli.runtime.rows import LANES, aligned_rows, padded
from dsegcli.runtime.vectors import load, minimum, splat, store
from dsegcli.runtime.words import wide

# A key is a distance, followed by so many bits for the vertex before the last.
_VERTEX_BITS = 13
_VERTEX_MASK = (1 << _VERTEX_BITS) - 1
_DENSE = 0.05  # arcs over vertices squared; estimated from the costs of the two searches


class Matrix(NamedTuple):
    arc: np.ndarray  # (vertices, vertices): the arc from row to column
    length: np.ndarray  # likewise, padded, and shifted as in a key; ONE for no arc


def is_dense(graph: Graph) -> bool:
    return graph.arcs >= _DENSE * graph.vertices**2 and graph.vertices <= _VERTEX_MASK


class MatrixPricer:
    """Of parallel arcs, it sees one."""

    def __init__(self, graph: Graph) -> None:
        self._arc = np.full((graph.vertices, padded(graph.vertices)), -1, np.int32)
        self._arc[graph.source, graph.target] = np.arange(graph.arcs)
        self._entries = np.flatnonzero(self._arc >= 0)
        self._held = self._arc.ravel()[self._entries]
        self._degree = np.bincount(graph.target, minlength=graph.vertices)

    def under(self, length: np.ndarray) -> Search:
        lengths = aligned_rows(*self._arc.shape, np.int32, ONE << _VERTEX_BITS)
        lengths.ravel()[self._entries] = length[self._held] << _VERTEX_BITS
        return partial(self._search, Matrix(self._arc, lengths))

    def _search(self, matrix: Matrix, roots: np.ndarray, member: int) -> tuple[Cycles, float]:
        found, width = room_to_find(int(self._degree[roots].sum())), self._arc.shape[1]
        count, rows = _price(matrix, roots, aligned_rows(2, width, np.int32), found)
        return found.first(count), costs.matrix_search_work(rows, width)


@kernel
def _price(matrix: Matrix, roots: np.ndarray, own: np.ndarray, found: Cycles) -> tuple[int, int]:
    """Write the shortest cycle through each in-arc of the roots. Return their number and the rows.

    own[0] holds each vertex's key, and own[1] its distance when its row was last added.
    """
    count = rows = 0
    for root in roots:
        rows += _distances(matrix, root, own)
        for last in range(len(matrix.arc)):
            short = own[1, last] + (matrix.length[last, root] >> _VERTEX_BITS) < SHORT
            if short and count + 1 < found.start.size:
                length = _trace(matrix, root, last, own, found.arcs[found.start[count] :])
                found.start[count + 1] = found.start[count] + length
                count += length > 0
    return count, rows


@inline
def _distances(matrix: Matrix, root: int, own: np.ndarray) -> int:
    for v in range(own.shape[1]):
        own[0, v], own[1, v] = matrix.length[root, v] | root, SHORT
    own[0, root] = own[1, root] = 0
    rows, before = 1, 0
    while rows > before:
        before = rows
        for v in range(len(matrix.arc)):
            if own[0, v] >> _VERTEX_BITS < own[1, v]:
                own[1, v] = own[0, v] >> _VERTEX_BITS
                key = splat(own, own[1, v] << _VERTEX_BITS | v)
                for at in range(0, own.shape[1], LANES):
                    store(own, 0, at, minimum(load(own, 0, at), key + load(matrix.length, v, at)))
                rows += 1
    return rows


@inline
def _trace(matrix: Matrix, root: int, last: int, own: np.ndarray, cycle: np.ndarray) -> int:
    """Write the cycle whose last vertex this is. Return its length, or 0 if there is no room."""
    length, v = 1, last
    while v != root:
        length, v = length + 1, own[0, v] & _VERTEX_MASK
    if length > cycle.size:
        return 0
    head, tail = wide(root), last
    for place in range(length - 1, -1, -1):
        cycle[place] = matrix.arc[tail, head]
        head, tail = tail, own[0, tail] & _VERTEX_MASK
    return length
