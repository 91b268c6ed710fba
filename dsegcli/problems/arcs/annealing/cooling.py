"""One run down the temperature schedule, moving single vertices and blocks by turns."""

import numpy as np

from dsegcli.cycles.state import Subproblem
from dsegcli.graph.arcs import Graph
from dsegcli.graph.kept import honouring_kept
from dsegcli.ordering.annealing.line import Line
from dsegcli.ordering.annealing.temperatures import TemperatureSchedule
from dsegcli.problems.arcs.annealing.blocks import coarsen
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job

_SWEEPS_PER_CALL = 64  # then the positions are spread out again; 4 gives the same results
_LONGEST_CALL = 0.2  # reference seconds, so that signals and deadlines are seen
_FEWEST_TEMPERATURES = 10
# Blocks are what improves circuits, and they cost random graphs little. Among hubs they gain less
# than the sweeps that they displace.
_BLOCK_SHARE, _HUB_BLOCK_SHARE = 0.35, 0.08
# The share of the vertices that stay put while the others slide up to them, drawn log-uniformly.
_BLOCK_COUNTS = (0.01, 0.5)


def cool(
    subproblem: Subproblem,
    line: Line,
    order: np.ndarray,
    point: float,
    temperatures: TemperatureSchedule,
    allowance: Allowance,
    job: Job,
    blocks: bool = True,
) -> np.ndarray:
    """Anneal from `point` on the schedule until the allowance is used or the bound is met.

    Returns the best order met on the way, which can be worse than `order`.
    """
    graph, floor, rng = subproblem.graph, subproblem.bound, job.rng()
    span = min(_LONGEST_CALL, allowance.seconds / _FEWEST_TEMPERATURES)
    sweeps = int(
        np.clip(span / (line.work(1) - line.work(0)), line.fewest_sweeps, _SWEEPS_PER_CALL)
    )
    block_work = 3 * costs.coarsening_work(graph.vertices, graph.arcs)
    margin = 2 * allowance.pace * block_work
    block_share = blocks * (_HUB_BLOCK_SHARE if line.has_hubs else _BLOCK_SHARE)
    block_credit, least, turn = 0.0, np.inf, 0
    order = honouring_kept(graph, order)
    line.place(order)
    while least > floor and not job.budget.spent():
        last = allowance.left() <= allowance.pace * line.work(sweeps)
        temperature = 0.0 if last else temperatures.at(point + (1 - point) * allowance.progress())
        cost = line.sweep(temperature, sweeps)
        allowance.charge(line.work(sweeps))
        if cost < least:
            least, order = cost, line.order()
            subproblem.update_provisional(order, cost)
        if last:
            break
        job.progress("annealing", int(1000 * allowance.progress()), 1000)
        block_credit += line.work(sweeps) * block_share / (1 - block_share)
        while block_credit >= block_work and allowance.left() > margin and least > floor:
            turn += 1
            share = 1 - np.exp(rng.uniform(*np.log(_BLOCK_COUNTS)))
            moved = _move_blocks(graph, line.order(), share, temperature, job.spawn(turn))
            line.place(moved)
            line.sweep(temperature, 0)
            allowance.charge(block_work)
            block_credit -= block_work
    return order


def _move_blocks(
    graph: Graph, order: np.ndarray, share: float, temperature: float, job: Job
) -> np.ndarray:
    """Coarsen the order into blocks, and sweep them for about as long as that took."""
    blocks = coarsen(graph, order, share, job.rng())
    block_order = blocks.present_order()
    if blocks.shrunk.graph.arcs:
        line = Line(blocks.shrunk.graph, job.spawn(0))
        line.place(block_order)
        sweeps = costs.coarsening_work(graph.vertices, graph.arcs) / (line.work(1) - line.work(0))
        line.sweep(temperature, int(np.clip(sweeps, 2, _SWEEPS_PER_CALL)))
        block_order = line.order()
    return blocks.expand(block_order)
