"""Strong components, holding only the arcs that lie outside the largest.

Whatever both reaches a pivot and is reached from it lies in the pivot's component. Passes over the
arcs find most of a large component that way, with two bits a vertex. Tarjan's algorithm takes the
rest, in which all that is one vertex.
"""

from collections.abc import Iterator

import numpy as np

from dsegcli.graph.adjacency import Adjacency
from dsegcli.graph.arcs import Graph
from dsegcli.graph.components import components_in
from dsegcli.graph.streamed.blocks import arc_blocks, at_ends, filtered, sample_of
from dsegcli.runtime import costs
from dsegcli.runtime.jit import inline, kernel
from dsegcli.runtime.job import Job
from dsegcli.runtime.mapped import spans, taken
from dsegcli.runtime.memory import require
from dsegcli.runtime.words import prefetch, wide

_MOST_PASSES = 30  # a graph with short distances takes about ten
_ENOUGH = 0.97  # of the arcs, within what has been found
_AHEAD = 32  # arcs between a prefetch and its use


def streamed_components(graph: Graph, job: Job) -> np.ndarray:
    """Number each vertex's component from 0, so that no arc leads to a lower number."""
    if not graph.arcs:
        return np.arange(graph.vertices, dtype=np.int32)
    outside = ~_around(graph, _pivot(graph), job)
    rest = filtered(graph, lambda block: np.logical_or(*at_ends(outside, block)))
    number = np.cumsum(outside, dtype=np.int32)
    number *= outside
    vertices = int(number.max()) + 1
    needed = costs.components_bytes(vertices, rest.arcs) + 2 * number.nbytes
    require(needed, job.memory, "finding the strong components")

    def ends() -> Iterator[tuple[np.ndarray, np.ndarray]]:
        return (at_ends(number, block) for block in arc_blocks(rest))

    start, neighbour = np.zeros(vertices + 1, np.int64), np.empty(rest.arcs, np.int32)
    for source, _ in ends():
        np.add.at(start, source, 1)
    np.cumsum(start, out=start)
    for source, target in ends():
        _prepend(source, target, start, neighbour)
    component = components_in(Adjacency(start, start[1:], neighbour, neighbour))
    return taken(component, number, out=number)


def component_sizes(component: np.ndarray) -> np.ndarray:
    sizes = np.zeros(component.max(initial=-1) + 1, np.int32)
    for span in spans(component.size):
        np.add.at(sizes, component[span], np.int32(1))
    return sizes


def _pivot(graph: Graph) -> int:
    """Return the vertex with the most arcs both in and out, in a sample."""
    (tails, out), (heads, into) = (
        np.unique(ends, return_counts=True) for ends in sample_of(graph)[1:3]
    )
    both, as_tail, as_head = np.intersect1d(tails, heads, return_indices=True)
    return int(both[np.minimum(out[as_tail], into[as_head]).argmax()] if both.size else tails[0])


def _around(graph: Graph, pivot: int, job: Job) -> np.ndarray:
    """Return the mask of some vertices of the pivot's component, itself among them."""
    reached = np.zeros((2, graph.vertices // 8 + 1), np.uint8)
    reached[:, pivot // 8] = 1 << pivot % 8
    within = 0

    def spread(side: int) -> tuple[int, int]:
        counts = [
            _spread(*(block[2:0:-1] if side else block[1:3]), reached[side])
            for block in arc_blocks(graph)
        ]
        return sum(new for new, _ in counts), sum(inner for _, inner in counts)

    for _ in range(_MOST_PASSES):
        job.progress("strong components", within, graph.arcs)
        (new_ahead, ahead), (new_behind, behind) = job.pool.map(spread, 2)
        within = min(ahead, behind)
        if within >= _ENOUGH * graph.arcs or not new_ahead + new_behind:
            break
    return np.unpackbits(reached[0] & reached[1], count=graph.vertices, bitorder="little").view(
        bool
    )


@inline
def _has(bits: np.ndarray, v: int) -> int:
    return wide(bits[v >> 3]) >> (v & 7) & 1


@kernel
def _spread(near: np.ndarray, far: np.ndarray, bits: np.ndarray) -> tuple[int, int]:
    """Reach along each arc. Return the vertices that are new, and the arcs from reached ones."""
    new = inner = 0
    for arc in range(near.size):
        ahead = min(arc + _AHEAD, near.size - 1)
        prefetch(bits, near[ahead] >> 3)
        if inner * 8 > arc:
            prefetch(bits, far[ahead] >> 3)
        if _has(bits, near[arc]):
            inner += 1
            new += 1 - _has(bits, far[arc])
            bits[far[arc] >> 3] |= 1 << (far[arc] & 7)
    return new, inner


@kernel
def _prepend(source: np.ndarray, target: np.ndarray, end: np.ndarray, out: np.ndarray) -> None:
    """Each end[v] moves down, as the list of v is filled from its end."""
    for arc in range(source.size):
        prefetch(end, source[min(arc + _AHEAD, source.size - 1)])
        end[source[arc]] -= 1
        out[end[source[arc]]] = target[arc]
