"""The best order of a streamed graph, which keeps to its components and its kept arcs."""

import numpy as np

from dsegcli.cycles.lists import NO_PACKING
from dsegcli.graph.arcs import Graph
from dsegcli.graph.components import largest_first
from dsegcli.graph.kept import has_kept, honouring_kept
from dsegcli.graph.streamed.blocks import at_ends, filtered, loaded, pointing_back, total_where
from dsegcli.graph.streamed.components import component_sizes, streamed_components
from dsegcli.runtime.job import Job
from dsegcli.runtime.mapped import sorted_by, taken
from dsegcli.search.request import Request
from dsegcli.search.streamed import StreamedState


class StreamedOrder(StreamedState):
    def __init__(self, graph: Graph, request: Request, job: Job) -> None:
        super().__init__(graph, request)
        self.component = streamed_components(graph, job)
        self.cyclic_sizes = largest_first(component_sizes(self.component))
        self.loops = self.bound = total_where(graph, lambda block: block.source == block.target)
        self.packing = NO_PACKING  # of the costly arcs, if they were packed all at once
        self._kept = None
        if has_kept(graph.weight):
            self._kept = loaded(filtered(graph, lambda block: block.weight == np.inf))

    def is_inside(self, block: Graph) -> np.ndarray:
        """Return the mask of the costly arcs that lie on cycles."""
        linking = (block.source != block.target) & (block.weight > 0)
        return linking & np.equal(*at_ends(self.component, block))

    def mended(self, order: np.ndarray) -> np.ndarray:
        order = order if self._kept is None else honouring_kept(self._kept, order)
        places = sorted_by(taken(self.component, order))
        return taken(order, places, out=places)

    def offer(self, order: np.ndarray) -> bool:
        order = self.mended(order)
        return self.take(order, total_where(self.graph, pointing_back(order)))
