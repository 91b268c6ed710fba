"""Belief propagation on one graph: setting up the messages, and sweeping them."""

import math

import numpy as np

from dsegcli.bp.balance import new_balance
from dsegcli.bp.equations import CLOSED, MAX_PENALTY, new_scratch, precision_for
from dsegcli.bp.sweep import Rules, blank_messages, run_sweeps, send_certainty
from dsegcli.graph.adjacency import Adjacency
from dsegcli.graph.arcs import Graph
from dsegcli.graph.phases import split_into_phases
from dsegcli.runtime.job import Job
from dsegcli.runtime.tickets import make_schedule, new_counters
from dsegcli.runtime.vectors import LANES, padded

# The pull towards one layer grows as beta times the weight per vertex, so the stiffness of the
# balance is this multiple of that. Results on random graphs are flat from 0.1 to 1.
_STIFFNESS = 0.4
_MIN_STIFFNESS = 4.0
# The share of the stiff term that the slow term takes over in a sweep; flat from 0.01 to 0.5.
_SETTLING = 0.05
# A correction overshoots unless there are more phases than the stiffness.
_MIN_PHASES = 32
# Vertices a ticket: some 15 microseconds at D = 16, well above the cost of drawing it.
_CHUNK = 64
# Vectors of messages per kernel call: about 0.1 s, after which signals and deadlines are seen.
_VECTORS_PER_CALL = 8_000_000


class Propagation:
    """Messages on a graph without self-loops, for layers of the given expected sizes.

    Vertices are renumbered: vertex v of `graph` and `messages` is the caller's original[v].
    Arcs keep their numbers. Without `precise`, float32 is used where it is enough for a solver.
    """

    def __init__(
        self, graph: Graph, sizes: np.ndarray, beta: float, job: Job, precise: bool = False
    ) -> None:
        rng = job.rng()
        penalty = np.minimum(beta * graph.weight, MAX_PENALTY)
        self._stiffness = max(_MIN_STIFFNESS, _STIFFNESS * penalty.sum() / graph.vertices)
        self._rate = _SETTLING * self._stiffness / graph.vertices
        if precise:  # with few vertices in a layer, one update would overshoot and never converge
            self._stiffness = min(self._stiffness, graph.vertices / sizes.size)
            self._rate = min(self._rate, _SETTLING * _MIN_STIFFNESS / sizes.size)
        phase_size = graph.vertices // max(_MIN_PHASES, math.ceil(self._stiffness))
        self.graph, self.adjacency, phases, self.original = split_into_phases(
            graph, max(1, phase_size), rng
        )
        self.sizes, self.layers = sizes, sizes.size
        self.sweeps_done = 0
        self._job = job
        self._schedule = make_schedule(phases, _CHUNK)
        dtype = precision_for(penalty.max(initial=0), np.diff(self.adjacency.start).max())
        dtype = np.float64 if precise else dtype
        width = padded(self.layers)
        floor = np.exp(-penalty).astype(dtype)[self.adjacency.arc]
        start, split = self.adjacency.start, self.adjacency.split
        self.messages = blank_messages(start, split, _mirror_slots(self.adjacency), floor, sizes)
        breadth = int((self._schedule.end - self._schedule.first).max())
        self.balance = new_balance(sizes, width, breadth, dtype)
        self._scratch = [new_scratch(width, dtype) for _ in range(min(job.pool.size, breadth))]
        # Equal messages would keep a regular graph on a symmetric solution that is not the best.
        rng.random(dtype=dtype, out=self.messages.bias)
        self.sweep(1)
        self.messages.bias.fill(0)

    def sweep(self, sweeps: int, damping: float = 0.0, eta: float = 0.0) -> None:
        """Update every free vertex `sweeps` times, or until the budget is spent.

        Each update multiplies the prior of the vertex's likeliest layer by 1 + eta.
        """
        per_call = max(1, _VECTORS_PER_CALL * LANES // max(1, self.messages.factors.size))
        while sweeps > 0 and not self._job.budget.spent():
            self._run(min(sweeps, per_call), damping, math.log2(1 + eta))
            sweeps -= per_call

    def fix(self, vertices: np.ndarray, layer: int) -> None:
        """Put vertices in a layer for good, and balance the others over the room that is left."""
        self.messages.likeliest[vertices] = layer
        self.balance.total[:] -= self.messages.marginal[vertices].sum(axis=0, dtype=np.float64)
        self.balance.target[layer] -= vertices.size
        if self.balance.target[layer] == 0:
            self.balance.field[0, layer] = CLOSED
        self.messages.frozen[vertices] = True
        send_certainty(self.messages, vertices, layer)

    def _run(self, sweeps: int, damping: float, reward: float) -> None:
        self.sweeps_done += sweeps
        rules = Rules(
            sweeps=int(sweeps),
            width=padded(int(np.flatnonzero(self.balance.target)[-1]) + 1),
            damping=float(damping),
            reward=reward,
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
