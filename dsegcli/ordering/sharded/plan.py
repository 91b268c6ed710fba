"""Where each vertex lies among the shards, the phases and the groups that move together."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dsegcli.graph.arcs import Graph
from dsegcli.graph.streamed.phases import MOST_PHASES, out_and_in_degrees, phases_of
from dsegcli.ordering.annealing.layout import NARROW, groups_of, has_hubs
from dsegcli.runtime.job import Job
from dsegcli.runtime.mapped import spans

_LEAST_ITEMS, _MOST_ITEMS = 1 << 14, 1 << 21  # slots and vertices of a shard
_USUAL_SHARDS = 256  # enough for many threads or workers
_SAMPLE = 1 << 20


class Plan(NamedTuple):
    """Vertices go by their numbers here, and `first`, `row` and `wide` are as in `Groups`.

    Shard s has the groups bounds[s, p]:bounds[s, p + 1] in phase p.
    """

    first: np.ndarray
    row: np.ndarray
    wide: np.ndarray
    bounds: np.ndarray
    skipping: bool

    @property
    def phases(self) -> int:
        return self.bounds.shape[1] - 1

    @property
    def shards(self) -> range:
        return range(len(self.bounds))

    def extent(self, of: np.ndarray, shards: range) -> slice:
        """Return the vertices of some shards, for `first`, or their rows, for `row`."""
        first, end = self.bounds[shards[0], 0], self.bounds[shards[-1], -1]
        return slice(int(of[first]), int(of[end]))

    def movers(self, shards: range, phase: int) -> Iterator[slice]:
        """Yield the vertices that each of some shards moves in a phase."""
        ends = self.first[self.bounds[shards.start : shards.stop, phase : phase + 2]]
        return itertools.starmap(slice, ends.tolist())


def in_runs(shards: range, count: int) -> list[range]:
    """Cut shards into so many runs, or as many as there can be."""
    cuts = np.unique(np.linspace(shards.start, shards.stop, count + 1).astype(int)).tolist()
    return list(itertools.starmap(range, itertools.pairwise(cuts)))


def make_plan(graph: Graph, job: Job) -> tuple[Plan, np.ndarray]:
    """Return it, and each vertex's number. A shard is a run of vertices, which keeps locality."""
    degree = np.add(*out_and_in_degrees(graph, job))
    sample = np.sort(degree[:: graph.vertices // _SAMPLE + 1]).astype(np.int64)
    usual = sample[np.searchsorted(sample.cumsum(), sample.sum() / 2)]  # at the end of an arc
    phases = int(min(usual + job.params.streamed.spare_phases, MOST_PHASES))
    phase, number = phases_of(graph, phases, job), np.empty(graph.vertices, np.int32)
    firsts, heights, wides, bounds, groups = [], [np.zeros(1, np.int64)], [], [], 0
    for begin, end in itertools.pairwise(_shard_bounds(degree)):
        own_phase, own_degree = phase[begin:end], degree[begin:end]
        kind = own_phase * np.uint16(NARROW + 2) + np.minimum(own_degree, NARROW + 1)
        by_kind = np.argsort(kind.astype(np.uint16), kind="stable")
        number[begin + by_kind] = np.arange(begin, end)
        cuts = np.searchsorted(own_phase[by_kind], np.arange(phases + 1))
        first, height, wide = groups_of(own_degree[by_kind], cuts)
        firsts.append(begin + first[:-1])
        heights.append(height)
        wides.append(wide)
        bounds.append(groups + np.searchsorted(first, cuts))
        groups += wide.size
    first, row = np.concatenate([*firsts, [graph.vertices]]), np.concatenate(heights).cumsum()
    return Plan(first, row, np.concatenate(wides), np.array(bounds), not has_hubs(sample)), number


def _shard_bounds(degree: np.ndarray) -> list[int]:
    items = degree.sum(dtype=np.int64) + degree.size
    each, before, cuts = int(np.clip(items // _USUAL_SHARDS, _LEAST_ITEMS, _MOST_ITEMS)), 0, [0]
    for span in spans(degree.size):
        so_far = before + (degree[span].astype(np.int64) + 1).cumsum()
        crossing = np.diff(so_far // each, prepend=before // each)
        cuts += (span.start + 1 + np.flatnonzero(crossing)).tolist()
        before = so_far[-1]
    return cuts + [degree.size] * (cuts[-1] < degree.size)
