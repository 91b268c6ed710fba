"""Heat-bath moves of vertices along a line.

A vertex's neighbours cut the line into gaps. It draws one with weight exp(-cost / T), whatever
its length, by taking the least of cost - T * (Gumbel noise), and lands near one end of it.

A gap that begins at a child costs more than the gap before. Where degrees are low, skipping those
is quicker and ends lower. Among hubs it leads into worse basins, so there every gap is tried.

The gap after a neighbour costs the cost deltas of all neighbours up to that one. Summing them by
comparison needs no sort and no branch, and so runs in vector lanes.
"""

from typing import NamedTuple

import numpy as np

from dsegcli.ordering.annealing.landing import END, GUMBEL, Draw, Heat, draw_for, drift_in, land
from dsegcli.ordering.annealing.layout import Groups
from dsegcli.runtime.jit import inline, kernel
from dsegcli.runtime.rows import LANES, aligned_rows
from dsegcli.runtime.tickets import Schedule, close_phase, draw_chunk, finish_chunk
from dsegcli.runtime.vectors import (
    Vector,
    gather,
    load,
    maximum,
    min_lanes,
    minimum,
    splat,
    store,
    where_less,
)

# A wide vertex mostly tries one row of gaps, those near it, which is linear work. Every few sweeps
# it tries the gaps after all its neighbours, or after so many rows of them. Never looking far ends
# higher, and always doing so takes twice as long to end as low.
FAR_EVERY, HUB_ROWS = 4, 16


class Group(NamedTuple):
    """One of `Groups`, whose rows are delta[top : top + rows]."""

    delta: np.ndarray
    top: int
    rows: int
    skipped: int
    skipping: bool
    wide: bool
    here: int  # the position of its first vertex


def new_scratch(groups: Groups) -> np.ndarray:
    """Return one thread's room for the positions of a group's neighbours."""
    return aligned_rows(np.diff(groups.row).max() + 2, LANES, np.int32)


@kernel
def run_moves(
    groups: Groups,
    schedule: Schedule,
    position: np.ndarray,
    heat: Heat,
    counters: np.ndarray,
    seen: np.ndarray,
) -> None:
    """Take part in the sweeps. Each thread brings its own scratch, `seen`."""
    while True:
        sweep, chunk = draw_chunk(schedule, counters, heat.sweeps)
        if chunk < 0:
            return
        drift = drift_in(heat, sweep)
        for g in range(schedule.bounds[chunk], schedule.bounds[chunk + 1]):
            top, rows = groups.row[g], groups.row[g + 1] - groups.row[g]
            for row in range(rows):
                store(seen, row, 0, gather(position, load(groups.neighbour, top + row, 0)))
            skipped, wide, here = groups.skipped[g], groups.wide[g], position[groups.first[g]]
            group = Group(groups.delta, top, rows, skipped, groups.skipping, wide, here)
            draw, turn = draw_for(heat, sweep, drift, g), heat.earlier + sweep + g
            store(seen, 0, 0, move_group(group, turn, seen, draw, position.size))
            first = np.uint64(groups.first[g])
            for lane in range(np.uint64(groups.first[g + 1]) - first):
                position[first + lane] = seen[0, lane]
        if finish_chunk(schedule, counters, sweep, chunk):
            close_phase(schedule, counters, chunk)


@inline
def move_group(group: Group, turn: int, seen: np.ndarray, draw: Draw, vertices: int) -> Vector:
    """Return each lane's new position. `seen` has the positions of the group's neighbours."""
    if group.wide:
        if turn % FAR_EVERY == 0:
            gap = _draw_far(group, seen, draw)
        else:
            gap = _draw_nearby(group, seen, draw)
        end = min_lanes(_gap_ends(seen, group.rows, gap))
    else:
        gap = _draw_narrow(group, seen, draw)
        end = _gap_ends(seen, group.rows, gap)
    return land(gap, end, draw, vertices)


@inline
def _add_delta(cost: Vector, gap: Vector, neighbour: Vector, delta: Vector) -> Vector:
    return cost + where_less(gap, neighbour, splat(delta, 0.0), delta)


@inline
def _head_start(draw: Draw, number: int) -> Vector:
    """Return what luck adds to the cost of a group's candidates of this number."""
    gumbel = load(draw.noise, GUMBEL, draw.at + LANES * number)
    return gumbel * splat(gumbel, -draw.temperature)


