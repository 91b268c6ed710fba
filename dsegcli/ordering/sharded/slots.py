"""The slots of a run of shards, laid out in rows by one pass over the arcs."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dsegcli.graph.arcs import Graph
from dsegcli.graph.streamed.blocks import arc_blocks
from dsegcli.ordering.sharded.plan import Plan, in_runs
from dsegcli.runtime.jit import kernel
from dsegcli.runtime.job import Job, Stopped
from dsegcli.runtime.mapped import is_constant
from dsegcli.runtime.rows import LANES, aligned_rows
from dsegcli.runtime.words import prefetch, wide

_LEAST_ROOM = 24e6  # bytes for slots, which the base leaves
_INWARD = -(2**31)
_AHEAD = 64
_NO_WEIGHTS = np.empty(0, np.float32)


class Slots(NamedTuple):
    """The rows of a plan from `top` on. An empty slot has the dummy vertex, as a child."""

    neighbour: np.ndarray  # (rows, LANES): its number, with the sign bit set for a parent
    weight: np.ndarray  # likewise, or no rows if all are 1
    top: int


class Arcs(NamedTuple):
    """What slots are made of. Weights are finite, and count in `unit`."""

    graph: Graph
    number: np.ndarray
    unit: float

    @property
    def weighted(self) -> bool:
        return not is_constant(self.graph.weight)


def _slot_bytes(plan: Plan, shards: range, weighted: bool) -> int:
    """Return what they take, with the cursors that fill them."""
    rows, vertices = plan.extent(plan.row, shards), plan.extent(plan.first, shards)
    slots = LANES * (rows.stop - rows.start)
    return 4 * slots * (1 + weighted) + 8 * (vertices.stop - vertices.start)


def lay_out(arcs: Arcs, plan: Plan, shards: range, job: Job) -> Slots:
    """Each thread takes some of the shards, and looks at all the arcs."""
    rows = plan.extent(plan.row, shards)
    height, runs = rows.stop - rows.start, in_runs(shards, job.pool.size)
    slots = Slots(
        aligned_rows(height, LANES, np.int32, arcs.graph.vertices),
        aligned_rows(height * arcs.weighted, LANES, np.float32),
        rows.start,
    )

    def fill(member: int) -> None:
        own = plan.extent(plan.first, runs[member])
        cursor, done = np.empty(own.stop - own.start, np.int64), 0
        groups = plan.bounds[runs[member][0], 0], plan.bounds[runs[member][-1], -1]
        _point_at_slots(plan, *groups, slots.top, cursor)
        for block in arc_blocks(arcs.graph):
            if job.budget.spent():
                return
            if member == 0:
                job.progress("arranging arcs", done := done + block.arcs, arcs.graph.arcs)
            weight = (block.weight / arcs.unit).astype(np.float32) if arcs.weighted else _NO_WEIGHTS
            found, arc = np.empty((2, block.arcs), np.int32), np.empty(block.arcs, np.int32)
            for sign, near, far in ((0, *block[1:3]), (_INWARD, *block[2:0:-1])):
                count = _own_ends(near, far, own.start, own.stop, arcs.number, found, arc)
                _fill(found, arc[:count], sign, weight, cursor, slots)

    job.pool.map(fill, len(runs))
    if job.budget.spent():
        raise Stopped
    return slots


def piece_count(arcs: Arcs, plan: Plan, shards: range, room: float) -> int:
    return int(_slot_bytes(plan, shards, arcs.weighted) // max(room, _LEAST_ROOM)) + 1


def in_pieces(arcs: Arcs, plan: Plan, shards: range, room: float, job: Job) -> Iterator[Slots]:
    """Yield the same rows, so many bytes at a time."""
    count = piece_count(arcs, plan, shards, room)
    return (lay_out(arcs, plan, run, job) for run in in_runs(shards, min(count, len(shards))))


@kernel
def _point_at_slots(plan: Plan, first: int, end: int, top: int, cursor: np.ndarray) -> None:
    """A cursor is twice a vertex's next slot, plus one if its slots lie side by side."""
    for g in range(first, end):
        for v in range(plan.first[g], plan.first[g + 1]):
            slot = (plan.row[g] - top) * LANES + v - plan.first[g]
            cursor[v - plan.first[first]] = 2 * slot + plan.wide[g]


@kernel
def _own_ends(
    near: np.ndarray,
    far: np.ndarray,
    first: int,
    end: int,
    number: np.ndarray,
    found: np.ndarray,
    arc: np.ndarray,
) -> int:
    """List the arcs with a near end in first:end, and their ends' numbers. Return how many."""
    count = 0
    for a in range(near.size):
        arc[count] = a
        count += (first <= near[a]) & (near[a] < end) & (near[a] != far[a])
    for i in range(count):
        ahead = arc[min(i + _AHEAD, count - 1)]
        prefetch(number, near[ahead])
        prefetch(number, far[ahead])
        found[0, i], found[1, i] = number[near[arc[i]]] - first, number[far[arc[i]]]
    return count


@kernel
def _fill(
    found: np.ndarray,
    arc: np.ndarray,
    sign: int,
    weight: np.ndarray,
    cursor: np.ndarray,
    slots: Slots,
) -> None:
    for i in range(arc.size):
        prefetch(cursor, found[0, min(i + 2 * _AHEAD, arc.size - 1)])
        prefetch(slots.neighbour, cursor[found[0, min(i + _AHEAD, arc.size - 1)]] >> 1)
        at = cursor[found[0, i]]
        row, lane = (at >> 1) // LANES, (at >> 1) % LANES
        slots.neighbour[row, lane] = wide(found[1, i]) | sign
        if weight.size:
            slots.weight[row, lane] = weight[arc[i]]
        cursor[found[0, i]] = at + (2 if at & 1 else 2 * LANES)
