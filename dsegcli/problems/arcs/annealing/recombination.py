"""A memetic search for graphs with hubs, from founders that annealing has made.

Annealing settles the hubs early, and different runs get different stretches of the order right.
A child's repair is too cold to unsettle them, so it is short, and generations are many.
"""

import math

import numpy as np

from dsegcli.cycles.state import OrderState
from dsegcli.graph.arcs import inverse, order_cost
from dsegcli.ordering.breeding import Breeder, Member, member_of
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job

BROOD = 8
"""The children of a generation, which threads share."""

_FIRST_SPACING = 0.5  # of the founders' usual distance; it falls linearly to zero


def recombine(
    state: OrderState,
    founders: list[np.ndarray],
    breeders: list[Breeder],
    allowance: Allowance,
    job: Job,
) -> None:
    """Evolve two or more orders until the allowance is used or the bound is met."""
    graph, rng, size = state.graph, job.rng(), len(founders)
    members = [member_of(graph, order, order_cost(graph, order)) for order in founders]
    members.sort(key=lambda member: member.cost)
    widest = _FIRST_SPACING * float(np.median([members[0].distance(m) for m in members[1:]]))
    work = len(breeders) * breeders[0].work * costs.TWO_THREAD_TIME

    def breed(number: int) -> tuple[Member, Member]:
        mother, father = pairs[number]
        return breeders[number].children(members[mother], members[father])

    while allowance.left() > work / 2 and not state.proven:
        pairs = [rng.choice(len(members), 2, replace=len(members) < 2) for _ in breeders]
        spacing = math.floor(widest * (1 - allowance.progress()))
        for children in job.pool.map(breed, len(breeders)):
            for child in children:
                members = survivors(members, child, size, spacing)
        if members[0].cost < state.cost:
            state.offer(inverse(members[0].position))
        allowance.charge(work)
        allowance.report("recombining", job)


def survivors(members: list[Member], child: Member, size: int, spacing: int) -> list[Member]:
    """Return the best, cheapest first. A child must beat all within `spacing`, and ousts them."""
    if len(members) == size and child.cost > members[-1].cost:
        return members
    apart = []
    for member in members:
        if member.distance(child) > spacing:
            apart.append(member)
        elif member.cost < child.cost:
            return members
    return sorted([child, *apart], key=lambda member: member.cost)[:size]
