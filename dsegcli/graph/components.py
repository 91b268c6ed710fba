"""Strong components, in topological order."""

from typing import NamedTuple

import numpy as np

from dsegcli.graph.adjacency import Adjacency, adjacency_of
from dsegcli.graph.arcs import Graph, inverse, make_graph, renumber, select_arcs
from dsegcli.runtime.jit import scalar_kernel


class Components(NamedTuple):
    """The arcs inside components, renumbered so that each component is a run of both.

    Component c is the vertices bounds[c]:bounds[c + 1] and the arcs arc_bounds[c]:arc_bounds[c + 1]
    of `inside`. Vertex v of `inside` was order[v], and the arcs left out all point forward.
    """

    inside: Graph
    order: np.ndarray
    bounds: np.ndarray
    arc_bounds: np.ndarray
    kept: np.ndarray  # the number that each arc of `inside` had

    def piece(self, c: int) -> Graph:
        """Return one component as a graph of its own."""
        first, arcs = int(self.bounds[c]), slice(self.arc_bounds[c], self.arc_bounds[c + 1])
        source, target = self.inside.source[arcs] - first, self.inside.target[arcs] - first
        return Graph(int(self.bounds[c + 1]) - first, source, target, self.inside.weight[arcs])

    def vertices_of(self, group: np.ndarray) -> np.ndarray:
        """Return the numbers in `inside` of the vertices of some components."""
        return _runs(self.bounds, group)[0]

    def bounds_of(self, group: np.ndarray) -> np.ndarray:
        """Return the bounds of some components, once they are gathered."""
        return np.append(0, (self.bounds[group + 1] - self.bounds[group]).cumsum())

    def gathered(self, group: np.ndarray) -> tuple[Graph, np.ndarray]:
        """Return some components as one graph, and its vertices' numbers in `inside`."""
        vertices, shift = _runs(self.bounds, group)
        if group.size == 1:
            return self.piece(group[0]), vertices
        _, source, target, weight = select_arcs(self.inside, _runs(self.arc_bounds, group)[0])
        shift = np.repeat(shift, self.arc_bounds[group + 1] - self.arc_bounds[group])
        return make_graph(vertices.size, source - shift, target - shift, weight), vertices


def _runs(bounds: np.ndarray, which: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the runs bounds[c]:bounds[c + 1] end to end, and how far each has moved down."""
    lengths = bounds[which + 1] - bounds[which]
    shift = bounds[which] - (lengths.cumsum() - lengths)
    return np.arange(lengths.sum()) + np.repeat(shift, lengths), shift


def component_numbers(graph: Graph) -> np.ndarray:
    """Number each vertex's strong component from 0, so that no arc leads to a lower number.

    Tarjan's algorithm. SciPy's does not promise this order.
    """
    return components_in(adjacency_of(graph))


def components_in(adjacency: Adjacency) -> np.ndarray:
    vertices = adjacency.split.size
    component, work = np.full(vertices, -1, np.int32), np.zeros((4, vertices), np.int32)
    _tarjan(adjacency, component, work, np.empty(vertices, np.int64))
    return component.max(initial=0) - component


def arc_components(graph: Graph) -> np.ndarray:
    """Return the strong component that each arc lies in, or -1 for one that is on no cycle."""
    component = component_numbers(graph)
    owner = component[graph.source]
    return np.where(owner == component[graph.target], owner, -1)


def cyclic_sizes(graph: Graph) -> np.ndarray:
    """Return the sizes of the strong components of two vertices or more, largest first."""
    return largest_first(np.bincount(component_numbers(graph)))


def largest_first(sizes: np.ndarray) -> np.ndarray:
    return -np.sort(-sizes[sizes > 1]).astype(np.int64)


def split_components(graph: Graph) -> Components:
    return split_groups(graph, component_numbers(graph))


def split_groups(graph: Graph, component: np.ndarray) -> Components:
    """Split by any numbering of the vertices. Arcs between the groups may then point back."""
    order = np.argsort(component, kind="stable").astype(np.int32)
    kept = np.flatnonzero(component[graph.source] == component[graph.target])
    kept = kept[np.argsort(component[graph.source[kept]], kind="stable")]
    sizes = np.bincount(component)
    arc_counts = np.bincount(component[graph.source[kept]], minlength=sizes.size)
    inside = renumber(select_arcs(graph, kept), inverse(order))
    bounds, arc_bounds = np.append(0, sizes.cumsum()), np.append(0, arc_counts.cumsum())
    return Components(inside, order, bounds, arc_bounds, kept.astype(np.int32))


@scalar_kernel(lambda adjacency, *_: 3 * adjacency.split.size + adjacency.arc.size)
def _tarjan(
    adjacency: Adjacency, component: np.ndarray, work: np.ndarray, cursor: np.ndarray
) -> None:
    """Fill `component`, sinks first. `cursor` holds the next slot of each vertex on the path."""
    visit, low, path, waiting = work[0], work[1], work[2], work[3]
    visits = found = waiting_size = 0
    for root in range(component.size):
        depth = 0 if visit[root] == 0 else -1
        path[0] = root
        while depth >= 0:
            v = path[depth]
            if visit[v] == 0:
                visits += 1
                visit[v] = low[v] = visits
                cursor[depth] = adjacency.start[v]
                waiting[waiting_size] = v
                waiting_size += 1
            if cursor[depth] < adjacency.split[v]:
                u = adjacency.neighbour[cursor[depth]]
                if visit[u] == 0:
                    depth += 1
                    path[depth] = u
                    continue  # the same arc is read again on the way back
                if component[u] < 0:
                    low[v] = min(low[v], low[u])
                cursor[depth] += 1
                continue
            if low[v] == visit[v]:
                while component[v] < 0:
                    waiting_size -= 1
                    component[waiting[waiting_size]] = found
                found += 1
            depth -= 1
