"""Belief propagation along a list of arcs, for few layers and a graph of any size.

It needs no adjacency. A vertex keeps the logarithm of its belief, and an arc those of its two
factors, each less that of the first layer: at D = 2, one number. Updating an arc takes its factors
out of its ends' beliefs, and adds the changes. The equations are those of `bp.equations`, with a
lane for each of LANES arcs, where there a lane is a layer.
"""

import math
from typing import NamedTuple

import numpy as np

from dsegcli.bp.equations import MAX_SINGLE_PENALTY
from dsegcli.graph.arcs import Graph
from dsegcli.graph.streamed.blocks import arc_blocks, pointing_up, sample_of
from dsegcli.runtime.jit import inline, kernel
from dsegcli.runtime.job import Job
from dsegcli.runtime.mapped import is_constant, spans
from dsegcli.runtime.rows import LANES, aligned_rows, padded
from dsegcli.runtime.vectors import (
    Vector,
    exponent,
    load,
    mantissa,
    maximum,
    nearest_whole,
    power_of_two,
    small_exp2,
    splat,
    store,
)
from dsegcli.runtime.words import prefetch

_AHEAD = 3 * LANES  # arcs between a prefetch and its use
_CORRECTIONS = 32  # of the field in a sweep
_SAMPLED_VERTICES = 1 << 12  # by which the layers' sizes are judged within a sweep
_SETTLING = 3  # steps of a correction


