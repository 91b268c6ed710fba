"""Doubly linked lists of arcs, several at each vertex, for graphs that are being edited."""

from typing import NamedTuple

import numpy as np

from dsegcli.runtime.jit import inline


class ArcLists(NamedTuple):
    """An arc can be in an even list of one vertex, and in an odd list of another."""

    links: np.ndarray  # (arcs, 2, 2): in each of those, the next arc and the one before, or -1
    first: np.ndarray  # (vertices, lists): the first arc, or -1
    degree: np.ndarray  # (vertices, lists)


def empty_lists(vertices: int, arcs: int, lists: int) -> ArcLists:
    first, degree = np.full((vertices, lists), -1, np.int32), np.zeros((vertices, lists), np.int32)
    return ArcLists(np.empty((arcs, 2, 2), np.int32), first, degree)


@inline
def next_arc(lists: ArcLists, arc: int, which: int) -> int:
    return lists.links[arc, which & 1, 0]


@inline
def link_arc(lists: ArcLists, arc: int, v: int, which: int) -> None:
    following = lists.first[v, which]
    lists.links[arc, which & 1, 0], lists.links[arc, which & 1, 1] = following, -1
    if following >= 0:
        lists.links[following, which & 1, 1] = arc
    lists.first[v, which] = arc
    lists.degree[v, which] += 1


@inline
def unlink_arc(lists: ArcLists, arc: int, v: int, which: int) -> None:
    following, before = lists.links[arc, which & 1, 0], lists.links[arc, which & 1, 1]
    if following >= 0:
        lists.links[following, which & 1, 1] = before
    if before >= 0:
        lists.links[before, which & 1, 0] = following
    else:
        lists.first[v, which] = following
    lists.degree[v, which] -= 1
