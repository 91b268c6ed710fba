"""Running a job's tasks on the workers of a Dask scheduler."""

import logging
import os
import pickle
import queue
import threading
import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

from dsegcli import __version__
from dsegcli.errors import InputError, WorkerError, require_extra
from dsegcli.runtime.job import Budget, Item, Job, Result, Shared, Task

if TYPE_CHECKING:
    from distributed import Future

_CONNECT_SECONDS, _WORKERLESS_SECONDS = 4, 30
_POLL = 0.1
_GRACE = 0.8  # seconds for running tasks to hand in their best, once the budget is spent


class _Order(NamedTuple):
    """All that a worker needs, but the shared data."""

    version: str
    task: Task
    item: object
    seed: tuple[int, ...]
    deadline: float  # on the wall clock, which machines share
    memory: float
    stop_event: str


class Cluster:
    def __init__(self, scheduler: str) -> None:
        """Connect to an address, or to the one in a scheduler file."""
        require_extra("--scheduler", "distributed", "cluster")
        import distributed

        for name in ("distributed", "tornado", "asyncio"):
            logging.getLogger(name).setLevel(logging.CRITICAL)
        where = "scheduler_file" if os.path.isfile(scheduler) else "address"
        self._name = scheduler
        self._sent: tuple[object, Future | None] = (None, None)
        try:
            self._client = distributed.Client(
                **{where: scheduler}, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except Exception as error:
            problem = f"cannot reach the Dask scheduler {scheduler} ({error})"
            raise WorkerError(f"{problem}; check the address or file, and that it runs") from error
        self._stop = distributed.Event(f"dsegcli-stop-{uuid.uuid4().hex}", self._client)

    def close(self) -> None:
        """End whatever of ours still runs."""
        with suppress(Exception):
            if self._client.status == "running":
                self._stop.set()
            self._client.close(timeout=_GRACE / 2)

    def lanes(self) -> int:
        return max(1, self._threads())

    def run(
        self, task: Task[Shared, Item, Result], shared: Shared, items: Sequence[Item], job: Job
    ) -> Iterator[tuple[int, Result]]:
        try:
            yield from self._run(task, shared, items, job)
        except (InputError, MemoryError, WorkerError):
            raise
        except Exception as error:
            raise WorkerError(f"the workers of {self._name} failed: {error!r}") from error

    def _run(
        self, task: Task[Shared, Item, Result], shared: Shared, items: Sequence[Item], job: Job
    ) -> Iterator[tuple[int, Result]]:
        self._await_workers(job)
        if job.budget.spent():
            return
        if self._sent[0] is not shared or self._sent[1] is None:
            # As bytes, so that Dask looks no further, and arrays come back writable.
            data = self._client.scatter([pickle.dumps(shared, 4)], broadcast=True, hash=False)[0]
            self._sent = (shared, data)
        deadline = time.time() + job.budget.remaining()
        finished: queue.Queue[tuple[int, Future]] = queue.Queue()
        futures = []
        for number, item in enumerate(items):
            order = _Order(__version__, task, item, job.seed, deadline, job.memory, self._stop.name)
            futures.append(
                self._client.submit(_work, pickle.dumps(order, 4), self._sent[1], pure=False)
            )
            futures[-1].add_done_callback(lambda done, number=number: finished.put((number, done)))
        waiting, patience = len(futures), None
        while waiting and (patience is None or time.monotonic() < patience):
            job.progress("tasks on workers", len(futures) - waiting, len(futures))
            if patience is None and job.budget.spent():
                patience = time.monotonic() + _GRACE
                self._stop.set()
            try:
                number, future = finished.get(timeout=_POLL)
            except queue.Empty:
                self._await_workers(job)
            else:
                waiting -= 1
                yield number, pickle.loads(future.result())

    def _threads(self) -> int:
        try:
            return sum(self._client.nthreads().values())
        except Exception as error:
            raise WorkerError(f"lost the Dask scheduler {self._name}") from error

    def _await_workers(self, job: Job) -> None:
        patience = time.monotonic() + _WORKERLESS_SECONDS
        while not job.budget.spent() and not self._threads():
            if time.monotonic() > patience:
                raise WorkerError(f"{self._name} has had no workers for {_WORKERLESS_SECONDS} s")
            time.sleep(_POLL)


def _work(sealed_order: bytes, shared: bytes) -> bytes:
    """Run one task, on one thread of a worker."""
    import distributed

    order: _Order = pickle.loads(sealed_order)
    if order.version != __version__:
        raise WorkerError(f"a worker has dsegcli {__version__}, not {order.version}")
    budget = Budget(time.monotonic() + order.deadline - time.time())
    event = distributed.Event(order.stop_event, distributed.get_client())

    def listen() -> None:
        with suppress(Exception):  # a lost scheduler ends the task too
            while not budget.stop.wait(2 * _POLL) and not event.is_set():
                pass
        budget.stop.set()

    threading.Thread(target=listen, daemon=True).start()
    try:
        job = Job(order.seed, budget=budget, memory=order.memory)
        return pickle.dumps(order.task(pickle.loads(shared), order.item, job), 4)
    finally:
        budget.stop.set()