class ArcwisePropagation:
    """Layers of equal expected size. Self-loops send nothing."""

    def __init__(self, graph: Graph, layers: int, beta: float, job: Job) -> None:
        self.graph, self.layers, self._job, rng = graph, layers, job, job.rng()
        weight = sample_of(graph).weight
        weight = weight[(weight > 0) & (weight < np.inf)]
        self._penalty = beta / (weight.mean() if weight.size else 1.0)
        self._factors = aligned_rows(padded(graph.arcs) // LANES, 2 * (layers - 1) * LANES, "f4")
        self._belief = np.zeros((graph.vertices, layers - 1), np.float32)
        self._field = np.zeros(layers - 1, np.float32)
        self._scratch = aligned_rows(4 * layers, LANES, np.float32)
        self.likeliest = np.zeros(graph.vertices, np.int8)
        self._judged = rng.choice(graph.vertices, min(graph.vertices, _SAMPLED_VERTICES), False)
        self._wanted, self._certainty = np.full(layers, 1 / layers), 0.0
        # Equal messages would keep a regular graph on a symmetric solution that is not the best.
        for sign in (1, -1):
            for span in spans(graph.vertices):
                noise = job.spawn(span.start).rng().random(self._belief[span].shape, np.float32)
                self._belief[span] += sign * noise
            if sign > 0:
                self.sweep(1)

    def sweep(self, sweeps: int, damping: float = 0.0, eta: float = 0.0) -> None:
        """Each sweep ends by multiplying the prior of every likeliest layer by 1 + eta."""
        for _ in range(sweeps):
            if not self._update_arcs(damping):
                return
            self._reward(math.log2(1 + eta))

    def certainty(self) -> float:
        return self._certainty

    def cost(self) -> float:
        upward = pointing_up(self.likeliest)
        return float(sum(np.count_nonzero(upward(block)) for block in arc_blocks(self.graph)))

    def _update_arcs(self, damping: float) -> bool:
        done, step = 0, padded(max(1, self.graph.arcs // _CORRECTIONS))
        floor = np.empty(0, np.float32)
        for _, source, target, weight in arc_blocks(self.graph):
            if self._job.budget.spent():
                return False
            if not (is_constant(weight) and floor.size >= weight.size):
                penalty = np.minimum(self._penalty * weight, MAX_SINGLE_PENALTY)
                floor = np.zeros(padded(weight.size), np.float32)
                floor[: weight.size] = np.exp(-penalty)
            for span in spans(source.size, step):
                arcs = _Arcs(source[span], target[span], floor[span.start :][None])
                factors = self._factors[(done + span.start) // LANES :]
                _update(arcs, factors, self._belief, self._field, damping, self._scratch)
                if (done + span.stop) // step > (done + span.start) // step:
                    self._correct_field()
            done += source.size
        return True

    def marginals(self, vertices: np.ndarray | slice) -> np.ndarray:
        """Return a row for each layer."""
        above = np.ascontiguousarray(self._belief[vertices].T) + self._field[:, None]
        logs = np.concatenate((np.zeros_like(above[:1]), above))
        marginal = np.exp2(np.maximum(logs - logs.max(axis=0), -60))
        return marginal / marginal.sum(axis=0)

    def _correct_field(self) -> None:
        """Bring the sample's layers towards the sizes that it has when all are equal."""
        for _ in range(_SETTLING):
            lack = np.log2(self._wanted / (self.marginals(self._judged).mean(axis=1) + 1e-9))
            self._field += 2 * (lack[1:] - lack[0]).clip(-1, 1)

    def _reward(self, reward: float) -> None:
        sizes, sure = np.zeros(self.layers), 0.0
        sampled = self.marginals(self._judged).mean(axis=1)
        for span in spans(self.graph.vertices, 1 << 15):
            marginal = self.marginals(span)
            most, layer = marginal.max(axis=0), np.zeros(marginal.shape[1], np.int8)
            for h in range(1, self.layers):
                layer[marginal[h] == most] = h
            for h in range(1, self.layers):
                self._belief[span, h - 1] += np.float32(reward) * ((layer == h) * 1 - (layer == 0))
            self.likeliest[span] = layer
            sizes, sure = sizes + marginal.sum(axis=1), sure + float(most.sum())
        self._wanted = np.maximum(sampled + 1 / self.layers - sizes / sizes.sum(), 1e-3)
        self._certainty = sure / self.graph.vertices


class _Arcs(NamedTuple):
    source: np.ndarray
    target: np.ndarray
    floor: np.ndarray  # (1, at least the arcs, padded): exp(-beta * weight)


@inline
def _exp2(x: Vector) -> Vector:
    """For x <= 0."""
    whole = nearest_whole(x)
    return power_of_two(maximum(whole, splat(x, -200.0))) * small_exp2(x - whole)


@inline
def _log2(x: Vector) -> Vector:
    """By the series of the inverse hyperbolic tangent, about the middle of the mantissa's range."""
    m, middle = mantissa(x), splat(x, math.sqrt(2))
    z = (m - middle) / (m + middle)
    square = z * z
    series = splat(x, 1.0) + square * (splat(x, 1 / 3) + square * splat(x, 1 / 5))
    return exponent(x) + splat(x, 0.5) + splat(x, 2 / math.log(2)) * z * series


@inline
def _cavity(scratch: np.ndarray, beliefs: int, factors: np.ndarray, row: int, at: int) -> Vector:
    """Put an end's cavity distribution in the scratch's first rows, and return its sum."""
    layers, top = len(scratch) // 4, splat(scratch, 0.0)
    store(scratch, 0, 0, top)
    for h in range(1, layers):
        log = load(scratch, beliefs + h, 0) - load(factors, row, at + (h - 1) * LANES)
        store(scratch, h, 0, log)
        top = maximum(top, log)
    total = splat(scratch, 0.0)
    for h in range(layers):
        weight = _exp2(load(scratch, h, 0) - top)
        store(scratch, h, 0, weight)
        total += weight
    return total


@inline
def _factor(scratch: np.ndarray, out: int, total: Vector, floor: Vector, to_child: bool) -> None:
    """Put the logarithms of the factor that the cavity sends in the rows from `out`."""
    layers, summed = len(scratch) // 4, splat(scratch, 0.0)
    for i in range(layers):
        h = layers - 1 - i if to_child else i
        summed += load(scratch, h, 0)
        store(scratch, out + h, 0, floor * total + (splat(floor, 1.0) - floor) * summed)
    first = load(scratch, out, 0)
    for h in range(1, layers):
        store(scratch, out + h, 0, _log2(load(scratch, out + h, 0) / first))


@kernel
def _update(
    arcs: _Arcs,
    factors: np.ndarray,
    belief: np.ndarray,
    field: np.ndarray,
    damping: float,
    scratch: np.ndarray,
) -> None:
    """A row of `factors` has those that LANES arcs send to their sources, then to their targets.

    The scratch has D rows each for a cavity, the sources' beliefs, the targets', and a new factor.
    """
    source, target, numbers = arcs.source, arcs.target, field.size
    layers, moving = numbers + 1, splat(scratch, 1 - damping)
    for row in range(-(-source.size // LANES)):
        first = row * LANES
        lanes = min(LANES, source.size - first)
        for lane in range(lanes):
            ahead = min(first + lane + _AHEAD, source.size - 1)
            prefetch(belief, source[ahead] * numbers)
            prefetch(belief, target[ahead] * numbers)
            u, v = np.uint32(source[first + lane]), np.uint32(target[first + lane])
            for h in range(numbers):
                scratch[layers + 1 + h, lane] = belief[u, h] + field[h]
                scratch[2 * layers + 1 + h, lane] = belief[v, h] + field[h]
        floor = load(arcs.floor, 0, first)
        total = _cavity(scratch, layers, factors, row, 0)
        _factor(scratch, 3 * layers, total, floor, True)
        total = _cavity(scratch, 2 * layers, factors, row, numbers * LANES)
        _factor(scratch, 2 * layers, total, floor, False)
        for column in range(2 * numbers):
            new = 2 * layers + 1 + column + (column >= numbers)
            old = load(factors, row, column * LANES)
            change = moving * (load(scratch, new, 0) - old)
            store(factors, row, column * LANES, old + change)
            store(scratch, new, 0, change)
        for lane in range(lanes):
            u, v = np.uint32(source[first + lane]), np.uint32(target[first + lane])
            for h in range(numbers * (u != v)):
                belief[u, h] += scratch[2 * layers + 1 + h, lane]
                belief[v, h] += scratch[3 * layers + 1 + h, lane]
