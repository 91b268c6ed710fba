"""Making a child of two orders."""

import numpy as np

from dsegcli.graph.adjacency import Adjacency
from dsegcli.ordering.dense.orders import Orders
from dsegcli.runtime.jit import inline
from dsegcli.runtime.streams import random_index

_SHORTEST_BLOCK, _LONGEST_BLOCK = 0.1, 0.9  # the father's share of the order


@inline
def vary(
    orders: Orders, mother: int, father: int, child: int, n: int, kicks: int, key: int
) -> None:
    """Cross two orders, and move up to `kicks` vertices. A block may hang over either end."""
    shortest = int(_SHORTEST_BLOCK * n)
    length = shortest + random_index(key, -1, int(_LONGEST_BLOCK * n) - shortest)
    low = random_index(key, -2, n + length // 2) - 3 * length // 4
    _cross(orders, mother, father, child, max(0, low), min(n, low + length), n)
    _kick(orders.order[child], random_index(key, -3, kicks + 1), n, key)


@inline
def _cross(
    orders: Orders, mother: int, father: int, child: int, low: int, high: int, n: int
) -> None:
    """The father's block low:high keeps its places, and the other vertices keep the mother's."""
    order, hers, his = orders.order[child], orders.order[mother], orders.order[father]
    position, count = orders.position[father], np.uint64(0)
    for place in range(np.uint64(n)):
        if count < n:
            order[count] = v = hers[place]
            count += np.uint64(np.uint64(position[np.uint64(v)] - low) >= np.uint64(high - low))
        if low <= place < high:
            order[count] = his[place]
            count += np.uint64(1)


@inline
def _kick(order: np.ndarray, count: int, n: int, key: int) -> None:
    """Move `count` random vertices to random places, or as often to an end."""
    for number in range(count):
        here = random_index(key, 2 * number, n)
        there = here + random_index(key, 2 * number + 1, 2 * n + 1) - n
        there, v = min(max(there, 0), n - 1), order[here]
        for place in range(np.uint64(here), np.uint64(max(here, there))):
            order[place] = order[place + np.uint64(1)]
        for place in range(here, there, -1):
            order[np.uint64(place)] = order[np.uint64(place - 1)]
        order[there] = v


@inline
def mend(order: np.ndarray, kept: Adjacency, marks: np.ndarray) -> None:
    """Bring forward the sources of kept arcs that point back, by a depth-first search."""
    n, given, slot = kept.split.size, marks[0], marks[1]
    for v in range(n):
        given[v], slot[v] = order[v], kept.split[v]
    done, top = 0, n  # the stack grows down from the end of the order, and the result up to it
    for root in given[:n]:
        if slot[root] >= 0:
            top -= 1
            order[top] = root
        while top < n:
            v = order[top]
            if slot[v] == kept.start[v + 1]:
                order[done], slot[v] = v, -1
                done, top = done + 1, top + 1
                continue
            source = kept.neighbour[slot[v]]
            slot[v] += 1
            if slot[source] >= 0:
                top -= 1
                order[top] = source


@inline
def locate(orders: Orders, i: int, n: int) -> None:
    """Set the positions from the order."""
    for place in range(np.uint64(n)):
        orders.position[i, np.uint64(orders.order[i, place])] = place
