"""From the keyword arguments that say how a call runs, to its job."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager

from dsegcli.api import checks
from dsegcli.choices import EFFORTS
from dsegcli.runtime.job import Budget, Callbacks, Job, Progress, ignore
from dsegcli.runtime.machine import available_cpus, available_memory
from dsegcli.runtime.pool import ThreadPool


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
    budget = Budget(time.monotonic() + (time_limit or math.inf), stop or threading.Event())
    with ExitStack() as cleanup:
        pool = cleanup.enter_context(closing(ThreadPool(threads or available_cpus())))
        workers = None
        if scheduler is not None:
            from dsegcli.runtime.cluster import Cluster

            workers = cleanup.enter_context(closing(Cluster(scheduler)))
        callbacks, memory = Callbacks(progress or ignore), max_memory or available_memory()
        yield Job((int(seed or 0),), pool, budget, callbacks, memory, workers)
