"""Decomposing the core into what is solved at once, and subproblems that take work."""

from collections.abc import Callable

import numpy as np

from dsegcli.cycles.lists import NO_PACKING, Packing, joined_packings
from dsegcli.cycles.state import Subproblem
from dsegcli.graph.arcs import Graph, backward_arcs, inverse, make_graph
from dsegcli.graph.components import Components
from dsegcli.ordering.greedy import greedy_order
from dsegcli.ordering.subset_dp import affordable_size, solve_easy
from dsegcli.runtime.allowance import Allowance
from dsegcli.runtime.job import Job

_SUBSET_DP_SHARE = 0.4  # of the allowance, for the dynamic program
# A subproblem costs milliseconds of Python, so small components are batched into about this many
# for each second of the allowance.
_SUBPROBLEMS_PER_SECOND = 25
_ALWAYS_GREEDY = 2_000_000  # up to this many arcs, a greedy order takes well under a second


class Decomposition:
    """Easy components are ordered optimally, at `easy_cost`. Each other one is in a subproblem."""

    def __init__(
        self, components: Components, whole: bool, apart: bool, allowance: Allowance, job: Job
    ) -> None:
        """With `apart`, every component that is not easy is a subproblem by itself."""
        self._components, self._whole = components, whole
        limit = affordable_size(components, allowance.portion(_SUBSET_DP_SHARE * allowance.seconds))
        self._order, hard = solve_easy(components, job, limit)
        inside, sizes = components.inside, np.diff(components.bounds)
        arc_counts = np.diff(components.arc_bounds)
        self._easy = np.isin(np.arange(sizes.size), hard, invert=True) & (arc_counts > 0)
        easy = np.repeat(self._easy, arc_counts)
        self.easy_cost = float(inside.weight[easy & backward_arcs(inside, self._order)].sum())
        self.subproblems: list[Subproblem] = []
        self._vertices: list[np.ndarray] = []
        self._groups = batches(components, hard, apart, allowance)
        for group in self._groups:
            graph, vertices = gathered(components, group)
            hurried = job.budget.spent() and inside.arcs > _ALWAYS_GREEDY
            order = np.arange(graph.vertices) if hurried else greedy_order(graph)
            self.subproblems.append(
                Subproblem(graph, np.append(0, sizes[group].cumsum()), whole, order)
            )
            self._vertices.append(vertices)

    def update_incumbent(self, order: np.ndarray) -> None:
        """Update each subproblem from its share of an order of the whole core."""
        position = inverse(order)
        for subproblem, vertices in zip(self.subproblems, self._vertices, strict=True):
            subproblem.update_incumbent(np.argsort(position[vertices]))

    def order(self, preview: bool = False) -> np.ndarray:
        order = self._order.copy()
        for subproblem, vertices in zip(self.subproblems, self._vertices, strict=True):
            order[vertices] = vertices[subproblem.preview() if preview else subproblem.order]
        return order

    def packing(self) -> Packing:
        """Return the subproblems' packings, as one of the core."""
        parts = zip(self.subproblems, self._groups, strict=True)
        return joined_packings([self._in_core(each.packing, group) for each, group in parts])

    def pack_easy(self, pack: Callable[[Subproblem], None]) -> Packing:
        """Return a packing of the easy components, whose own proof has no cycles to show."""
        group = np.flatnonzero(self._easy)
        if group.size == 0:
            return NO_PACKING
        graph, vertices = gathered(self._components, group)
        bounds = np.append(0, np.diff(self._components.bounds)[group].cumsum())
        subproblem = Subproblem(
            graph, bounds, self._whole, np.argsort(inverse(self._order)[vertices])
        )
        pack(subproblem)
        return self._in_core(subproblem.packing, group)

    def _in_core(self, packing: Packing, group: np.ndarray) -> Packing:
        return packing.renumbered(_runs(self._components.arc_bounds, group)[0])

    def preview_cost(self) -> float:
        return self.easy_cost + sum(subproblem.preview_cost() for subproblem in self.subproblems)

    def bound(self) -> float:
        return self.easy_cost + sum(
            min(subproblem.bound, subproblem.cost) for subproblem in self.subproblems
        )


def batches(
    components: Components, hard: np.ndarray, apart: bool, allowance: Allowance
) -> list[np.ndarray]:
    """Group these components, the smallest first, into what are to be subproblems."""
    arc_counts = np.diff(components.arc_bounds)
    hard = hard[np.argsort(arc_counts[hard], kind="stable")]
    wanted = max(1.0, _SUBPROBLEMS_PER_SECOND * allowance.seconds)
    step = 1 if apart or hard.size <= wanted else arc_counts[hard].sum() / wanted
    cuts = np.flatnonzero(np.diff(arc_counts[hard].cumsum() // step)) + 1
    return np.split(hard, cuts) if hard.size else []


def gathered(components: Components, group: np.ndarray) -> tuple[Graph, np.ndarray]:
    """Return some components as one graph, and the core's number for each of its vertices."""
    vertices, shift = _runs(components.bounds, group)
    if group.size == 1:
        return components.piece(group[0]), vertices
    inside, arcs = components.inside, _runs(components.arc_bounds, group)[0]
    shift = np.repeat(shift, components.arc_bounds[group + 1] - components.arc_bounds[group])
    source, target = inside.source[arcs] - shift, inside.target[arcs] - shift
    return make_graph(vertices.size, source, target, inside.weight[arcs]), vertices


def _runs(bounds: np.ndarray, which: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the runs bounds[c]:bounds[c + 1] end to end, and how far each has moved down."""
    lengths = bounds[which + 1] - bounds[which]
    shift = bounds[which] - (lengths.cumsum() - lengths)
    return np.arange(lengths.sum()) + np.repeat(shift, lengths), shift
