"""Populations for graphs with hubs: one, or in a long run two islands that meet at the end.

A population comes to agree on the places of the hubs. Two that grew apart disagree about many
stretches of the order, and each is right about some.
"""

import math

import numpy as np

from dsegcli.cycles.state import OrderState
from dsegcli.ordering.annealing.line import Line
from dsegcli.ordering.annealing.temperatures import HOT
from dsegcli.ordering.breeding import Breeder
from dsegcli.ordering.greedy import greedy_order
from dsegcli.problems.arcs.annealing.annealer import Annealer
from dsegcli.problems.arcs.annealing.recombination import BROOD, recombine
from dsegcli.problems.arcs.annealing.rivals import RivalSearch
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job
from dsegcli.runtime.memory import fits

# Founders get this share of the work, and number so much of the root of all the sweeps.
# If that leaves each fewer sweeps than so many a vertex, one long run does better.
_FOUNDING_SHARE, _FOUNDERS, _FOUNDING_SWEEPS, _FEWEST_FOUNDERS = 0.35, 0.05, 0.4, 4
_MOST_FOUNDERS = 200
_CALL_SWEEPS = 8  # about what a call makes, in a repair
# Each island gets these shares of the work, and their meeting the rest.
_BREEDING_SHARE, _SETTLING_SHARE = 0.14, 0.24
# Islands need so many times the default effort, and a bound of this share of the cost. With a
# looser one, the cycles are too long and too many to learn.
_LONG_RUN, _TELLING_BOUND = 2, 0.7


def founders_for(line: Line, vertices: int, allowance: Allowance) -> int:
    """Return the size of a population to recombine, or 0 if the work is too little for one."""
    sweeps = _sweeps(line, allowance)
    count = _best_size(sweeps)
    return count if _FEWEST_FOUNDERS <= count <= _affordable(sweeps, vertices) else 0


def found_and_recombine(
    state: OrderState, runs: Annealer, count: int, allowance: Allowance, job: Job
) -> list[np.ndarray]:
    """Return the founders that were made."""
    founding, founders = allowance.portion(_FOUNDING_SHARE * allowance.left()), [state.order]
    for turn in range(math.ceil(count / runs.at_once), 0, -1):
        starts, share = [(founders[0], HOT)] * runs.at_once, founding.left() / turn
        founders += runs.run(state, starts, founding.portion(share), job.spawn(0, turn).silent())
        founding.report("annealing", job)
        if state.proven or job.budget.spent():
            return founders[1:]
    shared = (state.graph, runs.lines[0], runs.temperatures)
    breeders = [Breeder(*shared, job.spawn(1, number)) for number in range(BROOD)]
    recombine(state, founders, breeders, allowance.portion(), job.spawn(2))
    return founders[1:]


def suits_islands(state: OrderState, line: Line, allowance: Allowance, job: Job) -> bool:
    """An island's founders may be half as good as others, since settling mends more."""
    graph, sweeps = state.graph, _BREEDING_SHARE * _sweeps(line, allowance)
    return (
        allowance.left() >= _LONG_RUN * costs.effort_work(graph.arcs, "normal")
        and state.bound >= _TELLING_BOUND * state.cost
        and _affordable(sweeps, state.largest) >= _FEWEST_FOUNDERS / 2
        and fits(costs.neighbourhood_bytes(graph.vertices, graph.arcs), job.memory)
    )


def search_islands(state: OrderState, runs: Annealer, allowance: Allowance, job: Job) -> None:
    """Breed and settle two islands, and then settle what they dispute."""
    whole, sweeps = allowance.left(), _BREEDING_SHARE * _sweeps(runs.lines[0], allowance)
    count = max(_FEWEST_FOUNDERS, min(_best_size(sweeps), _affordable(sweeps, state.largest)))
    islands, founders = (state, state.afresh(greedy_order(state.graph))), []
    settling = RivalSearch(state, runs.lines[0], runs.temperatures, job.spawn(2))

    def goes_on() -> bool:
        return not any(island.proven for island in islands) and allowance.left() > 0

    for number, island in enumerate(islands):
        if goes_on():
            work = allowance.portion(_BREEDING_SHARE * whole)
            founders += found_and_recombine(island, runs, count, work, job.spawn(number))
    for island in islands:
        if goes_on():
            settling.improve(island, [], founders, allowance.portion(_SETTLING_SHARE * whole))
    peers = [island.order for island in sorted(islands, key=lambda island: -island.cost)]
    state.offer(islands[1].order)
    settling.improve(state, peers, founders, allowance.portion())


def _sweeps(line: Line, allowance: Allowance) -> float:
    lanes = 1 if line.threaded else 2
    return lanes * allowance.left() / (line.work(_CALL_SWEEPS) / _CALL_SWEEPS)


def _best_size(sweeps: float) -> int:
    return int(min(_FOUNDERS * math.sqrt(sweeps), _MOST_FOUNDERS))


def _affordable(sweeps: float, vertices: int) -> int:
    return int(_FOUNDING_SHARE * sweeps / (_FOUNDING_SWEEPS * vertices))
