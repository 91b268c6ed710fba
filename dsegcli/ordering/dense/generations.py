"""The kernel of the memetic search. Threads share the children of each generation."""

from typing import NamedTuple

import numpy as np

from dsegcli.ordering.dense.margins import BLOCK, Margins
from dsegcli.ordering.dense.orders import Orders, Scratch
from dsegcli.ordering.dense.selection import (
    VACANT,
    admit,
    choose_parents,
    is_beaten,
    is_fit,
)
from dsegcli.ordering.dense.sweeps import descend
from dsegcli.ordering.dense.variation import locate, mend, vary
from dsegcli.runtime.jit import inline, kernel
from dsegcli.runtime.streams import random_bits, random_index
from dsegcli.runtime.tickets import Schedule, close_phase, draw_chunk, finish_chunk
from dsegcli.runtime.words import wide


class Breeding(NamedTuple):
    """The first `size` orders are the population. The schedule's items are the children's rows."""

    size: int
    generations: int
    spacing: int
    given: bool  # the children are already in their rows, and only descend
    key: int
    suitors: int
    kicks: int


@kernel
def run_generations(
    margins: Margins,
    orders: Orders,
    schedule: Schedule,
    rules: Breeding,
    counters: np.ndarray,
    scratch: Scratch,
) -> None:
    """Take part in the generations. Each thread brings its own scratch."""
    while True:
        generation, chunk = draw_chunk(schedule, counters, rules.generations)
        if chunk < 0:
            return
        key = wide(random_bits(rules.key, generation * schedule.first.size + chunk))
        _raise_batch(
            margins, orders, schedule.bounds[chunk], schedule.bounds[chunk + 1], rules, key, scratch
        )
        if finish_chunk(schedule, counters, generation, chunk):
            for child in range(schedule.bounds[0], schedule.bounds[-1]):
                if orders.score[child] < VACANT and is_fit(
                    orders, rules.size, child, rules.spacing
                ):
                    admit(orders, rules.size, child, rules.spacing)
            close_phase(schedule, counters, chunk)


@inline
def _raise_batch(
    margins: Margins,
    orders: Orders,
    first: int,
    end: int,
    rules: Breeding,
    key: int,
    scratch: Scratch,
) -> None:
    """Most children are unfit, and are found so here, where the threads share that work."""
    n, mothers = margins.vertices, scratch.mothers
    for child in range(first, end):
        mothers[child - first] = 0
        if not rules.given:
            luck, more = wide(random_bits(key, 2 * child)), wide(random_bits(key, 2 * child + 1))
            mother, father = choose_parents(orders, rules.size, rules.suitors, luck)
            vary(orders, mother, father, child, n, rules.kicks, more)
            mothers[child - first] = mother
        if margins.kept.arc.size:
            mend(orders.order[child], margins.kept, scratch.marks)
        locate(orders, child, n)
    descend(margins, orders, first, end, random_index(key, 0, margins.height // BLOCK), scratch)
    for child in range(first, end):
        beaten = is_beaten(orders, mothers[child - first], child, rules.spacing)
        if beaten or not is_fit(orders, rules.size, child, rules.spacing):
            orders.score[child] = VACANT
