"""Going on from an earlier answer, and changing it as little as the least cost allows."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from dsegcli.graph.arcs import Graph, backward_arcs, order_total, select_arcs
from dsegcli.graph.components import arc_components
from dsegcli.graph.kept import honouring_kept
from dsegcli.graph.weights import decimal_places, total
from dsegcli.problems.arcs.answer import FeedbackSet
from dsegcli.problems.arcs.solve import put_back, solve_feedback
from dsegcli.runtime.allowance import allowance_for
from dsegcli.runtime.job import Job
from dsegcli.search.request import Request

_SLIGHT = 1e-9  # of a weight, where weights have no unit


class Earlier(NamedTuple):
    """An answer to a graph that may have changed since."""

    cut: np.ndarray  # a mask of the arcs
    order: np.ndarray | None  # of all vertices, with the new ones first


def solve_steadily(earlier: Earlier, graph: Graph, request: Request, job: Job) -> FeedbackSet:
    """The request's own start, if any, is a checkpoint's."""
    cut = earlier.cut & (graph.weight < np.inf)
    completed = _completed(graph, cut, earlier.order, job)
    starts = [completed] if request.start is None else [completed, request.start]
    start = min(starts, key=partial(order_total, graph))
    found = solve_feedback(graph, replace(request, start=start), job)
    cost = order_total(graph, found.order)
    orders = [each for each in (completed, found.order) if order_total(graph, each) <= cost]

    def changes(order: np.ndarray) -> int:
        return int(np.count_nonzero(backward_arcs(graph, order) != cut))

    if min(map(changes, orders)) and not job.budget.spent():
        orders.append(_closest(graph, cut, orders, found.optimal, job))
    order = min((each for each in orders if order_total(graph, each) <= cost), key=changes)
    minimal = found.minimal
    if minimal and (backward_arcs(graph, order) != found.feedback).any():
        order, minimal = put_back(graph, order, job)
    if earlier.order is not None:
        order = _following(graph, backward_arcs(graph, order), earlier.order)
    feedback = backward_arcs(graph, order)
    weight, minimal = total(graph.weight[feedback]), minimal or found.optimal
    return replace(found, answer=order, feedback=feedback, weight=weight, minimal=minimal)


def _aside(graph: Graph, start: np.ndarray | None, effort: str, job: Job) -> np.ndarray:
    """Solve a problem that serves the real one, with a share of any time limit."""
    own = replace(job.spawn(30), callbacks=job.callbacks.for_a_part(), workers=None)
    work = allowance_for(graph.arcs, effort, job.budget, 0)
    share = work.share(0.1 if effort == "fast" else 0.8) if work.timed else None
    aside = Request("auto", effort, start, confirm=False, allowance=share)
    return solve_feedback(graph, aside, own).order


def _following(graph: Graph, cut: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Return the wanted order, with each vertex put off only as far as the arcs that stay ask."""
    staying = select_arcs(graph, ~cut & (graph.source != graph.target))
    return honouring_kept(staying._replace(weight=np.full(staying.arcs, np.inf)), wanted)


def _completed(graph: Graph, cut: np.ndarray, order: np.ndarray | None, job: Job) -> np.ndarray:
    """Break the cycles that the earlier cuts leave, and put back the cuts that have none."""
    rest = select_arcs(graph, np.flatnonzero(~cut))
    if order is None or (arc_components(rest) >= 0).any():
        both = cut.copy()
        both[~cut] = backward_arcs(rest, new := _aside(rest, None, "fast", job))
        order, cut = new if order is None else order, both
    return _following(graph, cut & (arc_components(graph) >= 0), order)


def _closest(
    graph: Graph, cut: np.ndarray, orders: list[np.ndarray], widely: bool, job: Job
) -> np.ndarray:
    """Earlier cuts get a discount, and the others a surcharge, which together are less than a unit.

    Unless the answer is proven, only arcs that one of these orders cuts are open.
    """
    near = np.logical_or.reduce([cut, *(backward_arcs(graph, each) for each in orders)])
    finite, sign = graph.weight < np.inf, np.where(cut, -1, 1)
    if (places := decimal_places(graph.weight[finite])) is None:
        weight = graph.weight * (1 + _SLIGHT * sign)
    else:
        weight = np.maximum(np.rint(graph.weight * 10.0**places) * (2 * near.sum() + 1) + sign, 0)
    narrow = graph._replace(weight=np.where(near, weight, np.inf))
    order = _aside(narrow, orders[0], "fast", job)
    return _aside(graph._replace(weight=weight), order, "normal", job) if widely else order
