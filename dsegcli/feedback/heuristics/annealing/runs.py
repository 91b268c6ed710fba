"""Spending an allowance on annealing: one long run, or a population evolved by many short ones."""

import math
from collections.abc import Sequence

import numpy as np

from dsegcli.feedback.heuristics.annealing.breeding import Breeder
from dsegcli.feedback.heuristics.annealing.cooling import cool
from dsegcli.feedback.heuristics.annealing.line import Line
from dsegcli.feedback.heuristics.annealing.population import Population
from dsegcli.feedback.heuristics.annealing.recombination import BROOD, recombine
from dsegcli.feedback.heuristics.annealing.temperatures import temperatures_for
from dsegcli.feedback.heuristics.minimal import make_minimal
from dsegcli.feedback.subproblem import Subproblem
from dsegcli.graph.arcs import order_cost
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job

HOT, WARM = 0.0, 0.8
"""Points on the schedule: one forgets the order that a run starts from, and one refines it."""

_SWEEPS_PER_VERTEX = 20  # in each run of a population
_FEWEST_RUNS = 30  # with time for fewer, one long run does better
_CHILD_POINTS = (0.35, 0.8)  # where on the schedule a child starts, drawn uniformly
# Among hubs, founders get this share of the work, and number so much of the root of all the sweeps.
# If that leaves each fewer sweeps than so many a vertex, one long run does better.
_FOUNDING_SHARE, _FOUNDERS, _FOUNDING_SWEEPS, _FEWEST_FOUNDERS = 0.35, 0.05, 0.4, 4
_MOST_FOUNDERS = 200
_CALL_SWEEPS = 8  # about what a call makes, in a repair
_POLISH_COLDER = 0.78  # the usual refining undoes some of what BPR found
_PUT_BACK_SHARE = 0.05  # a run ends by putting arcs back, if that takes no more of its time


def anneal_once(subproblem: Subproblem, sweeps: int, allowance: Allowance, job: Job) -> float:
    """Make one run from hot, of at most `sweeps`, and return that run's own cost."""
    if subproblem.proven or not allowance.left():
        return subproblem.cost
    runs = _Runs(subproblem, False, allowance, job.spawn(0))
    share = allowance.portion(runs.lines[0].work(sweeps))
    return order_cost(subproblem.graph, runs.run([(subproblem.order, HOT)], share, job.spawn(1))[0])


def anneal(subproblem: Subproblem, point: float, allowance: Allowance, job: Job) -> None:
    """Improve `subproblem`, starting at `point` on the temperature schedule."""
    if subproblem.proven or not allowance.left():
        return
    runs = _Runs(subproblem, True, allowance, job.spawn(0))
    line, largest = runs.lines[0], subproblem.largest
    short = line.work(_SWEEPS_PER_VERTEX * largest) + costs.SHORT_RUN_WORK
    if line.has_hubs and (count := _founders(line, largest, allowance)):
        _found_and_recombine(subproblem, runs, count, allowance, job.spawn(2))
    elif allowance.left() >= _FEWEST_RUNS * short:
        _evolve(subproblem, runs, short, allowance, job.spawn(1))
    else:
        runs.run([(subproblem.order, point)] * runs.at_once, allowance, job.spawn(1))


def polish(subproblem: Subproblem, order: np.ndarray, allowance: Allowance, job: Job) -> None:
    """Refine an order from BPR. On the graphs that BPR suits, block moves gain nothing."""
    if subproblem.proven or not allowance.left():
        return
    line = Line(subproblem.graph, job.spawn(0))
    allowance.charge(costs.annealing_setup_work(subproblem.graph.arcs))
    schedule = temperatures_for(subproblem.graph, order).times(_POLISH_COLDER)
    work = allowance.portion(allowance.left())
    order = cool(subproblem, line, order, WARM, schedule, work, job.spawn(1), blocks=False)
    subproblem.update_incumbent(order)


