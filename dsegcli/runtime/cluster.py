"""Running a job's tasks on the workers of a Dask scheduler."""

import itertools
import json
import logging
import pickle
import queue
import threading
import time
import uuid
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dsegcli import __version__
from dsegcli.errors import InputError, WorkerError, require_extra
from dsegcli.runtime.job import Budget, Item, Job, Result, Shared, Task
from dsegcli.runtime.worker import BEAT, Order, hold, work

if TYPE_CHECKING:
    from distributed import Client, Future

FILE_SECONDS, WORKERLESS_SECONDS = 60, 30
GRACE_SECONDS = 20
"""For running tasks to hand in their best once the budget is spent. Slurm's own grace is 30."""

_CONNECT_SECONDS, _CLOSE_SECONDS = 4, 0.4
_POLL = 0.1
_ATTEMPTS = 5  # for a task that Dask gives up on, as it does when several of its workers have died


class Cluster:
    def __init__(self, scheduler: str, max_memory: float | None, budget: Budget) -> None:
        """Connect to an address, or to the one in a scheduler file."""
        require_extra("--scheduler", "distributed", "cluster")
        import distributed

        for name in ("distributed", "tornado", "asyncio"):
            logging.getLogger(name).setLevel(logging.CRITICAL)
        self.failure: str | None = None
        self._name, self._max_memory, self._budget = scheduler, max_memory, budget
        self._sent: tuple[object, Future | None] = (None, None)
        self._lanes: list[str] = []  # a worker's address for each of its threads
        self._closed, self._client = threading.Event(), _connect(scheduler, budget)
        if self._client is None and not budget.stop.is_set():
            self.failure = f"the scheduler file {scheduler} did not appear within the time limit"
        if self._client is not None:
            self._clock = distributed.Variable(f"dsegcli-{uuid.uuid4().hex}", self._client)
            self._announce(0)
            threading.Thread(target=self._keep_announcing, daemon=True).start()

    def close(self) -> None:
        """End whatever of ours still runs: tasks stop when they find the clock gone."""
        self._closed.set()
        if self._client is not None:
            with suppress(Exception):
                if self._client.status == "running":
                    self._clock.delete()
            with suppress(Exception):
                self._client.close(timeout=_CLOSE_SECONDS)

    def lanes(self) -> int:
        try:
            return max(1, self._threads())
        except WorkerError:
            return 1

    def run(
        self,
        task: Task[Shared, Item, Result],
        shared: Shared,
        items: Sequence[Item],
        job: Job,
        pinned: bool = False,
    ) -> Iterator[tuple[int, Result]]:
        """A failure stops the job as a signal would, so that what has been found is kept."""
        try:
            if self._await_workers(job) and not job.budget.spent():
                yield from self._run(task, shared, items, job, pinned)
        except InputError:
            raise
        except Exception as error:
            said = isinstance(error, WorkerError)
            self.failure = str(error) if said else f"the workers of {self._name} failed: {error!r}"
            job.budget.stop.set()

    def _run(
        self,
        task: Task[Shared, Item, Result],
        shared: Shared,
        items: Sequence[Item],
        job: Job,
        pinned: bool,
    ) -> Iterator[tuple[int, Result]]:
        finished: queue.Queue[tuple[int, Future]] = queue.Queue()
        running, attempts = {}, Counter[int]()

        def submit(number: int) -> None:
            settings = (job.seed, job.params, self._max_memory, self._clock.name)
            order = Order(__version__, task, items[number], *settings)
            attempts[number] += 1
            worker = self._lanes[number % len(self._lanes)] if pinned and self._lanes else None
            running[number] = self._submit(pickle.dumps(order, 4), shared, worker)
            running[number].add_done_callback(lambda future: finished.put((number, future)))

        for number in range(len(items)):
            submit(number)
        patience = None
        while running and (patience is None or time.monotonic() < patience):
            job.progress("tasks on workers", len(items) - len(running), len(items))
            if patience is None and job.budget.spent():
                patience = time.monotonic() + GRACE_SECONDS
            try:
                number, future = finished.get(timeout=_POLL)
            except queue.Empty:
                if not self._await_workers(job):
                    return
                continue
            try:
                result = pickle.loads(future.result())
            except Exception as error:
                if not _was_lost(error) or attempts[number] == _ATTEMPTS:
                    raise
                if self._await_workers(job) and patience is None:
                    submit(number)
                else:
                    del running[number]
            else:
                del running[number]
                yield number, result

    def _submit(self, order: bytes, shared: object, worker: str | None) -> "Future":
        assert self._client is not None
        sent, data = self._sent
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            if sent is not shared or data is None or data.status in ("error", "cancelled"):
                # As bytes, so that Dask looks no further, and arrays come back writable.
                data = self._client.submit(hold, pickle.dumps(shared, 4), pure=False)
                self._sent = (shared, data)
            where: dict[str, Any] = {"workers": [worker], "allow_other_workers": True}
            return self._client.submit(work, order, data, pure=False, **(where if worker else {}))

    def _announce(self, beat: int) -> None:
        budget = self._budget
        self._clock.set([beat, budget.remaining(), budget.stop.is_set()])

    def _keep_announcing(self) -> None:
        for beat in itertools.count(1):
            if self._closed.wait(BEAT):
                return
            with suppress(Exception):  # a lost scheduler shows when the workers are counted
                self._announce(beat)

    def _threads(self) -> int:
        try:
            if self._client is None or self.failure:
                return 0
            threads = self._client.nthreads(callback_timeout=WORKERLESS_SECONDS)
            self._lanes = sorted(Counter(threads).elements())
            return len(self._lanes)
        except Exception as error:
            raise WorkerError(f"lost the Dask scheduler {self._name}") from error

    def _await_workers(self, job: Job) -> bool:
        """Return whether there are any. Without them, wait for as long as the budget lasts."""
        patience = time.monotonic() + WORKERLESS_SECONDS
        while not self._threads():
            if job.budget.stop.is_set() or self._client is None:
                return False
            if time.monotonic() > patience or job.budget.spent():
                waited = (
                    "when time ran out" if job.budget.spent() else f"for {WORKERLESS_SECONDS} s"
                )
                raise WorkerError(f"{self._name} had no workers {waited}")
            time.sleep(_POLL)
        return True


def _was_lost(error: Exception) -> bool:
    return type(error).__name__ in ("KilledWorker", "CancelledError", "FutureCancelledError")


def _connect(scheduler: str, budget: Budget) -> "Client | None":
    """Return None if the budget is spent first. A file may be yet to come, or be replaced."""
    import distributed

    path = Path(scheduler)
    is_file = (
        path.is_file() or ":" not in scheduler or ("/" in scheduler and "://" not in scheduler)
    )
    patience, tried = time.monotonic() + FILE_SECONDS, None
    problem = f"the scheduler file {scheduler} did not appear within {FILE_SECONDS} s"
    while not budget.stop.is_set():
        address = _address_in(path) if is_file else scheduler
        if (address is not None and address == tried) or time.monotonic() > patience:
            raise WorkerError(f"{problem}; check the address or file, and that it runs")
        if address is None:
            if budget.spent():
                return None
            time.sleep(_POLL)
            continue
        try:
            return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            problem, tried = f"cannot reach the Dask scheduler {scheduler} ({error})", address
    return None


def _address_in(path: Path) -> str | None:
    try:
        return str(json.loads(path.read_text())["address"])
    except (OSError, ValueError, KeyError, TypeError):  # it may be half written
        return None
