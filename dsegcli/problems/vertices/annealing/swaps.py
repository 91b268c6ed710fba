"""Exact swaps: a removed vertex comes back in place of one that lies on all its cycles.

Moves on a line favour sets that leave many topological orders, and the best sets leave few. A swap
holds whatever the order is, which here only prunes the searches. It takes far longer than a move.
"""

from typing import NamedTuple

import numpy as np

from dsegcli.graph.adjacency import Adjacency, adjacency_of
from dsegcli.graph.arcs import inverse
from dsegcli.graph.components import component_numbers
from dsegcli.problems.vertices.problem import Problem, without
from dsegcli.runtime import costs
from dsegcli.runtime.jit import inline, kernel
from dsegcli.runtime.job import Job
from dsegcli.runtime.streams import new_key, random_index
from dsegcli.runtime.words import wide

_UNSEEN, _SEEN, _REMOVED = 0, -1, -2  # a vertex on the path has its number there, from 1
_SIZE, _REACHED, _STEPS, _DRAWS = range(4)
_MOST_EVICTED = 16  # each takes a search; moves on the line bring back vertices heavier than that
_GRAINS = 1 << 24


class _State(NamedTuple):
    adjacency: Adjacency
    weight: np.ndarray
    lightest: float
    order: np.ndarray  # topological among the vertices that stay; the others lie anywhere
    vertex: np.ndarray  # (vertices, 2): the place in that order, and the mark
    closes: np.ndarray  # by vertex: whether it leads straight to the one that is coming back
    members: np.ndarray  # the removed vertices
    reached: np.ndarray  # the vertices off the path that a search has marked
    path: np.ndarray  # (vertices + 1, 2): the path's vertices and their next slots
    stack: np.ndarray
    tally: np.ndarray
    best: np.ndarray  # the mask of the lightest set in this call


class Swapper:
    """It is used as a `VertexLine` is, on one thread. A sweep is a fixed number of steps."""

    threaded = False

    def __init__(self, problem: Problem, job: Job) -> None:
        n, self._graph, self._rng = problem.vertices, problem.graph, job.rng()
        order, members, reached, stack = np.empty((4, n), np.int32)
        closes, best = np.zeros((2, n), np.bool_)
        fixed = (adjacency_of(problem.graph), problem.weight, float(problem.weight.min()))
        vertex, path = np.empty((n, 2), np.int32), np.empty((n + 1, 2), np.int64)
        tally = np.zeros(_DRAWS + 1, np.int64)
        self._state = _State(
            *fixed, order, vertex, closes, members, reached, path, stack, tally, best
        )

    def work(self, sweeps: int) -> float:
        steps = sweeps * 4 * self._graph.arcs
        return costs.swap_work(steps, self._graph.vertices)

    def place(self, removed: np.ndarray) -> None:
        state, place = self._state, component_numbers(without(self._graph, removed))
        state.order[:], state.vertex[:, 0], state.vertex[:, 1] = (
            inverse(place),
            place,
            removed * _REMOVED,
        )
        state.tally[_SIZE] = np.count_nonzero(removed)
        state.members[: state.tally[_SIZE]] = np.flatnonzero(removed)

    def sweep(self, temperature: float, sweeps: int) -> np.ndarray:
        """Return the best set on the way."""
        _swap(self._state, float(temperature), new_key(self._rng), sweeps * 4 * self._graph.arcs)
        return self._state.best.copy()


@inline
def _draw(state: _State, key: int, limit: int) -> int:
    state.tally[_DRAWS] += 1
    return random_index(key, state.tally[_DRAWS], limit)


@kernel
def _swap(state: _State, temperature: float, key: int, steps: int) -> None:
    tally, change, least = state.tally, 0.0, np.inf
    tally[_STEPS] = 0
    while tally[_STEPS] < steps and tally[_SIZE]:
        i = _draw(state, key, tally[_SIZE])
        luck = -np.log((1 + _draw(state, key, _GRAINS)) / _GRAINS)
        if change < least:
            least = change
            for v in range(state.best.size):
                state.best[v] = state.vertex[v, 1] == _REMOVED
        change += _bring_back(
            state, i, state.weight[state.members[i]] * (1 + temperature * luck), key
        )
    if change <= least:
        for v in range(state.best.size):
            state.best[v] = state.vertex[v, 1] == _REMOVED


