"""What every solver is handed beside its data: randomness, threads, a budget and a listener."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from dsegcli.runtime.team import Team

Progress = Callable[[str, int, int], None]
"""Called with a stage's name, the steps done and the steps planned."""


def ignore_progress(stage: str, done: int, total: int) -> None:
    """The listener of a job that nobody watches."""


@dataclass
class Budget:
    """When to stop. Solvers ask between kernel calls, and then return their best valid answer."""

    deadline: float = math.inf  # on the clock of time.monotonic
    interrupted: bool = False

    def remaining(self) -> float:
        """Return the seconds left."""
        return 0.0 if self.interrupted else max(0.0, self.deadline - time.monotonic())

    def spent(self) -> bool:
        return self.remaining() == 0.0


@dataclass(frozen=True)
class Job:
    seed: tuple[int, ...] = (0,)
    team: Team = field(default_factory=Team)
    budget: Budget = field(default_factory=Budget)
    progress: Progress = ignore_progress

    def rng(self) -> np.random.Generator:
        """Return this job's random stream, from its beginning."""
        return np.random.default_rng(np.random.SeedSequence(self.seed[0], spawn_key=self.seed[1:]))

    def part(self, *key: int) -> "Job":
        """Return a job whose randomness depends on `key`, and not on when or where it runs."""
        return replace(self, seed=(*self.seed, *key))

    def silent(self) -> "Job":
        return replace(self, progress=ignore_progress)
