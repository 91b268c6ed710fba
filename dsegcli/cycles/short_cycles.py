"""Short cycles through many arcs, by breadth-first searches from both ends that stop as they meet.

Among hubs that is ten times as fast as finding the shortest.
"""

from typing import NamedTuple

import numpy as np

from dsegcli.cycles.lists import Cycles, room_for
from dsegcli.graph.adjacency import Adjacency, adjacency_of
from dsegcli.graph.arcs import Graph, select_arcs
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.jit import inline, kernel
from dsegcli.runtime.streams import new_key, random_index
from dsegcli.runtime.words import wide

_MOST_SCANS, _USUAL_LENGTH = 10_000_000, 30  # either limit leaves the last arcs without a cycle


class _Search(NamedTuple):
    graph: Graph
    adjacency: Adjacency  # of the arcs that may be used, by their numbers in the graph
    seen: np.ndarray  # by vertex: twice the number of the last search to reach it, plus the side
    via: np.ndarray  # by vertex: the arc that it came by
    queue: np.ndarray  # (2, vertices): forward and backward
    side: np.ndarray  # (2, 3): where its queue begins and ends, and the arcs that it has scanned


def short_cycles(
    graph: Graph,
    usable: np.ndarray,
    through: np.ndarray,
    rng: np.random.Generator,
    allowance: Allowance,
) -> Cycles:
    """Close a cycle of usable arcs through each arc of `through`. Both are masks.

    The arcs of a cycle are in no order.
    """
    n, ids, arcs = graph.vertices, np.flatnonzero(usable), rng.permutation(np.flatnonzero(through))
    adjacency = adjacency_of(select_arcs(graph, ids))
    adjacency = adjacency._replace(arc=ids.astype(np.int32)[adjacency.arc])
    seen, via = np.full((2, n), -1, np.int32)
    search = _Search(graph, adjacency, seen, via, np.empty((2, n), np.int32), np.empty((2, 3), int))
    found = room_for(arcs.size, _USUAL_LENGTH * arcs.size + n)
    count, scans = _collect(search, arcs, found, new_key(rng))
    allowance.charge(costs.short_cycles_work(ids.size, scans))
    return found.first(count)


@kernel
def _collect(search: _Search, through: np.ndarray, found: Cycles, key: int) -> tuple[int, int]:
    """Return the number of cycles, and of the arcs scanned."""
    graph, count, scans = search.graph, 0, 0
    for i in range(through.size):
        at = found.start[count]
        if at + graph.vertices > found.arcs.size or scans > _MOST_SCANS:
            break
        bridge = _meet(search, through[i], 2 * i, random_index(key, i, 1 << 24))
        scans += search.side[0, 2] + search.side[1, 2]
        if bridge >= 0:
            found.arcs[at], found.arcs[at + 1], at = through[i], bridge, at + 2
            for ends in (graph.source, graph.target):
                arc = search.via[ends[bridge]]
                while arc >= 0:
                    found.arcs[at], at, arc = arc, at + 1, search.via[ends[arc]]
            found.start[count + 1], count = at, count + 1
    return count, scans


@inline
def _meet(search: _Search, arc: int, mark: int, turn: int) -> int:
    """Return the arc on which the searches meet, or -1. Each list is read from a turned start."""
    adjacency, seen, queue, side = search.adjacency, search.seen, search.queue, search.side
    for back in range(2):
        v = search.graph.source[arc] if back else search.graph.target[arc]
        queue[back, 0], seen[v], search.via[v] = v, mark + back, -1
        side[back, 0], side[back, 1], side[back, 2] = 0, 1, 0
    while side[0, 0] < side[0, 1] and side[1, 0] < side[1, 1]:
        back = int(side[1, 2] < side[0, 2])
        v, tail = queue[back, side[back, 0]], side[back, 1]
        first = adjacency.split[v] if back else adjacency.start[v]
        end = adjacency.start[v + 1] if back else adjacency.split[v]
        slot = first + (turn * (end - first) >> 24)
        side[back, 0] += 1
        side[back, 2] += 1 + end - first
        for _ in range(end - first):
            u = np.uint32(adjacency.neighbour[np.uint64(slot)])
            if seen[u] == mark + 1 - back:
                return wide(adjacency.arc[slot])
            if seen[u] != mark + back:
                seen[u], search.via[u] = mark + back, adjacency.arc[np.uint64(slot)]
                queue[back, tail], tail = u, tail + 1
            slot = first if slot + 1 == end else slot + 1
        side[back, 1] = tail
    return -1
