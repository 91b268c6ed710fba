"""Moving a block of vertices to their best places, in linear time for each.

One pass along the order gives the cost of every place for all the block's vertices, a lane each.
That needs no gather and no shuffle. The scan only says which vertices gain, and about where. Each
of those then walks there by itself, which counts its gain exactly after the others' moves.

With Gumbel noise added to the cost of each place, the best place is a draw from the heat bath.
"""

from typing import NamedTuple

import numpy as np

from dsegcli.ordering.dense.margins import BLOCK, Margins
from dsegcli.ordering.dense.orders import Orders, Scratch
from dsegcli.runtime.jit import inline
from dsegcli.runtime.vectors import (
    items_per_line,
    lanes_less,
    load_row,
    minimum,
    splat_row,
    store,
    where_less,
    widened,
)
from dsegcli.runtime.words import prefetch, trailing_zeros, wide

FRESH, KNOWN, NOISY = range(3)
"""A scan finds the block's standing too, or has it, or does without. Pass these as constants."""

_WIDTH = (True,) * BLOCK
_GROUP = 8  # places that a scan does not tell apart
_CACHED = 2**19  # margins; a smaller matrix stays in the second-level cache
_GAIN, _AROUND = range(2)  # the rows of `Scratch.found`


class Line(NamedTuple):
    """One order."""

    order: np.ndarray
    position: np.ndarray
    standing: np.ndarray
    noise: np.ndarray  # what the place after so many vertices gets in a NOISY scan


@inline
def move_block(
    margins: Margins,
    orders: Orders,
    i: int,
    row: int,
    block: int,
    mode: int,
    noise: np.ndarray,
    scratch: Scratch,
) -> bool:
    """Return whether any vertex of order i could gain. Its standing is in this row."""
    line = Line(orders.order[i], orders.position[i], scratch.standing[row], noise)
    found = scratch.found
    _scan(margins, orders, i, row, block, mode, noise, scratch)
    orders.steps[i, 0] += margins.vertices
    if mode == NOISY:
        moving = (1 << min(BLOCK, margins.vertices - block * BLOCK)) - 1
    else:
        moving = lanes_less(splat_row(found, 0, _WIDTH), load_row(found, _GAIN, 0, _WIDTH))
    moved = moving != 0
    while moving:
        lane = trailing_zeros(moving)
        moving &= moving - 1
        column = margins.rows[block * margins.height :, lane]
        here, around = wide(line.position[block * BLOCK + lane]), found[_AROUND, lane]
        low, high = max(0, around - 1), min(margins.vertices, around + _GROUP + 1)
        there = _walk(column, line, here, low, high, mode == NOISY)
        _shift(column, line, here, there, mode != NOISY)
        orders.steps[i, 1] += abs(there - here) + 3 * _GROUP
    return moved


@inline
def _scan(
    margins: Margins,
    orders: Orders,
    i: int,
    row: int,
    block: int,
    mode: int,
    noise: np.ndarray,
    scratch: Scratch,
) -> None:
    found, top, order = scratch.found, np.uint64(block * margins.height), orders.order[i]
    cost = around = standing = splat_row(found, 0, _WIDTH)
    least = splat_row(found, noise[0] if mode == NOISY else 0, _WIDTH)
    position = widened(load_row(orders.position, i, block * BLOCK, _WIDTH))
    for group in range(np.uint64(0), np.uint64(margins.vertices), np.uint64(_GROUP)):
        lowest, ahead = least, position - splat_row(found, group, _WIDTH)
        if row == 0 and margins.rows.size > _CACHED:
            _fetch_next_block(margins, block, wide(group))
        for step in range(_GROUP):
            place = group + np.uint64(step)
            cost += widened(load_row(margins.rows, top + np.uint64(order[place]), 0, _WIDTH))
            luck = noise[place + np.uint64(1)] if mode == NOISY else 0
            lowest = minimum(lowest, cost + splat_row(found, luck, _WIDTH))
            if mode == FRESH:
                standing = where_less(splat_row(found, step, _WIDTH), ahead, cost, standing)
        around, least = where_less(lowest, least, splat_row(found, group, _WIDTH), around), lowest
    if mode == FRESH:
        store(scratch.standing, row, block * BLOCK, standing)
    store(found, _GAIN, 0, load_row(scratch.standing, row, block * BLOCK, _WIDTH) - least)
    store(found, _AROUND, 0, around)


@inline
def _fetch_next_block(margins: Margins, block: int, first: int) -> None:
    """A scan reads its rows at random, so it fetches those of the next block in sequence."""
    top = (block + 1) * margins.height
    start = ((top if top < margins.rows.shape[0] else 0) + first) * BLOCK
    for item in range(start, start + _GROUP * BLOCK, items_per_line(margins.rows)):
        prefetch(margins.rows, item)


@inline
def _walk(column: np.ndarray, line: Line, here: int, low: int, high: int, noisy: bool) -> int:
    """Return the best place for the vertex at `here`, among those up to the places low:high."""
    least, best, cost = wide(line.noise[np.uint64(here)]) * noisy, here, 0
    for place in range(here + 1, high):
        cost += column[np.uint64(line.order[np.uint64(place)])]
        tried = cost + (line.noise[np.uint64(place + 1)] if noisy else 0)
        best, least = place if tried < least else best, min(tried, least)
    cost = 0
    for place in range(here - 1, low - 1, -1):
        cost -= column[np.uint64(line.order[np.uint64(place)])]
        tried = cost + (line.noise[np.uint64(place)] if noisy else 0)
        best, least = place if tried < least else best, min(tried, least)
    return best


@inline
def _shift(column: np.ndarray, line: Line, here: int, there: int, keep_standing: bool) -> None:
    """Passing a vertex changes the standing of both by the same amount."""
    order, position, standing, _ = line
    v, step, total = np.uint64(order[np.uint64(here)]), 1 if there > here else -1, 0
    while here != there:
        w = np.uint64(order[np.uint64(here + step)])
        order[np.uint64(here)], position[w] = w, here
        if keep_standing:
            standing[w] += step * column[w]
            total += step * column[w]
        here += step
    order[np.uint64(there)], position[v] = v, there
    standing[v] += total
