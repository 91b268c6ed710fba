"""A graph's arcs, arranged in rows of one vector each for the annealer."""

from typing import NamedTuple

import numpy as np

from dsegcli.graph.phases import PhasedGraph
from dsegcli.runtime.jit import kernel
from dsegcli.runtime.rows import LANES, aligned_rows
from dsegcli.runtime.tickets import Schedule, make_schedule

NARROW = 24
"""Up to this degree vertices move LANES at a time. The work grows as the degree squared."""

_FEW_WIDE = 0.25  # of the arcs' ends; connectomes and social networks have far more
_ROWS_PER_CHUNK = 320  # some 10 microseconds of work; 80 and 1,000 were both slower


class Groups(NamedTuple):
    """Group g moves the vertices first[g]:first[g + 1], and has the rows row[g]:row[g + 1].

    In a narrow group each vertex has a lane. A wide group is one vertex, which fills its rows.
    Empty places hold a dummy vertex, numbered after the others, that lies beyond them all.
    """

    first: np.ndarray
    row: np.ndarray
    skipping: bool  # whether narrow groups leave out the gaps that begin at a child
    skipped: np.ndarray  # if so, how many of a group's first rows hold nothing but children
    wide: np.ndarray
    neighbour: np.ndarray  # (rows, LANES)
    delta: np.ndarray  # (rows, LANES): what passing that neighbour, front to back, adds to the cost


def has_hubs(degree: np.ndarray) -> bool:
    """Return whether many arcs end at vertices that are too wide to move with others."""
    return bool(degree[degree > NARROW].sum() >= _FEW_WIDE * degree.sum())


def groups_of(degree: np.ndarray, bounds: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return `first`, each group's rows and `wide`. In a phase, narrow vertices rise in degree."""
    rank = np.arange(degree.size) - np.repeat(bounds[:-1], np.diff(bounds))
    first = np.append(np.flatnonzero((rank % LANES == 0) | (degree > NARROW)), degree.size)
    most = degree[first[1:] - 1]
    return first, np.where(most > NARROW, -(-most // LANES), most), most > NARROW


def arrange(phased: PhasedGraph, weight: np.ndarray) -> tuple[Groups, Schedule]:
    """Group the vertices of each phase, which come in order of degree."""
    adjacency, vertices = phased.adjacency, phased.graph.vertices
    degree = np.diff(adjacency.start)
    first, height, wide = groups_of(degree, phased.bounds)
    row = np.append(0, height.cumsum())
    fewest_out = np.minimum.reduceat(adjacency.split - adjacency.start[:-1], first[:-1])
    skipping = not has_hubs(degree)
    groups = Groups(
        first,
        row,
        skipping,
        fewest_out * skipping,
        wide,
        aligned_rows(row[-1], LANES, np.int32, vertices),
        aligned_rows(row[-1], LANES, np.float32),
    )
    _fill_rows(phased, weight, groups)
    chunk = max(1, _ROWS_PER_CHUNK * wide.size // max(1, row[-1]))
    return groups, make_schedule(np.searchsorted(first, phased.bounds), chunk)


@kernel
def _fill_rows(phased: PhasedGraph, weight: np.ndarray, groups: Groups) -> None:
    adjacency = phased.adjacency
    for g in range(groups.wide.size):
        for v in range(groups.first[g], groups.first[g + 1]):
            for slot in range(adjacency.start[v], adjacency.start[v + 1]):
                i = slot - adjacency.start[v]
                row, lane = (i // LANES, i % LANES) if groups.wide[g] else (i, v - groups.first[g])
                sign = 1 if slot < adjacency.split[v] else -1
                groups.neighbour[groups.row[g] + row, lane] = adjacency.neighbour[slot]
                groups.delta[groups.row[g] + row, lane] = sign * weight[adjacency.arc[slot]]
