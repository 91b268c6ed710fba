"""The vertices of one graph, each on a line or removed, ready to be moved."""

import math

import numpy as np

from dsegcli.graph.components import component_numbers
from dsegcli.graph.phases import split_into_phases
from dsegcli.ordering.annealing.landing import END, heat_for
from dsegcli.ordering.annealing.layout import arrange
from dsegcli.ordering.annealing.moves import new_scratch
from dsegcli.problems.vertices.annealing.moves import BEST, NOW, REMOVED, Places, run_moves
from dsegcli.problems.vertices.problem import Problem, without
from dsegcli.runtime import costs
from dsegcli.runtime.job import Job
from dsegcli.runtime.rows import LANES, aligned_rows, padded
from dsegcli.runtime.streams import new_key
from dsegcli.runtime.tickets import new_counters

_LIGHTEST = 1e-30  # of the heaviest weight, since a delta of zero stands for no neighbour
_THREADED_CHUNKS = 4  # in a phase; with fewer, two runs side by side do more


class VertexLine:
    """Every vertex has arcs, and none is a self-loop."""

    def __init__(self, problem: Problem, job: Job) -> None:
        self._rng, self._pool, self._done = job.rng(), job.pool, 0
        self._params = job.params.annealing
        phased = split_into_phases(problem.graph, problem.vertices, self._rng)
        self._graph, self._original = phased.graph, phased.original
        self._groups, self._schedule = groups, schedule = arrange(phased, np.ones(problem.arcs))
        width, finite = padded(problem.vertices) + LANES, problem.weight[problem.weight < np.inf]
        weight = aligned_rows(1, width, np.float32)
        unit = 2.0 ** (math.frexp(finite.max())[1] - 1)
        weight[0, : problem.vertices] = (problem.weight[self._original] / unit).clip(_LIGHTEST)
        groups.delta[:] *= weight[0, groups.neighbour]
        position, evicted = aligned_rows(2, width, np.int32), np.empty(groups.delta.size, np.int32)
        evictions = np.zeros(schedule.first.size, np.int64)
        self._places = Places(position, weight, evicted, evictions, np.zeros(1))
        chunks = schedule.first.size // (phased.bounds.size - 1)
        self.threaded = chunks >= _THREADED_CHUNKS
        threads = min(job.pool.size, chunks) if self.threaded else 1
        self._scratch = [new_scratch(groups) for _ in range(threads)]
        self._sweep_work = costs.vertex_sweep_work(len(groups.delta), groups.wide.size, width)
        self._sweep_work *= costs.TWO_THREAD_TIME if self.threaded else 1

    def work(self, sweeps: int) -> float:
        """Return the reference seconds of one call of `sweep`."""
        return sweeps * self._sweep_work + costs.vertex_call_work(self._graph.vertices)

    def place(self, removed: np.ndarray) -> None:
        """Start from a feedback vertex set."""
        gone = removed[self._original]
        place = 1 + component_numbers(without(self._graph, gone))
        self._places.position[NOW, : gone.size] = np.where(gone, REMOVED, place)

    def sweep(self, temperature: float, sweeps: int) -> np.ndarray:
        """Move every vertex `sweeps` times, and return the best set that a sweep ended with.

        A vertex's own temperature is this share of its weight.
        """
        position, scratch = self._places.position[NOW], self._scratch
        staying = np.flatnonzero(position)
        spots = np.arange(1, staying.size + 1) * (END // (staying.size + 1))
        position[np.sort(position[staying].astype(np.int64) << 32 | staying) & END] = spots
        heat = heat_for(temperature, new_key(self._rng), sweeps, self._done, self._params)
        self._done, self._places.least[0] = self._done + int(sweeps), np.inf
        shared = (self._groups, self._schedule, self._places, heat, new_counters())
        self._pool.run(lambda member: run_moves(*shared, scratch[member]), len(scratch))
        removed = np.empty(self._original.size, np.bool_)
        removed[self._original] = self._places.position[BEST, : removed.size] == REMOVED
        return removed
