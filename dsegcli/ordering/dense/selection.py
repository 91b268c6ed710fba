"""Which orders survive: the best, but no two closer than a given distance."""

import numpy as np

from dsegcli.ordering.dense.orders import Orders
from dsegcli.runtime.jit import inline
from dsegcli.runtime.rows import LANES
from dsegcli.runtime.streams import random_index
from dsegcli.runtime.vectors import load, maximum, minimum, scalar, splat, store, sum_lanes, widened

VACANT = np.iinfo(np.int64).max
"""The score of a place in the population that is empty. It still holds its last order."""


@inline
def distance(position: np.ndarray, a: int, b: int) -> int:
    """Return the sum of the differences in position."""
    total = widened(splat(position, 0))
    for column in range(0, position.shape[1], LANES):
        first, second = load(position, a, column), load(position, b, column)
        total += widened(maximum(first, second) - minimum(first, second))
    return scalar(sum_lanes(total))


@inline
def choose_parents(orders: Orders, size: int, suitors: int, key: int) -> tuple[int, int]:
    """The mother is the better of two members, and the father the nearest to her of a few.

    Children of near parents are good enough to survive, so each region of the search deepens.
    """
    first, second = random_index(key, 0, size), random_index(key, 1, size)
    mother = father = first if orders.score[first] <= orders.score[second] else second
    least = VACANT
    for number in range(min(suitors, size // 2)):
        suitor = random_index(key, 2 + number, size)
        apart = distance(orders.position, mother, suitor)
        if apart > 0 and apart < least:
            least, father = apart, suitor
    return mother, father


@inline
def is_beaten(orders: Orders, member: int, child: int, spacing: int) -> bool:
    better = orders.score[member] < orders.score[child]
    return better and distance(orders.position, member, child) <= spacing


@inline
def is_fit(orders: Orders, size: int, child: int, spacing: int) -> bool:
    """Return whether a child is as good as the worst member, and as each within `spacing`."""
    worst = orders.score[0]
    for member in range(np.uint64(size)):
        worst = max(worst, orders.score[member])
    if orders.score[child] > worst:
        return False
    member = 0
    while member < size and not is_beaten(orders, member, child, spacing):
        member += 1
    return member == size


@inline
def admit(orders: Orders, size: int, child: int, spacing: int) -> None:
    """Put a fit child in the place of the members within `spacing`, or else of the worst."""
    score, position, place = orders.score, orders.position, 0
    for member in range(size):
        if score[child] <= score[member] < VACANT and distance(position, member, child) <= spacing:
            score[member] = VACANT
        place = member if score[member] > score[place] else place
    score[place] = score[child]
    for column in range(0, position.shape[1], LANES):
        store(orders.order, place, column, load(orders.order, child, column))
        store(position, place, column, load(position, child, column))
