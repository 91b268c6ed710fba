"""Short cycles through a vertex, by growing a ball of paths from it and a ball of paths to it.

Each arc that joins the balls closes a cycle, so one search gives many: the shortest that it meets
for each arc at the vertex. Distances are whole numbers, queued in buckets and not in a heap. A
vertex is not expanded again for a gain within its bucket, so a search can miss a cycle that is
barely short enough.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from dsegcli.cycles.lists import Cycles
from dsegcli.cycles.packing.pricing import ONE, SHORT, Search, room_to_find
from dsegcli.graph.adjacency import adjacency_of
from dsegcli.graph.arcs import Graph
from dsegcli.runtime import costs
from dsegcli.runtime.jit import helper, inline, kernel
from dsegcli.runtime.words import prefetch, wide

_SHIFT = 9  # 32 buckets did as well as 64
_BUCKETS, _BUCKET_SIZE = ONE >> _SHIFT, 16_400
# A label is a distance, followed by so many bits for the number of its step.
_STEP_BITS = 17
_STEPS = 1 << _STEP_BITS
_FAR = ONE << _STEP_BITS
_VERTEX_SCANS = 8  # reaching a vertex's arcs takes as long as scanning so many


class Metric(NamedTuple):
    graph: Graph
    arc: np.ndarray  # by slot
    span: np.ndarray  # vertex v has its out-arcs from slot span[2 v], its in-arcs from the next
    link: np.ndarray  # (slots, 2): the neighbour, and the length from 1 to ONE


class Balls(NamedTuple):
    """One thread's scratch. Side 0 grows along the arcs, and side 1 against them."""

    label: np.ndarray  # (vertices, 2)
    step: np.ndarray  # (2, _STEPS, 2): the last slot of a path, and the root's arc on it
    bucket: np.ndarray  # (2, _BUCKETS, size)
    filled: np.ndarray  # (2, _BUCKETS + 1): each bucket's vertices, and then the steps
    best: np.ndarray  # for each of the root's arcs: the length of its cycle, and the joining slot
    visited: np.ndarray  # by vertex


class BallPricer:
    def __init__(self, graph: Graph) -> None:
        self._graph, self._adjacency = graph, adjacency_of(graph)
        start, split = self._adjacency[:2]
        self._span = np.append(np.stack((start[:-1], split), axis=1), start[-1]).astype(np.uint32)
        self._degree, self._scratch = np.diff(start), dict[int, Balls]()

    def under(self, length: np.ndarray) -> Search:
        link = np.empty((2 * length.size, 2), np.uint32)
        link[:, 0], link[:, 1] = self._adjacency.neighbour, length[self._adjacency.arc]
        return partial(self._search, Metric(self._graph, self._adjacency.arc, self._span, link))

    def _search(self, metric: Metric, roots: np.ndarray, member: int) -> tuple[Cycles, float]:
        vertices = self._graph.vertices
        if member not in self._scratch:
            self._scratch[member] = Balls(
                np.full((vertices, 2), _FAR, np.uint32),
                np.zeros((2, _STEPS, 2), np.uint32),
                np.empty((2, _BUCKETS, min(vertices, _BUCKET_SIZE)), np.uint32),
                np.zeros((2, _BUCKETS + 1), np.int64),
                np.empty((self._degree.max(), 2), np.int64),
                np.zeros(vertices, np.bool_),
            )
        found = room_to_find(int(self._degree[roots].sum()))
        count, scans = _price(metric, roots, self._scratch[member], found)
        return found.first(count), costs.ball_search_work(scans, self._graph.arcs)


@kernel
def _price(metric: Metric, roots: np.ndarray, own: Balls, found: Cycles) -> tuple[int, int]:
    """Write short cycles through the roots into `found`. Return their number and the scans."""
    count = scans = 0
    for root in roots:
        degree = wide(metric.span[2 * root + 2]) - wide(metric.span[2 * root])
        for i in range(degree):
            own.best[i, 0] = SHORT
        scans += _grow(metric, own, root)
        for i in range(degree):
            if own.best[i, 0] < SHORT and count + 1 < found.start.size:
                length = _trace(metric, own, root, own.best[i, 1], found.arcs[found.start[count] :])
                found.start[count + 1] = found.start[count] + length
                count += length > 0
        scans += degree + 4 * _BUCKETS
        for side in range(2):
            for b in range(_BUCKETS):
                for i in range(own.filled[side, b]):
                    own.label[own.bucket[side, b, i], side] = _FAR
                own.filled[side, b] = 0
    return count, scans


