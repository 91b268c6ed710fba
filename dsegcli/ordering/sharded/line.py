"""The vertices of a graph of any size on a line, ready to be moved."""

import math
from typing import Protocol

import numpy as np

from dsegcli.graph.arcs import Graph, inverse
from dsegcli.graph.weights import heaviest_of
from dsegcli.ordering.annealing.landing import END, Heat, heat_for
from dsegcli.ordering.sharded.local import LocalShards
from dsegcli.ordering.sharded.plan import make_plan
from dsegcli.ordering.sharded.remote import RemoteShards
from dsegcli.ordering.sharded.slots import Arcs
from dsegcli.runtime import costs
from dsegcli.runtime.costs import Work
from dsegcli.runtime.job import Job
from dsegcli.runtime.mapped import sorted_by, spans, taken
from dsegcli.runtime.streams import new_key

_COLDEST = 1e-30  # it only breaks ties
_LEAST_REACH = 64  # positions, so that there is room beside a vertex however many there are


class Shards(Protocol):
    def place(self, position: np.ndarray) -> None:
        """Take note that all positions have changed."""

    def sweep(self, position: np.ndarray, heat: Heat) -> None:
        """Move every vertex once, or raise Stopped."""

    def close(self) -> None: ...


class ShardedLine:
    """The graph has arcs, of finite weight. Its slots may take `room` bytes of this process.

    With a `folder` that they share, the job's workers have them instead.
    """

    def __init__(self, graph: Graph, room: float, folder: str | None, job: Job) -> None:
        plan, self._number = make_plan(graph, job.spawn(0))
        self._unit = 2.0 ** (math.frexp(heaviest_of(graph.weight))[1] - 1)
        self._sweep_work = costs.sharded_sweep_work(int(plan.row[-1]), plan.phases)
        self._job, self._rng, self._done = job, job.rng(), 0
        arcs = Arcs(graph, self._number, self._unit)
        self._shards: Shards
        if folder:
            self._shards = RemoteShards(arcs, plan, folder, job)
        else:
            self._shards = LocalShards(arcs, plan, room, job)
        self._position = np.full(graph.vertices + 1, END, np.int32)

    def work(self, sweeps: int) -> Work:
        return sweeps * self._sweep_work

    def place(self, order: np.ndarray) -> None:
        self._spread(taken(self._number, order))

    def sweep(self, temperature: float) -> None:
        params = self._job.params
        scaled = max(temperature / self._unit, _COLDEST)
        heat = heat_for(scaled, new_key(self._rng), 1, self._done, params.annealing)
        reach = max(heat.reach, _LEAST_REACH * self._number.size / END)
        self._shards.sweep(self._position, heat._replace(reach=reach))
        self._done += 1
        if self._done % params.streamed.spreading == 0:
            self._spread(sorted_by(self._position[:-1]))

    def order(self) -> np.ndarray:
        """Any thread may ask, at any time."""
        order = sorted_by(self._position[:-1])
        return taken(inverse(self._number), order, out=order)

    def close(self) -> None:
        """Free the slots. The order can still be asked for."""
        self._shards.close()

    def _spread(self, numbers: np.ndarray) -> None:
        spacing = END / (numbers.size + 1)
        for span in spans(numbers.size):
            self._position[numbers[span]] = np.arange(span.start + 1, span.stop + 1) * spacing
        self._shards.place(self._position)
