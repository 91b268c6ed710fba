"""The kernel that updates every vertex in turn, on any number of threads."""

from typing import NamedTuple

import numpy as np

from dsegcli.bp.balance import Balance, correct_field
from dsegcli.bp.equations import (
    BELIEF,
    CHANGE,
    CLOSED,
    cavity_for_child,
    cavity_for_parent,
    likeliest_layer,
    multiply_block,
    scale_belief,
    send_factor,
)
from dsegcli.runtime.jit import inline, kernel
from dsegcli.runtime.rows import Width, aligned_rows
from dsegcli.runtime.tickets import Schedule, close_phase, draw_chunk, finish_chunk
from dsegcli.runtime.vectors import (
    Vector,
    columns_of,
    exponent,
    items_per_line,
    lanes_of,
    load_row,
    mantissa,
    maximum,
    reciprocal,
    splat_row,
    store,
)
from dsegcli.runtime.words import prefetch

# Slots between a prefetch and its use. The work on them must outlast a read from memory, and their
# rows must stay in the cache: 64 takes a third less time than 24 up to 32 layers, and more beyond.
_AHEAD_NARROW, _AHEAD_WIDE, _NARROW_COLUMNS = 64, 24, 32
_FAINT = 1e-12  # inertia treats all smaller marginals alike


class Messages(NamedTuple):
    """The state of belief propagation. Slots are those of `graph.adjacency`."""

    start: np.ndarray
    split: np.ndarray
    mirror: np.ndarray  # the row with the incoming factor: the slot at the arc's other end
    floor: np.ndarray  # exp(-beta * weight) for each slot
    factors: np.ndarray  # (slots, width): what each slot sends
    bias: np.ndarray  # (vertices, width): log2 of the paper's prior phi
    marginal: np.ndarray  # (vertices, width)
    likeliest: np.ndarray  # the layer of the largest marginal
    frozen: np.ndarray  # vertices that are no longer updated


def blank_messages(
    start: np.ndarray,
    split: np.ndarray,
    mirror: np.ndarray,
    floor: np.ndarray,
    sizes: np.ndarray,
    width: int,
) -> Messages:
    """Return messages that say nothing yet, in the precision of `floor`."""
    vertices = split.size
    marginal = aligned_rows(vertices, width, floor.dtype)
    marginal[:, : sizes.size] = sizes / vertices
    return Messages(
        start,
        split,
        mirror,
        floor,
        aligned_rows(int(mirror.max(initial=0)) + 1, width, floor.dtype, 1.0),
        aligned_rows(vertices, width, floor.dtype),
        marginal,
        np.zeros(vertices, np.int32),
        np.zeros(vertices, np.bool_),
    )


class Rules(NamedTuple):
    sweeps: int
    width: Width  # columns beyond this are closed
    in_place: bool  # whether a factor overwrites the one received, in the arc's only row
    damping: float
    reward: float  # added to the bias of the likeliest layer: log2(1 + eta)
    inertia: float  # if positive, the prior is instead the last marginal to this power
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
        _update_chunk(messages, balance, schedule, chunk, rules, scratch)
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
) -> None:
    factors, mirror, width = messages.factors, messages.mirror, rules.width
    for h in range(balance.total.size):
        scratch[CHANGE, h] = 0.0
    first, end = messages.start[schedule.bounds[chunk]], messages.start[schedule.bounds[chunk + 1]]
    ahead = _AHEAD_NARROW if columns_of(width) <= _NARROW_COLUMNS else _AHEAD_WIDE
    for slot in range(first, min(first + ahead, end)):
        prefetch_row(factors, mirror[slot], width)
    for v in range(schedule.bounds[chunk], schedule.bounds[chunk + 1]):
        if messages.frozen[v]:
            continue
        _update_marginal(messages, balance.field, v, scratch, width)
        layer = likeliest_layer(scratch, width)
        messages.likeliest[v] = layer
        if rules.inertia > 0:
            _follow_marginal(messages, v, rules.inertia, width)
        else:
            messages.bias[v, layer] += rules.reward
        # Unsigned indices spare the test for a negative one.
        split = np.uint64(messages.split[v])
        for slot in range(np.uint64(messages.start[v]), np.uint64(messages.start[v + 1])):
            prefetch_row(factors, mirror[min(slot + np.uint64(ahead), np.uint64(end - 1))], width)
            if slot < split:
                total = cavity_for_child(factors, mirror[slot], scratch, width)
            else:
                total = cavity_for_parent(factors, mirror[slot], scratch, width)
            sent = np.uint64(mirror[slot] if rules.in_place else slot)
            send_factor(
                factors, int(sent), messages.floor[slot], rules.damping, total, scratch, width
            )
    for h in range(balance.total.size):
        balance.changes[chunk - schedule.first[chunk], h] = scratch[CHANGE, h]


@inline
def _follow_marginal(messages: Messages, v: int, inertia: float, width: Width) -> None:
    """Exponent plus mantissa is log2, up to a constant and an error of 0.04."""
    power, least = splat_row(messages.bias, inertia, width), splat_row(messages.bias, _FAINT, width)
    for column in range(0, columns_of(width), lanes_of(width)):
        marginal = load_row(messages.marginal, v, column, width) + least
        store(messages.bias, v, column, power * (exponent(marginal) + mantissa(marginal)))


@inline
def prefetch_row(factors: np.ndarray, row: int, width: Width) -> None:
    for column in range(0, columns_of(width), items_per_line(factors)):
        prefetch(factors, row * factors.shape[1] + column)


@inline
def gather_belief(
    messages: Messages, field: np.ndarray, v: int, scratch: np.ndarray, width: Width
) -> Vector:
    """Leave v's belief in the scratch, and return its sum."""
    incoming = messages.mirror[messages.start[v] : messages.start[v + 1]]
    powers = splat_row(scratch, CLOSED, width)
    for column in range(0, columns_of(width), lanes_of(width)):
        log_prior = load_row(field, 0, column, width) + load_row(messages.bias, v, column, width)
        block = multiply_block(messages.factors, incoming, log_prior, column, scratch, width)
        powers = maximum(powers, block)
    return scale_belief(scratch, powers, width)


@inline
def _update_marginal(
    messages: Messages, field: np.ndarray, v: int, scratch: np.ndarray, width: Width
) -> None:
    """Leave v's belief in the scratch, and add the change of its marginal there."""
    share = reciprocal(gather_belief(messages, field, v, scratch, width))
    for column in range(0, columns_of(width), lanes_of(width)):
        marginal = load_row(scratch, BELIEF, column, width) * share
        change = marginal - load_row(messages.marginal, v, column, width)
        store(scratch, CHANGE, column, load_row(scratch, CHANGE, column, width) + change)
        store(messages.marginal, v, column, marginal)


@kernel
def send_certainty(messages: Messages, vertices: np.ndarray, layer: int) -> None:
    """Send the factors of vertices that are certain to be in `layer`."""
    for v in vertices:
        for slot in range(messages.start[v], messages.start[v + 1]):
            for h in range(messages.factors.shape[1]):
                upward = h > layer if slot < messages.split[v] else h < layer
                messages.factors[slot, h] = messages.floor[slot] if upward else 1.0