@inline
def _challenge(least: Vector, best: Vector, cost: Vector, gap: Vector) -> tuple[Vector, Vector]:
    """Take `gap` in the lanes where it costs less. No gap follows the dummy."""
    cost = where_less(gap, splat(gap, END), cost, least)
    return minimum(cost, least), where_less(cost, least, gap, best)


@inline
def _draw_narrow(group: Group, seen: np.ndarray, draw: Draw) -> Vector:
    """Return where each lane's new gap begins."""
    top, rows = group.top, group.rows
    least, best = _head_start(draw, 0), splat(seen, 0)
    for row in range(group.skipped, rows):
        gap, cost = load(seen, row, 0), splat(least, 0.0)
        for i in range(rows):
            cost = _add_delta(cost, gap, load(seen, i, 0), load(group.delta, top + i, 0))
        cost += _head_start(draw, 1 + row - group.skipped)
        if group.skipping:
            cost = where_less(load(group.delta, top + row, 0), splat(cost, 0.0), cost, least)
        least, best = _challenge(least, best, cost, gap)
    return best


@inline
def _wide_costs(group: Group, gap: Vector, seen: np.ndarray) -> Vector:
    delta = group.delta
    a = b = splat(delta, 0.0)  # two sums, so that no addition waits for the last
    for i in range(np.uint64(group.rows)):
        row = np.uint64(group.top) + i
        for j in range(0, LANES, 2):
            a = _add_delta(a, gap, splat(gap, seen[i, j]), splat(a, delta[row, j]))
            b = _add_delta(b, gap, splat(gap, seen[i, j + 1]), splat(a, delta[row, j + 1]))
    return a + b


@inline
def _draw_far(group: Group, seen: np.ndarray, draw: Draw) -> Vector:
    """Return where the vertex's new gap begins. A hub tries its rows from a random one on."""
    rows, tried, best = group.rows, min(group.rows, HUB_ROWS), splat(seen, 0)
    least = splat(draw.noise, -draw.temperature * draw.noise[GUMBEL, draw.at])
    for number in range(tried + (rows > tried)):
        if number < tried:
            gap = load(seen, (draw.spare + number) % rows if rows > tried else number, 0)
            luck = _head_start(draw, 1 + number)
        else:  # the gap that a hub is in
            gap = splat(seen, group.here)
            luck = splat(least, -draw.temperature * draw.noise[GUMBEL, draw.at + 1])
        cost = _wide_costs(group, gap, seen) + luck
        least, best = _challenge(least, best, cost, gap)
    return _winner(least, best)


@inline
def _draw_nearby(group: Group, seen: np.ndarray, draw: Draw) -> Vector:
    """Try only the gap after each lane's nearest neighbour, the vertex's own gap among them."""
    at, zero, end = splat(seen, group.here), splat(seen, 0), splat(seen, END)
    before, after = zero, end
    for row in range(group.rows):
        neighbour = load(seen, row, 0)
        before = maximum(before, where_less(at, neighbour, zero, neighbour))
        after = minimum(after, where_less(at, neighbour, neighbour, end))
    behind = where_less(zero, before, at - before, end)
    ahead = where_less(after, end, after - at, end)
    own = where_less(behind, end, end, zero)  # the lane with the last neighbour before takes that
    ahead = where_less(min_lanes(behind), behind, ahead, own)
    gap = where_less(ahead, behind, after, before)
    least = splat(draw.noise, -draw.temperature * draw.noise[GUMBEL, draw.at])
    cost = _wide_costs(group, gap, seen) + _head_start(draw, 1)
    return _winner(*_challenge(least, zero, cost, gap))


@inline
def _winner(least: Vector, best: Vector) -> Vector:
    """Return the best lane's gap in every lane."""
    return min_lanes(where_less(min_lanes(least), least, splat(best, END), best))


@inline
def _gap_ends(seen: np.ndarray, rows: int, gap: Vector) -> Vector:
    """Return the least position beyond `gap`. The shift wraps all others round to the top."""
    shift = splat(gap, END) - gap
    end = splat(gap, END) + shift
    for row in range(rows):
        end = minimum(end, load(seen, row, 0) + shift)
    return end - shift
