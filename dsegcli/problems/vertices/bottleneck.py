"""The lightest set that separates the heads of an order's backward arcs from their tails.

Every cycle leads from such a head to such a tail, so this is a feedback set. Where cycles go round
only once, as on a ring or a torus, it finds the narrowest place anywhere on their way.
"""

import numpy as np

from dsegcli.graph.arcs import Graph, finite_total, inverse, renumber, select_arcs
from dsegcli.graph.minimum_cut import Network, clear, link, may_send, new_network, reached, send_far
from dsegcli.problems.vertices.problem import Problem, split_graph
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.jit import kernel
from dsegcli.runtime.words import wide

_STEPS_PER_CALL = 1_000_000


def bottleneck(problem: Problem, order: np.ndarray, allowance: Allowance) -> np.ndarray | None:
    """Return None if the work runs out, or only kept vertices would do."""
    graph, n = renumber(problem.graph, place := inverse(order)), problem.vertices  # for the cache
    graph = select_arcs(graph, np.argsort(graph.source, kind="stable"))
    back = graph.source > graph.target
    weight = np.minimum(problem.weight[order], 2 * finite_total(problem.weight))
    split = split_graph(Problem(select_arcs(graph, ~back), weight), np.arange(n))
    network, side, done = new_network(2 * n, split.arcs), np.empty(2 * n, np.bool_), 0
    _build(split, network)
    network.excess[n + graph.target[back]], network.excess[graph.source[back]] = np.inf, -np.inf
    allowance.charge(costs.flow_work(split.arcs))
    while done < 2 * n:
        if not allowance.left():
            return None
        done, steps = _push(network, done, side)
        allowance.charge(costs.flow_work(steps))
    removed = (side[n:] & ~side[:n])[place]
    return removed if problem.weight[removed].sum() < np.inf else None


@kernel
def _build(graph: Graph, network: Network) -> None:
    clear(network)
    for arc in range(graph.source.size):
        link(network, arc, wide(graph.source[arc]), wide(graph.target[arc]), graph.weight[arc], 0.0)


@kernel
def _push(network: Network, done: int, side: np.ndarray) -> tuple[int, int]:
    """Go on from vertex `done`. After the last, mark the `side` of the sources."""
    steps = 0
    while done < side.size and steps < _STEPS_PER_CALL:
        if may_send(network, done):
            steps += send_far(network, done)
        else:
            done += 1
    for v in range(side.size * (done == side.size)):
        side[v] = reached(network, v)
    return done, steps
