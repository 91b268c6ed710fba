"""Other optimal feedback sets, by Lawler's partition, and the arcs that all of them have.

Any other optimal set spares one of the first set's arcs. So each of those has a subproblem, in
which it is kept and the ones before it are cut, and no set belongs to two of them.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dsegcli.graph.arcs import Graph, make_graph, select_arcs
from dsegcli.graph.components import component_numbers
from dsegcli.problems.arcs.solve import FeedbackSet, solve_feedback
from dsegcli.runtime.job import Callbacks, Job, Stopped
from dsegcli.search.proof import proves
from dsegcli.search.request import Request


class Alternatives(NamedTuple):
    """Masks over the graph's arcs. Sets that differ only in arcs of weight zero count as one."""

    sets: list[np.ndarray]
    complete: bool  # there are no others
    essential: np.ndarray  # proven to be in every optimal set
    undecided: np.ndarray  # in all the sets that were found, and not proven to be in every one


def find_alternatives(graph: Graph, answer: FeedbackSet, most: int, job: Job) -> Alternatives:
    """List up to `most` sets, the answer first. A spent budget leaves the rest undecided."""
    search, sets, complete = _Search(graph, job), [answer.feedback], False
    essential, undecided = np.zeros(graph.arcs, np.bool_), answer.feedback.copy()
    if not answer.optimal:
        return Alternatives(sets, complete, essential, undecided)
    try:
        for other in search.others(answer.feedback):
            undecided &= other
            if len(sets) == most:
                break
            sets.append(other)
            job.progress("optimal sets", len(sets), most)
        else:
            complete, essential = True, undecided & (graph.weight > 0)
            undecided &= ~essential
        while undecided.any():
            done = int(answer.feedback.sum() - undecided.sum())
            job.progress("arcs tried", done, int(answer.feedback.sum()))
            arc = int(undecided.argmax())
            spared = search.sparing(arc, answer.feedback, *np.zeros((2, graph.arcs), np.bool_))
            essential |= search.copies(arc) & (spared is None)
            undecided &= ~essential if spared is None else spared
    except Stopped:
        pass
    return Alternatives(sets, complete, essential, undecided)


class _Search:
    def __init__(self, graph: Graph, job: Job) -> None:
        self._graph, self._job = graph, replace(job, callbacks=Callbacks(), workers=None)
        component = component_numbers(graph)
        owner = component[graph.source]
        self._owner = np.where(owner == component[graph.target], owner, -1)

    def copies(self, arc: int) -> np.ndarray:
        graph = self._graph
        return (graph.source == graph.source[arc]) & (graph.target == graph.target[arc])

    def others(self, first: np.ndarray) -> Iterator[np.ndarray]:
        nothing = np.zeros_like(first)
        waiting = deque([(first, nothing, nothing)])
        while waiting:
            found, cut, kept = waiting.popleft()
            for arc in np.flatnonzero(found & (self._graph.weight > 0)).tolist():
                if not cut[arc]:
                    if (other := self.sparing(arc, found, cut, kept)) is not None:
                        waiting.append((other, cut, kept | self.copies(arc)))
                        yield other
                    cut = cut | self.copies(arc)

    def sparing(
        self, arc: int, optimal: np.ndarray, cut: np.ndarray, kept: np.ndarray
    ) -> np.ndarray | None:
        """Return an optimal set with `cut`, and without `arc` or `kept`, if there is one.

        `optimal` has `cut` and none of `kept`, so only the arc's strong component need change.
        """
        if self._job.budget.spent():
            raise Stopped
        graph, within = self._graph, self._owner == self._owner[arc]
        free = np.flatnonzero(within & ~cut)
        weight = np.where(kept | self.copies(arc), np.inf, graph.weight)[free]
        vertices, ends = np.unique(
            np.r_[graph.source[free], graph.target[free]], return_inverse=True
        )
        piece = make_graph(vertices.size, ends[: free.size], ends[free.size :], weight)
        fixed = select_arcs(piece, weight == np.inf)
        component = component_numbers(fixed)
        if (component[fixed.source] == component[fixed.target]).any():
            return None
        answer = solve_feedback(piece, Request("exact", "fast"), self._job)
        allowed = float(graph.weight[free][optimal[free]].sum())
        if proves(allowed, answer.weight):
            other = optimal.copy()
            other[free] = answer.feedback
            return other
        if not answer.optimal:
            raise Stopped
        return None
