"""The kernel that updates every vertex in turn, on any number of threads."""

from typing import NamedTuple

import numpy as np

from dsegcli.bp.balance import Balance, correct_field
from dsegcli.bp.equations import (
    BELIEF,
    CLOSED,
    cavity_for_child,
    cavity_for_parent,
    likeliest_layer,
    multiply_block,
    scale_belief,
    send_factor,
)
from dsegcli.runtime.jit import inline, kernel
from dsegcli.runtime.tickets import Schedule, close_phase, draw_chunk, finish_chunk
from dsegcli.runtime.vectors import (
    LANES,
    Vector,
    aligned_rows,
    load,
    maximum,
    padded,
    prefetch,
    splat,
    store,
)

_AHEAD = 24  # slots between a prefetch and its use: about two vertices' worth of work


class Messages(NamedTuple):
    """The state of belief propagation. Slots are those of `graph.adjacency`."""

    start: np.ndarray
    split: np.ndarray
    mirror: np.ndarray  # the slot at the arc's other end; it holds the incoming factor
    floor: np.ndarray  # exp(-beta * weight) for each slot
    factors: np.ndarray  # (slots, width): what each slot sends
    bias: np.ndarray  # (vertices, width): log2 of the paper's prior phi
    marginal: np.ndarray  # (vertices, width)
    likeliest: np.ndarray  # the layer of the largest marginal
    frozen: np.ndarray  # vertices that are no longer updated


def blank_messages(
    start: np.ndarray, split: np.ndarray, mirror: np.ndarray, floor: np.ndarray, sizes: np.ndarray
) -> Messages:
    """Return messages that say nothing yet, in the precision of `floor`."""
    vertices, width = split.size, padded(sizes.size)
    marginal = aligned_rows(vertices, width, floor.dtype)
    marginal[:, : sizes.size] = sizes / vertices
    return Messages(
        start,
        split,
        mirror,
        floor,
        aligned_rows(mirror.size, width, floor.dtype, 1.0),
        aligned_rows(vertices, width, floor.dtype),
        marginal,
        np.zeros(vertices, np.int32),
        np.zeros(vertices, np.bool_),
    )


class Rules(NamedTuple):
    sweeps: int
    width: int  # columns beyond this are closed
    damping: float
    reward: float  # added to the bias of the likeliest layer: log2(1 + eta)
    stiffness: float  # see bp.balance
    rate: float  # likewise, for each vertex updated
    scale: float


@kernel
def run_sweeps(
    messages: Messages,
    balance: Balance,
    schedule: Schedule,
    rules: Rules,
    counters: np.ndarray,
    scratch: np.ndarray,
) -> None:
    """Take part in `rules.sweeps` sweeps. Each thread brings its own scratch."""
    while True:
        sweep, chunk = draw_chunk(schedule, counters, rules.sweeps)
        if chunk < 0:
            return
        # With a constant width the loops over vectors vanish, and sums stay in registers.
        if rules.width == LANES:
            _update_chunk(messages, balance, schedule, chunk, rules, scratch, LANES)
        else:
            _update_chunk(messages, balance, schedule, chunk, rules, scratch, rules.width)
        if finish_chunk(schedule, counters, sweep, chunk):
            first, end = schedule.first[chunk], schedule.end[chunk]
            rate = rules.rate * (schedule.bounds[end] - schedule.bounds[first])
            correct_field(balance, end - first, rules.stiffness, rate, rules.scale)
            close_phase(schedule, counters, chunk)


@inline
def _update_chunk(
    messages: Messages,
    balance: Balance,
    schedule: Schedule,
    chunk: int,
    rules: Rules,
    scratch: np.ndarray,
    width: int,
) -> None:
    factors, mirror = messages.factors, messages.mirror
    row = chunk - schedule.first[chunk]
    for h in range(balance.total.size):
        balance.changes[row, h] = 0.0
    first, end = messages.start[schedule.bounds[chunk]], messages.start[schedule.bounds[chunk + 1]]
    for slot in range(first, min(first + _AHEAD, end)):
        prefetch_row(factors, mirror[slot], width)
    for v in range(schedule.bounds[chunk], schedule.bounds[chunk + 1]):
        if messages.frozen[v]:
            continue
        _update_marginal(messages, balance, v, row, scratch, width)
        layer = likeliest_layer(scratch, width)
        messages.likeliest[v] = layer
        messages.bias[v, layer] += rules.reward
        for slot in range(messages.start[v], messages.start[v + 1]):
            prefetch_row(factors, mirror[min(slot + _AHEAD, end - 1)], width)
            if slot < messages.split[v]:
                total = cavity_for_child(factors, mirror[slot], scratch, width)
            else:
                total = cavity_for_parent(factors, mirror[slot], scratch, width)
            send_factor(factors, slot, messages.floor[slot], rules.damping, total, scratch, width)


@inline
def prefetch_row(factors: np.ndarray, row: int, width: int) -> None:
    for column in range(0, width, LANES):
        prefetch(factors, row * factors.shape[1] + column)
        prefetch(factors, row * factors.shape[1] + column + LANES - 1)  # float64 takes two lines


@inline
def gather_belief(
    messages: Messages, field: np.ndarray, v: int, scratch: np.ndarray, width: int
) -> Vector:
    """Leave v's belief in the scratch, and return its sum."""
    incoming = messages.mirror[messages.start[v] : messages.start[v + 1]]
    powers = splat(scratch, CLOSED)
    for column in range(0, width, LANES):
        log_prior = load(field, 0, column) + load(messages.bias, v, column)
        block = multiply_block(messages.factors, incoming, log_prior, column, scratch)
        powers = maximum(powers, block)
    return scale_belief(scratch, powers, width)


@inline
def _update_marginal(
    messages: Messages, balance: Balance, v: int, row: int, scratch: np.ndarray, width: int
) -> None:
    """Leave v's belief in the scratch, and note the change of its marginal in changes[row]."""
    share = splat(scratch, 1.0) / gather_belief(messages, balance.field, v, scratch, width)
    for column in range(0, width, LANES):
        marginal = load(scratch, BELIEF, column) * share
        change = marginal - load(messages.marginal, v, column)
        store(balance.changes, row, column, load(balance.changes, row, column) + change)
        store(messages.marginal, v, column, marginal)


@kernel
def send_certainty(messages: Messages, vertices: np.ndarray, layer: int) -> None:
    """Send the factors of vertices that are certain to be in `layer`."""
    for v in vertices:
        for slot in range(messages.start[v], messages.start[v + 1]):
            for h in range(messages.factors.shape[1]):
                upward = h > layer if slot < messages.split[v] else h < layer
                messages.factors[slot, h] = messages.floor[slot] if upward else 1.0
