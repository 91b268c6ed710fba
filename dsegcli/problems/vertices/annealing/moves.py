"""Moves that keep the vertices that stay in a topological order, 16 at a time.

A removed vertex may come back just after its last predecessor, or just before its first successor,
and evict the neighbours that are then on the wrong side (Galinier, Lemamou and Bouzidi, 2013). The
same move takes a vertex that stays to one end of its gap, which makes room for others.

Evictions take effect when a phase closes, so no move depends on another thread's.
"""

from typing import NamedTuple

import numpy as np

from dsegcli.ordering.annealing.landing import END, GUMBEL, Draw, Heat, draw_for, drift_in, land
from dsegcli.ordering.annealing.layout import Groups
from dsegcli.runtime.jit import inline, kernel
from dsegcli.runtime.rows import LANES
from dsegcli.runtime.tickets import Schedule, close_phase, draw_chunk, finish_chunk
from dsegcli.runtime.vectors import (
    Vector,
    first_lane,
    gather,
    lanes_less,
    load,
    maximum,
    min_lanes,
    minimum,
    scalar,
    splat,
    store,
    sum_lanes,
    where_less,
)
from dsegcli.runtime.words import trailing_zeros

REMOVED = 0
"""The position of a removed vertex, and of the dummy."""

NOW, BEST = 0, 1
_COLDEST = 1e-4  # it only breaks ties; taking every even swap would just undo the last


class Places(NamedTuple):
    """In `Groups.delta` a slot holds its neighbour's weight, negated for a predecessor."""

    position: np.ndarray  # (2, padded vertices): now, and after the best sweep of this call
    weight: np.ndarray  # (1, padded vertices)
    evicted: np.ndarray  # each chunk lists its own, from its first slot on
    evictions: np.ndarray  # by chunk: where its list ends
    least: np.ndarray  # one number: about the cost of the best sweep


@kernel
def run_moves(
    groups: Groups,
    schedule: Schedule,
    places: Places,
    heat: Heat,
    counters: np.ndarray,
    seen: np.ndarray,
) -> None:
    """Take part in the sweeps. Each thread brings its own scratch, `seen`."""
    while True:
        sweep, chunk = draw_chunk(schedule, counters, heat.sweeps)
        if chunk < 0:
            return
        count, drift = LANES * groups.row[schedule.bounds[chunk]], drift_in(heat, sweep)
        for g in range(schedule.bounds[chunk], schedule.bounds[chunk + 1]):
            count = _move(groups, g, places, seen, draw_for(heat, sweep, drift, g), count)
        places.evictions[chunk] = count
        if finish_chunk(schedule, counters, sweep, chunk):
            for done in range(schedule.first[chunk], schedule.end[chunk]):
                for i in range(LANES * groups.row[schedule.bounds[done]], places.evictions[done]):
                    places.position[NOW, np.uint32(places.evicted[np.uint64(i)])] = REMOVED
            if schedule.end[chunk] == schedule.first.size:
                _keep_if_best(places)
            close_phase(schedule, counters, chunk)


@inline
def _neighbours(
    groups: Groups, g: int, seen: np.ndarray, row: int
) -> tuple[Vector, Vector, Vector]:
    """Return the positions of predecessors, or else 0; of successors, or else END; and deltas."""
    at, delta = load(seen, row, 0), load(groups.delta, groups.row[g] + row, 0)
    zero, end, nothing = splat(at, 0), splat(at, END), splat(delta, 0.0)
    after = where_less(nothing, delta, where_less(zero, at, at, end), end)
    return where_less(delta, nothing, at, zero), after, delta


@inline
def _max_lanes(positions: Vector) -> Vector:
    return splat(positions, END) - min_lanes(splat(positions, END) - positions)


