"""Giving a few layers their exact sizes, by a pass over the arcs for each boundary."""

import numpy as np

from dsegcli.graph.arcs import Graph
from dsegcli.graph.streamed.blocks import arc_blocks, at_ends


def repair_few_sizes(graph: Graph, layer: np.ndarray, sizes: np.ndarray) -> None:
    """In place, by passing the cheapest vertices across. Those that go together cost no more."""
    counts = [np.count_nonzero(layer == h) for h in range(sizes.size)]
    surplus = np.cumsum(counts - sizes)
    # In these orders a layer has received its vertices before it must pass any on.
    upward = [(h, h + 1) for h in np.flatnonzero(surplus > 0).tolist()]
    downward = [(h + 1, h) for h in np.flatnonzero(surplus < 0).tolist()[::-1]]
    for old, new in upward + downward:
        change, count = np.zeros(graph.vertices, np.float32), abs(surplus[min(old, new)])
        for block in arc_blocks(graph):
            tail, head = at_ends(layer, block)
            weight = np.minimum(block.weight, 1e30).astype(np.float32) * (
                block.source != block.target
            )
            before = (tail < head).view(np.int8)
            for end, own, after in (
                (block.source, tail, new < head),
                (block.target, head, tail < new),
            ):
                moving = np.flatnonzero(own == old)
                np.add.at(change, end[moving], (weight * (after - before))[moving])
        members = np.flatnonzero(layer == old)
        layer[members[np.argpartition(change[members], count - 1)[:count]]] = new
