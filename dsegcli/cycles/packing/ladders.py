"""Ladders: inequalities that prove more than cycles can.

Take an odd number k of cycles, no three of which share an arc. A cut arc breaks at most two of
them, so (k + 1) / 2 of their arcs must be cut. The Moebius ladders of Groetschel, Juenger and
Reinelt (1985) are such rings of cycles. Lengths fall short of that if the arcs that only one of the
cycles has, and the cycles' excess over 1, sum to less than 1. So the search is for a shortest path
from an arc back to itself, in an odd number of steps between the arcs of a cycle.
"""

from typing import NamedTuple

import numpy as np

from dsegcli.cycles.lists import Cycles, room_for
from dsegcli.runtime.heap import Heap, clear_heap, new_heap, pop_least, set_key
from dsegcli.runtime.jit import helper, inline, kernel

_VIOLATED, _PENALTY = 0.95, 0.02  # the longest path that is wanted, and what each step adds to it
_MOST_STATES, _MOST_CYCLES = 200, 31  # that a search expands, and that a ladder has


class Incidence(NamedTuple):
    cycles: Cycles
    cost: np.ndarray  # by cycle: its length, and its excess over 1 again
    length: np.ndarray  # by arc
    start: np.ndarray  # arc a is on the cycles owner[start[a]:start[a + 1]]
    owner: np.ndarray


class Trail(NamedTuple):
    """One thread's scratch. State 2 a + p is arc a, after a number of steps of parity p."""

    heap: Heap
    root: np.ndarray  # by state: the last search that reached it
    via: np.ndarray  # (states, 2): the state before, and the cycle between them
    ring: np.ndarray  # the cycles of a ladder
    copies: np.ndarray  # by arc: on how many of those it is


def incidence_of(cycles: Cycles, length: np.ndarray) -> Incidence:
    totals = np.add.reduceat(length[cycles.arcs], cycles.start[:-1]).clip(1)
    owner = np.repeat(np.arange(cycles.size), cycles.lengths)[
        np.argsort(cycles.arcs, kind="stable")
    ]
    start = np.append(0, np.bincount(cycles.arcs, minlength=length.size).cumsum())
    return Incidence(cycles, 2 * totals - 1, length, start, owner)


def new_trail(arcs: int) -> Trail:
    root, via = np.full(2 * arcs, -1, np.int32), np.empty((2 * arcs, 2), np.int64)
    return Trail(
        new_heap(2 * arcs), root, via, np.empty(_MOST_CYCLES, np.int64), np.zeros(arcs, np.int32)
    )


def find_ladders(
    incidence: Incidence, roots: np.ndarray, own: Trail
) -> tuple[Cycles, np.ndarray, int]:
    """Return ladders through some arcs, how many cuts each needs, and the steps tried.

    A trail serves each root once.
    """
    found, need = room_for(roots.size, 64 * roots.size), np.empty(roots.size, np.float32)
    count, steps = _search(incidence, roots, own, found, need)
    return found.first(count), need[:count], steps


@kernel
def _search(
    incidence: Incidence, roots: np.ndarray, own: Trail, found: Cycles, need: np.ndarray
) -> tuple[int, int]:
    count = steps = 0
    for root in roots:
        met, tried = _meet(incidence, own, root)
        steps += tried
        size = _ring(own, 2 * root, met) if met >= 0 else 0
        length = _union(incidence.cycles, own, size, found.arcs[found.start[count] :])
        if length and size % 2:
            found.start[count + 1], need[count] = found.start[count] + length, (size + 1) // 2
            count += 1
    return count, steps


@inline
def _meet(incidence: Incidence, own: Trail, root: int) -> tuple[int, int]:
    """Return the arc at which an odd and an even path close the shortest ring, or -1."""
    heap, (start, arcs), length = own.heap, incidence.cycles, incidence.length
    own.root[2 * root] = root
    set_key(heap, 2 * root, 0.0)
    best, met, steps = _VIOLATED, -1, 0
    for _ in range(_MOST_STATES):
        if heap.size[0] == 0 or 2 * heap.key[heap.items[0]] >= best:
            break
        state = pop_least(heap)
        arc = state >> 1
        for c in incidence.owner[incidence.start[arc] : incidence.start[arc + 1]]:
            steps += start[c + 1] - start[c]
            for other in arcs[start[c] : start[c + 1]]:
                step = max(incidence.cost[c] - length[arc] - length[other], 0.0) + _PENALTY
                to, distance = 2 * other + 1 - (state & 1), heap.key[state] + step
                known = heap.key[to] if own.root[to] == root else best
                if other != arc and distance < known:
                    own.root[to], own.via[to, 0], own.via[to, 1] = root, state, c
                    set_key(heap, to, distance)
                    if own.root[to ^ 1] == root and distance + heap.key[to ^ 1] < best:
                        best, met = distance + heap.key[to ^ 1], other
    clear_heap(heap)
    return met, steps


@helper
def _ring(own: Trail, origin: int, met: int) -> int:
    """List the cycles that are on just one of the two paths. Return how many, or 0 if too many."""
    size = 0
    for state in range(2 * met, 2 * met + 2):
        while state != origin:
            state, c, at = own.via[state, 0], own.via[state, 1], 0
            while at < size and own.ring[at] != c:
                at += 1
            if at == _MOST_CYCLES:
                return 0
            own.ring[at] = own.ring[size - 1] if at < size else c
            size += -1 if at < size else 1
    return size


@helper
def _union(cycles: Cycles, own: Trail, size: int, ladder: np.ndarray) -> int:
    """Write the ring's arcs. Return their number, or 0 if one is on three cycles or none fits."""
    length, sound = 0, True
    for c in own.ring[:size]:
        for arc in cycles.arcs[cycles.start[c] : cycles.start[c + 1]]:
            own.copies[arc] += 1
            sound &= own.copies[arc] <= 2 and length < ladder.size
            if sound and own.copies[arc] == 1:
                ladder[length] = arc
                length += 1
    for c in own.ring[:size]:
        for arc in cycles.arcs[cycles.start[c] : cycles.start[c + 1]]:
            own.copies[arc] = 0
    return length * sound
