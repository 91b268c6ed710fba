"""All the shards, on this machine's threads."""

import numpy as np

from dsegcli.ordering.annealing.landing import Heat
from dsegcli.ordering.sharded.moves import move_phase
from dsegcli.ordering.sharded.plan import Plan
from dsegcli.ordering.sharded.slots import Arcs, Slots, in_pieces, lay_out, piece_count
from dsegcli.runtime.job import Job, Stopped
from dsegcli.runtime.mapped import Spool
from dsegcli.runtime.rows import LANES


class LocalShards:
    """Slots that need more than `room` bytes lie in a file, which each sweep reads."""

    def __init__(self, arcs: Arcs, plan: Plan, room: float, job: Job) -> None:
        self._plan, self._job = plan, job
        if piece_count(arcs, plan, plan.shards, room) == 1:
            self._slots = lay_out(arcs, plan, plan.shards, job)
        else:
            neighbour, weight = Spool(np.int32, 0), Spool(np.float32, 0)
            for piece in in_pieces(arcs, plan, plan.shards, room, job):
                neighbour.append(piece.neighbour)
                weight.append(piece.weight)
                del piece
            rows, weights = (each.array().reshape(-1, LANES) for each in (neighbour, weight))
            self._slots = Slots(rows, weights, 0)
        self._moved = np.empty(arcs.graph.vertices, np.int32)

    def sweep(self, position: np.ndarray, heat: Heat) -> None:
        plan, job = self._plan, self._job
        for phase in range(plan.phases):
            if job.budget.spent():
                raise Stopped
            move_phase(plan, self._slots, plan.shards, phase, heat, (position, self._moved), job)
            for movers in plan.movers(plan.shards, phase):
                position[movers] = self._moved[movers]

    def place(self, position: np.ndarray) -> None:
        """These shards keep no copy of the positions."""

    def close(self) -> None:
        del self._slots, self._moved