@inline
def _grow(metric: Metric, own: Balls, root: int) -> int:
    """Widen the smaller ball a bucket at a time, until they hold the shortest cycle."""
    for side in range(2):
        own.label[root, side], own.bucket[side, 0, 0] = 0, root
        own.filled[side, 0] = own.filled[side, _BUCKETS] = 1
    reach, ahead, behind, scans_ahead, scans_behind = SHORT, 0, 0, 0, 0
    while (ahead + behind) << _SHIFT < reach:
        side = int(scans_behind < scans_ahead)
        near, far = (behind, ahead) if side else (ahead, behind)
        scans, shortest = _expand(metric, own, root, side, near, reach - (far << _SHIFT))
        reach = min(reach, shortest)
        ahead, scans_ahead = ahead + 1 - side, scans_ahead + scans * (1 - side)
        behind, scans_behind = behind + side, scans_behind + scans * side
    return scans_ahead + scans_behind


@inline
def _expand(
    metric: Metric, own: Balls, root: int, side: int, b: int, radius: int
) -> tuple[int, int]:
    """Expand one bucket. Return the scans, and the length of the shortest cycle met."""
    span, link, label = metric.span[side:], metric.link, own.label
    here, there = np.uint64(side), np.uint64(1 - side)
    bucket, filled, step = own.bucket[side], own.filled[side], own.step[side]
    i, scans, shortest, steps = 0, 0, ONE, filled[_BUCKETS]
    for ahead in range(filled[b]):
        v = wide(bucket[b, ahead])
        prefetch(link, 2 * wide(span[2 * v]))
        prefetch(link, 2 * wide(span[2 * v + 1]) - 1)
    while i < filled[b]:
        v = wide(bucket[b, i])
        i += 1
        so_far = wide(label[v, here]) >> _STEP_BITS
        if so_far >> _SHIFT < b:
            continue
        branch = wide(step[wide(label[v, here]) & (_STEPS - 1), 1])
        scans += _VERTEX_SCANS + wide(span[2 * v + 1]) - wide(span[2 * v])
        for slot in range(span[2 * v], span[2 * v + 1]):
            u, d = link[slot, 0], so_far + wide(link[slot, 1])
            if v == root:
                branch = wide(slot) - wide(metric.span[2 * v])
            known, other = wide(label[u, here]), wide(label[u, there])
            total = d + (other >> _STEP_BITS)
            if total < SHORT:
                shortest = min(shortest, total)
                _note(own, branch, total, wide(slot))
                if u != root:
                    theirs = wide(own.step[there, other & (_STEPS - 1), 1])
                    _note(own, theirs, total, wide(slot))
            if d < min(known >> _STEP_BITS, radius) and steps < _STEPS:
                if known >> (_STEP_BITS + _SHIFT) != d >> _SHIFT:
                    to = np.uint64(d >> _SHIFT)
                    if filled[to] == bucket.shape[1]:
                        continue
                    bucket[to, np.uint64(filled[to])] = u
                    filled[to] += 1
                step[np.uint64(steps), 0], step[np.uint64(steps), 1] = slot, branch
                label[u, here] = d << _STEP_BITS | steps
                steps += 1
    filled[_BUCKETS] = steps
    return scans, shortest


@inline
def _note(own: Balls, branch: int, total: int, slot: int) -> None:
    if total < own.best[branch, 0]:
        own.best[branch, 0], own.best[branch, 1] = total, slot


@helper
def _trace(metric: Metric, own: Balls, root: int, slot: int, cycle: np.ndarray) -> int:
    """Write the cycle that a slot closes. Return its length, or 0 if it is too long or crosses."""
    graph, arcs = metric.graph, metric.arc
    bridge, count, simple = arcs[slot], 0, True
    for side in range(2):
        ends = graph.target if side else graph.source
        v = ends[bridge]
        if side == 0 and cycle.size:
            cycle[0], count = bridge, 1
        while v != root and count < cycle.size:
            simple &= not own.visited[v]
            own.visited[v] = True
            cycle[count] = arcs[own.step[side, own.label[v, side] & (_STEPS - 1), 0]]
            v = ends[cycle[count]]
            count += 1
        for i in range(count // 2 * (1 - side)):
            cycle[i], cycle[count - 1 - i] = cycle[count - 1 - i], cycle[i]
    for arc in cycle[:count]:
        own.visited[graph.source[arc]] = own.visited[graph.target[arc]] = False
    return count * (simple and count < cycle.size)
