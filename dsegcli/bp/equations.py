"""The message equations, for one vertex. Cost: O(D) an arc, whatever the degree.

A message is stored as the factor that it contributes to the vertex that receives it,

    to a child:   f(h) = floor + (1 - floor) * sum of q(h') over h' >= h
    to a parent:  f(h) = floor + (1 - floor) * sum of q(h') over h' <= h

where q is the sender's cavity distribution and floor = exp(-beta * weight). A vertex multiplies
its factors once, into its belief, and divides one out again for each cavity.

Rows are padded to whole vectors, and `width` is the number of columns in use. The padding is
kept empty by a field of CLOSED.
"""

import numpy as np

from dsegcli.runtime.jit import inline
from dsegcli.runtime.vectors import (
    LANES,
    Vector,
    aligned_rows,
    exponent,
    first_equal,
    first_lane,
    last_lane,
    load,
    mantissa,
    max_lanes,
    maximum,
    nearest_whole,
    power_of_two,
    prefix_sums,
    small_exp2,
    splat,
    store,
    suffix_sums,
    sum_lanes,
)

CLOSED = -1e30
"""The log-weight of a layer that may not be used."""

# Beliefs below 2^-110 of the largest are dropped (2^-1006 in float64). Dividing out a factor and
# comparing with the floor each magnify that loss by up to exp(beta * weight); up to these values
# of beta * weight it stays below the rounding error.
MAX_PENALTY = 320.0
_MAX_SINGLE_PENALTY = 30.0
# A belief's relative error is at worst the degree times the rounding error: here 2.4e-4.
_MAX_SINGLE_DEGREE = 4096

BELIEF, _EXPONENT, CUMULATIVE = 0, 1, 2
"""Rows of the scratch array."""


def precision_for(penalty: float, degree: int) -> type[np.floating]:
    """Choose the float type from the largest beta * weight and the largest degree."""
    single = penalty <= _MAX_SINGLE_PENALTY and degree <= _MAX_SINGLE_DEGREE
    return np.float32 if single else np.float64


def new_scratch(width: int, dtype: type[np.floating]) -> np.ndarray:
    """Return the working space of one thread."""
    return aligned_rows(4, width, dtype)  # the fourth row keeps threads off each other's lines


@inline
def multiply_block(
    factors: np.ndarray, rows: np.ndarray, log_prior: Vector, column: int, scratch: np.ndarray
) -> Vector:
    """Store 2^log_prior times the product of factors[rows], for the layers from `column`.

    Each layer keeps its own binary exponent, so that no degree, cost or prior can underflow.
    Returns those exponents.
    """
    power = nearest_whole(log_prior)
    product = small_exp2(log_prior - power)
    for row in rows:
        product *= load(factors, row, column)
        power += exponent(product)
        product = mantissa(product)
    store(scratch, BELIEF, column, product)
    store(scratch, _EXPONENT, column, power)
    return power


@inline
def scale_belief(scratch: np.ndarray, powers: Vector, width: int) -> Vector:
    """Bring the products to the scale of the largest of `powers`, and return their sum."""
    top = max_lanes(powers)
    total = splat(scratch, 0.0)
    for column in range(0, width, LANES):
        scale = power_of_two(load(scratch, _EXPONENT, column) - top)
        belief = load(scratch, BELIEF, column) * scale
        store(scratch, BELIEF, column, belief)
        total += belief
    return sum_lanes(total)


@inline
def likeliest_layer(scratch: np.ndarray, width: int) -> int:
    best = load(scratch, BELIEF, 0)
    for column in range(LANES, width, LANES):
        best = maximum(best, load(scratch, BELIEF, column))
    best = max_lanes(best)
    for column in range(0, width, LANES):
        lane = first_equal(load(scratch, BELIEF, column), best)
        if lane < LANES:
            return column + lane
    return 0


@inline
def cavity_for_child(factors: np.ndarray, row: int, scratch: np.ndarray, width: int) -> Vector:
    """Divide the child's factor out of the belief, and sum from the top. Returns the total."""
    carry = splat(scratch, 0.0)
    for column in range(width - LANES, -1, -LANES):
        sums = suffix_sums(load(scratch, BELIEF, column) / load(factors, row, column)) + carry
        store(scratch, CUMULATIVE, column, sums)
        carry = first_lane(sums)
    return carry


@inline
def cavity_for_parent(factors: np.ndarray, row: int, scratch: np.ndarray, width: int) -> Vector:
    """Divide the parent's factor out of the belief, and sum from the bottom. Returns the total."""
    carry = splat(scratch, 0.0)
    for column in range(0, width, LANES):
        sums = prefix_sums(load(scratch, BELIEF, column) / load(factors, row, column)) + carry
        store(scratch, CUMULATIVE, column, sums)
        carry = last_lane(sums)
    return carry


@inline
def send_factor(
    factors: np.ndarray,
    row: int,
    floor: float,
    damping: float,
    total: Vector,
    scratch: np.ndarray,
    width: int,
) -> None:
    """Overwrite factors[row] from the cavity just summed, keeping `damping` of the old factor."""
    one, kept, lowest = splat(factors, 1.0), splat(factors, damping), splat(factors, floor)
    offset = (one - kept) * lowest
    slope = (one - kept) * (one - lowest) / total
    for column in range(0, width, LANES):
        fresh = offset + slope * load(scratch, CUMULATIVE, column)
        store(factors, row, column, fresh + kept * load(factors, row, column))
