"""Spending an allowance on annealing: one long run, or a population evolved by many short ones."""

import math

import numpy as np

from dsegcli.cycles.state import OrderState
from dsegcli.graph.arcs import order_cost
from dsegcli.ordering.annealing.line import Line
from dsegcli.ordering.annealing.temperatures import HOT, temperatures_for
from dsegcli.problems.arcs.annealing.annealer import Annealer
from dsegcli.problems.arcs.annealing.cooling import cool
from dsegcli.problems.arcs.annealing.islands import (
    found_and_recombine,
    founders_for,
    search_islands,
    suits_islands,
)
from dsegcli.problems.arcs.annealing.population import Population
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job

_SWEEPS_PER_VERTEX = 20  # in each run of a population
_FEWEST_RUNS = 30  # with time for fewer, one long run does better
_CHILD_POINTS = (0.35, 0.8)  # where on the schedule a child starts, drawn uniformly


def anneal_once(state: OrderState, sweeps: int, allowance: Allowance, job: Job) -> float:
    """Make one run from hot, of at most `sweeps`, and return that run's own cost."""
    if state.proven or not allowance.left():
        return state.cost
    runs = Annealer(state, False, allowance, job.spawn(0))
    share = allowance.portion(runs.lines[0].work(sweeps))
    return order_cost(state.graph, runs.run(state, [(state.order, HOT)], share, job.spawn(1))[0])


def anneal(state: OrderState, point: float, allowance: Allowance, job: Job) -> None:
    """Improve `subproblem`, starting at `point` on the temperature schedule."""
    if state.proven or not allowance.left():
        return
    runs = Annealer(state, True, allowance, job.spawn(0))
    line, largest = runs.lines[0], state.largest
    short = line.work(_SWEEPS_PER_VERTEX * largest) + costs.SHORT_RUN_WORK
    if line.has_hubs and suits_islands(state, line, allowance, job):
        search_islands(state, runs, allowance, job.spawn(3))
    elif line.has_hubs and (count := founders_for(line, largest, allowance)):
        found_and_recombine(state, runs, count, allowance, job.spawn(2))
    elif allowance.left() >= _FEWEST_RUNS * short:
        _evolve(state, runs, short, allowance, job.spawn(1))
    else:
        runs.run(state, [(state.order, point)] * runs.at_once, allowance, job.spawn(1))


def polish(state: OrderState, order: np.ndarray, allowance: Allowance, job: Job) -> None:
    """Refine an order from BPR. On the graphs that BPR suits, block moves gain nothing."""
    if state.proven or not allowance.left():
        return
    line = Line(state.graph, job.spawn(0))
    allowance.charge(costs.annealing_setup_work(state.graph.arcs))
    schedule = temperatures_for(state.graph, order, job).times(job.params.temperatures.polish)
    work = allowance.portion()
    order = cool(
        state, line, order, job.params.temperatures.warm, schedule, work, job.spawn(1), blocks=False
    )
    state.offer(order)


def _evolve(
    state: OrderState, runs: Annealer, run_work: float, allowance: Allowance, job: Job
) -> None:
    """Found a population with runs from hot, and then anneal the children of random pairs."""
    rng, width = job.rng(), len(runs.lines)
    size = math.ceil(0.6 * math.sqrt(width * allowance.left() / run_work))
    population = Population(size, state.order, state.cost)
    generation = 0
    while allowance.left() and not state.proven:
        generation += 1
        founding = population.founding
        pairs = [population.parents(rng) for _ in range(width)]
        starts = [
            (population.cross(pair, rng), HOT if founding else rng.uniform(*_CHILD_POINTS))
            for pair in pairs
        ]
        share = allowance.counted(min(run_work, allowance.left()))
        children = runs.run(state, starts, share, job.spawn(generation).silent())
        allowance.charge(costs.STEP_WORK)
        for pair, child in zip(pairs, children, strict=True):
            cost = order_cost(state.graph, child)
            if founding:
                population.add(child, cost)
            else:
                population.compete(pair, child, cost)
        allowance.report("annealing", job)
