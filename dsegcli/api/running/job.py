"""From the options that say how a call runs, to its job."""

import math
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import TypeVar

from dsegcli.api import checks
from dsegcli.api.options import Resources
from dsegcli.choices import EFFORTS
from dsegcli.errors import WorkerError
from dsegcli.parameters.params import params_with
from dsegcli.runtime.job import Budget, Callbacks, Job, Stop, ignore
from dsegcli.runtime.machine import available_cpus, available_memory, usable_memory
from dsegcli.runtime.pool import ThreadPool

_Result = TypeVar("_Result")


@contextmanager
def job_for(given: Resources) -> Iterator[Job]:
    """Check the options, start the clock, and connect to the scheduler if there is one."""
    checks.one_of("effort", given.effort, EFFORTS)
    checks.whole("seed", given.seed, 0)
    checks.whole("restarts", given.restarts, 1)
    checks.whole("threads", given.threads, 1)
    checks.positive("time_limit", given.time_limit)
    checks.positive("max_memory", given.max_memory)
    params, callbacks = params_with(given.param or ()), Callbacks(given.progress or ignore)
    budget = Budget(time.monotonic() + (given.time_limit or math.inf), Stop(given.stop))
    with ExitStack() as cleanup:
        pool = ThreadPool(given.threads or available_cpus(), budget.stop.set)
        cleanup.enter_context(closing(pool))
        workers = None
        if given.scheduler is not None:
            from dsegcli.runtime.cluster import Cluster

            workers = Cluster(given.scheduler, given.max_memory, budget)
            cleanup.enter_context(closing(workers))
        memory = usable_memory(given.max_memory or available_memory(), pool.size)
        try:
            yield Job((int(given.seed or 0),), pool, budget, callbacks, memory, workers, params)
        except BaseException:
            budget.stop.set()
            raise


def unless_workers_failed(job: Job, result: _Result) -> _Result:
    if job.workers and job.workers.failure:
        raise WorkerError(job.workers.failure, result)
    return result
