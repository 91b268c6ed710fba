"""All the reductions, to a fixed point."""

from typing import NamedTuple

import numpy as np

from dsegcli.graph.arcs import Graph, grouped, inverse, select_arcs
from dsegcli.graph.components import Components, split_components
from dsegcli.problems.arcs.reduction.local import Shrunk, shrink

# Rounds go on until they have read the arcs this many times over. The limit keeps a contrived
# graph, which loses one arc in each round, from taking quadratic time.
_MAX_PASSES = 30


class Core(NamedTuple):
    """What is left of a graph. An order of `components.inside` lifts at `offset` more."""

    components: Components
    offset: float
    rounds: list[tuple[Shrunk, np.ndarray, np.ndarray]]  # each with its split's order and bounds
    origin: np.ndarray  # for each arc of the core, one of the graph's arcs that it stands for
    events: np.ndarray  # those of `Editable`, in the graph's numbers

    def lift(self, order: np.ndarray) -> np.ndarray:
        for shrunk, was, bounds in reversed(self.rounds):
            order = shrunk.lift(was[_by_component(order, bounds)])
        return order

    def project(self, order: np.ndarray) -> np.ndarray:
        """Return an order of the core, component by component, that lifts to no more cost."""
        position = inverse(order)
        for shrunk, was, _ in self.rounds:
            position = position[shrunk.survivors[was]]
        return _by_component(np.argsort(position).astype(np.int32), self.components.bounds)


def reduce_graph(graph: Graph, rules: bool = True) -> Core:
    """Alternate `shrink` with splitting into strong components."""
    rounds, offset, readable = [], 0.0, _MAX_PASSES * graph.arcs
    origin, events = np.arange(graph.arcs, dtype=np.int32), []
    while True:
        shrunk = shrink(graph, rules)
        components = split_components(shrunk.graph)
        graph, offset = components.inside, offset + shrunk.offset
        events.append(np.column_stack((shrunk.events[:, 0], origin[shrunk.events[:, 1:]])))
        origin, nothing = origin[shrunk.kept][components.kept], np.arange(0)
        record = shrunk._replace(
            graph=select_arcs(shrunk.graph, nothing), kept=nothing, events=nothing
        )
        rounds.append((record, components.order, components.bounds))
        readable -= graph.arcs
        if graph.arcs == shrunk.graph.arcs or readable < 0:
            return Core(components, offset, rounds, origin, np.concatenate(events))


def _by_component(order: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    component = np.repeat(np.arange(bounds.size - 1, dtype=np.int32), np.diff(bounds))
    return grouped(order, component)
