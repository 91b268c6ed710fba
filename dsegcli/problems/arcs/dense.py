"""Which components of a subproblem are dense, and searching each of those."""

import math

import numpy as np

from dsegcli.cycles.state import Subproblem
from dsegcli.graph.arcs import Graph, make_graph, order_cost
from dsegcli.ordering.dense.evolution import evolve
from dsegcli.ordering.dense.margins import height_for, margins_of
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job
from dsegcli.runtime.memory import fits
from dsegcli.search.proof import proves

# Arcs over vertices squared. On random graphs, with equal or with heavy-tailed weights, the matrix
# draws level with annealing at these densities for these sizes. Below the last, either can win, so
# each gets half of the work.
_SIZES, _DENSITIES = (250, 600), (0.04, 0.1)
_MOST_VERTICES = 8192  # beyond, a first descent would keep a signal waiting for seconds
_LEAST_WORK = 0.005  # for each component; with less, annealing them all at once does better


def dense_components(subproblem: Subproblem, seconds: float, job: Job) -> dict[int, float]:
    """Return the components that suit the matrix, each with its share of the work."""
    graph, sizes = subproblem.graph, np.diff(subproblem.bounds)
    arcs = np.diff(_arc_bounds(subproblem))
    share = arcs / graph.arcs / np.where(arcs >= _DENSITIES[-1] * sizes * sizes, 1, 2)
    least = np.interp(sizes, _SIZES, _DENSITIES) * sizes * sizes
    dense = (arcs >= least) & (sizes <= _MOST_VERTICES)
    held = costs.portfolio_bytes(graph.vertices, graph.arcs)
    return {
        c: float(share[c])
        for c in np.flatnonzero(dense & (share * seconds >= _LEAST_WORK)).tolist()
        if fits(held + costs.dense_bytes(height_for(int(sizes[c]))), job.memory)
    }


def takes_all(shares: dict[int, float]) -> bool:
    return math.isclose(sum(shares.values()), 1)


def search_dense(
    subproblem: Subproblem, shares: dict[int, float], allowance: Allowance, job: Job
) -> None:
    """Give each of these components its share of the allowance."""
    seconds, arc_bounds = allowance.left(), _arc_bounds(subproblem)
    for c, share in shares.items():
        if subproblem.proven or not allowance.left():
            return
        first, end = subproblem.bounds[c : c + 2].tolist()
        source, target, weight = (
            column[arc_bounds[c] : arc_bounds[c + 1]] for column in subproblem.graph[1:]
        )
        piece = make_graph(end - first, source - first, target - first, weight)
        _search_piece(subproblem, piece, first, allowance.portion(share * seconds), job.spawn(c))


def _arc_bounds(subproblem: Subproblem) -> np.ndarray:
    """The arcs come component by component."""
    graph = subproblem.graph
    return np.append(0, np.bincount(graph.source, minlength=graph.vertices).cumsum())[
        subproblem.bounds
    ]


def _search_piece(
    subproblem: Subproblem, piece: Graph, first: int, allowance: Allowance, job: Job
) -> None:
    places = slice(first, first + piece.vertices)
    incumbent = subproblem.order[places] - first
    others = subproblem.cost - order_cost(piece, incumbent)

    def whole(order: np.ndarray) -> np.ndarray:
        result = subproblem.order.copy()
        result[places] = order + first
        return result

    def on_better(order: np.ndarray) -> bool:
        total = others + order_cost(piece, order)
        subproblem.update_provisional(whole(order), total)
        allowance.charge(costs.recount_work(piece.arcs))
        return proves(subproblem.bound, total)

    margins = margins_of(piece, subproblem.whole, incumbent)
    allowance.charge(costs.dense_setup_work(piece.arcs))
    subproblem.update_incumbent(whole(evolve(margins, incumbent, allowance, job, on_better)))
