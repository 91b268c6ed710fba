"""Belief propagation on one graph: setting up the messages, and sweeping them."""

import math

import numpy as np

from dsegcli.bp.balance import new_balance
from dsegcli.bp.equations import CLOSED, MAX_PENALTY, new_scratch, precision_for
from dsegcli.bp.sweep import Rules, blank_messages, run_sweeps, send_certainty
from dsegcli.graph.adjacency import Adjacency
from dsegcli.graph.arcs import Graph, inverse, layering_cost
from dsegcli.graph.phases import split_into_phases
from dsegcli.runtime.job import Job
from dsegcli.runtime.rows import LANES, narrowest, padded, width_of
from dsegcli.runtime.tickets import make_schedule, new_counters

_MIN_STIFFNESS = 4.0
# A correction overshoots unless there are more phases than the stiffness.
_MIN_PHASES = 32
# Vertices a ticket. Each begins with nothing prefetched, but a phase needs several for each thread.
_CHUNKS_PER_PHASE, _SMALLEST_CHUNK, _LARGEST_CHUNK = 16, 64, 256
# Vectors of messages per kernel call: about 0.1 s, after which signals and deadlines are seen.
_VECTORS_PER_CALL = 8_000_000

NARROW_ARCS = 10_000
"""Rows of fewer than LANES layers have kernels of their own, worth compiling from this size."""


class Propagation:
    """Messages on a graph without self-loops, for layers of the given expected sizes.

    Vertices are renumbered: vertex v of `graph` and `messages` is the caller's original[v].
    Arcs keep their numbers. Without `precise`, float32 is used where it is enough for a solver.

    An arc's ends take turns, so `in_place` can keep its two messages in one row. That halves the
    memory and its traffic, but rules out damping and `fix`. With `loose`, the layers are only
    pulled towards their sizes. C(h) is corrected `caution` times as often as it must be.
    """

    def __init__(
        self,
        graph: Graph,
        sizes: np.ndarray,
        beta: float,
        job: Job,
        precise: bool = False,
        in_place: bool = False,
        loose: bool = False,
        caution: int = 1,
    ) -> None:
        rng, params = job.rng(), job.params.bp
        penalty = np.minimum(beta * graph.weight, MAX_PENALTY)
        self._stiffness = max(_MIN_STIFFNESS, params.stiffness * penalty.sum() / graph.vertices)
        self._rate = params.slow_share * self._stiffness / graph.vertices
        if loose:
            self._stiffness, self._rate = max(_MIN_STIFFNESS, params.loose * self._stiffness), 0.0
        if precise:  # with few vertices in a layer, one update would overshoot and never converge
            self._stiffness = min(self._stiffness, graph.vertices / sizes.size)
            self._rate = min(self._rate, params.slow_share * _MIN_STIFFNESS / sizes.size)
        phase_size = graph.vertices // max(_MIN_PHASES, math.ceil(caution * self._stiffness))
        self.graph, self.adjacency, phases, self.original = split_into_phases(
            graph, max(1, phase_size), rng
        )
        self.sizes, self.layers = sizes, sizes.size
        self.sweeps_done = 0
        self._job = job
        chunk = min(max(phase_size // _CHUNKS_PER_PHASE, _SMALLEST_CHUNK), _LARGEST_CHUNK)
        self._schedule = make_schedule(phases, chunk)
        dtype = precision_for(penalty.max(initial=0), np.diff(self.adjacency.start).max())
        dtype = np.float64 if precise else dtype
        self._single = dtype == np.float32
        layers = self.layers if graph.arcs >= NARROW_ARCS else max(self.layers, LANES)
        width = narrowest(layers) if self._single else padded(layers)
        floor = np.exp(-penalty).astype(dtype)[self.adjacency.arc]
        start, split = self.adjacency.start, self.adjacency.split
        self._in_place = in_place
        mirror = (_arc_rows if in_place else _mirror_slots)(self.adjacency)
        self.messages = blank_messages(start, split, mirror, floor, sizes, width)
        self.likeliest = self.messages.likeliest
        breadth = int((self._schedule.end - self._schedule.first).max())
        self.balance = new_balance(sizes, width, breadth, dtype)
        self._scratch = [new_scratch(width, dtype) for _ in range(min(job.pool.size, breadth))]
        # Equal messages would keep a regular graph on a symmetric solution that is not the best.
        rng.random(dtype=dtype, out=self.messages.bias)
        self.sweep(1)
        self.messages.bias.fill(0)

    def sweep(
        self, sweeps: int, damping: float = 0.0, eta: float = 0.0, inertia: float = 0.0
    ) -> None:
        """Update every free vertex `sweeps` times, or until the budget is spent.

        Each update multiplies the prior of the vertex's likeliest layer by 1 + eta. With
        `inertia`, it sets the prior to the marginal to that power instead.
        """
        per_call = max(1, _VECTORS_PER_CALL * LANES // max(1, self.messages.factors.size))
        while sweeps > 0 and not self._job.budget.spent():
            self._run(min(sweeps, per_call), damping, math.log2(1 + eta), inertia)
            sweeps -= per_call

    def certainty(self) -> float:
        return float(np.take_along_axis(self.messages.marginal, self.likeliest[:, None], 1).mean())

    def cost(self) -> float:
        return layering_cost(self.graph, self.likeliest)

    def scale_beta(self, factor: float) -> None:
        """Multiply beta. The factor must keep it within what the messages were made for."""
        floor = self.messages.floor
        np.exp(np.log(floor, out=floor) * floor.dtype.type(factor), out=floor)

    def fix(self, vertices: np.ndarray, layer: int) -> None:
        """Put vertices in a layer for good, and balance the others over the room that is left."""
        self.messages.likeliest[vertices] = layer
        self.balance.total[:] -= self.messages.marginal[vertices].sum(axis=0, dtype=np.float64)
        self.balance.target[layer] -= vertices.size
        if self.balance.target[layer] == 0:
            self.balance.field[0, layer] = CLOSED
        self.messages.frozen[vertices] = True
        send_certainty(self.messages, vertices, layer)

    def _run(self, sweeps: int, damping: float, reward: float, inertia: float) -> None:
        self.sweeps_done += sweeps
        used = int(np.flatnonzero(self.balance.target)[-1]) + 1
        rules = Rules(
            sweeps=int(sweeps),
            width=width_of(self.balance.total.size, used) if self._single else padded(used),
            in_place=self._in_place,
            damping=float(damping),
            reward=reward,
            inertia=float(inertia),
            stiffness=float(self._stiffness),
            rate=float(self._rate),
            scale=self.graph.vertices / self.layers,
        )
        shared = (self.messages, self.balance, self._schedule, rules, new_counters())
        scratch = self._scratch
        self._job.pool.run(lambda member: run_sweeps(*shared, scratch[member]), len(scratch))


def _mirror_slots(adjacency: Adjacency) -> np.ndarray:
    """Return, for each slot, the slot at the other end of its arc."""
    slots = np.arange(adjacency.arc.size, dtype=np.uint32)
    both = np.zeros(adjacency.arc.size // 2, np.uint32)
    np.add.at(both, adjacency.arc, slots)  # may wrap round, and wraps back below
    return both[adjacency.arc] - slots


def _arc_rows(adjacency: Adjacency) -> np.ndarray:
    """Return a row for each slot's arc. A sweep meets the out-arcs' rows in their order."""
    outward = np.repeat(adjacency.split, np.diff(adjacency.start)) > np.arange(adjacency.arc.size)
    return inverse(adjacency.arc[outward]).view(np.uint32)[adjacency.arc]
