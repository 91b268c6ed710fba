"""Putting back every removed vertex that closes no cycle."""

import numpy as np

from dsegcli.graph.arcs import Graph, backward_arcs, select_arcs
from dsegcli.graph.levels import levels_of
from dsegcli.ordering.minimal import make_minimal
from dsegcli.problems.vertices.problem import Problem, split_graph, split_order
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job


def put_back_vertices(
    problem: Problem, removed: np.ndarray, job: Job, allowance: Allowance | None = None
) -> tuple[np.ndarray, bool]:
    """Return a subset, and whether it is known minimal. Its vertices are put back as arcs are."""
    if job.budget.spent():
        return removed, False
    which, result = np.flatnonzero(removed), removed.copy()
    split = split_graph(problem, which)
    order, minimal = make_minimal(split, _compact_order(split, which), job, None, allowance)
    result[which] = backward_arcs(split, order)[: which.size]
    return result, minimal


def _compact_order(split: Graph, which: np.ndarray) -> np.ndarray:
    """Keep the two halves of each removed vertex close, since the searches run between them."""
    order = split_order(split, np.ones(which.size, np.bool_))
    rest = select_arcs(split, np.arange(which.size, split.arcs))
    turned = rest._replace(source=rest.target, target=rest.source)
    place = (levels_of(rest, order) - levels_of(turned, order[::-1].copy())).astype(float)
    first, last = np.full(place.size, place.max(initial=0)), np.full(place.size, -np.inf)
    np.minimum.at(first, rest.source, place[rest.target])
    place[which] = first[which] - 0.5
    np.maximum.at(last, rest.target, place[rest.source])
    place[split.source[: which.size]] = last[split.source[: which.size]] + 0.25
    return np.argsort(place, kind="stable").astype(np.int32)
