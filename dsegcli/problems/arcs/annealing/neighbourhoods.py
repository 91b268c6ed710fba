"""Choosing anew among the arcs that are in doubt, while all the others stay as they are.

An arc is in doubt if good orders disagree about it, or the fractional solution and the best order.
A change of a few such arcs can carry hundreds of vertices along, which no move of annealing does.
"""

import math
from collections.abc import Sequence

import numpy as np

from dsegcli.cycles.lists import Cycles, cycles_of, joined
from dsegcli.cycles.short_cycles import short_cycles
from dsegcli.cycles.state import Subproblem
from dsegcli.cycles.weighting.search import Weigher
from dsegcli.graph.arcs import Graph, backward_arcs, inverse, select_arcs
from dsegcli.graph.components import component_numbers
from dsegcli.runtime import costs
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job
from dsegcli.search.proof import proves

# Each turn draws, log-uniformly, how many arcs it frees, and how far the fractional solution must
# be from the best order. These were tuned on networks and a connectome.
_FREED, _DISSENT = (800, 5000), (0.02, 0.7)
# A call takes so many steps for each arc of a cycle. A turn ends after so many calls with no find.
_STEPS, _PATIENCE = 4, 120
_HEEDS_ALL = 0.25  # of the turns; the others heed fewer rivals, and so reach further


def on_cycles(graph: Graph, present: np.ndarray) -> np.ndarray:
    """Return a mask of the present arcs that lie on cycles of such arcs."""
    component = component_numbers(select_arcs(graph, present))
    return present & (component[graph.source] == component[graph.target])


class Settler:
    """One thread's search. It remembers the cycles that it has met."""

    def __init__(self, subproblem: Subproblem, job: Job) -> None:
        self._subproblem, self._graph, self._job = subproblem, subproblem.graph, job
        self._rng, self._turns = job.rng(), 0
        self._hashes = self._rng.integers(2**63, size=self._graph.arcs, dtype=np.uint64)
        self._known = _newest(subproblem.packing.cycles)

    def improve(
        self,
        order: np.ndarray,
        rivals: Sequence[np.ndarray],
        span: np.ndarray,
        allowance: Allowance,
    ) -> np.ndarray:
        """Return a mask of feedback arcs that are no heavier than those of `order`.

        Each turn heeds the first so many rivals, and frees arcs about a place within `span`.
        """
        graph, rng = self._graph, self._rng
        cut, ends = backward_arcs(graph, order), inverse(order)[np.stack(graph[1:3])]
        disputed = np.logical_or.accumulate([backward_arcs(graph, each) != cut for each in rivals])
        allowance.charge(costs.doubt_check_work(len(rivals) * graph.arcs, 0))
        while allowance.left() and not proves(self._subproblem.bound, graph.weight[cut].sum()):
            last = min(int(rng.random() / (1 - _HEEDS_ALL) * len(rivals)), len(rivals) - 1)
            freed = self._free(cut, disputed[last], ends, rng.uniform(*span))
            cut = self._take_turn(cut, freed, allowance)
        return cut

    def _free(
        self, cut: np.ndarray, disputed: np.ndarray, ends: np.ndarray, place: float
    ) -> np.ndarray:
        count, dissent = (math.exp(self._rng.uniform(*np.log(each))) for each in (_FREED, _DISSENT))
        freed, relaxation = disputed.copy(), self._subproblem.relaxation
        if relaxation is not None:
            freed |= np.abs(relaxation.length - cut) > dissent
        arcs = np.flatnonzero(freed)
        distance = np.abs(ends[:, arcs] - place).min(axis=0)
        freed[arcs[np.argsort(distance, kind="stable")[int(count) :]]] = False
        return freed

    def _take_turn(self, cut: np.ndarray, freed: np.ndarray, allowance: Allowance) -> np.ndarray:
        """Search among the freed arcs. A find that leaves cycles teaches the search those."""
        graph, rng, learnt, idle = self._graph, self._rng, [self._known], 0
        known = joined((short_cycles(graph, ~cut, cut & freed, rng, allowance), self._known))
        allowance.charge(costs.doubt_turn_work(graph.arcs, known.arcs.size))
        cycles = _among(known, freed, cut & ~freed)
        needed = cycles.arcs[cycles.start[:-1][cycles.lengths == 1]]  # they are in `cut`
        freed[np.flatnonzero(freed)[needed]] = False
        if not (cut & freed).any():
            return cut
        gone, weight, self._turns = cut & ~freed, graph.weight[freed], self._turns + 1
        cycles, best = self._distinct(_among(known, freed, gone)), cut[freed]
        weigher = Weigher(weight, cycles, best, self._job.spawn(self._turns))
        while idle < _PATIENCE and allowance.left():
            steps, idle = _STEPS * (weigher.entries + best.size), idle + 1
            found = weigher.gains_on(best, steps)
            allowance.charge(costs.weighing_work(steps + weigher.entries, weigher.entries))
            if weight[found].sum() >= weight[best].sum():
                continue
            trial = gone.copy()
            trial[freed] = found
            allowance.charge(costs.doubt_check_work(graph.arcs, weigher.entries))
            if not (cyclic := on_cycles(graph, ~trial)).any():
                cut, best, idle = trial, found, 0
            elif weigher.entries < costs.MOST_SETTLED_ENTRIES:
                learnt.append(short_cycles(graph, cyclic, cut & cyclic, rng, allowance))
                weigher.add(self._distinct(_among(learnt[-1], freed, gone)))
                idle = 0
        self._known = _newest(self._distinct(joined(learnt)))
        return cut

    def _distinct(self, cycles: Cycles) -> Cycles:
        """Drop repeats. If two hashes met by chance, the lost cycle would only be learnt again."""
        hashes = np.add.reduceat(self._hashes[cycles.arcs], cycles.start[:-1])
        first = np.zeros(cycles.size, np.bool_)
        first[np.unique(hashes, return_index=True)[1]] = True
        return cycles.where(first)


def _among(cycles: Cycles, freed: np.ndarray, gone: np.ndarray) -> Cycles:
    """Return the cycles that have no arc in `gone`, by their freed arcs, in those arcs' numbers."""
    owner = np.repeat(np.arange(cycles.size), cycles.lengths)
    whole = np.ones(cycles.size, np.bool_)
    whole[owner[gone[cycles.arcs]]] = False
    taken = freed[cycles.arcs] & whole[owner]
    lengths = np.bincount(owner[taken], minlength=cycles.size)[whole]
    return cycles_of(lengths, (np.cumsum(freed) - 1)[cycles.arcs[taken]])


def _newest(cycles: Cycles) -> Cycles:
    return cycles.where(cycles.start[:-1] >= cycles.arcs.size - costs.MOST_SETTLED_ENTRIES)
