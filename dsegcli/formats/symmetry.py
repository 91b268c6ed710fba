"""A warning of an undirected graph that is listed both ways, and does not say so."""

import numpy as np

from dsegcli.formats.streams.messages import Messages
from dsegcli.graph.arcs import Graph
from dsegcli.graph.streamed.blocks import arc_blocks, count_loops
from dsegcli.runtime.mapped import blocks

_FEW_ARCS = 12  # fewer may pair off by chance


def warn_of_symmetry(messages: Messages, graph: Graph) -> None:
    sums = (sum(int(block.sum(dtype=np.int64)) for block in blocks(end)) for end in graph[1:3])
    if graph.arcs < _FEW_ARCS or len(set(sums)) > 1:
        return
    difference = sum(
        _print(*each[1:]) - _print(*each[2:0:-1], each.weight) for each in arc_blocks(graph)
    )
    if difference % 2**64 == 0 and 2 * (graph.arcs - count_loops(graph)) > _FEW_ARCS:
        found = (
            "every arc has an equal reverse, as in an undirected graph, so all orders cost the same"
        )
        messages.warn(
            None, f"{found}; keep one direction, as --where may, or confirm with --format"
        )


def _print(tail: np.ndarray, head: np.ndarray, weight: np.ndarray) -> int:
    bits = (tail.astype(np.uint64) << np.uint64(32) | head.astype(np.uint64)) ^ weight.view(
        np.uint64
    )
    for _ in range(2):
        bits *= np.uint64(0x9E3779B97F4A7C15)
        bits ^= bits >> np.uint64(29)
    return int(bits.sum())
