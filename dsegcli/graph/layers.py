"""The paper's layer sizes, and the repair that makes a segmentation have them.

Weights here are by slot of the adjacency, so that a vertex's weights lie together.
"""

import numpy as np

from dsegcli.errors import InputError
from dsegcli.graph.adjacency import Adjacency
from dsegcli.runtime.heap import Heap, clear_heap, new_heap, pop_least, set_key
from dsegcli.runtime.jit import inline, kernel
from dsegcli.runtime.mapped import spans

# Layers so uneven that the average vertex must cross more boundaries come from a run that was cut
# short. They are cut anew, which is quick.
_MOST_PASSES = 4


def layer_sizes(vertices: int, layers: int) -> np.ndarray:
    """Return equal sizes; the lowest N mod D layers hold one vertex more."""
    if layers > vertices > 0:
        raise InputError(
            f"cannot split {vertices} vertices into {layers} layers; use -D {vertices} or fewer"
        )
    return vertices // layers + (np.arange(layers) < vertices % layers)


def cut_order(order: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Return the layers of an order cut into runs, its first vertices on top."""
    layer = np.empty(order.size, np.int32)
    ends = sizes.cumsum()
    for span in spans(order.size):
        layer[order[::-1][span]] = np.searchsorted(ends, np.arange(span.start, span.stop), "right")
    return layer


def repair_sizes(
    adjacency: Adjacency, weight: np.ndarray, layer: np.ndarray, sizes: np.ndarray
) -> None:
    """Make the sizes exact, in place, by passing the cheapest vertices across each boundary."""
    surplus = np.cumsum(np.bincount(layer, minlength=sizes.size) - sizes)
    if np.abs(surplus).sum() > _MOST_PASSES * layer.size:
        layer[:] = cut_order(np.argsort(-layer, kind="stable"), sizes)
        return
    by_layer = np.argsort(layer, kind="stable").astype(np.int32)
    members = np.split(by_layer, np.searchsorted(layer[by_layer], np.arange(1, sizes.size)))
    heap = new_heap(layer.size)
    # In these orders a layer has received its vertices before it must pass any on.
    upward = [(h, h + 1) for h in np.flatnonzero(surplus > 0).tolist()]
    downward = [(h + 1, h) for h in np.flatnonzero(surplus < 0).tolist()[::-1]]
    for old, new in upward + downward:
        count = abs(surplus[min(old, new)])
        _pass_vertices(adjacency, weight, layer, members[old], new, count, heap)
        moved = layer[members[old]] == new
        members[new] = np.concatenate((members[new], members[old][moved]))
        members[old] = members[old][~moved]


@inline
def cost_of_move(
    adjacency: Adjacency, weight: np.ndarray, layer: np.ndarray, v: int, new: int
) -> float:
    """Return what moving v to the layer `new` adds to the weight of the upward arcs."""
    old, change = layer[v], 0.0
    for slot in range(adjacency.start[v], adjacency.start[v + 1]):
        other, sign = layer[adjacency.neighbour[slot]], 1 if slot < adjacency.split[v] else -1
        flips = int(sign * (other - new) > 0) - int(sign * (other - old) > 0)
        change += flips * weight[slot]
    return change


@kernel
def _pass_vertices(
    adjacency: Adjacency,
    weight: np.ndarray,
    layer: np.ndarray,
    members: np.ndarray,
    new: int,
    count: int,
    heap: Heap,
) -> None:
    """Move `count` of one layer's members into the adjacent layer `new`, cheapest first."""
    for v in members:
        set_key(heap, v, cost_of_move(adjacency, weight, layer, v, new))
    for _ in range(count):
        v = pop_least(heap)
        layer[v] = new
        for slot in range(adjacency.start[v], adjacency.start[v + 1]):
            u = adjacency.neighbour[slot]
            if heap.place[u] >= 0:  # whichever way the arc points, following v got cheaper
                set_key(heap, u, heap.key[u] - weight[slot])
    clear_heap(heap)
