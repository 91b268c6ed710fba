"""A memetic search, from founders that annealing has made.

Annealing fixes the rough shape of an order early, and different runs get different stretches of it
right. A child's repair is too cold to undo that shape, so it is short, and generations are many.
"""

import itertools
import math

import numpy as np

from dsegcli.cycles.state import OrderState
from dsegcli.graph.arcs import degrees, inverse, order_cost
from dsegcli.ordering.annealing.layout import has_hubs
from dsegcli.ordering.annealing.line import sweeps_for
from dsegcli.ordering.annealing.temperatures import HOT
from dsegcli.ordering.breeding import Breeder, Member, member_of
from dsegcli.problems.arcs.annealing.annealer import Annealer
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.costs import Work
from dsegcli.runtime.job import Job
from dsegcli.search.population import evolve

_BROOD = 8  # the children of a generation, which threads share


def population(state: OrderState, turn: Allowance, job: Job) -> str | None:
    wanted, affordable = founder_counts(state, turn.left(), job)
    if not job.params.population.fewest_founders <= wanted <= affordable:
        return "the work is too little for a population"
    recombine(state, Annealer(state, True, turn, job.spawn(0)), wanted, turn, job.spawn(2))
    return None


def founder_counts(state: OrderState, work: Work, job: Job) -> tuple[int, int]:
    """Return the best number of founders for so much work, and how many it can anneal well."""
    params, sweeps = job.params.population, sweeps_for(state.graph, work)
    each = params.hub_founding_sweeps if has_hubs(degrees(state.graph)) else params.founding_sweeps
    affordable = params.founding_share * sweeps / (each * state.largest)
    return int(min(params.founders * math.sqrt(sweeps), params.most_founders)), int(affordable)


def recombine(
    state: OrderState, annealer: Annealer, count: int, allowance: Allowance, job: Job
) -> list[np.ndarray]:
    """Evolve the incumbent and so many founders, and return those."""
    orders, params = _Orders(state, annealer, count, job), job.params.population
    evolve(orders, params.founding_share, params.spacing, allowance, job)
    return orders.founders[1:]


class _Orders:
    def __init__(self, state: OrderState, annealer: Annealer, count: int, job: Job) -> None:
        self._state, self._annealer, self._count, self._job = state, annealer, count, job
        shared, self._rng = (
            (state.graph, annealer.lines[0], annealer.temperatures),
            job.spawn(2).rng(),
        )
        self._breeders = [Breeder(*shared, job.spawn(1, number)) for number in range(_BROOD)]
        self.founders, self._members = [state.order], list[Member]()

    def found(self, allowance: Allowance) -> None:
        state, annealer, job = self._state, self._annealer, self._job
        starts = [(state.order, HOT)] * annealer.at_once
        for turn in range(math.ceil(self._count / len(starts)), 0, -1):
            work = allowance.portion(allowance.left() / turn)
            self.founders += annealer.run(state, starts, work, job.spawn(0, turn).silent())
            allowance.report("annealing", job)
            if state.proven or job.budget.spent():
                return
        members = [
            member_of(state.graph, each, order_cost(state.graph, each)) for each in self.founders
        ]
        self._members = sorted(members, key=lambda member: member.cost)

    def spread(self) -> float:
        return float(np.median([self._members[0].distance(each) for each in self._members[1:]]))

    def breed(self, spacing: float, allowance: Allowance) -> None:
        members, breeders = self._members, self._breeders
        pairs = [self._rng.choice(len(members), 2, replace=len(members) < 2) for _ in breeders]

        def children(number: int) -> tuple[Member, Member]:
            return breeders[number].children(*(members[parent] for parent in pairs[number]))

        for child in itertools.chain(*self._job.pool.map(children, len(breeders))):
            self._members = survivors(self._members, child, len(self.founders), spacing)
        if self._members[0].cost < self._state.cost:
            self._state.offer(inverse(self._members[0].position))
        allowance.charge(len(breeders) * breeders[0].work * costs.TWO_THREAD_TIME)

    def finished(self) -> bool:
        return self._state.proven


def survivors(members: list[Member], child: Member, size: int, spacing: float) -> list[Member]:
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
