"""Degrees, and a colouring under which few arcs or none join two vertices of one phase."""

import numpy as np

from dsegcli.graph.arcs import Graph
from dsegcli.graph.streamed.blocks import arc_blocks
from dsegcli.runtime.jit import inline, kernel
from dsegcli.runtime.job import Job
from dsegcli.runtime.mapped import spans
from dsegcli.runtime.streams import new_key, random_index
from dsegcli.runtime.words import prefetch

_PHASE_BITS = 6
_PHASE = (1 << _PHASE_BITS) - 1
MOST_PHASES = 63 - _PHASE_BITS
"""A vertex has one word: its phase, and a bit for each phase that a neighbour has been seen in."""

_MOST_PASSES = 6
_FEW_CLASHES = 0.001  # of the arcs, as a pass meets them. It leaves far fewer.
_AHEAD = 64


def out_and_in_degrees(graph: Graph, job: Job) -> list[np.ndarray]:
    def count(end: int) -> np.ndarray:
        degree = np.zeros(graph.vertices, np.int32)
        for block in arc_blocks(graph):
            _count(block.target if end else block.source, degree)
        return degree

    return job.pool.map(count, 2)


def phases_of(graph: Graph, count: int, job: Job) -> np.ndarray:
    """Begin at random. Where an arc's ends clash, one of them takes a phase that is free for it."""
    rng, state = job.rng(), np.empty(graph.vertices, np.int64)
    for span in spans(graph.vertices):
        state[span] = rng.integers(count, size=span.stop - span.start)
    for done in range(_MOST_PASSES):
        job.progress("colouring", done, _MOST_PASSES)
        moves = sum(_part(*block[1:3], state, count, new_key(rng)) for block in arc_blocks(graph))
        if moves <= _FEW_CLASHES * graph.arcs or job.budget.spent():
            break
    return state.astype(np.uint8) & _PHASE


@kernel
def _count(ends: np.ndarray, degree: np.ndarray) -> None:
    for i in range(ends.size):
        prefetch(degree, ends[min(i + 2 * _AHEAD, ends.size - 1)])
        degree[ends[i]] += 1


@inline
def _move(state: np.ndarray, v: int, count: int, first: int) -> bool:
    for step in range(count):
        phase = first + step - count * (first + step >= count)
        if phase != state[v] & _PHASE and not state[v] >> _PHASE_BITS + phase & 1:
            state[v] = state[v] & ~_PHASE | phase
            return True
    return False


@kernel
def _part(source: np.ndarray, target: np.ndarray, state: np.ndarray, count: int, key: int) -> int:
    """Return how many vertices changed their phase."""
    moves = 0
    for arc in range(source.size):
        ahead = min(arc + _AHEAD, source.size - 1)
        prefetch(state, source[ahead])
        prefetch(state, target[ahead])
        u, v = source[arc], target[arc]
        if (state[u] ^ state[v]) & _PHASE == 0 and u != v:
            first = random_index(key, arc, count)
            moves += _move(state, u, count, first) or _move(state, v, count, first)
        state[u] |= 1 << _PHASE_BITS + (state[v] & _PHASE)
        state[v] |= 1 << _PHASE_BITS + (state[u] & _PHASE)
    return moves