@inline
def _move(groups: Groups, g: int, places: Places, seen: np.ndarray, draw: Draw, count: int) -> int:
    """Move a group, and list whom it evicts from `count` on. Return where that list ends."""
    begin, end, cost, tight = _cheaper_gap(groups, g, places.position, seen, draw)
    first = np.uint64(groups.first[g])
    here, weight = load(places.position, NOW, first), load(places.weight, 0, first)
    luck = load(draw.noise, GUMBEL, draw.at + 2 * LANES)
    worth = weight + weight * luck * splat(luck, max(draw.temperature, _COLDEST))
    zero, one, near = splat(here, 0), splat(here, 1), max(2, END // places.weight.size >> 4)
    worth = maximum(worth, weight * splat(weight, 0.5))  # so that a free move is always taken
    moving = where_less(cost, worth, where_less(one, end - begin, one, zero), zero)
    moving = first_lane(moving) if groups.wide[g] else moving
    if lanes_less(splat(cost, 0.0), where_less(zero, moving, cost, splat(cost, 0.0))):
        low, high = (
            where_less(zero, moving, begin, splat(end, END)),
            where_less(zero, moving, end, zero),
        )
        for row in range(groups.row[g + 1] - groups.row[g]):
            before, after, _ = _neighbours(groups, g, seen, row)
            lanes = lanes_less(low, before) | lanes_less(after, high)
            while lanes:
                places.evicted[count] = groups.neighbour[groups.row[g] + row, trailing_zeros(lanes)]
                lanes, count = lanes & (lanes - 1), count + 1
    # One that evicts keeps close to the neighbour that it came for.
    width = where_less(splat(cost, 0.0), cost, minimum(end - begin, splat(end, near)), end - begin)
    begin = where_less(begin, tight, end - width, begin)
    landed = land(begin, begin + width, draw, places.weight.size)
    store(seen, 0, 0, where_less(zero, moving, landed, here))
    for lane in range(np.uint64(groups.first[g + 1]) - first):
        places.position[NOW, first + lane] = seen[0, lane]
    return count


@inline
def _cheaper_gap(
    groups: Groups, g: int, position: np.ndarray, seen: np.ndarray, draw: Draw
) -> tuple[Vector, Vector, Vector, Vector]:
    """Return where that gap begins and ends, the weight that it evicts, and the end that binds."""
    rows, zero, far = groups.row[g + 1] - groups.row[g], splat(seen, 0), splat(seen, END)
    last, first = zero, far
    for row in range(rows):
        store(seen, row, 0, gather(position, load(groups.neighbour, groups.row[g] + row, 0)))
        before, after, _ = _neighbours(groups, g, seen, row)
        last, first = maximum(last, before), minimum(first, after)
    if groups.wide[g]:
        last, first = _max_lanes(last), min_lanes(first)
    nothing = late = early = splat(groups.delta, 0.0)
    late_end, early_begin = far, zero
    for row in range(rows):
        before, after, delta = _neighbours(groups, g, seen, row)
        late += where_less(last, after, nothing, delta)
        early -= where_less(before, first, nothing, delta)
        late_end = minimum(late_end, where_less(last, after, after, far))
        early_begin = maximum(early_begin, where_less(before, first, before, zero))
    coin = load(draw.noise, GUMBEL, draw.at) - load(draw.noise, GUMBEL, draw.at + LANES)
    if groups.wide[g]:
        late, early, coin = sum_lanes(late), sum_lanes(early), first_lane(coin)
        late_end, early_begin = min_lanes(late_end), _max_lanes(early_begin)
    # A coin breaks the tie between two gaps that cost the same.
    tilted = late * where_less(coin, nothing, splat(late, 0.999), splat(late, 1.001))
    begin, end = (
        where_less(tilted, early, last, early_begin),
        where_less(tilted, early, late_end, first),
    )
    return begin, end, where_less(tilted, early, late, early), where_less(tilted, early, begin, end)


@inline
def _keep_if_best(places: Places) -> None:
    position, total = places.position, splat(places.weight, 0.0)
    for at in range(0, position.shape[1], LANES):
        here = load(position, NOW, at)
        total += where_less(
            splat(here, REMOVED), here, splat(total, 0.0), load(places.weight, 0, at)
        )
    cost = scalar(sum_lanes(total))
    if cost <= places.least[0]:
        places.least[0] = cost
        for at in range(0, position.shape[1], LANES):
            store(position, BEST, at, load(position, NOW, at))
