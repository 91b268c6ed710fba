"""A component as a matrix of whole margins, laid out for scans of BLOCK vertices at once."""

from typing import NamedTuple

import numpy as np

from dsegcli.graph.adjacency import Adjacency, adjacency_of
from dsegcli.graph.arcs import Graph, order_cost, select_arcs
from dsegcli.ordering.annealing.temperatures import temperatures_for
from dsegcli.runtime.job import Job
from dsegcli.runtime.rows import aligned_rows, padded

BLOCK = 32
"""Vertices a scan. With 16, each addition waits for the last, and a vertex takes far longer."""

_LARGEST_SUM = 2**29  # at a vertex; the rest of int32 is for the noise of annealing
_FINEST = 64  # small weights are scaled up to this, so that the noise has steps between them


class Margins(NamedTuple):
    """When v passes w, front to back, the cost rises by rows[v // BLOCK * height + w, v % BLOCK].

    The vertices from `vertices` up to `height` are dummies with no arcs, which pad every order.
    """

    vertices: int
    height: int
    rows: np.ndarray  # int16 if every margin fits, and else int32
    kept: Adjacency
    hot: float  # the temperature at which orders melt


def height_for(vertices: int) -> int:
    return padded(vertices, BLOCK)


def margins_of(graph: Graph, whole: bool, order: np.ndarray, job: Job) -> Margins:
    """The graph has at most one arc between two vertices. `order` is a fair one.

    Weights that are not whole, or whose sums at a vertex would overflow, are rounded to the
    finest grid that fits. To a vertex, its kept arcs each weigh more than all its others.
    """
    kept, height = graph.weight == np.inf, height_for(graph.vertices)
    ends = (graph.source, graph.target)

    def at_vertices(values: np.ndarray) -> np.ndarray:
        return np.add(*(np.bincount(end, values, graph.vertices) for end in ends))

    # An arc that outweighs a whole answer is in no better one, however much heavier it is.
    weight = np.where(kept, 0.0, np.minimum(graph.weight, 2 * order_cost(graph, order)))
    if whole:
        weight *= max(1, _FINEST // max(1, weight.max()))
    room = _LARGEST_SUM / (1 + at_vertices(kept)) - height
    overflow = float((at_vertices(weight) / room).max())
    if overflow > 1 or (overflow and not whole):
        weight = np.rint(weight / overflow)
    barrier = at_vertices(weight) + 1
    margins = [np.where(kept, barrier[end], weight) for end in ends]
    narrow = max(each.max() for each in margins) <= np.iinfo(np.int16).max
    rows = aligned_rows(height // BLOCK * height, BLOCK, np.int16 if narrow else np.int32)
    for v, w, margin in zip(ends, ends[::-1], (margins[0], -margins[1]), strict=True):
        rows[v // BLOCK * height + w, v % BLOCK] = margin
    rounded = graph._replace(weight=np.where(kept, np.inf, np.maximum(weight, 1)))
    hot = temperatures_for(rounded, order, job).at(0.0)
    return Margins(graph.vertices, height, rows, adjacency_of(select_arcs(graph, kept)), hot)
