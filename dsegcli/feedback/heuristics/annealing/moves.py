"""Heat-bath moves of vertices along a line.

A vertex's neighbours cut the line into gaps. It draws a gap with weight exp(-beta * cost),
whatever the gap's length, and lands near one end of it. The gap after a neighbour costs the
cost deltas of all neighbours up to that one. Summing them by comparison needs no sort and no
branch, and so runs in vector lanes.
"""

from typing import NamedTuple

import numpy as np

from dsegcli.feedback.heuristics.annealing.layout import NARROW, Groups
from dsegcli.runtime.jit import inline, kernel
from dsegcli.runtime.streams import random_bits
from dsegcli.runtime.tickets import Schedule, close_phase, draw_chunk, finish_chunk
from dsegcli.runtime.vectors import (
    LANES,
    Vector,
    aligned_rows,
    gather,
    load,
    maximum,
    min_lanes,
    minimum,
    nearest_whole,
    power_of_two,
    scalar,
    small_exp2,
    splat,
    store,
    sum_lanes,
    where_less,
)

END = 2**31 - 1
"""Positions lie strictly between 0 and END, where the dummy vertex is."""

# A hub weighs the gaps after this many rows of its neighbours, and its own: linear work.
HUB_ROWS = 16
# A vertex lands within this share of the mean spacing from one end of its gap. Landing anywhere
# in it costs 3% on random graphs; landing much closer runs out of room in dense ones.
_NEAR = 0.05


class Scratch(NamedTuple):
    seen: np.ndarray  # (rows, LANES): the neighbours' positions
    gap: np.ndarray  # (rows, LANES): where each candidate gap begins
    cost: np.ndarray  # (rows, LANES): its cost, less that of the very first gap
    odds: np.ndarray  # (rows, LANES): running sums of the gaps' weights
    bits: np.ndarray  # a random number for each lane


def new_scratch(groups: Groups) -> Scratch:
    rows = max(NARROW, HUB_ROWS) + 2
    return Scratch(
        aligned_rows(max(rows, np.diff(groups.row).max()), LANES, np.int32),
        aligned_rows(rows, LANES, np.int32),
        aligned_rows(rows, LANES, np.float32),
        aligned_rows(rows, LANES, np.float32),
        aligned_rows(2, LANES, np.int64)[0],
    )


@kernel
def run_moves(
    groups: Groups,
    schedule: Schedule,
    position: np.ndarray,
    coldness: float,
    sweeps: int,
    key: int,
    counters: np.ndarray,
    scratch: Scratch,
) -> None:
    """Take part in the sweeps. `coldness` is beta / ln 2; each thread brings its own scratch."""
    while True:
        sweep, chunk = draw_chunk(schedule, counters, sweeps)
        if chunk < 0:
            return
        sweep_key = int(np.int64(random_bits(key, sweep)))
        for g in range(schedule.bounds[chunk], schedule.bounds[chunk + 1]):
            _look_around(groups, g, position, sweep_key, scratch)
            if groups.wide[g]:
                _move_wide(groups, g, position, coldness, scratch)
            else:
                _move_narrow(groups, g, position, coldness, scratch)
        if finish_chunk(schedule, counters, sweep, chunk):
            close_phase(schedule, counters, chunk)


@inline
def _look_around(groups: Groups, g: int, position: np.ndarray, key: int, scratch: Scratch) -> None:
    for row in range(groups.row[g], groups.row[g + 1]):
        seen = gather(position, load(groups.neighbour, row, 0))
        store(scratch.seen, row - groups.row[g], 0, seen)
    for lane in range(LANES):
        scratch.bits[lane] = random_bits(key, groups.first[g] + lane) >> np.uint64(1)


@inline
def _add_delta(cost: Vector, gap: Vector, neighbour: Vector, delta: Vector) -> Vector:
    return where_less(gap, neighbour, cost, cost + delta)


@inline
def _note_gaps(scratch: Scratch, row: int, gap: Vector, cost: Vector) -> Vector:
    """Note a row of gaps, and return their costs. There is no gap after the dummy."""
    cost = where_less(gap, splat(gap, END), cost, splat(cost, np.inf))
    store(scratch.gap, row, 0, gap)
    store(scratch.cost, row, 0, cost)
    return cost


@inline
def _sum_odds(scratch: Scratch, rows: int, least: Vector, coldness: float) -> Vector:
    """Fill `odds`, lane by lane, and return the totals."""
    total = splat(least, 0.0)
    for row in range(rows):
        power = (least - load(scratch.cost, row, 0)) * splat(least, coldness)
        power = maximum(power, splat(least, -1000.0))  # finite, and far below any that counts
        whole = nearest_whole(power)
        total += small_exp2(power - whole) * power_of_two(whole)
        store(scratch.odds, row, 0, total)
    return total


@inline
def _uniform(bits: int) -> float:
    """Return a number in (0, 1) from the low 23 bits, exact in float32."""
    return ((bits & 0x7FFFFF) + 0.5) * 2.0**-23


