"""The stability of replica symmetry: how the variance of a small perturbation grows.

Each factor f carries a perturbation u = d(ln f), which the linearised equations pass on. With v
the sum of a vertex's other perturbations, and q its cavity distribution, it sends

    u(h) = (1 - floor) * sum of q(h') (v(h') - <v>) / f(h)

over the same h' as in f. Every perturbation gets a random sign on its way. Their mean is then
zero, so the uniform mode, which C(h) would answer, is never excited. The spin-glass mode is left.
"""

import math
from typing import NamedTuple

import numpy as np

from dsegcli.bp.sweep import Messages, prefetch_row
from dsegcli.meanfield.results import Estimate
from dsegcli.meanfield.statistics import mean_of_series
from dsegcli.runtime.jit import inline, kernel
from dsegcli.runtime.job import Job
from dsegcli.runtime.rows import LANES, aligned_rows
from dsegcli.runtime.streams import new_key, random_bits
from dsegcli.runtime.vectors import (
    Vector,
    first_lane,
    last_lane,
    load,
    prefix_sums,
    reciprocal,
    scalar,
    splat,
    store,
    suffix_sums,
    sum_lanes,
)

LEAD_IN = 8
"""The sweeps in which the fastest mode takes over."""

_MOST_SWEEPS = 48  # measured after those
_AHEAD = 12  # slots between a prefetch and its use
_SUM, _CAVITY, _SHIFT = range(3)  # rows of the scratch array
_VANISHED = 1e-24  # a sweep that leaves this share of the variance has left only rounding errors


class _Flow(NamedTuple):
    received: np.ndarray  # (slots, width): the perturbations of the last sweep
    sender: np.ndarray  # the row of those that each slot receives
    sent: np.ndarray
    variance: np.ndarray  # by vertex: the sum of the squares that it sends
    gain: float  # brings `received` to a variance of one
    key: int


class Perturbation:
    """Follows the messages through successive sweeps. `growth` has each sweep's factor."""

    def __init__(self, messages: Messages, job: Job) -> None:
        slots, width = messages.mirror.size, messages.marginal.shape[1]
        self.growth: list[float] = []
        self._pool, self._rng = job.pool, job.rng()
        self._rows = [aligned_rows(slots, width, np.float64) for _ in range(2)]
        self._rng.random(out=self._rows[0])
        self._variance = np.ones(messages.split.size)
        self._scratch = [aligned_rows(8, width, np.float64) for _ in range(job.pool.size)]

    def sweep(self, messages: Messages, scale: np.ndarray, sender: np.ndarray) -> None:
        """`messages` has the factors received; its marginals, times `scale`, are the beliefs."""
        if len(self.growth) == LEAD_IN + _MOST_SWEEPS or min(self.growth, default=1) < _VANISHED:
            return
        gain = 1 / math.sqrt(self._variance.sum())
        flow = _Flow(self._rows[0], sender, self._rows[1], self._variance, gain, new_key(self._rng))
        bounds, scratch = even_shares(messages, self._pool.size), self._scratch
        self._pool.map(
            lambda i: _pass_on(messages, scale, flow, bounds[i], bounds[i + 1], scratch[i]),
            len(scratch),
        )
        self._rows.reverse()
        self.growth.append(float(self._variance.sum()))

    def stability(self) -> Estimate:
        """Return the mean growth after the lead-in, or a rough one if the perturbation died out."""
        if self.growth[-1] < _VANISHED:  # on a graph without loops, or a sample of very few arcs
            rough = float(np.median(self.growth[1:-1] or [0.0]))
            return Estimate(rough, rough)
        value, error = mean_of_series(np.log(self.growth[LEAD_IN:]))
        return Estimate(math.exp(value), math.exp(value) * error)


def even_shares(messages: Messages, count: int) -> list[int]:
    """Return the bounds of so many runs of vertices, with about as many slots each."""
    shares = np.linspace(0, messages.mirror.size, count + 1)[1:-1]
    return [0, *np.searchsorted(messages.start, shares).tolist(), messages.split.size]


@kernel
def _pass_on(
    messages: Messages, scale: np.ndarray, flow: _Flow, first: int, end: int, scratch: np.ndarray
) -> None:
    for v in range(first, end):
        _receive(messages, flow, v, scratch)
        squares = splat(scratch, 0.0)
        for slot in range(messages.start[v], messages.start[v + 1]):
            _perturb_cavity(messages, scale, flow.sent, v, slot, scratch)
            squares += _send(
                flow.sent, slot, slot < messages.split[v], messages.floor[slot], scratch
            )
        flow.variance[v] = scalar(sum_lanes(squares))


@inline
def _receive(messages: Messages, flow: _Flow, v: int, scratch: np.ndarray) -> None:
    """Copy v's perturbations into its own rows of `sent`, and sum them."""
    width = scratch.shape[1]
    for column in range(0, width, LANES):
        store(scratch, _SUM, column, splat(scratch, 0.0))
    for slot in range(messages.start[v], messages.start[v + 1]):
        prefetch_row(flow.received, flow.sender[min(slot + _AHEAD, flow.sender.size - 1)], width)
        sign = 1.0 - 2.0 * np.int64(random_bits(flow.key, slot) >> np.uint64(63))
        for column in range(0, width, LANES):
            shift = load(flow.received, flow.sender[slot], column) * splat(
                scratch, sign * flow.gain
            )
            store(flow.sent, slot, column, shift)
            store(scratch, _SUM, column, load(scratch, _SUM, column) + shift)


@inline
def _perturb_cavity(
    messages: Messages,
    scale: np.ndarray,
    shifts: np.ndarray,
    v: int,
    slot: int,
    scratch: np.ndarray,
) -> None:
    """Leave the slot's cavity distribution q in the scratch, and its change q (v - <v>)."""
    width = scratch.shape[1]
    total = mean = splat(scratch, 0.0)
    for column in range(0, width, LANES):
        belief = load(messages.marginal, v, column) * load(scale, 0, column)
        cavity = belief / load(messages.factors, messages.mirror[slot], column)
        others = load(scratch, _SUM, column) - load(shifts, slot, column)
        store(scratch, _CAVITY, column, cavity)
        store(scratch, _SHIFT, column, others)
        total += cavity
        mean += cavity * others
    share = reciprocal(sum_lanes(total))
    mean = sum_lanes(mean) * share
    for column in range(0, width, LANES):
        cavity = load(scratch, _CAVITY, column) * share
        store(scratch, _CAVITY, column, cavity)
        store(scratch, _SHIFT, column, cavity * (load(scratch, _SHIFT, column) - mean))


@inline
def _send(sent: np.ndarray, slot: int, to_child: bool, floor: float, scratch: np.ndarray) -> Vector:
    """Store the perturbation of the slot's factor, and return its squares."""
    width, offset = scratch.shape[1], splat(scratch, floor / (1 - floor))
    factor = change = squares = splat(scratch, 0.0)
    for step in range(0, width, LANES):
        column = width - LANES - step if to_child else step
        cavity, shift = load(scratch, _CAVITY, column), load(scratch, _SHIFT, column)
        if to_child:
            factor = suffix_sums(cavity) + first_lane(factor)
            change = suffix_sums(shift) + first_lane(change)
        else:
            factor = prefix_sums(cavity) + last_lane(factor)
            change = prefix_sums(shift) + last_lane(change)
        relative = change / (factor + offset)
        store(sent, slot, column, relative)
        squares += relative * relative
    return squares
