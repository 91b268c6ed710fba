"""What runs on a Dask worker."""

import math
import pickle
import threading
import time
from contextlib import suppress
from typing import NamedTuple

from dsegcli import __version__
from dsegcli.errors import WorkerError
from dsegcli.parameters.params import Params
from dsegcli.runtime.costs import BASE_BYTES
from dsegcli.runtime.job import Budget, Job, Task
from dsegcli.runtime.machine import available_memory

BEAT = 0.2
"""Seconds between two of the client's announcements of the time that is left."""

_SILENCE = 60.0  # seconds without one, after which the client is taken to have died


class Order(NamedTuple):
    """All that a worker needs, but the shared data."""

    version: str
    task: Task
    item: object
    seed: tuple[int, ...]
    params: Params
    max_memory: float | None  # only if the user gave one
    clock: str  # the variable that holds [a count, the seconds left, whether to stop]


def hold(data: bytes) -> bytes:
    """As a task's result, and not scattered, the data is sent again whenever it has been lost."""
    return data


def work(sealed_order: bytes, shared: bytes) -> bytes:
    """Run one task, on one thread of a worker. No clock is compared with another machine's."""
    import distributed

    order: Order = pickle.loads(sealed_order)
    if order.version != __version__:
        raise WorkerError(f"a worker has dsegcli {__version__}, not {order.version}")
    clock = distributed.Variable(order.clock, distributed.get_client())
    _, seconds, stopped = clock.get(timeout=1)
    budget = Budget(time.monotonic() + seconds)

    def listen() -> None:
        last, heard = None, time.monotonic()
        with suppress(Exception):  # a lost scheduler ends the task too
            while not budget.stop.wait(BEAT) and time.monotonic() < heard + _SILENCE:
                beat, _, stop = clock.get(timeout=1)
                if stop:
                    break
                last, heard = beat, heard if beat == last else time.monotonic()
        budget.stop.set()

    if stopped:
        budget.stop.set()
    threading.Thread(target=listen, daemon=True).start()
    try:
        worker = distributed.get_worker()
        share = memory_share(worker.memory_manager.memory_limit, worker.state.nthreads)
        memory = min(share, order.max_memory or math.inf)
        job = Job(order.seed, budget=budget, memory=memory, params=order.params)
        return pickle.dumps(order.task(pickle.loads(shared), order.item, job), 4)
    finally:
        budget.stop.set()


def memory_share(worker_limit: int | None, threads: int) -> float:
    """Return one task's limit. The tasks of a worker share its libraries."""
    limit = min(worker_limit or math.inf, available_memory())
    return min(limit, BASE_BYTES + (limit - BASE_BYTES) / threads)
