"""Fusing two orders: each vertex takes its place from one of them, chosen by a minimum cut.

An arc's cost depends on the choices of its two ends. Where that is not submodular, a mixed choice
is charged more than it costs. So the result is never worse than either order: it keeps whatever
improved, and undoes the rest. This is the fusion move of Lempitsky, Rother, Roth and Blake (2010).
"""

import numpy as np

from dsegcli.graph.arcs import Graph
from dsegcli.graph.minimum_cut import Network, clear, link, reached, saturate
from dsegcli.runtime.jit import inline, kernel
from dsegcli.runtime.words import wide


@kernel
def fuse(graph: Graph, old: np.ndarray, new: np.ndarray, network: Network) -> None:
    """Return to their `old` positions the fewest vertices that make `new` cheapest.

    No position is in both.
    """
    _build(graph, old, new, network)
    saturate(network)
    for v in range(graph.vertices):
        new[v] = old[v] if reached(network, v) else new[v]


@inline
def _build(graph: Graph, old: np.ndarray, new: np.ndarray, network: Network) -> None:
    """A vertex pays `excess` to take its new place, and `room` if it pulls another that stays."""
    clear(network)
    pairs = 0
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
        there, back = weight if only_v else 0.0, weight if only_u else 0.0
        link(network, pairs, wide(u), wide(v), there, back)
        pairs += 1
