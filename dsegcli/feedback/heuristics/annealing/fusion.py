"""Fusing two orders: each vertex takes its place from one of them, chosen by a minimum cut.

An arc's cost depends on the choices of its two ends. Where that is not submodular, a mixed choice
is charged more than it costs. So the result is never worse than either order: it keeps whatever
improved, and undoes the rest. This is the fusion move of Lempitsky, Rother, Roth and Blake (2010).
"""

from typing import NamedTuple

import numpy as np

from dsegcli.graph.arcs import Graph
from dsegcli.runtime.jit import inline, kernel

_UNSEEN, _ROOT = -2, -1


class Network(NamedTuple):
    """A vertex pays `excess` to take its new place, and `room` if it pulls another that stays.

    Links 2i and 2i + 1 are each other's reverse. Vertex v lists its own from first[v], by `next`.
    """

    excess: np.ndarray
    first: np.ndarray
    next: np.ndarray
    head: np.ndarray
    room: np.ndarray
    via: np.ndarray  # the link by which a search reached a vertex
    queue: np.ndarray


def new_network(graph: Graph) -> Network:
    first, via, queue = np.empty((3, graph.vertices), np.int32)
    following, head = np.empty((2, 2 * graph.arcs), np.int32)
    room = np.empty(2 * graph.arcs)
    return Network(np.empty(graph.vertices), first, following, head, room, via, queue)


@kernel
def fuse(graph: Graph, old: np.ndarray, new: np.ndarray, network: Network) -> None:
    """Return to their `old` positions the fewest vertices that make `new` cheapest.

    No position is in both.
    """
    _build(graph, old, new, network)
    for v in range(graph.vertices):
        while network.excess[v] > 0 and network.via[v] == _UNSEEN:
            _augment(network, v)
    for v in range(graph.vertices):
        new[v] = new[v] if network.via[v] == _UNSEEN else old[v]


@inline
def _build(graph: Graph, old: np.ndarray, new: np.ndarray, network: Network) -> None:
    links = 0
    for vertex in range(graph.vertices):
        network.excess[vertex], network.first[vertex], network.via[vertex] = 0.0, -1, _UNSEEN
    for arc in range(graph.source.size):
        u, v = np.uint32(graph.source[arc]), np.uint32(graph.target[arc])
        neither, both = int(old[u] > old[v]), int(new[u] > new[v])
        only_u, only_v = int(new[u] > old[v]), int(old[u] > new[v])
        if ((neither + both + only_u + only_v) & 3 == 0) | (neither & both):
            continue
        weight, change = graph.weight[arc], both - neither
        if change:  # charge it to the end that alone makes it; else to u, who needs v or is needed
            alone = only_v == both and only_u != both
            network.excess[v if alone else u] += change * weight
            if only_u + only_v < 2:
                continue
            only_u, only_v = neither, both
        network.head[links], network.room[links] = v, weight if only_v else 0.0
        network.head[links + 1], network.room[links + 1] = u, weight if only_u else 0.0
        network.next[links], network.next[links + 1] = network.first[u], network.first[v]
        network.first[u], network.first[v] = links, links + 1
        links += 2


@inline
def _augment(network: Network, root: int) -> None:
    """Send excess to the nearest vertex that lacks some. If none does, all reached stay seen."""
    excess, via, queue, head = network.excess, network.via, network.queue, network.head
    queue[0], via[root], done, count, last = root, _ROOT, 0, 1, root
    while done < count and excess[last] >= 0:
        link = network.first[queue[done]]
        done += 1
        while link >= 0 and excess[last] >= 0:
            if network.room[link] > 0 and via[head[link]] == _UNSEEN:
                last = queue[count] = head[link]
                via[last], count = link, count + 1
            link = network.next[link]
    if excess[last] >= 0:
        return
    amount, v = min(excess[root], -excess[last]), last
    while v != root:
        amount, v = min(amount, network.room[via[v]]), head[via[v] ^ 1]
    excess[root] -= amount
    excess[last] += amount
    while last != root:
        network.room[via[last]] -= amount
        network.room[via[last] ^ 1] += amount
        last = head[via[last] ^ 1]
    for v in queue[:count]:
        via[v] = _UNSEEN
