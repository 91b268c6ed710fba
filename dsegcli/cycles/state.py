"""A share of the core that is solved by itself, with its best order and bound so far."""

from typing import NamedTuple

import numpy as np

from dsegcli.cycles.lists import NO_PACKING, Packing
from dsegcli.graph.arcs import Graph, backward_arcs, grouped
from dsegcli.graph.kept import honouring_kept
from dsegcli.search.proof import proves, round_up

NEARLY = 0.02
"""The lengths of a relaxation are known to about this."""


class Relaxation(NamedTuple):
    """Where the fractional packing stands."""

    length: np.ndarray  # by arc, from 0 to 1: nearly a fractional feedback set
    toll: float  # what its searches add to each length
    converged: bool
    exhausted: bool = False  # and so has the packing with ladders

    @property
    def fractional(self) -> int:
        """How many arcs are cut in part."""
        return int(np.count_nonzero((self.length > NEARLY) & (self.length < 1 - NEARLY)))


class State(NamedTuple):
    """What steps change in a subproblem. It travels to a worker's copy, and back."""

    order: np.ndarray
    bound: float
    packing: Packing
    relaxation: Relaxation | None
    improving: bool | None
    refine_below: float
    quick_cost: float
    bpr_leads: bool | None


class Subproblem:
    """One strong component or several small ones: component c is bounds[c]:bounds[c + 1].

    `order`, the incumbent, keeps each component within its own places, and none ever gets worse.
    """

    def __init__(self, graph: Graph, bounds: np.ndarray, whole: bool, order: np.ndarray) -> None:
        self.graph, self.bounds, self.whole = graph, bounds, whole
        self.order = np.arange(graph.vertices, dtype=np.int32)
        self.bound, self.packing, self._packed = 0.0, NO_PACKING, (0.0, 0.0)
        self.relaxation: Relaxation | None = None
        self.bound_share: float | None = None  # of the work, if the user has chosen it
        self.bound_began = 0.0  # how much of this turn's work was used before the bound's
        self.covered = False  # whether HiGHS has run in this turn
        self.improving: bool | None = None  # whether the last search still lowered the cost
        self.refine_below = np.inf  # annealing refines a cheaper order, and melts any other
        self.quick_cost = np.inf  # what the quick anneal reached
        self.bpr_leads: bool | None = None  # whether BPR beat that, once it has been tried
        self._component = np.repeat(np.arange(bounds.size - 1, dtype=np.int32), np.diff(bounds))
        self._costs = np.full(bounds.size - 1, np.inf)
        self._provisional = (np.inf, self.order)
        self.update_incumbent(order)

    @property
    def cost(self) -> float:
        return float(self._costs.sum())

    @property
    def largest(self) -> int:
        """The vertices of the largest component."""
        return int(np.diff(self.bounds).max())

    @property
    def proven(self) -> bool:
        return proves(self.bound, self.cost)

    def update_incumbent(self, order: np.ndarray) -> None:
        """Take this order for each component on which it is no worse. It never cuts a kept arc."""
        if order is self.order:
            return
        order = honouring_kept(self.graph, order)
        backward = backward_arcs(self.graph, order)
        owner = self._component[self.graph.source[backward]]
        costs = np.bincount(owner, self.graph.weight[backward], self._costs.size)
        taken = (costs <= self._costs)[self._component]
        self.order = np.where(taken, grouped(order, self._component), self.order).astype(np.int32)
        self._costs = np.minimum(costs, self._costs)

    def afresh(self, order: np.ndarray) -> "Subproblem":
        """Return a copy that knows the bound, and no order but this one."""
        copy = Subproblem(self.graph, self.bounds, self.whole, order)
        copy.bound = self.bound
        return copy

    def update_provisional(self, order: np.ndarray, cost: float) -> None:
        """Note an order from a run in progress. It goes to checkpoints, and never steers a run."""
        if cost < self._provisional[0]:
            self._provisional = (cost, order)

    def preview(self) -> np.ndarray:
        """Return the best order so far, provisional or not; its components may be interleaved."""
        cost, order = self._provisional
        return order if cost < self.cost else self.order

    def preview_cost(self) -> float:
        return min(self._provisional[0], self.cost)

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, float(round_up(bound, self.whole)))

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

    def state(self) -> State:
        return State(*(getattr(self, name) for name in State._fields))

    def adopt(self, state: State) -> None:
        self.update_incumbent(state.order)
        self.bound = max(self.bound, state.bound)
        if state.packing is not self.packing:
            self.update_packing(state.packing)
        self.relaxation, self.improving, self.refine_below, self.quick_cost, self.bpr_leads = state[
            3:
        ]
