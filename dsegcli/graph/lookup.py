"""A hash index from the two ends of an arc to its number, for graphs that are being edited."""

from typing import NamedTuple

import numpy as np

from dsegcli.runtime.jit import inline
from dsegcli.runtime.streams import random_bits


class ArcIndex(NamedTuple):
    """Chains of arcs. An arc's ends may change only while it is out of the index."""

    source: np.ndarray
    target: np.ndarray
    head: np.ndarray
    following: np.ndarray


def empty_index(source: np.ndarray, target: np.ndarray, arcs: int | None = None) -> ArcIndex:
    """It is for about so many of the arcs; by default all."""
    buckets = 2 << (source.size if arcs is None else arcs).bit_length()
    return ArcIndex(source, target, np.full(buckets, -1, np.int32), np.empty_like(source))


@inline
def _bucket(index: ArcIndex, u: int, v: int) -> int:
    # An arc and its opposite share a bucket, since callers look for both.
    return int(np.int64(random_bits(min(u, v), max(u, v))) & (index.head.size - 1))


@inline
def find_arc(index: ArcIndex, u: int, v: int) -> int:
    """Return an arc from u to v, or -1."""
    arc = index.head[_bucket(index, u, v)]
    while arc >= 0 and (index.source[arc] != u or index.target[arc] != v):
        arc = index.following[arc]
    return arc


@inline
def index_arc(index: ArcIndex, arc: int) -> None:
    bucket = _bucket(index, index.source[arc], index.target[arc])
    index.following[arc] = index.head[bucket]
    index.head[bucket] = arc


@inline
def unindex_arc(index: ArcIndex, arc: int) -> None:
    bucket = _bucket(index, index.source[arc], index.target[arc])
    before = index.head[bucket]
    if before == arc:
        index.head[bucket] = index.following[arc]
        return
    while index.following[before] != arc:
        before = index.following[before]
    index.following[before] = index.following[arc]
