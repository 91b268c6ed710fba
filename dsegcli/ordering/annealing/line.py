"""The vertices of one graph on a line, ready to be moved."""

import copy
import math

import numpy as np

from dsegcli.graph.arcs import Graph, degrees, inverse
from dsegcli.graph.kept import barriers, honouring_kept
from dsegcli.graph.phases import split_into_phases
from dsegcli.ordering.annealing.landing import END, heat_for
from dsegcli.ordering.annealing.layout import NARROW, arrange
from dsegcli.ordering.annealing.moves import (
    FAR_EVERY,
    HUB_ROWS,
    new_scratch,
    run_moves,
)
from dsegcli.runtime import costs
from dsegcli.runtime.costs import Work
from dsegcli.runtime.jit import kernel
from dsegcli.runtime.job import Job
from dsegcli.runtime.rows import LANES
from dsegcli.runtime.streams import new_key
from dsegcli.runtime.tickets import new_counters

_LARGEST = float(np.finfo(float).max)
_USUAL_SWEEPS = 8  # in a call, as in the repair of a child
_TIES = 2.0**-14  # of the lightest weight: the least temperature, which only breaks ties


class Line:
    """The graph has arcs, and no self-loops."""

    def __init__(self, graph: Graph, job: Job) -> None:
        self._rng, self._pool, self._params = job.rng(), job.pool, job.params.annealing
        phased = split_into_phases(graph, graph.vertices, self._rng)
        self._graph, self._original = phased.graph, phased.original.astype(np.int32)
        # A power of two, so that sums of whole weights stay exact in float32.
        weight = barriers(graph)
        self._unit = 2.0 ** (math.frexp(weight.max())[1] - 1)
        self._coldest, self._done = max(_TIES * weight.min() / self._unit, 1e-30), 0
        self._groups, self._schedule = arrange(phased, weight / self._unit)
        useful_threads = self._schedule.first.size // (phased.bounds.size - 1)  # chunks a phase
        self.threaded, self.has_hubs = useful_threads > 1, not self._groups.skipping
        self._scratch = [
            new_scratch(self._groups) for _ in range(min(job.pool.size, useful_threads))
        ]
        self._position = np.full(graph.vertices + 1, END, np.int32)
        self._spots = np.linspace(0, END, graph.vertices + 2)[1:-1].astype(np.int32)
        self._keys = np.empty(graph.vertices, np.int64)
        groups = self._groups
        self._sweep_work = _sweep_work(np.diff(groups.row), groups.wide, groups.skipped, graph)
        self._call_work = costs.annealing_call_work(graph.vertices, graph.arcs)
        # Beyond the cache, the recount after a call costs more than a sweep.
        self.fewest_sweeps = min(4, int(costs.cache_misses(graph.vertices)))

    def work(self, sweeps: int) -> float:
        """Return the reference seconds of one call of `sweep`."""
        share = costs.TWO_THREAD_TIME if self.threaded else 1
        return sweeps * share * self._sweep_work + self._call_work

    def twin(self, job: Job) -> "Line":
        """Return a line of the same graph that runs on one thread, beside this one."""
        twin = copy.copy(self)
        twin._rng, twin.threaded, twin._scratch = job.rng(), False, [new_scratch(self._groups)]
        twin._position, twin._keys = self._position.copy(), self._keys.copy()
        return twin

    def place(self, order: np.ndarray) -> None:
        self._position[inverse(self._original)[order]] = self._spots

    def sweep(self, temperature: float, sweeps: int) -> float:
        """Move every vertex `sweeps` times, spread them out evenly again, and return the cost."""
        scaled = max(temperature / self._unit, self._coldest)
        heat = heat_for(scaled, new_key(self._rng), sweeps, self._done, self._params)
        self._done += int(sweeps)
        shared = (self._groups, self._schedule, self._position, heat, new_counters())
        scratch = self._scratch
        self._pool.run(lambda member: run_moves(*shared, scratch[member]), len(scratch))
        _pack(self._position, self._keys)
        self._keys.sort()
        cost = _spread(self._keys, self._spots, self._position, self._graph)
        if cost == math.inf:  # the order given cut a kept arc, or two of its ends met in one spot
            self._keys = honouring_kept(self._graph, self._keys & END)
            cost = _spread(self._keys, self._spots, self._position, self._graph)
        return cost

    def order(self) -> np.ndarray:
        """Return the order after the last sweep."""
        return self._original[self._keys & END]


def sweeps_for(graph: Graph, work: Work) -> float:
    """Estimate the sweeps that two lines would make between them, without laying the graph out."""
    degree = np.sort(degrees(graph))
    degree = np.append(degree[degree <= NARROW][::-LANES], degree[degree > NARROW])
    rows = np.where(wide := degree > NARROW, -(-degree // LANES), degree)
    call = costs.annealing_call_work(graph.vertices, graph.arcs) / _USUAL_SWEEPS
    return 2 * work / (_sweep_work(rows, wide, 0, graph) + call)


def _sweep_work(
    rows: np.ndarray, wide: np.ndarray, skipped: np.ndarray | int, graph: Graph
) -> Work:
    wide_rows = 1 + (np.minimum(rows, HUB_ROWS + 1) - 1) / FAR_EVERY
    tried = np.where(wide, wide_rows, rows - skipped)
    return costs.annealing_sweep_work(rows.astype(np.float64), tried, wide, graph.vertices)


@kernel
def _pack(position: np.ndarray, keys: np.ndarray) -> None:
    for v in range(keys.size):
        keys[v] = np.int64(position[v]) << 32 | v


@kernel
def _spread(keys: np.ndarray, spots: np.ndarray, position: np.ndarray, graph: Graph) -> float:
    for place in range(keys.size):
        position[keys[place] & END] = spots[place]
    cost = 0.0
    for arc in range(graph.source.size):
        back = position[np.uint32(graph.source[arc])] > position[np.uint32(graph.target[arc])]
        cost += min(graph.weight[arc], back * _LARGEST)  # a branch would be mispredicted
    return cost if cost < _LARGEST else math.inf
