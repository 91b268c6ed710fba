"""The random numbers of a move, and where in its gap a vertex lands.

It lands near one end. A chain of vertices slides only if all choose the same end, so a drift that
turns every few sweeps favours one. So does each neighbour at an end of the gap that last chose it,
which an odd position records. On random graphs the two are worth about twice the sweeps.
"""

import functools
from typing import NamedTuple

import numpy as np

from dsegcli.ordering.annealing.layout import NARROW
from dsegcli.parameters.orders import Annealing
from dsegcli.runtime.jit import inline
from dsegcli.runtime.rows import LANES
from dsegcli.runtime.streams import random_bits
from dsegcli.runtime.vectors import (
    Vector,
    halved,
    intersection,
    load,
    maximum,
    minimum,
    splat,
    truncated,
    where_less,
)

END = 2**31 - 1
"""Positions lie strictly between 0 and END."""

# Moves read their random numbers from a table, each sweep from a window that fits in the cache.
GUMBEL, _UNIFORM = 0, 1
_TABLE, _WINDOW = 1 << 16, 1 << 11


class Heat(NamedTuple):
    temperature: float  # in units of `Groups.delta`
    key: int  # of the random stream
    sweeps: int
    earlier: int  # sweeps before these, by which the drift is set
    noise: np.ndarray
    reach: float  # this and the rest are those of `Params.annealing`
    drift: float
    drift_sweeps: int
    following: float


class Draw(NamedTuple):
    """The luck of one group's move."""

    noise: np.ndarray
    at: int  # where its numbers begin
    temperature: float
    reach: float
    drift: float
    following: float
    spare: int  # a random number of 31 bits


@functools.cache
def noise_table() -> np.ndarray:
    uniform = np.random.default_rng(0).random((2, _TABLE + _WINDOW + LANES * (NARROW + 2)))
    return np.stack((-np.log(-np.log(uniform[0])), uniform[1])).astype(np.float32)


def heat_for(temperature: float, key: int, sweeps: int, earlier: int, params: Annealing) -> Heat:
    landing = (params.reach, params.drift, params.drift_sweeps, params.following)
    return Heat(float(temperature), key, int(sweeps), earlier, noise_table(), *landing)


@inline
def drift_in(heat: Heat, sweep: int) -> float:
    return heat.drift if (heat.earlier + sweep) // heat.drift_sweeps & 1 else -heat.drift


@inline
def draw_for(heat: Heat, sweep: int, drift: float, group: int) -> Draw:
    key = int(np.int64(random_bits(heat.key, sweep)))
    bits = int(np.int64(random_bits(key, group) >> np.uint64(1)))
    at = (key & _TABLE - 1) + (bits & _WINDOW - 1)
    return Draw(heat.noise, at, heat.temperature, heat.reach, drift, heat.following, bits >> 32)


@inline
def land(begin: Vector, end: Vector, draw: Draw, vertices: int) -> Vector:
    """Return a position near `end` that is odd, or one near `begin` that is even."""
    zero, one = splat(begin, 0), splat(begin, 1)
    odd_begin, odd_end = intersection(begin, one), intersection(end, one)
    side, distance = (
        load(draw.noise, _UNIFORM, draw.at),
        load(draw.noise, _UNIFORM, draw.at + LANES),
    )
    chance = splat(side, 0.5 + draw.drift - draw.following)
    chance += where_less(zero, odd_begin, splat(side, draw.following), splat(side, 0.0))
    chance += where_less(zero, odd_end, splat(side, draw.following), splat(side, 0.0))
    reach = truncated(distance * splat(distance, draw.reach * END / 2 / vertices))
    reach, half = reach + reach + one, halved(end - begin)
    early = begin + maximum(one, minimum(reach + one - odd_begin, half))
    late = end - maximum(one, minimum(reach + odd_end, half))
    landed = where_less(side, chance, late, early)
    return minimum(maximum(landed, one), splat(one, END - 1))
