"""A graph's arcs, a block at a time. Its arrays may be mapped, and its weights constant."""

import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction

import numpy as np

from dsegcli.graph.arcs import Graph, inverse
from dsegcli.graph.weights import close_total
from dsegcli.runtime.jit import kernel
from dsegcli.runtime.mapped import (
    Spool,
    block_of,
    blocks,
    in_memory,
    is_constant,
    is_mapped,
    spans,
    spooled,
)
from dsegcli.runtime.words import prefetch

PREFETCHED_VERTICES, _AHEAD = 1 << 21, 128  # beyond the cache, NumPy takes twice as long
_SAMPLE_RUNS, _SAMPLE_RUN = 256, 1024

ArcTest = Callable[[Graph], np.ndarray]
"""Returns a mask over a block of arcs."""


def unit_weights(arcs: int) -> np.ndarray:
    return np.broadcast_to(1.0, arcs) if arcs > 1 else np.ones(arcs)


def is_stored(graph: Graph) -> bool:
    """Return whether its arrays are other than those that the in-memory solvers take."""
    return not all(array.flags.writeable for array in graph[1:])


def loaded(graph: Graph) -> Graph:
    return Graph(graph.vertices, *map(in_memory, graph[1:]))


def arcs_in(graph: Graph, span: slice) -> Graph:
    return Graph(graph.vertices, *(block_of(array, span) for array in graph[1:]))


def arc_blocks(graph: Graph) -> Iterator[Graph]:
    """Constant weights stay so."""
    constant = is_constant(graph.weight)
    for span in spans(graph.arcs):
        weight = graph.weight[span] if constant else block_of(graph.weight, span)
        ends = block_of(graph.source, span), block_of(graph.target, span)
        yield Graph(graph.vertices, *ends, weight)


def sample_of(graph: Graph) -> Graph:
    """Return all the arcs of a small graph, and runs from all over a large one."""
    firsts = range(0, graph.arcs or 1, max(_SAMPLE_RUN, graph.arcs // _SAMPLE_RUNS))
    runs = [arcs_in(graph, slice(first, first + _SAMPLE_RUN))[1:] for first in firsts]
    return Graph(graph.vertices, *map(np.concatenate, zip(*runs, strict=True)))


def at_ends(values: np.ndarray, block: Graph) -> tuple[np.ndarray, np.ndarray]:
    """Return what the arcs' sources have, and what their targets have."""
    if values.dtype != np.int32 or values.size < PREFETCHED_VERTICES:
        return values.take(block.source), values.take(block.target)
    found = np.empty((2, block.arcs), np.int32)
    _look_up(values, block.source, found[0])
    _look_up(values, block.target, found[1])
    return found[0], found[1]


@kernel
def _look_up(values: np.ndarray, ends: np.ndarray, found: np.ndarray) -> None:
    for i in range(ends.size):
        prefetch(values, ends[min(i + _AHEAD, ends.size - 1)])
        found[i] = values[np.uint32(ends[i])]


def mask_of(graph: Graph, test: ArcTest) -> np.ndarray:
    return spooled(map(test, arc_blocks(graph)), np.bool_, most_held(graph))


def most_held(graph: Graph) -> float | None:
    """Return a spool's limit. What is made of a graph goes to a file only if that is stored."""
    return None if is_stored(graph) else math.inf


def count_loops(graph: Graph) -> int:
    return sum(int(np.count_nonzero(each.source == each.target)) for each in arc_blocks(graph))


def gathered(vertices: int, parts: Iterable[Graph], weighted: bool) -> Graph:
    """Join blocks of arcs, in files if they are many."""
    spools = [Spool(np.int32), Spool(np.int32), *[Spool(np.float64)] * weighted]
    for part in parts:
        for spool, array in zip(spools, part[1:], strict=False):
            spool.append(array)
    source, target, *weight = (spool.array() for spool in spools)
    graph = Graph(vertices, source, target, weight[0] if weighted else unit_weights(source.size))
    return graph if any(map(is_mapped, graph[1:])) else loaded(graph)


def chosen(block: Graph, mask: np.ndarray) -> Graph:
    which = np.flatnonzero(mask)
    constant = is_constant(block.weight)
    weight = block.weight[: which.size] if constant else block.weight.take(which)
    return Graph(block.vertices, block.source.take(which), block.target.take(which), weight)


def passing(graph: Graph, test: ArcTest) -> Iterator[Graph]:
    return (chosen(block, test(block)) for block in arc_blocks(graph))


def filtered(graph: Graph, test: ArcTest) -> Graph:
    """Keep every vertex, and the arcs that pass a test."""
    return gathered(graph.vertices, passing(graph, test), not is_constant(graph.weight))


def masked(graph: Graph, mask: np.ndarray, wanted: bool = True) -> Graph:
    masks = blocks(mask)
    return filtered(graph, lambda _: next(masks) == wanted)


def induced(graph: Graph, vertices: np.ndarray, test: ArcTest | None = None) -> Graph:
    """Return the arcs among some vertices that pass a test. Vertex i of it is vertices[i]."""
    number = np.full(graph.vertices, -1, np.int32)
    number[vertices] = np.arange(vertices.size, dtype=np.int32)

    def among(block: Graph) -> Graph:
        source, target = at_ends(number, block)
        inside = ((source | target) >= 0) & (test(block) if test else True)
        return chosen(Graph(vertices.size, source, target, block.weight), inside)

    return gathered(vertices.size, map(among, arc_blocks(graph)), not is_constant(graph.weight))


def pointing_back(order: np.ndarray) -> ArcTest:
    position = inverse(order)
    return lambda block: np.greater_equal(*at_ends(position, block))


def pointing_up(layer: np.ndarray) -> ArcTest:
    return lambda block: np.less(*at_ends(layer, block))


def weights_in(graph: Graph, masks: Iterable[np.ndarray]) -> np.ndarray:
    """Return the weights that masks choose, of which there is one for each block."""
    if is_constant(graph.weight):
        return unit_weights(sum(map(np.count_nonzero, masks)))
    pairs = zip(blocks(graph.weight), masks, strict=True)
    return spooled((weight[mask] for weight, mask in pairs), np.float64, most_held(graph))


def total_where(graph: Graph, test: ArcTest) -> Fraction:
    """Sum the weights, all finite, of the arcs that pass a test."""
    return close_total(weights_in(graph, map(test, arc_blocks(graph))))
