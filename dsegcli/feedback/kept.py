"""Arcs of infinite weight, which no answer may cut. They hold no cycle."""

from dataclasses import replace

import numpy as np

from dsegcli.feedback.heuristics.greedy import greedy_order
from dsegcli.feedback.request import Request
from dsegcli.graph.arcs import Graph, order_cost, select_arcs


def with_finite_weights(graph: Graph, request: Request) -> tuple[Graph, Request]:
    """Give the solver a start that cuts no kept arc, and each of those a weight above its cost.

    An answer is never worse than its start, so it cuts none either, however early it is stopped.
    Orders that cut none cost what they did, so bounds and proofs hold for the graph as given.
    """
    kept = graph.weight == np.inf
    start = greedy_order(select_arcs(graph, kept)._replace(weight=np.ones(np.count_nonzero(kept))))
    if request.start is not None and order_cost(graph, request.start) < np.inf:
        start = request.start
    heavy = 2 * max(order_cost(graph, start), graph.weight[~kept].max(initial=1))
    return graph._replace(weight=np.where(kept, heavy, graph.weight)), replace(request, start=start)
