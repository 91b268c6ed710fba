"""The keyword arguments that say how a call runs, and the job that is made from them."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager, nullcontext
from typing import Any, TypedDict

from dsegcli.api import checks
from dsegcli.choices import EFFORTS
from dsegcli.runtime.job import Budget, Job, Progress, ignore
from dsegcli.runtime.machine import available_cpus, available_memory
from dsegcli.runtime.team import Team


class RunOptions(TypedDict, total=False):
    seed: int
    effort: str
    threads: int | None
    max_memory: float | None  # bytes
    scheduler: str | None
    progress: Progress | None
    stop: threading.Event | None  # set it, from any thread, to get the best answer so far


class SolverOptions(RunOptions, total=False):
    time_limit: float | None
    restarts: int
    history: bool
    beta: float | None
    eta: float | None
    sweeps: int | None
    damping: float
    fraction: float


Notify = Callable[[str], None]


@contextmanager
def job_for(options: Mapping[str, Any], allowed: type) -> Iterator[Job]:
    """Start the clock, and connect to the scheduler if there is one."""
    for name in options.keys() - allowed.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {name!r}")
    checks.one_of("effort", options.get("effort", "normal"), EFFORTS)
    for name, least in (("seed", 0), ("threads", 1), ("restarts", 1), ("sweeps", 1)):
        checks.whole(name, options.get(name), least)
    for name in ("time_limit", "max_memory", "beta", "eta", "fraction"):
        checks.positive(name, options.get(name))
    deadline = time.monotonic() + (options.get("time_limit") or math.inf)
    team = Team(options.get("threads") or available_cpus())
    with closing(team), _workers(options.get("scheduler")) as workers:
        yield Job(
            (int(options.get("seed") or 0),),
            team,
            Budget(deadline, options.get("stop") or threading.Event()),
            options.get("progress") or ignore,
            memory=options.get("max_memory") or available_memory(),
            workers=workers,
        )


def _workers(scheduler: str | None) -> Any:
    if scheduler is None:
        return nullcontext()
    from dsegcli.runtime.cluster import Cluster

    return closing(Cluster(scheduler))
