"""One run down the temperature schedule, moving single vertices and blocks by turns."""

import numpy as np

from dsegcli.cycles.state import OrderState
from dsegcli.graph.arcs import Graph
from dsegcli.graph.kept import honouring_kept
from dsegcli.ordering.annealing.line import Line
from dsegcli.ordering.annealing.temperatures import TemperatureSchedule
from dsegcli.problems.arcs.annealing.blocks import coarsen
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job
from dsegcli.search.cooling import MOST_SWEEPS, cooling


def cool(
    state: OrderState,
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
    graph, params, rng = state.graph, job.params.annealing, job.rng()
    block_work = 3 * costs.coarsening_work(graph.vertices, graph.arcs)
    block_share = blocks * (params.hub_block_share if line.has_hubs else params.block_share)
    staying = np.log((params.fewest_blocks, params.most_blocks))
    block_credit, least, turn = 0.0, np.inf, 0
    line.place(order := honouring_kept(graph, order))
    for done, sweeps in cooling(line.work, params.temperatures, allowance, job, line.fewest_sweeps):
        temperature = temperatures.at(point + (1 - point) * done) if done < 1 else 0.0
        if (cost := line.sweep(temperature, sweeps)) < least:
            least, order = cost, line.order()
            state.show(order, cost)
        if least <= state.bound:
            break
        block_credit += line.work(sweeps) * block_share / (1 - block_share)
        while done < 1 and block_credit >= block_work and allowance.left() > 2 * block_work:
            turn, sliding = turn + 1, 1 - np.exp(rng.uniform(*np.sort(staying)))
            line.place(_move_blocks(graph, line.order(), sliding, temperature, job.spawn(turn)))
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
        line.sweep(temperature, int(np.clip(sweeps, 2, MOST_SWEEPS)))
        block_order = line.order()
    return blocks.expand(block_order)
