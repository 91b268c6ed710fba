"""A directed multigraph as arrays of arcs."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dsegcli.graph.weights import close_total
from dsegcli.runtime.mapped import blocks, is_constant, spans

MAX_VERTICES = MAX_ARCS = 2**31 - 2  # both are numbered in int32
MAX_TOTAL_WEIGHT = np.finfo(float).max / 4  # leaves room for the sums that solvers make


class Graph(NamedTuple):
    """Arc a runs from source[a] to target[a] (int32, below `vertices`) and weighs weight[a]."""

    vertices: int
    source: np.ndarray
    target: np.ndarray
    weight: np.ndarray

    @property
    def arcs(self) -> int:
        return self.source.size


def make_graph(
    vertices: int, source: ArrayLike, target: ArrayLike, weight: ArrayLike | None = None
) -> Graph:
    """Return a graph in the array types that the kernels are compiled for."""
    source = np.ascontiguousarray(source, np.int32)
    target = np.ascontiguousarray(target, np.int32)
    weight = np.ones(source.size) if weight is None else np.ascontiguousarray(weight, np.float64)
    return Graph(int(vertices), source, target, weight)


def finite_total(weight: np.ndarray) -> float:
    """Sum the weights, without those of kept arcs, which are infinite."""
    if is_constant(weight):
        return float(weight[0]) * weight.size
    with np.errstate(over="ignore"):
        return float(sum(block[block < np.inf].sum() for block in blocks(weight)))


def degrees(graph: Graph) -> np.ndarray:
    """Count the arcs at each vertex, in and out."""
    return np.add(*(np.bincount(end, minlength=graph.vertices) for end in graph[1:3]))


def select_arcs(graph: Graph, which: np.ndarray) -> Graph:
    """Keep every vertex, and the arcs given by a mask or by their numbers."""
    return Graph(graph.vertices, graph.source[which], graph.target[which], graph.weight[which])


def pair_keys(graph: Graph) -> np.ndarray:
    """Return a number for each arc, which parallel arcs share."""
    return graph.source.astype(np.int64) << 32 | graph.target


def among_pairs(graph: Graph, other: Graph) -> np.ndarray:
    """Return the mask of the arcs whose two ends some arc of the other graph has too."""
    return np.isin(pair_keys(graph), pair_keys(other))


def reverse_arcs(graph: Graph, mask: np.ndarray) -> Graph:
    source = np.where(mask, graph.target, graph.source)
    return graph._replace(source=source, target=np.where(mask, graph.source, graph.target))


def is_costly(graph: Graph) -> np.ndarray:
    return (graph.source != graph.target) & (graph.weight > 0)


def costly_arcs(graph: Graph) -> Graph:
    """Drop the arcs whose cost no arrangement can change: self-loops and arcs of weight zero."""
    keep = is_costly(graph)
    return graph if keep.all() else select_arcs(graph, keep)


def renumber(graph: Graph, number: np.ndarray) -> Graph:
    """Give vertex v the number number[v]."""
    return make_graph(graph.vertices, number[graph.source], number[graph.target], graph.weight)


def compact(graph: Graph) -> Graph:
    """Drop the vertices that have no arc."""
    vertices, ends = np.unique(np.append(graph.source, graph.target), return_inverse=True)
    return make_graph(vertices.size, ends[: graph.arcs], ends[graph.arcs :], graph.weight)


def inverse(permutation: np.ndarray) -> np.ndarray:
    """Turn an order (place to vertex) into positions (vertex to place), or the reverse."""
    result = np.empty(permutation.size, np.int32)
    for span in spans(permutation.size):
        result[permutation[span]] = np.arange(span.start, span.stop, dtype=np.int32)
    return result


def grouped(order: np.ndarray, group: np.ndarray) -> np.ndarray:
    """Sort an order by each vertex's group, keeping it within the groups."""
    return order[np.argsort(group[order], kind="stable")]


def backward_arcs(graph: Graph, order: np.ndarray) -> np.ndarray:
    """Return the mask of an order's feedback arcs, self-loops included."""
    position = inverse(order)
    return position[graph.source] >= position[graph.target]


def upward_arcs(graph: Graph, layer: np.ndarray) -> np.ndarray:
    """Return the mask of a segmentation's feedback arcs."""
    return layer[graph.source] < layer[graph.target]


def order_cost(graph: Graph, order: np.ndarray) -> float:
    """In floating point, for the search."""
    return float(graph.weight[backward_arcs(graph, order)].sum())


def layering_cost(graph: Graph, layer: np.ndarray) -> float:
    return float(graph.weight[upward_arcs(graph, layer)].sum())


def order_total(graph: Graph, order: np.ndarray) -> Fraction:
    """For choosing between answers: a heavy arc does not hide the light ones."""
    return close_total(graph.weight[backward_arcs(graph, order)])


def layering_total(graph: Graph, layer: np.ndarray) -> Fraction:
    return close_total(graph.weight[upward_arcs(graph, layer)])
