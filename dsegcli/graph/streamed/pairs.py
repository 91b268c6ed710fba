"""Bringing together the arcs that join the same two vertices, a share of the pairs at a time."""

import numpy as np

from dsegcli.graph.arcs import Graph
from dsegcli.graph.streamed.blocks import ArcTest, arc_blocks, chosen, unit_weights
from dsegcli.runtime.mapped import is_constant

_MIXER = np.uint32(0x9E3779B1)
_LEAST_ROOM, _MOST_SHARES = 1e6, 2**16


def shares_for(graph: Graph, room: float) -> int:
    """Return how many shares there must be for each to fit in so many bytes."""
    each = 18 if is_constant(graph.weight) else 48
    return min(_MOST_SHARES, int(each * graph.arcs / max(room, _LEAST_ROOM)) + 1)


def share_of(block: Graph, shares: int) -> np.ndarray:
    """Return each arc's share, which depends on its two ends and not on its direction."""
    mixed = (block.source + block.target).view(np.uint32) * _MIXER
    mixed ^= (block.source ^ block.target).view(np.uint32)
    return ((mixed * _MIXER) >> 16) * np.uint32(shares) >> 16


def pairs_in_share(
    graph: Graph, share: int, shares: int, test: ArcTest | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Return the sorted keys of its arcs that pass a test, and their weights.

    A key has the lesser end, the greater end, and a last bit for an arc that goes from the latter.
    """
    keys, weights, constant = [np.empty(0, np.int64)], [np.empty(0)], is_constant(graph.weight)
    for block in arc_blocks(graph):
        block = chosen(block, share_of(block, shares) == share)
        _, source, target, weight = chosen(block, test(block)) if test else block
        low, high = np.minimum(source, target), np.maximum(source, target)
        keys.append((low.astype(np.int64) << 31 | high) << 1 | (source > target))
        weights += [] if constant else [weight]
    key = np.concatenate(keys)
    del keys
    if constant:
        key.sort()
        return key, unit_weights(key.size)
    by_key = np.argsort(key, kind="stable")
    return key[by_key], np.concatenate(weights)[by_key]
