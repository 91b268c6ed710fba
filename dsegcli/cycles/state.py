"""An order of a graph, and the packing of cycles that bounds its cost."""

from typing import NamedTuple

import numpy as np

from dsegcli.cycles.lists import NO_PACKING, Packing
from dsegcli.graph.arcs import Graph, backward_arcs, grouped
from dsegcli.graph.kept import honouring_kept
from dsegcli.search.proof import round_up
from dsegcli.search.state import State

NEARLY = 0.02
"""The lengths of a relaxation are known to about this."""


class Relaxation(NamedTuple):
    """Where the fractional packing stands."""

    length: np.ndarray  # by arc, from 0 to 1: nearly a fractional feedback set
    penalty: float  # what its searches add to each length
    converged: bool
    exhausted: bool = False  # and so has the packing with ladders

    @property
    def fractional(self) -> int:
        """How many arcs are cut in part."""
        return int(np.count_nonzero((self.length > NEARLY) & (self.length < 1 - NEARLY)))


class OrderState(State):
    """One strong component or several small ones: component c is bounds[c]:bounds[c + 1].

    The incumbent keeps each component within its own places, and never cuts a kept arc.
    """

    def __init__(self, graph: Graph, bounds: np.ndarray, whole: bool, order: np.ndarray) -> None:
        super().__init__(graph, whole)
        self.bounds, self.incumbent = bounds, np.arange(graph.vertices, dtype=np.int32)
        self.packing, self._packed = NO_PACKING, (0.0, 0.0)
        self.relaxation: Relaxation | None = None
        self._component = np.repeat(np.arange(bounds.size - 1, dtype=np.int32), np.diff(bounds))
        self._costs = np.full(bounds.size - 1, np.inf)
        self.offer(order)

    @property
    def order(self) -> np.ndarray:
        return self.incumbent

    @property
    def largest(self) -> int:
        """The vertices of the largest component."""
        return int(np.diff(self.bounds).max())

    def _merge(self, answer: np.ndarray) -> float:
        if answer is self.incumbent:
            return self.cost
        order = honouring_kept(self.graph, answer)
        backward = backward_arcs(self.graph, order)
        owner = self._component[self.graph.source[backward]]
        costs = np.bincount(owner, self.graph.weight[backward], self._costs.size)
        taken = (costs <= self._costs)[self._component]
        merged = np.where(taken, grouped(order, self._component), self.incumbent)
        self.incumbent, self._costs = merged.astype(np.int32), np.minimum(costs, self._costs)
        self.cost = float(self._costs.sum())
        return float(costs.sum())

    def afresh(self, order: np.ndarray) -> "OrderState":
        """Return a copy that knows the bound, and no order but this one."""
        copy = OrderState(self.graph, self.bounds, self.whole, order)
        copy.bound = self.bound
        return copy

    def bound_from(self, packing: Packing) -> float:
        """Whole costs round up in each component."""
        owner = self._component[self.graph.source[packing.cycles.arcs[packing.cycles.start[:-1]]]]
        by_owner = np.argsort(owner, kind="stable")
        firsts = np.flatnonzero(np.diff(owner[by_owner], prepend=-1))
        return float(round_up(np.add.reduceat(packing.amount[by_owner], firsts), self.whole).sum())

    def update_packing(self, packing: Packing) -> None:
        """Take this packing if it proves more."""
        if (packed := (self.bound_from(packing), packing.total)) > self._packed:
            self.packing, self._packed = packing, packed
            self.bound = max(self.bound, packed[0])
