"""The shards on workers. Tasks and their results are a few numbers; all else goes by file."""

import functools
import os
import shutil
import tempfile
import threading
from collections.abc import Sequence
from typing import Any

import numpy as np

from dsegcli.errors import WorkerError
from dsegcli.ordering.annealing.landing import END, Heat, noise_table
from dsegcli.ordering.sharded.exchange import Exchange
from dsegcli.ordering.sharded.moves import move_phase
from dsegcli.ordering.sharded.plan import Plan, in_runs
from dsegcli.ordering.sharded.slots import Arcs, Slots, in_pieces
from dsegcli.runtime import costs
from dsegcli.runtime.job import Job, Stopped, Task
from dsegcli.runtime.memory import require
from dsegcli.runtime.rows import LANES

_FEWEST_PARTS = 4  # for workers that have yet to come


class RemoteShards:
    """`folder` is one that the workers see too."""

    def __init__(self, arcs: Arcs, plan: Plan, folder: str, job: Job) -> None:
        self._plan, self._job, self._step = plan, job, 0
        parts = in_runs(plan.shards, max(_FEWEST_PARTS, job.lanes(len(plan.shards))))
        try:
            own = tempfile.mkdtemp(prefix=".dsegcli-", dir=os.path.abspath(folder))
        except OSError as error:
            advice = "DSEGCLI_SCRATCH_DIR names another folder that the workers share"
            raise OSError(error.errno, f"{error.strerror}; {advice}", folder) from error
        self._exchange = Exchange(own, parts)
        try:
            self._exchange.share(arcs, plan)
            self._run(_arrange, range(len(parts)), job)
        except BaseException:
            self.close()
            raise

    def place(self, position: np.ndarray) -> None:
        for _ in range(self._plan.phases):
            for part in range(len(self._exchange.parts)):
                self._exchange.send(self._plan, self._step, part, position)
            self._advance()

    def sweep(self, position: np.ndarray, heat: Heat) -> None:
        light, parts = heat._replace(noise=np.empty(0)), range(len(self._exchange.parts))
        for _ in range(self._plan.phases):
            self._run(_move, [(part, self._step, light) for part in parts], self._job.silent())
            self._exchange.receive(self._plan, self._step, position)
            self._advance()

    def close(self) -> None:
        shutil.rmtree(self._exchange.folder, ignore_errors=True)

    def _advance(self) -> None:
        self._exchange.forget(self._step - self._plan.phases)
        self._step += 1

    def _run(self, task: Task[Exchange, Any, bool], items: Sequence[object], job: Job) -> None:
        assert job.workers is not None
        results = job.workers.run(task, self._exchange, items, job, pinned=True)
        if sum(finished for _, finished in results) < len(items):
            raise Stopped


def _arrange(exchange: Exchange, part: int, job: Job) -> bool:
    """Write the part's slots, as many at a time as the worker has room for."""
    try:
        plan, arcs = exchange.plan(), exchange.arcs()
    except FileNotFoundError as error:
        advice = "the store, and DSEGCLI_SCRATCH_DIR if it is set, must be on a shared file system"
        raise WorkerError(f"a worker cannot see {error.filename}; {advice}") from error
    require(held := costs.shard_worker_bytes(arcs.graph.vertices), job.memory, "a worker")
    room = job.memory - costs.BASE_BYTES - held
    try:
        with (
            exchange.writing(f"neighbour-{part}") as neighbour,
            exchange.writing(f"weight-{part}") as weight,
        ):
            for piece in in_pieces(arcs, plan, exchange.parts[part], room, job):
                neighbour.write(piece.neighbour.ravel().data)
                weight.write(piece.weight.ravel().data)
                del piece
    except Stopped:
        return False
    return True


class _Follower:
    """A worker's copy of the positions, as they are before `step`. Its threads share it."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.step = plan, 0
        self.position = np.full(plan.first[-1] + 1, END, np.int32)
        self.moved = np.empty(plan.first[-1], np.int32)


_following = threading.Lock()


@functools.lru_cache(maxsize=1)
def _follower(folder: str) -> _Follower:
    return _Follower(Exchange(folder, []).plan())


def _move(exchange: Exchange, item: tuple[int, int, Heat], job: Job) -> bool:
    part, step, heat = item
    with _following:
        own = _follower(exchange.folder)
        for missed in range(max(own.step, step - own.plan.phases), step):
            exchange.receive(own.plan, missed, own.position)
        own.step = max(own.step, step)
    plan, shards = own.plan, exchange.parts[part]
    neighbour, weight = (
        exchange.mapped(f"{name}-{part}").view(kind).reshape(-1, LANES)
        for name, kind in (("neighbour", np.int32), ("weight", np.float32))
    )
    slots = Slots(neighbour, weight, plan.extent(plan.row, shards).start)
    heat, positions = heat._replace(noise=noise_table()), (own.position, own.moved)
    move_phase(plan, slots, shards, step % plan.phases, heat, positions, job)
    exchange.send(plan, step, part, own.moved)
    return True
