"""What every solver is handed beside its data: randomness, threads, limits, parameters."""

import math
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, TypeVar

import numpy as np

from dsegcli.parameters.params import Params
from dsegcli.runtime.pool import ThreadPool

Progress = Callable[[str, int, int], None]
"""Called with a stage's name, the steps done and the steps planned."""

Cost = tuple[float, float]
"""A feedback weight and its lower bound."""

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")
Task = Callable[[Shared, Item, "Job"], Result]
"""A module-level function of the data that tasks share, one item, and a job."""

TASKS_PER_THREAD = 2
"""With fewer, tasks do not run side by side, since threads would idle at the end."""

_GRACE = 1.0  # seconds


def ignore(*_: object) -> None:
    """The callback that does nothing."""


@dataclass(frozen=True)
class Callbacks:
    """How a solver is observed. The trackers are handed a getter that any thread may call."""

    progress: Progress = ignore
    track_answer: Callable[[Callable[[], np.ndarray]], None] = ignore  # an order, layers or a set
    track_cost: Callable[[Callable[[], Cost]], None] = ignore  # cheap enough to call often
    on_step: Callable[[float], None] | None = None  # gets each candidate's cost in BPR and BPD
    on_failure: Callable[[str], None] = warnings.warn  # of a step that the run can do without

    def for_a_part(self) -> "Callbacks":
        """Return those for a solver whose answers and costs are not the user's."""
        return Callbacks(self.progress, on_failure=self.on_failure)


class Stopped(Exception):
    """The budget ran out in work that has no partial answer."""


class Stop(threading.Event):
    """A run's own signal to stop. It also follows the caller's event, which it never sets."""

    def __init__(self, callers: threading.Event | None = None) -> None:
        super().__init__()
        self._callers = callers or threading.Event()

    def is_set(self) -> bool:
        return super().is_set() or self._callers.is_set()


@dataclass
class Budget:
    """When to stop. Solvers ask between kernel calls, and then return their best valid answer."""

    deadline: float = math.inf  # on the clock of time.monotonic
    stop: threading.Event = field(default_factory=threading.Event)

    def remaining(self) -> float:
        """Return the seconds left."""
        return 0.0 if self.stop.is_set() else max(0.0, self.deadline - time.monotonic())

    def spent(self) -> bool:
        return self.remaining() == 0.0

    def at_most(self, seconds: float) -> "Budget":
        return Budget(min(self.deadline, time.monotonic() + seconds), self.stop)


class Grace(Budget):
    """For an output that can be cut short. Asked to stop, it still has a moment to finish in."""

    def remaining(self) -> float:
        if self.stop.is_set():
            self.deadline = min(self.deadline, time.monotonic() + _GRACE)
        return max(0.0, self.deadline - time.monotonic())


class Workers(Protocol):
    failure: str | None  # why they were lost for good, which also stops the job

    def lanes(self) -> int:
        """Return how many tasks run at once."""

    def run(
        self,
        task: Task[Shared, Item, Result],
        shared: Shared,
        items: Sequence[Item],
        job: "Job",
        pinned: bool = False,
    ) -> Iterator[tuple[int, Result]]:
        """Do the work of `Job.run_tasks`. `pinned` items go where those of their number went."""


@dataclass(frozen=True)
class Job:
    seed: tuple[int, ...] = (0,)
    pool: ThreadPool = field(default_factory=ThreadPool)
    budget: Budget = field(default_factory=Budget)
    callbacks: Callbacks = field(default_factory=Callbacks)
    memory: float = math.inf  # bytes
    workers: Workers | None = None
    params: Params = field(default_factory=Params)

    def rng(self) -> np.random.Generator:
        """Return this job's random stream, from its beginning."""
        return np.random.default_rng(np.random.SeedSequence(self.seed[0], spawn_key=self.seed[1:]))

    def spawn(self, *key: int) -> "Job":
        """Return a job whose randomness depends on `key`, and not on when or where it runs."""
        return replace(self, seed=(*self.seed, *key))

    def progress(self, stage: str, done: int, total: int) -> None:
        self.callbacks.progress(stage, done, total)

    def with_callbacks(self, **callbacks: Any) -> "Job":
        return replace(self, callbacks=replace(self.callbacks, **callbacks))

    def with_step_costs(self, convert: Callable[[float], float]) -> "Job":
        """Return a job for a part of the problem, whose costs `convert` turns into the whole's."""
        on_step = self.callbacks.on_step
        return self.with_callbacks(on_step=lambda cost: on_step(convert(cost))) if on_step else self

    def silent(self) -> "Job":
        return self.with_callbacks(progress=ignore)

    def lanes(self, tasks: int, side_by_side: bool = False) -> int:
        """Return how many of so many tasks `run_tasks` would run at once."""
        if self.workers and tasks > 1:
            return min(tasks, self.workers.lanes())
        return self.pool.size if side_by_side and tasks >= TASKS_PER_THREAD * self.pool.size else 1

    def shares_evenly(self, sizes: Sequence[int]) -> bool:
        """Return whether tasks of these sizes would keep every thread busy, side by side."""
        return TASKS_PER_THREAD * self.pool.size * max(sizes, default=0) <= sum(sizes)

    def run_tasks(
        self,
        task: Task[Shared, Item, Result],
        shared: Shared,
        items: Sequence[Item],
        side_by_side: bool = False,
        on_result: Callable[[Result], None] = ignore,
    ) -> Iterator[tuple[int, Result]]:
        """Yield each item's number and result, in any order. A spent budget can leave some out.

        Without workers, tasks take turns on all the threads, or side by side take a thread each.
        `on_result` gets each result as soon as there is one, on any thread.
        """
        caller = threading.current_thread()

        def run_here(number: int, job: Job) -> Result:
            if job is not self and threading.current_thread() is caller:
                self.progress("tasks begun", number, len(items))
            on_result(result := task(shared, items[number], job))
            return result

        if self.workers and len(items) > 1:
            for number, result in self.workers.run(task, shared, items, self):
                on_result(result)
                yield number, result
        elif self.lanes(len(items), side_by_side) > 1:
            own = replace(self.silent(), pool=ThreadPool())
            yield from enumerate(self.pool.map(lambda number: run_here(number, own), len(items)))
        else:
            yield from enumerate(run_here(number, self) for number in range(len(items)))