class _Runs:
    """Runs on one subproblem. Where threads cannot share a run, two runs go side by side."""

    def __init__(self, subproblem: Subproblem, pairs: bool, allowance: Allowance, job: Job) -> None:
        self._subproblem = subproblem
        self.temperatures = temperatures_for(subproblem.graph, subproblem.order)
        self.lines = [Line(subproblem.graph, job.spawn(0))]
        if pairs and not self.lines[0].threaded:
            self.lines.append(Line(subproblem.graph, job.spawn(1)))
        # By the clock, a run that waited for its thread would find its time gone.
        self.at_once = 1 if allowance.timed and job.pool.size == 1 else len(self.lines)
        allowance.charge(costs.annealing_setup_work(subproblem.graph.arcs))

    def run(
        self, starts: Sequence[tuple[np.ndarray, float]], allowance: Allowance, job: Job
    ) -> list[np.ndarray]:
        """Cool each order from its point, update the incumbent, and return them."""
        graph = self._subproblem.graph
        put_back = costs.put_back_work(graph.vertices, graph.arcs) + costs.STEP_WORK
        put_back *= put_back <= _PUT_BACK_SHARE * allowance.left()
        shares = [allowance.portion(allowance.left() - put_back)]
        shares += [shares[0].twin() for _ in starts[1:]]

        def run_one(i: int) -> np.ndarray:
            own = job.spawn(i).silent() if i else job.spawn(i)
            order = cool(
                self._subproblem, self.lines[i], *starts[i], self.temperatures, shares[i], own
            )
            return make_minimal(graph, order, own)[0] if put_back else order

        orders = job.pool.map(run_one, len(starts))
        allowance.charge(put_back)
        for order in orders:
            self._subproblem.update_incumbent(order)
        return orders


def _founders(line: Line, vertices: int, allowance: Allowance) -> int:
    """Return the size of a population to recombine, or 0 if the work is too little for one."""
    lanes = 1 if line.threaded else 2
    sweeps = lanes * allowance.left() / allowance.pace / (line.work(_CALL_SWEEPS) / _CALL_SWEEPS)
    count = int(min(_FOUNDERS * math.sqrt(sweeps), _MOST_FOUNDERS))
    enough = _FOUNDING_SHARE * sweeps >= count * _FOUNDING_SWEEPS * vertices
    return count if enough and count >= _FEWEST_FOUNDERS else 0


def _found_and_recombine(
    subproblem: Subproblem, runs: _Runs, count: int, allowance: Allowance, job: Job
) -> None:
    founding, founders = allowance.portion(_FOUNDING_SHARE * allowance.left()), [subproblem.order]
    for turn in range(math.ceil(count / runs.at_once), 0, -1):
        starts, share = [(founders[0], HOT)] * runs.at_once, founding.left() / turn
        founders += runs.run(starts, founding.portion(share), job.spawn(0, turn).silent())
        job.progress("annealing", int(1000 * founding.progress()), 1000)
        if subproblem.proven or job.budget.spent():
            return
    shared = (subproblem.graph, runs.lines[0], runs.temperatures)
    breeders = [Breeder(*shared, job.spawn(1, number)) for number in range(BROOD)]
    recombine(subproblem, founders, breeders, allowance.portion(allowance.left()), job.spawn(2))


def _evolve(
    subproblem: Subproblem, runs: _Runs, run_work: float, allowance: Allowance, job: Job
) -> None:
    """Found a population with runs from hot, and then anneal the children of random pairs."""
    rng, width = job.rng(), len(runs.lines)
    size = math.ceil(0.6 * math.sqrt(width * allowance.left() / run_work))
    population = Population(size, subproblem.order, subproblem.cost)
    generation = 0
    while allowance.left() and not subproblem.proven:
        generation += 1
        founding = population.founding
        pairs = [population.parents(rng) for _ in range(width)]
        starts = [
            (population.cross(pair, rng), HOT if founding else rng.uniform(*_CHILD_POINTS))
            for pair in pairs
        ]
        share = allowance.portion(run_work, timed=False)
        children = runs.run(starts, share, job.spawn(generation).silent())
        allowance.charge(costs.STEP_WORK)
        for pair, child in zip(pairs, children, strict=True):
            cost = order_cost(subproblem.graph, child)
            if founding:
                population.add(child, cost)
            else:
                population.compete(pair, child, cost)
        job.progress("annealing", int(1000 * allowance.progress()), 1000)
