"""From the keyword arguments that say how a call runs, to its job."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import TypeVar

from dsegcli.api import checks
from dsegcli.choices import EFFORTS
from dsegcli.errors import WorkerError
from dsegcli.runtime.job import Budget, Callbacks, Job, Progress, Stop, ignore
from dsegcli.runtime.machine import available_cpus, available_memory, usable_memory
from dsegcli.runtime.pool import ThreadPool

_Result = TypeVar("_Result")


@contextmanager
def job_for(
    seed: int,
    effort: str,
    threads: int | None,
    max_memory: float | None,
    scheduler: str | None,
    progress: Progress | None,
    stop: threading.Event | None,
    time_limit: float | None = None,
) -> Iterator[Job]:
    """Check the arguments, start the clock, and connect to the scheduler if there is one."""
    checks.one_of("effort", effort, EFFORTS)
    checks.whole("seed", seed, 0)
    checks.whole("threads", threads, 1)
    checks.positive("time_limit", time_limit)
    checks.positive("max_memory", max_memory)
    budget = Budget(time.monotonic() + (time_limit or math.inf), Stop(stop))
    with ExitStack() as cleanup:
        pool = ThreadPool(threads or available_cpus(), budget.stop.set)
        cleanup.enter_context(closing(pool))
        workers = None
        if scheduler is not None:
            from dsegcli.runtime.cluster import Cluster

            workers = cleanup.enter_context(closing(Cluster(scheduler, max_memory, budget)))
        memory = usable_memory(max_memory or available_memory(), pool.size)
        try:
            yield Job(
                (int(seed or 0),), pool, budget, Callbacks(progress or ignore), memory, workers
            )
        except BaseException:
            budget.stop.set()
            raise


def unless_workers_failed(job: Job, result: _Result) -> _Result:
    if job.workers and job.workers.failure:
        raise WorkerError(job.workers.failure, result)
    return result