@inline
def _bring_back(state: _State, i: int, worth: float, key: int) -> float:
    """Try member i in place of vertices that weigh at most `worth`. Return the change in cost."""
    adjacency, vertex, tally = state.adjacency, state.vertex, state.tally
    v, size, paid, high = wide(state.members[i]), tally[_SIZE], 0.0, -1
    parents = adjacency.neighbour[adjacency.split[v] : adjacency.start[v + 1]]
    for u in parents:
        state.closes[u] = True
        high = max(high, vertex[u, 0] if vertex[u, 1] != _REMOVED else -1)
    tally[_STEPS] += 16 + parents.size
    while True:
        length = _find_path(state, v, high)
        cut, behind = (
            _find_cut(state, length, high, worth - paid, key) if length else (0, tally[_REACHED])
        )
        for u in state.reached[behind : tally[_REACHED]]:
            vertex[u, 1] = _UNSEEN
        for k in range(1, length + 1):
            vertex[state.path[k, 0], 1] = _SEEN if k < cut else _UNSEEN
        done = cut > 0 or length == 0
        if length:  # if none cuts all the cycles, one that cuts some may yet be worth it
            u = state.path[cut if done else 1 + _draw(state, key, length), 0]
            paid += state.weight[u]
            if not done and (paid + state.lightest > worth or tally[_SIZE] - size == _MOST_EVICTED):
                break
            vertex[u, 1], state.members[tally[_SIZE]] = _REMOVED, u
            tally[_SIZE] += 1
        if done:
            break
    for u in parents:
        state.closes[u] = False
    if not done:
        for u in state.members[size : tally[_SIZE]]:
            vertex[u, 1] = _UNSEEN
        tally[_SIZE] = size
        return 0.0
    _reorder(state, v, wide(state.members[tally[_SIZE] - 1]) if tally[_SIZE] > size else v, high)
    tally[_SIZE] -= 1
    state.members[i] = state.members[tally[_SIZE]]
    return paid - state.weight[v]


@inline
def _find_path(state: _State, v: int, high: int) -> int:
    """Search depth first for a cycle through v. Return its other vertices' number, or 0."""
    adjacency, vertex, path = state.adjacency, state.vertex, state.path
    depth, x, slot, end, reached, steps = 0, v, adjacency.start[v], adjacency.split[v], 0, 0
    path[0, 0] = v
    while True:
        if slot < end:
            u, slot, steps = np.uint32(adjacency.neighbour[np.uint64(slot)]), slot + 1, steps + 1
            if (vertex[u, 1] == _UNSEEN) & (vertex[u, 0] <= high):
                path[depth, 1], depth, x = slot, depth + 1, wide(u)
                path[depth, 0], vertex[u, 1] = x, depth
                slot, end = adjacency.start[u], adjacency.split[u]
                if state.closes[u]:
                    break
        elif depth:
            vertex[x, 1], state.reached[reached], reached, depth = _SEEN, x, reached + 1, depth - 1
            x, slot = path[depth, 0], path[depth, 1]
            end = adjacency.split[x]
        else:
            break
    state.tally[_REACHED] = reached
    state.tally[_STEPS] += steps + 4 * (reached + depth)
    return depth


@inline
def _find_cut(state: _State, length: int, high: int, worth: float, key: int) -> tuple[int, int]:
    """Draw one of the path's vertices that no detour avoids, and that weighs at most `worth`.

    Returns its number, and how many of `reached` come before it. Both are 0 if there is none.
    """
    adjacency, vertex, stack = state.adjacency, state.vertex, state.stack
    reached, farthest, cuts, cut, behind, steps = state.tally[_REACHED], 0, 0, 0, 0, 0
    for k in range(length + 1):
        if k and farthest == k and state.weight[state.path[k, 0]] <= worth:
            cuts += 1
            if _draw(state, key, cuts) == 0:
                cut, behind = k, reached
        stack[0], top = state.path[k, 0], int(k < length)
        while top and farthest <= length:
            top -= 1
            x = np.uint32(stack[top])
            steps += 4 + adjacency.split[x] - adjacency.start[x]
            for slot in range(np.uint64(adjacency.start[x]), np.uint64(adjacency.split[x])):
                u = np.uint32(adjacency.neighbour[slot])
                farthest = max(farthest, wide(vertex[u, 1]))
                if (vertex[u, 1] == _UNSEEN) & (vertex[u, 0] <= high):
                    vertex[u, 1], state.reached[reached], stack[top] = _SEEN, u, u
                    reached, top = reached + 1, top + 1
                    farthest = length + 1 if state.closes[u] else farthest
        if farthest > length:
            break
    state.tally[_REACHED] = reached
    state.tally[_STEPS] += steps
    return cut, behind


@inline
def _reorder(state: _State, v: int, evicted: int, high: int) -> None:
    """Put v just after place `high`, and behind it the vertices that are marked as seen."""
    adjacency, order, vertex, late = state.adjacency, state.order, state.vertex, state.stack
    here, there = wide(vertex[evicted, 0]), wide(vertex[v, 0])
    order[there], vertex[evicted, 0] = evicted, there
    order[here], low, count = v, here, 0
    for u in adjacency.neighbour[adjacency.start[v] : adjacency.split[v]]:
        low = min(low, vertex[u, 0] if vertex[u, 1] != _REMOVED else low)
    first, end = low, max(here, high) + 1
    for place in range(np.uint64(first), np.uint64(end)):
        x = np.uint32(order[place])
        behind, other = (vertex[x, 1] == _SEEN) | (wide(place) > high), wide(x) != v
        order[np.uint64(low)], vertex[x, 0], late[np.uint64(count)] = x, low, x
        low, count = low + (other & ~behind), count + (other & behind)
    order[low], vertex[v, 0], vertex[v, 1] = v, low, _UNSEEN
    for k in range(count):
        x = np.uint32(late[k])
        order[low + 1 + k], vertex[x, 0] = x, low + 1 + k
        vertex[x, 1] = _REMOVED if vertex[x, 1] == _REMOVED else _UNSEEN
    state.tally[_STEPS] += (end - first) // 2
