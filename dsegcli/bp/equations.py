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
from dsegcli.runtime.rows import Width, aligned_rows
from dsegcli.runtime.vectors import (
    Vector,
    columns_of,
    exponent,
    first_equal,
    first_lane,
    lanes_of,
    largest_power,
    last_lane,
    load_row,
    mantissa,
    max_lanes,
    maximum,
    nearest_whole,
    power_of_two,
    prefix_sums,
    reciprocal,
    small_exp2,
    splat_row,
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
MAX_SINGLE_PENALTY = 30.0
# A belief's relative error is at worst the degree times the rounding error: here 2.4e-4.
_MAX_SINGLE_DEGREE = 4096
# So many factors at those limits cannot take the largest floats down to the smallest.
_FACTORS_AT_ONCE = np.uint64(4)

BELIEF, _EXPONENT, CUMULATIVE, CHANGE = range(4)
"""Rows of the scratch array."""


def precision_for(penalty: float, degree: int) -> type[np.floating]:
    """Choose the float type from the largest beta * weight and the largest degree."""
    single = penalty <= MAX_SINGLE_PENALTY and degree <= _MAX_SINGLE_DEGREE
    return np.float32 if single else np.float64


def new_scratch(width: int, dtype: type[np.floating]) -> np.ndarray:
    """Return the working space of one thread."""
    return aligned_rows(16, width, dtype)  # the spare rows keep threads off each other's lines


@inline
def multiply_block(
    factors: np.ndarray,
    rows: np.ndarray,
    log_prior: Vector,
    column: int,
    scratch: np.ndarray,
    width: Width,
) -> Vector:
    """Store 2^log_prior times the product of factors[rows], for the layers from `column`.

    Each layer keeps its own binary exponent, so that no degree, cost or prior can underflow.
    Returns those exponents.
    """
    power = whole = nearest_whole(log_prior)
    product = high = largest_power(power)
    for i in range(np.uint64(rows.size)):
        product *= load_row(factors, rows[i], column, width)
        if (i + np.uint64(1)) % _FACTORS_AT_ONCE == 0:
            power += exponent(product) - exponent(high)
            product = mantissa(product) * high
    product *= small_exp2(log_prior - whole)
    power += exponent(product) - exponent(high)
    product = mantissa(product)
    store(scratch, BELIEF, column, product)
    store(scratch, _EXPONENT, column, power)
    return power


@inline
def scale_belief(scratch: np.ndarray, powers: Vector, width: Width) -> Vector:
    """Bring the products to the scale of the largest of `powers`, and return their sum."""
    top = max_lanes(powers)
    total = splat_row(scratch, -0.0, width)
    for column in range(0, columns_of(width), lanes_of(width)):
        scale = power_of_two(load_row(scratch, _EXPONENT, column, width) - top)
        belief = load_row(scratch, BELIEF, column, width) * scale
        store(scratch, BELIEF, column, belief)
        total += belief
    return sum_lanes(total)


@inline
def likeliest_layer(scratch: np.ndarray, width: Width) -> int:
    best = load_row(scratch, BELIEF, 0, width)
    for column in range(lanes_of(width), columns_of(width), lanes_of(width)):
        best = maximum(best, load_row(scratch, BELIEF, column, width))
    best = max_lanes(best)
    for column in range(0, columns_of(width), lanes_of(width)):
        lane = first_equal(load_row(scratch, BELIEF, column, width), best)
        if lane < lanes_of(width):
            return column + lane
    return 0


@inline
def cavity_for_child(factors: np.ndarray, row: int, scratch: np.ndarray, width: Width) -> Vector:
    """Divide the child's factor out of the belief, and sum from the top. Returns the total."""
    carry = splat_row(scratch, -0.0, width)  # unlike 0.0, adding it compiles to nothing
    for column in range(columns_of(width) - lanes_of(width), -1, -lanes_of(width)):
        sums = (
            suffix_sums(
                load_row(scratch, BELIEF, column, width) / load_row(factors, row, column, width)
            )
            + carry
        )
        store(scratch, CUMULATIVE, column, sums)
        carry = first_lane(sums)
    return carry


@inline
def cavity_for_parent(factors: np.ndarray, row: int, scratch: np.ndarray, width: Width) -> Vector:
    """Divide the parent's factor out of the belief, and sum from the bottom. Returns the total."""
    carry = splat_row(scratch, -0.0, width)
    for column in range(0, columns_of(width), lanes_of(width)):
        sums = (
            prefix_sums(
                load_row(scratch, BELIEF, column, width) / load_row(factors, row, column, width)
            )
            + carry
        )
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
    width: Width,
) -> None:
    """Overwrite factors[row] from the cavity just summed, keeping `damping` of the old factor."""
    one, kept, lowest = (
        splat_row(factors, 1.0, width),
        splat_row(factors, damping, width),
        splat_row(factors, floor, width),
    )
    offset = (one - kept) * lowest
    slope = (one - kept) * (one - lowest) * reciprocal(total)
    for column in range(0, columns_of(width), lanes_of(width)):
        fresh = offset + slope * load_row(scratch, CUMULATIVE, column, width)
        store(factors, row, column, fresh + kept * load_row(factors, row, column, width))
