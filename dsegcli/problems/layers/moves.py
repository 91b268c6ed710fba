"""Annealing over layers. Every answer that it keeps has the exact sizes.

While it runs, sizes are held only by a penalty. They stray by a few vertices, which a repair at the
end of each run undoes at little cost. Small graphs get many runs, and every other one starts hot.
"""

import math

import numpy as np

from dsegcli.graph.adjacency import Adjacency, adjacency_of
from dsegcli.graph.arcs import Graph, layering_cost
from dsegcli.graph.layers import cost_of_move, repair_sizes
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.costs import Work
from dsegcli.runtime.jit import kernel
from dsegcli.runtime.job import Job
from dsegcli.runtime.streams import new_key, random_bits
from dsegcli.search.cooling import cooling

_TEMPERATURES = 16


def improve_layers(
    graph: Graph, layer: np.ndarray, sizes: np.ndarray, allowance: Allowance, job: Job
) -> np.ndarray:
    """Return layers of the given sizes that cost no more than `layer`. All arcs are costly."""
    adjacency, rng, params = adjacency_of(graph), job.rng(), job.params.segment
    weight, unit = graph.weight[adjacency.arc], float(np.median(graph.weight))
    move_work = costs.layer_move_work(graph.vertices, graph.arcs)
    longest = costs.SHORT_RUN_WORK + move_work * params.run_sweeps * graph.vertices**2
    runs = max(1, int(allowance.left() / longest))
    least, done = layering_cost(graph, layer), 0
    job.callbacks.track_cost(lambda: (least, 0.0))
    trial = layer

    def work_of(moves: int) -> Work:
        return moves * move_work + costs.LAYER_CALL_WORK

    def best_so_far() -> np.ndarray:
        repaired = trial.copy()
        repair_sizes(adjacency, weight, repaired, sizes)
        return repaired if layering_cost(graph, repaired) < least else layer

    job.callbacks.track_answer(best_so_far)
    while least > 0 and allowance.left():
        run = allowance.portion(allowance.left() / max(1, runs - done))
        hottest = (
            params.warm_beta if done % 2 == 0 else math.exp(rng.uniform(-1, 1)) * params.hot_beta
        )
        trial, surplus, first = layer.copy(), np.zeros(sizes.size, np.int64), 0
        quench = 4 * graph.vertices
        cooled = run.portion(run.total - quench * move_work)
        for point, moves in cooling(work_of, _TEMPERATURES, cooled, job, most_sweeps=math.inf):
            beta = hottest * (params.cold_beta / hottest) ** point / unit
            stiffness = params.loose * (params.tight / params.loose) ** point
            _move(adjacency, weight, trial, surplus, beta, stiffness, first, moves, new_key(rng))
            first = (first + moves) % graph.vertices
        _move(adjacency, weight, trial, surplus, 1e3 / unit, params.tight, 0, quench, new_key(rng))
        repair_sizes(adjacency, weight, trial, sizes)
        run.charge(run.left() + costs.LAYER_RUN_WORK)
        done += 1
        if (cost := layering_cost(graph, trial)) <= least:
            least, layer = cost, trial
    return layer


@kernel
def _move(
    adjacency: Adjacency,
    weight: np.ndarray,
    layer: np.ndarray,
    surplus: np.ndarray,
    beta: float,
    stiffness: float,
    v: int,
    moves: int,
    key: int,
) -> None:
    """Propose to vertices in turn, from v, a neighbour's layer, an adjacent layer or any layer."""
    for move in range(moves):
        v = v + 1 if v + 1 < layer.size else 0
        bits = int(np.int64(random_bits(key, move) >> np.uint64(1)))
        kind, pick, old = bits & 7, (bits >> 3) & 0x3FFFFFFF, layer[v]
        degree = adjacency.start[v + 1] - adjacency.start[v]
        if kind < 4 and degree:
            new = layer[adjacency.neighbour[adjacency.start[v] + (pick * degree >> 30)]]
        else:
            new = pick * surplus.size >> 30 if kind < 6 else old + 2 * (kind & 1) - 1
        if new == old or not 0 <= new < surplus.size:
            continue
        rise = beta * cost_of_move(adjacency, weight, layer, v, new)
        rise += 2 * stiffness * (surplus[new] - surplus[old] + 1)
        if rise <= 0 or (rise < 20 and (bits >> 33) * 2.0**-30 < math.exp(-rise)):
            layer[v] = new
            surplus[old] -= 1
            surplus[new] += 1
