"""A greedy cycle packing: short cycles first, each with as much as its arcs have left."""

from typing import NamedTuple

import numpy as np

from dsegcli.cycles.lists import NO_PACKING, Packing, joined_packings, room_for
from dsegcli.cycles.residual import (
    Frontiers,
    Residual,
    fewest_hops,
    new_frontiers,
    residual_of,
    use,
)
from dsegcli.graph.arcs import Graph, backward_arcs
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.jit import helper, kernel
from dsegcli.runtime.job import Job
from dsegcli.runtime.tickets import (
    Schedule,
    close_phase,
    draw_chunk,
    finish_chunk,
    make_schedule,
    new_counters,
)

_LENGTH_LIMITS = (3, 4, 6, 8, 2**16)  # of the passes. Short cycles use up the fewest arcs.
_PHASE = 32  # searches that see the same residual graph, and so can run at once
_THREADED_SCANS = 500  # threads gain nothing on searches shorter than this
_CALL_WORK = 0.02  # reference seconds
_OPEN, _TOO_LONG, _DONE = range(3)


class _Batch(NamedTuple):
    """The searches of one kernel call."""

    roots: np.ndarray  # the arcs to search from
    limit: int
    fate: np.ndarray  # by root
    found: np.ndarray  # (_PHASE, longest cycle): the present phase's cycles
    result: np.ndarray  # (roots, 2): what `fewest_hops` returned
    packed: Packing
    taken: np.ndarray  # one number: the cycles in `packed`


def greedy_packing(
    graph: Graph, order: np.ndarray, allowance: Allowance, job: Job, room: int | None = None
) -> Packing:
    """Pack a graph of costly arcs. Every cycle has a backward arc in `order` to search from.

    It ends once the cycles list about `room` arcs between them.
    """
    if not allowance.left():
        return NO_PACKING
    packer = _Packer(graph, room or costs.most_cycle_entries(graph.arcs), job)
    roots = job.rng().permutation(np.flatnonzero(backward_arcs(graph, order)).astype(np.int32))
    for done, limit in enumerate(_LENGTH_LIMITS):
        # Early passes get little, since on a graph with few short cycles they find nothing.
        share = allowance.portion(allowance.left() / (len(_LENGTH_LIMITS) - done) ** 2)
        roots = packer.pack(roots, limit, share)
    return joined_packings(packer.parts)


class _Packer:
    def __init__(self, graph: Graph, room: int, job: Job) -> None:
        self.parts: list[Packing] = []
        self._job, self._residual, self._scratch = job, residual_of(graph), list[Frontiers]()
        self._room, self._buffer = room, np.empty(4 * _LENGTH_LIMITS[-1], np.int32)
        self._found = np.empty((_PHASE, min(graph.vertices, _LENGTH_LIMITS[-1])), np.int32)

    def pack(self, roots: np.ndarray, limit: int, allowance: Allowance) -> np.ndarray:
        """Pack cycles of up to `limit` arcs. Return the roots that may have more."""
        later, again, size, scans = [], list[np.ndarray](), _PHASE, 0.0
        while roots.size and allowance.left() and self._room > 0:
            batch = self._search(roots[:size], limit, scans >= _THREADED_SCANS)
            later.append(batch.roots[batch.fate == _TOO_LONG])
            again.append(batch.roots[batch.fate == _OPEN])
            roots, scans = roots[size:], batch.result[:, 1].mean()
            if roots.size == 0:
                roots, again = np.concatenate(again), []
            each = costs.hop_search_work(scans, self._residual.graph.vertices)
            allowance.charge(costs.PACKING_CALL_WORK + each * batch.roots.size)
            size = int(np.clip(min(_CALL_WORK, allowance.left()) / each, _PHASE, 8 * size))
            allowance.report("packing cycles", self._job)
        return np.concatenate([roots, *again, *later])

    def _search(self, roots: np.ndarray, limit: int, threaded: bool) -> _Batch:
        cycles = room_for(roots.size, 0)._replace(arcs=self._buffer)
        fate, result = np.empty(roots.size, np.int8), np.zeros((roots.size, 2), np.int64)
        packed = Packing(cycles, np.empty(roots.size))
        batch = _Batch(roots, limit, fate, self._found, result, packed, np.zeros(1, np.int64))
        schedule = make_schedule(np.append(np.arange(0, roots.size, _PHASE), roots.size), 1)
        threads = min(self._job.pool.size, _PHASE // 4) if threaded else 1
        while len(self._scratch) < threads:
            self._scratch.append(new_frontiers(self._residual.graph.vertices))
        shared = (self._residual, batch, schedule, new_counters())
        self._job.pool.run(lambda member: _pack(*shared, self._scratch[member]), threads)
        start, arcs = cycles.first(batch.taken[0])
        kept = cycles._replace(start=start.copy(), arcs=arcs.copy())
        self.parts.append(Packing(kept, packed.amount[: kept.size].copy()))
        self._room -= arcs.size
        return batch


@kernel
def _pack(
    residual: Residual, batch: _Batch, schedule: Schedule, counters: np.ndarray, own: Frontiers
) -> None:
    while True:
        sweep, i = draw_chunk(schedule, counters, 1)
        if i < 0:
            return
        if residual.left[batch.roots[i]] > 0:
            batch.result[i, 0], batch.result[i, 1] = fewest_hops(
                residual, own, batch.roots[i], batch.limit, batch.found[i % _PHASE]
            )
        if finish_chunk(schedule, counters, sweep, i):
            for done in range(schedule.first[i], schedule.end[i]):
                batch.fate[done] = _take(residual, batch, done)
            close_phase(schedule, counters, i)


@helper
def _take(residual: Residual, batch: _Batch, i: int) -> int:
    """Pack a search's cycle, unless an earlier one has used up an arc. Return the root's fate."""
    length, cycles, count = batch.result[i, 0], batch.packed.cycles, batch.taken[0]
    if length <= 0:
        return _TOO_LONG if length else _DONE
    cycle, amount = batch.found[i % _PHASE, :length], np.inf
    for arc in cycle:
        amount = min(amount, residual.left[arc])
    if amount > 0 and cycles.start[count] + length <= cycles.arcs.size:
        for j in range(length):
            cycles.arcs[cycles.start[count] + j] = cycle[j]
            use(residual, cycle[j], amount)
        cycles.start[count + 1], batch.packed.amount[count] = cycles.start[count] + length, amount
        batch.taken[0] += 1
    return _OPEN if residual.left[batch.roots[i]] > 0 else _DONE