@inline
def _draw_gaps(scratch: Scratch, rows: int, threshold: Vector) -> Vector:
    """Return, in each lane, the first gap whose running sum reaches the threshold."""
    gap = load(scratch.gap, 0, 0)
    for row in range(1, rows):
        gap = where_less(load(scratch.odds, row - 1, 0), threshold, load(scratch.gap, row, 0), gap)
    return gap


@inline
def _gap_ends(scratch: Scratch, rows: int, gap: Vector) -> Vector:
    end = splat(gap, END)
    for row in range(rows):
        seen = load(scratch.seen, row, 0)
        end = where_less(gap, seen, minimum(seen, end), end)
    return end


@inline
def _land(begin: int, end: int, bits: int, vertices: int) -> int:
    reach = int(((bits >> 46) & 0xFFFF) * (_NEAR * END / 0x10000 / vertices))
    offset = max(1, min(reach, (end - begin) >> 1))
    return min(max(begin + offset if bits >> 62 else end - offset, 1), END - 1)


@inline
def _move_narrow(
    groups: Groups, g: int, position: np.ndarray, coldness: float, scratch: Scratch
) -> None:
    top, rows = groups.row[g], groups.row[g + 1] - groups.row[g]
    zero = splat(scratch.cost, 0.0)
    least = _note_gaps(scratch, rows, splat(position, 0), zero)
    for row in range(rows):
        gap, cost = load(scratch.seen, row, 0), zero
        for i in range(rows):
            cost = _add_delta(cost, gap, load(scratch.seen, i, 0), load(groups.delta, top + i, 0))
        least = minimum(least, _note_gaps(scratch, row, gap, cost))
    total = _sum_odds(scratch, rows + 1, least, coldness)
    for lane in range(LANES):
        scratch.odds[rows + 1, lane] = _uniform(scratch.bits[lane])
    gap = _draw_gaps(scratch, rows + 1, total * load(scratch.odds, rows + 1, 0))
    store(scratch.seen, rows, 0, gap)
    store(scratch.seen, rows + 1, 0, _gap_ends(scratch, rows, gap))
    moved = position[groups.first[g] : groups.first[g + 1]]
    for lane in range(moved.size):
        begin, end = scratch.seen[rows, lane], scratch.seen[rows + 1, lane]
        moved[lane] = _land(begin, end, scratch.bits[lane], position.size)


@inline
def _wide_costs(groups: Groups, top: int, rows: int, gap: Vector, scratch: Scratch) -> Vector:
    seen, delta = scratch.seen, groups.delta
    a = b = c = d = splat(delta, 0.0)  # four sums, so that no addition waits for the last
    for i in range(rows):
        for j in range(0, LANES, 4):
            a = _add_delta(a, gap, splat(gap, seen[i, j]), splat(a, delta[top + i, j]))
            b = _add_delta(b, gap, splat(gap, seen[i, j + 1]), splat(a, delta[top + i, j + 1]))
            c = _add_delta(c, gap, splat(gap, seen[i, j + 2]), splat(a, delta[top + i, j + 2]))
            d = _add_delta(d, gap, splat(gap, seen[i, j + 3]), splat(a, delta[top + i, j + 3]))
    return (a + b) + (c + d)


@inline
def _move_wide(
    groups: Groups, g: int, position: np.ndarray, coldness: float, scratch: Scratch
) -> None:
    v, top, rows = groups.first[g], groups.row[g], groups.row[g + 1] - groups.row[g]
    weighed, zero = min(rows, HUB_ROWS), splat(scratch.cost, 0.0)
    # The last row holds the very first gap and, for a hub, the one that the vertex is in.
    store(scratch.gap, weighed, 0, splat(position, END))
    scratch.gap[weighed, 0] = 0
    cost = zero
    if rows > weighed:
        scratch.gap[weighed, 1] = position[v]
        cost = _wide_costs(groups, top, rows, load(scratch.gap, weighed, 0), scratch)
    least = _note_gaps(scratch, weighed, load(scratch.gap, weighed, 0), cost)
    start = scratch.bits[1] % rows if rows > weighed else 0
    for row in range(weighed):
        gap = load(scratch.seen, start + row - (rows if start + row >= rows else 0), 0)
        least = minimum(
            least, _note_gaps(scratch, row, gap, _wide_costs(groups, top, rows, gap, scratch))
        )
    total = _sum_odds(scratch, weighed + 1, min_lanes(least), coldness)
    # Each lane draws a gap of its own, and then a lane is drawn.
    bits = scratch.bits[0]
    store(
        scratch.gap,
        weighed + 1,
        0,
        _draw_gaps(scratch, weighed + 1, total * splat(total, _uniform(bits))),
    )
    left, chosen = scalar(sum_lanes(total)) * _uniform(bits >> 23), 0
    for lane in range(LANES):
        if left > 0 and scratch.odds[weighed, lane] > 0:
            chosen = lane
        left -= scratch.odds[weighed, lane]
    begin = scratch.gap[weighed + 1, chosen]
    end = scalar(min_lanes(_gap_ends(scratch, rows, splat(position, begin))))
    position[v] = _land(begin, end, bits, position.size)
