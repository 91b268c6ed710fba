"""What the streamed plans of all problems share: when they are taken, and their state."""

import math
from fractions import Fraction

import numpy as np

from dsegcli.graph.arcs import Graph
from dsegcli.graph.streamed.blocks import is_stored, weights_in
from dsegcli.graph.weights import exact_total, rounded_down
from dsegcli.runtime import costs
from dsegcli.runtime.job import Cost, Job
from dsegcli.runtime.mapped import blocks, held_bytes, place_of
from dsegcli.runtime.memory import fits, require
from dsegcli.search.history import History
from dsegcli.search.request import Request

_TOO_LARGE = "the graph is too large for the memory"


def why_streamed(graph: Graph, request: Request, job: Job) -> str | None:
    """Say why an automatic method gives up its usual plan for this graph, if it does."""
    if not fits(costs.portfolio_bytes(graph.vertices, graph.arcs), job.memory):
        return _TOO_LARGE
    hurried = request.effort == "fast" and not request.minimal
    if hurried and graph.arcs > job.params.streamed.hurried_arcs:
        return "the graph is too large for fast effort"
    shared = job.workers and request.restarts == 1 and place_of(graph.source)
    if shared and graph.arcs > job.params.streamed.least_arcs:
        return "the workers share the store"
    return None


def why_arcwise(graph: Graph, request: Request, job: Job) -> str | None:
    """Likewise for the paper's BPR, which with few layers can go along the list of arcs."""
    params = job.params.streamed
    if not 1 < request.layers <= params.bpr_layers:
        return None
    if is_stored(graph) and graph.arcs > params.least_arcs:
        return "the graph is stored, and the layers are few"
    needed = costs.side_by_side_bytes(graph.vertices, graph.arcs, request.layers)
    held = costs.portfolio_bytes(graph.vertices, graph.arcs)
    return None if fits(max(held, needed - held / 2), job.memory) else _TOO_LARGE


def spare_bytes(graph: Graph, job: Job) -> float:
    """Return the memory beside the base, and beside a graph that is held with its labels."""
    return job.memory - costs.BASE_BYTES - _held(graph)


def require_spare(
    graph: Graph, needed: float, job: Job, what: str = "even the streamed plan for this graph"
) -> None:
    require(_held(graph) + needed, job.memory, what)


def _held(graph: Graph) -> float:
    return held_bytes(*graph[1:]) + costs.LABEL_BYTES * graph.vertices * (not is_stored(graph))


class StreamedState:
    """Costs are exact, and in the input's units."""

    answer: np.ndarray

    def __init__(self, graph: Graph, request: Request) -> None:
        self.graph, self.request = graph, request
        self.history, self.reached = History(), math.inf
        self.weight: Fraction | None = None
        self.bound = Fraction(0)

    @property
    def cost(self) -> float:
        return math.inf if self.weight is None else rounded_down(self.weight)

    @property
    def proven(self) -> bool:
        return self.weight is not None and self.bound >= self.weight

    def standing(self) -> Cost:
        return self.cost, rounded_down(self.bound)

    def take(self, answer: np.ndarray, weight: Fraction) -> bool:
        """Keep it if it is no worse, and return whether it is."""
        self.reached = min(self.reached, rounded_down(weight))
        if taken := self.weight is None or weight <= self.weight:
            self.answer, self.weight = answer, weight
        return taken

    def verdict(self, feedback: np.ndarray) -> tuple[float, bool]:
        """Return the bound, and whether the answer is optimal. Its total may be a little short."""
        if self.proven and self.bound >= exact_total(weights_in(self.graph, blocks(feedback))):
            return self.cost, True
        return min(self.standing()), False
