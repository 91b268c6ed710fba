"""Descent and annealing. A batch of orders takes each block together, while it is in the cache."""

import numpy as np

from dsegcli.ordering.dense.margins import BLOCK, Margins
from dsegcli.ordering.dense.moves import FRESH, KNOWN, NOISY, move_block
from dsegcli.ordering.dense.orders import Orders, Scratch
from dsegcli.runtime.jit import inline, kernel
from dsegcli.runtime.streams import random_index


@inline
def descend(
    margins: Margins, orders: Orders, first: int, end: int, block: int, scratch: Scratch
) -> None:
    """Take the orders first:end to local optima, beginning with this block, and score them."""
    blocks, quiet, unused = margins.height // BLOCK, scratch.quiet, scratch.marks[0]
    active, turn = end - first, 0
    for row in range(active):
        quiet[row] = 0
    while active:
        for row in range(end - first):
            if quiet[row] == blocks:
                continue
            if turn < blocks:
                moved = move_block(margins, orders, first + row, row, block, FRESH, unused, scratch)
            else:
                moved = move_block(margins, orders, first + row, row, block, KNOWN, unused, scratch)
            quiet[row] = 0 if moved else quiet[row] + 1
            active -= quiet[row] == blocks
        block, turn = block + 1 if block + 1 < blocks else 0, turn + 1
    for row in range(end - first):
        score = 0
        for v in range(np.uint64(margins.vertices)):
            score += scratch.standing[row, v]
        orders.score[first + row] = score


@kernel
def run_sweeps(
    margins: Margins,
    orders: Orders,
    first: int,
    end: int,
    sweeps: int,
    noise: np.ndarray,
    key: int,
    scratch: Scratch,
) -> None:
    """Move every vertex of the orders first:end so many times, at the temperature of `noise`."""
    blocks = margins.height // BLOCK
    for turn in range(sweeps * blocks):
        for i in range(first, end):
            at = random_index(key, turn * orders.score.size + i, noise.size - margins.height)
            move_block(margins, orders, i, i - first, turn % blocks, NOISY, noise[at:], scratch)
